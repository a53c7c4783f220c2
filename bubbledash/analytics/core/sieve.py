"""The autoregression that a sieve bootstrap fits to a series' changes (Pedersen and Schütte, section 5.1)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bubbledash.analytics.core.jit import kernel
from bubbledash.notes import Note
from bubbledash.wording import some_of

BURN_IN = 100
SHRUNK_ROOT = 0.98
# In a weighted fit, rows count in full until the changes before them are larger than in this share of rows.
_FULL_WEIGHT = 0.75


@dataclass(frozen=True)
class Sieve:
    """`residuals` are centred, and end at the series' last period. `shrunk` says if the lags were unstable."""

    coefficients: np.ndarray
    residuals: np.ndarray
    shrunk: bool

    @property
    def order(self) -> int:
        return len(self.coefficients)


def default_max_lags(n_obs: int) -> int:
    return int(8 * (n_obs / 100) ** 0.25)


def _regression(y: np.ndarray, lags: int) -> np.ndarray:
    """Centred columns: the level, the lagged changes, and last the change."""
    change = np.diff(y)
    rows = len(change) - lags
    lagged = [change[lags - lag : lags - lag + rows] for lag in range(1, lags + 1)]
    columns = np.column_stack([y[lags:-1] - y[lags], *lagged, change[lags:]])
    return columns - columns.mean(axis=0)


def choose_lags(y: np.ndarray, max_lags: int, criterion: str = "bic") -> int:
    """The lags of the whole-sample ADF regression that the criterion prefers, all compared on the same rows."""
    max_lags = min(max_lags, (len(y) - 4) // 3)
    if max_lags <= 0:
        return 0
    columns = _regression(y, max_lags)
    columns /= np.abs(columns[:, -1]).max() or 1.0
    rows, upper = len(columns), np.asarray(np.linalg.qr(columns, mode="r"))
    ssr = np.cumsum(upper[::-1, -1] ** 2)[::-1][1:]
    independent = np.abs(np.diag(upper)[:-1]) > 1e-9 * np.linalg.norm(columns[:, :-1], axis=0)
    usable = np.logical_and.accumulate(independent & (ssr > 1e-18))
    if not usable.any():
        return 0
    ssr = ssr[usable]
    penalty = np.arange(len(ssr)) * (np.log(rows) if criterion == "bic" else 2.0) / rows
    if criterion == "maic":
        slopes = np.array([np.linalg.solve(upper[:k, :k], upper[:k, -1])[0] for k in range(1, len(ssr) + 1)])
        penalty += 2 * (slopes * upper[0, 0]) ** 2 / ssr
    return int(np.argmin(np.log(ssr) + penalty))


def fit_sieve(y: np.ndarray, order: int | None = None) -> Sieve:
    """Fits the ADF regression, by default with the lags that BIC picks. Its level term is then dropped."""
    if order is None:
        order = choose_lags(y, default_max_lags(len(y)))
    columns = _regression(y, order)
    norms = np.abs(columns).max(axis=0)
    norms[norms == 0] = 1.0
    slopes = np.linalg.lstsq(columns[:, :-1] / norms[:-1], columns[:, -1] / norms[-1], rcond=None)[0]
    slopes *= norms[-1] / norms[:-1]
    coefficients, residuals = slopes[1:], columns[:, -1] - columns[:, :-1] @ slopes
    return _stationary(coefficients, residuals - residuals.mean())


def weighted_sieve(y: np.ndarray, order: int, correction: float) -> Sieve:
    """Return a sieve that a bubble's large changes do not dominate, less the share `correction` of its bias.

    The changes, less their median, are regressed on their lags. Each row is divided by the size of the two changes
    before it, or by that size's upper quartile if larger. Weights use earlier changes only, so without a bubble the
    fit is consistent. The residuals are those of `fit_sieve`, whose level term keeps a bubble's growth out of them.
    """
    change = np.diff(y)
    change = change - np.median(change)
    change /= np.abs(change).max() or 1.0
    rows = len(change) - order
    lagged = np.column_stack([change[order - lag : -lag] for lag in range(1, order + 1)])
    size = np.sqrt((lagged[:, :2] ** 2).mean(axis=1))
    size = np.maximum(size, np.quantile(size, _FULL_WEIGHT) or 1.0)
    coefficients = np.linalg.lstsq(lagged / size[:, None], change[order:] / size, rcond=None)[0]
    coefficients += correction * (without_bias(coefficients, rows) - coefficients)
    return _stationary(coefficients, fit_sieve(y, order).residuals)


def without_bias(coefficients: np.ndarray, rows: int) -> np.ndarray:
    """Return the lags with the first one raised by what least squares misses of their sum φ: (2 + 4φ)/T."""
    lags = coefficients.copy()
    unbiased = (rows * lags.sum() + 2) / max(rows - 4, 1)
    lags[0] += max(min(unbiased, SHRUNK_ROOT) - lags.sum(), 0.0)
    return lags


def largest_root(coefficients: np.ndarray) -> float:
    return float(np.abs(np.roots([1.0, *-coefficients])).max(initial=0.0))


def _stationary(coefficients: np.ndarray, residuals: np.ndarray) -> Sieve:
    largest = largest_root(coefficients)
    if largest >= 1:
        coefficients = coefficients * (SHRUNK_ROOT / largest) ** np.arange(1, len(coefficients) + 1)
    return Sieve(coefficients, residuals, largest >= 1)


def shrunk_note(names: Iterable[Any]) -> Note:
    return Note(
        f"The fitted lags were not stationary in {some_of(names)}; "
        f"their largest root was shrunk to {SHRUNK_ROOT} for the bootstrap.",
        "shrunk-lags",
        setting="lags",
    )


def integrate(shocks: np.ndarray, coefficients: np.ndarray, n_obs: int) -> np.ndarray:
    """Unit-root paths, one a row, whose changes are the lags applied to `shocks`.

    `shocks` has time down its rows and one path in each column, and is overwritten. Its rows before the
    last `n_obs` are burn-in.
    """
    _integrate_in_place(shocks, coefficients, n_obs)
    return shocks[len(shocks) - n_obs :].T


@kernel
def _integrate_in_place(shocks: np.ndarray, coefficients: np.ndarray, n_obs: int) -> None:
    length, count = shocks.shape
    for t in range(length):
        now = shocks[t]
        for lag in range(min(len(coefficients), t)):
            weight, earlier = coefficients[lag], shocks[t - 1 - lag]
            for i in range(count):
                now[i] += weight * earlier[i]
    for t in range(length - n_obs + 1, length):
        now, earlier = shocks[t], shocks[t - 1]
        for i in range(count):
            now[i] += earlier[i]
