"""The IVX regression of the ratio's growth on last period's interest rate and log rent."""

from typing import NamedTuple

import numpy as np
import scipy  # loads `signal` on first use, which keeps a second out of every start

from bubbledash.analytics.core import runtime
from bubbledash.analytics.fundamentals.ranges import DRAWS
from bubbledash.errors import InputError

_PERSISTENCE = 0.95
_WORST_CONDITION = 1e10
_ERROR_YEARS = 2


class Rows(NamedTuple):
    """A region's data in the unbroken `span` of its periods. `gap` says what that leaves out, if anything."""

    ratio: np.ndarray
    growth: np.ndarray
    drivers: np.ndarray
    span: slice
    gap: str | None


class Fit(NamedTuple):
    """`fundamental` has a value for every row but the first."""

    intercept: float
    slopes: np.ndarray
    fundamental: np.ndarray


def fit_ivx(ratio: np.ndarray, growth: np.ndarray, drivers: np.ndarray, training: int) -> Fit:
    """Return the regression on the first `training` rows, and the path of the ratio that it implies.

    The instrument is the drivers' changes, summed with a root just below one. That keeps the estimates
    consistent however persistent the drivers are.
    """
    intercept, slopes = _estimates(growth[:training], drivers[:training])
    return Fit(
        float(intercept), slopes, np.r_[np.nan, ratio[1] + np.cumsum(intercept + drivers[:-1] @ slopes)]
    )


def residual_draws(rows: Rows, training: int, year: int, seed: int) -> np.ndarray:
    """Return the residual, up to a constant, under each of `DRAWS` estimates from a dependent wild bootstrap.

    The errors are multiplied by a moving sum of normals, so they keep their momentum over two years.
    """
    growth, drivers = rows.growth[:training], rows.drivers[:training]
    try:
        intercept, slopes = _estimates(growth, drivers)
    except InputError:
        return np.empty((len(rows.ratio), 0))
    errors = np.r_[0, growth[1:] - intercept - drivers[:-1] @ slopes]
    width = _ERROR_YEARS * year
    sums = runtime.generator(seed).standard_normal((training + width, DRAWS)).cumsum(axis=0)
    weights = (sums[width:] - sums[:-width]) / np.sqrt(width)
    intercepts, slopes = _estimates((growth - errors)[:, None] + errors[:, None] * weights, drivers)
    fitted = np.cumsum(intercepts + rows.drivers[:-1] @ slopes, axis=0)
    return rows.ratio[:, None] - np.vstack([np.full(DRAWS, np.nan), fitted])


def _estimates(growth: np.ndarray, drivers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the intercept and the slopes: of each column of `growth`, if it has several."""
    lagged, later = drivers[:-1], growth[1:]
    root = 1 - len(lagged) ** -_PERSISTENCE
    instrument = scipy.signal.lfilter([1], [1, -root], np.diff(lagged, axis=0, prepend=lagged[:1]), axis=0)
    moments = instrument.T @ (lagged - lagged.mean(axis=0))
    scale = lagged.std(axis=0)
    if (np.ptp(lagged, axis=0) < 1e-12).any() or np.linalg.cond(
        moments / np.outer(scale, scale)
    ) > _WORST_CONDITION:
        raise InputError("its rent or its interest rate never changes, or one repeats the other")
    slopes = np.linalg.solve(moments, instrument.T @ (later - later.mean(axis=0)))
    return growth.mean(axis=0) - lagged.mean(axis=0) @ slopes, slopes
