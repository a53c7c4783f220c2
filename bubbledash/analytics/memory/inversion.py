"""From the statistic over a grid of d to an estimate and a non-rejection interval."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.jit import kernel
from bubbledash.analytics.core.sieve import BURN_IN, integrate
from bubbledash.analytics.core.significance import LEVELS
from bubbledash.analytics.memory import fractional
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.memory.whittle import Order, score
from bubbledash.analytics.stamping.null import quantiles

# The quantiles change slowly with d, so they are simulated at these values and joined by straight lines.
KNOTS = np.array([0.0, 0.5, 1.0, 1.5, 2.0])
_STREAM = 1 << 29  # apart from the bootstrap's and the simulated data's
_VALUES_A_BLOCK = 200_000


class Interval(NamedTuple):
    lower: np.ndarray
    estimate: np.ndarray
    upper: np.ndarray


def critical_values(
    y: np.ndarray,
    d: np.ndarray,
    n_obs: int,
    order: Order,
    settings: MemorySettings,
    breaks: np.ndarray | None = None,
) -> np.ndarray:
    """Return the lower quantile, the median and the upper quantile of the statistic at each d, as (3, d).

    Samples of `n_obs` are simulated with the errors fitted to the whole of `y` at each knot, and with its
    break dates taken as known.
    """
    if settings.quantiles == "normal":
        return np.outer([-1.0, 0.0, 1.0], np.full(len(d), special.ndtri(settings.level)))
    dates = () if breaks is None else tuple(breaks.tolist())
    left = fractional.residuals(y[None], KNOTS, np.tile(np.array(dates, int), (len(KNOTS), 1)))[:, 0]
    fit = score(left, order)
    draws = settings.replications, settings.seed, settings.level
    at_knots = [
        _simulate(knot, n_obs, tuple(ar), tuple(ma), dates, *draws)
        for knot, ar, ma in zip(KNOTS, fit.ar, fit.ma, strict=True)
    ]
    return np.stack([np.interp(d, KNOTS, values) for values in np.transpose(at_knots)])


@lru_cache(maxsize=256)
def _simulate(
    d: float,
    n_obs: int,
    ar: tuple[float, ...],
    ma: tuple[float, ...],
    breaks: tuple[int, ...],
    replications: int,
    seed: int,
    level: float,
) -> tuple[float, float, float]:
    """Return the statistic's lower quantile, median and upper quantile at the true d."""
    # At the true d the filter returns the errors themselves, so no series need be built.
    basis = fractional.basis(fractional.regressors(np.array([d]), n_obs, np.array([breaks], int)))[0]
    random, order, found = runtime.generator(seed, _STREAM), Order(len(ar) - 1, len(ma) - 1), []
    length = n_obs + 1 + (BURN_IN if order.ar else 0)
    for block in runtime.blocks(replications, max(_VALUES_A_BLOCK // length, 1)):
        runtime.report(0.0)
        noise = random.standard_normal((length + order.ma, block.stop - block.start))
        shocks = np.add.reduce([weight * noise[order.ma - lag :][:length] for lag, weight in enumerate(ma)])
        errors = np.diff(integrate(shocks, -np.array(ar[1:]), n_obs + 1))
        found.append(score(fractional.without(errors, basis), order).statistic)
    draws = np.concatenate(found)
    below, above = quantiles(np.stack([-draws, draws]))[LEVELS.index(level)]
    return -below, float(np.nanmedian(draws)), above


def invert(statistic: np.ndarray, d: np.ndarray, critical: np.ndarray) -> Interval:
    """Return the interval and estimate of each row of statistics over `d`, blank where the row has a blank.

    With ARMA errors the statistic can cross its median more than once, because an AR root near 1 stands in
    for one more unit of d. The estimate is the crossing reached from d = 1 by following the statistic's
    sign, and the interval is the stretch around it. So the interval is above 1 exactly when the one-sided
    test of d = 1 rejects.
    """
    return Interval(*_invert(np.ascontiguousarray(statistic), d, critical, int(np.searchsorted(d, 1.0))))


def others_fit(band: Interval, statistic: np.ndarray, d: np.ndarray, critical: np.ndarray) -> np.ndarray:
    """Return, for each row, whether some d outside its interval is not rejected either."""
    outside = (d < band.lower[:, None]) | (d > band.upper[:, None])
    return (outside & (critical[0] <= statistic) & (statistic <= critical[2])).any(axis=1)


def is_identified(
    band: Interval, statistic: np.ndarray, d: np.ndarray, critical: np.ndarray, order: Order
) -> np.ndarray:
    """Return, for each row, whether its estimate of d can be told from momentum.

    With ARMA errors, d − 1 with an AR root near 1 fits about as well as d, and the estimate jumps between the two.
    So the values that fit must be one stretch, less than 1 wide and off the grid's ends.
    """
    if not any(order):
        return ~np.isnan(band.estimate)
    narrow = (band.upper - band.lower < 1) & (d[0] < band.lower) & (band.upper < d[-1])
    return narrow & ~others_fit(band, statistic, d, critical)


@kernel
def _first_crossing(
    r: np.ndarray, d: np.ndarray, low: np.ndarray, high: np.ndarray, start: int, step: int
) -> tuple[int, float]:
    """Return the first position from `start` outside [low, high], and the d of the crossing; or the grid's end."""
    i = start
    while 0 <= i + step < len(d):
        i += step
        if not low[i] <= r[i] <= high[i]:
            line = high if r[i] > high[i] else low
            before, after = r[i - step] - line[i - step], r[i] - line[i]
            return i, d[i - step] + (d[i] - d[i - step]) * before / (before - after)
    return i, d[i]


@kernel
def _invert(statistic: np.ndarray, d: np.ndarray, critical: np.ndarray, one: int) -> np.ndarray:
    found, far = np.full((3, len(statistic)), np.nan), np.full(len(d), np.inf)
    for row in range(len(statistic)):
        r = statistic[row]
        if np.isnan(r.sum()):
            continue
        # Mirrored where d is below 1, so that "ahead" is always where the statistic falls.
        step = 1 if r[one] > critical[1, one] else -1
        r, median = step * r, step * critical[1]
        low, high = step * critical[1 - step], step * critical[1 + step]
        past, estimate = _first_crossing(r, d, median, far, one, step)
        rejected = r[one] > high[one]
        _, behind = (
            _first_crossing(r, d, high, far, one, step)
            if rejected
            else _first_crossing(r, d, low, high, one, -step)
        )
        ahead = _first_crossing(r, d, low, high, past - step, step)[1] if r[past] < median[past] else estimate
        found[1 - step, row], found[1, row], found[1 + step, row] = behind, estimate, ahead
    return found
