"""The whole-sample test of one series, around a straight trend and around a broken one."""

from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.memory import breaks, fractional
from bubbledash.analytics.memory.inversion import critical_values, invert
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.memory.whittle import Order, score, standard_errors

FINE = 100
_COARSE = 10
_AUTOMATIC_ORDERS = [Order(ar, ma) for ar in range(5) for ma in range(3)]
_PERIODS_A_TERM = 6


@dataclass(frozen=True, eq=False)
class Fit:
    """`statistic` and `critical` run over the fine grid. `dates` are those at the estimate of d."""

    order: Order
    statistic: np.ndarray
    critical: np.ndarray
    lower: float
    estimate: float
    upper: float
    dates: np.ndarray
    bic: float


def rank_orders(y: np.ndarray, dates: np.ndarray | None = None) -> list[Order]:
    """Return the ARMA orders by BIC, best first, compared at d = 1 so that momentum is not taken for long memory."""
    left = fractional.residuals(y[None], np.ones(1), None if dates is None else dates[None])[0]
    n_obs = len(y)
    orders = [order for order in _AUTOMATIC_ORDERS if sum(order) <= n_obs // _PERIODS_A_TERM]
    bic = [np.log(score(left, order).variance[0]) + sum(order) * np.log(n_obs) / n_obs for order in orders]
    return [orders[i] for i in np.argsort(bic, kind="stable")]


def best_order(ranked: list[Order], n_obs: int) -> Order:
    """Return the best-ranked ARMA order that a sample of this length is long enough to estimate."""
    return next(order for order in ranked if sum(order) <= n_obs // _PERIODS_A_TERM)


def straight_fit(y: np.ndarray, order: Order, settings: MemorySettings) -> Fit:
    none = np.empty((len(settings.grid(FINE)), 0), int)
    return _fit(y, order, settings, none, np.empty(0, int))


def break_criteria(y: np.ndarray, settings: MemorySettings) -> np.ndarray:
    """Return the BIC of 0, 1, ... breaks, each at the d and the dates that fit best."""
    found = breaks.search(y, settings.grid(_COARSE), breaks.most_breaks(len(y)))
    return np.array([breaks.criterion(fit.rss.min(), len(y), count) for count, fit in enumerate(found)])


def broken_fit(y: np.ndarray, n_breaks: int, settings: MemorySettings) -> Fit:
    """Return the fit around a broken trend. As in the paper, the dates are searched afresh at each d."""
    dates, rss = breaks.search(y, settings.grid(FINE), n_breaks)[-1]
    best = dates[rss.argmin()]
    return _fit(y, settings.order or rank_orders(y, best)[0], settings, dates, best)


def _fit(y: np.ndarray, order: Order, settings: MemorySettings, dates: np.ndarray, best: np.ndarray) -> Fit:
    d = settings.grid(FINE)
    left = fractional.residuals(y[None], d, dates)[:, 0]
    statistic = score(left, order).statistic
    bic = breaks.criterion((left**2).sum(axis=1).min(), len(y), len(best))
    critical = critical_values(y, d, len(y), order, settings, best)
    lower, estimate, upper = (float(bound[0]) for bound in invert(statistic[None], d, critical))
    return Fit(order, statistic, critical, lower, estimate, upper, dates[np.abs(d - estimate).argmin()], bic)


def trend(y: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """Return the least-squares line through the levels of each regime, as in the paper's Figure 3."""
    return y - fractional.residuals(y[None], np.zeros(1), dates[None])[0, 0]


def coefficients(y: np.ndarray, fit: Fit) -> tuple[list[tuple[str, float, float]], float]:
    """Return the paper's Table 3: each term, its estimate and standard error given d and the dates; and σ."""
    n_obs, d = len(y), np.array([fit.estimate])
    filtered = fractional.convolve(fractional.weights(d, n_obs), y - y[0])
    columns = fractional.regressors(d, n_obs, fit.dates[None])[0]
    errors = score(fractional.without(filtered, fractional.basis(columns)), fit.order)
    ar, ma = errors.ar[0], errors.ma[0]
    # Dividing the spectra on a long circle expands φ(L)/θ(L): what wraps round has died away.
    size = 4 * max(n_obs, 1024)
    whitening = np.fft.irfft(np.fft.rfft(ar, size) / np.fft.rfft(ma, size), size)[:n_obs]
    columns, target = fractional.convolve(whitening, columns), fractional.convolve(whitening, filtered[0])
    inverse = np.linalg.pinv(columns.T)
    beta = inverse @ target
    sigma = float(np.linalg.norm(target - beta @ columns) / np.sqrt(n_obs - len(beta) - sum(fit.order)))
    beta[0] += y[0]
    names = ["constant", "trend"]
    names += [f"{kind} shift {i + 1}" for i in range(len(fit.dates)) for kind in ("level", "trend")]
    names += [
        f"{part}({i + 1})" for part, count in zip(("AR", "MA"), fit.order, strict=True) for i in range(count)
    ]
    spread = [*sigma * np.linalg.norm(inverse, axis=1), *standard_errors(ar, ma, n_obs)]
    return list(zip(names, [*beta, *-ar[1:], *ma[1:]], spread, strict=True)), sigma
