"""Level and trend breaks at unknown dates, by least squares on the filtered series.

The filter carries each break into every later period, so the sum of squares is not additive over regimes
and Bai and Perron's dynamic programme does not apply. Breaks are added one at a time instead; each is moved
to its best date given the others until none moves; and each fit is tried again from the next larger one.
Every step runs on all values of d at once.
"""

from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.memory import fractional
from bubbledash.analytics.memory.settings import MAX_BREAKS

_VALUES_A_BLOCK = 100_000
_MAX_SWEEPS = 10


class Partition(NamedTuple):
    """For each d: the first position of each new regime, and the residual sum of squares."""

    dates: np.ndarray
    rss: np.ndarray


def shortest_regime(n_obs: int) -> int:
    return max(n_obs // 10, 5)


def most_breaks(n_obs: int) -> int:
    """Return the most breaks that leave room for the last, wherever the others fall."""
    return min(n_obs // (2 * shortest_regime(n_obs)), MAX_BREAKS)


def criterion(rss: float, n_obs: int, n_breaks: int) -> float:
    """Return the paper's BIC (its footnote 11), with n the number of trend coefficients."""
    n = 2 + 2 * n_breaks
    return float(np.log(rss / (n_obs - n)) + 2 * n * np.log(n_obs) / n_obs)


def search(y: np.ndarray, d: np.ndarray, n_breaks: int) -> list[Partition]:
    """Return the best partitions found with 0, 1, ... `n_breaks` breaks."""
    blocks = runtime.blocks(len(d), max(_VALUES_A_BLOCK // len(y), 1))
    found = runtime.serial_map(lambda block: _search(y, d[block], n_breaks), blocks)
    return [Partition(*map(np.concatenate, zip(*parts, strict=True))) for parts in zip(*found, strict=True)]


def _search(y: np.ndarray, d: np.ndarray, n_breaks: int) -> list[Partition]:
    filtered = fractional.convolve(fractional.weights(d, len(y)), y)
    none = np.empty((len(d), 0), int)
    fits = [Partition(none, _rss(filtered, d, none))]
    for _ in range(min(n_breaks + 1, most_breaks(len(y))) if n_breaks else 0):
        fits.append(_refine_dates(filtered, d, _add(filtered, d, fits[-1].dates)))
    for count in range(len(fits) - 2, 1, -1):
        fewer = np.stack([np.delete(fits[count + 1].dates, i, axis=1) for i in range(count + 1)])
        rss = np.stack([_rss(filtered, d, dates) for dates in fewer])
        start = Partition(fewer[rss.argmin(axis=0), np.arange(len(d))], rss.min(axis=0))
        other, fit = _refine_dates(filtered, d, start), fits[count]
        better = other.rss < fit.rss
        fit.dates[better], fit.rss[better] = other.dates[better], other.rss[better]
    return [Partition(np.sort(fit.dates), fit.rss) for fit in fits[: n_breaks + 1]]


def _rss(filtered: np.ndarray, d: np.ndarray, dates: np.ndarray) -> np.ndarray:
    basis = fractional.basis(fractional.regressors(d, filtered.shape[1], dates))
    return (fractional.without(filtered[:, None], basis) ** 2).sum(axis=(1, 2))


def _refine_dates(filtered: np.ndarray, d: np.ndarray, start: Partition) -> Partition:
    """Return the partition after re-dating each break in turn, until a whole round moves none."""
    dates, rss = start
    count = dates.shape[1]
    unmoved = np.zeros(len(d), int)
    for _ in range(_MAX_SWEEPS * count if count > 1 else 0):
        rows = np.flatnonzero(unmoved < count)
        if not len(rows):
            break
        moved = _add(filtered[rows], d[rows], dates[rows, 1:])
        unmoved[rows] = np.where(moved.dates[:, -1] == dates[rows, 0], unmoved[rows] + 1, 1)
        dates[rows], rss[rows] = moved
    return Partition(dates, rss)


def _add(filtered: np.ndarray, d: np.ndarray, dates: np.ndarray) -> Partition:
    """Return the dates with one more at the end: the one that lowers the sum of squares most."""
    n_obs = filtered.shape[1]
    columns = fractional.regressors(d, n_obs, dates)
    basis = fractional.basis(columns)
    left = fractional.without(filtered[:, None], basis)
    step, ramp = columns[:, 0], columns[:, 1]
    # Products with a step and a ramp at every date, latest first. A ramp is the sum of all later steps.
    on_step = fractional.convolve(step[:, None], np.concatenate([left, basis], axis=1)[..., ::-1])
    on_ramp = on_step.cumsum(axis=-1)
    ss = (step * step).cumsum(axis=1) - (on_step[:, 1:] ** 2).sum(axis=1)
    sr = (step * ramp).cumsum(axis=1) - (on_step[:, 1:] * on_ramp[:, 1:]).sum(axis=1)
    rr = (ramp * ramp).cumsum(axis=1) - (on_ramp[:, 1:] ** 2).sum(axis=1)
    s, r = on_step[:, 0], on_ramp[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        gain = ((rr * s * s - 2 * sr * s * r + ss * r * r) / (ss * rr - sr * sr))[:, ::-1]
    edges = np.concatenate([np.tile([0, n_obs], (len(d), 1)), dates], axis=1)
    free = np.abs(edges[..., None] - np.arange(n_obs)).min(axis=1) >= shortest_regime(n_obs)
    best = np.where(free, gain, -np.inf).argmax(axis=1)
    total = (left**2).sum(axis=(1, 2))
    # The floor keeps an exact fit from going below zero by rounding.
    rss = np.maximum(total - gain[np.arange(len(d)), best], 1e-16 * (filtered**2).sum(axis=1))
    return Partition(np.column_stack([dates, best]), rss)
