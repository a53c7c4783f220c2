"""The IVX regression of the ratio's growth on last period's interest rate and log rent."""

from typing import NamedTuple

import numpy as np
import scipy  # loads `signal` on first use, which keeps a second out of every start

from bubbledash.errors import InputError

_PERSISTENCE = 0.95
_WORST_CONDITION = 1e10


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
    lagged, later = drivers[: training - 1], growth[1:training]
    root = 1 - (training - 1) ** -_PERSISTENCE
    instrument = scipy.signal.lfilter([1], [1, -root], np.diff(lagged, axis=0, prepend=lagged[:1]), axis=0)
    moments = instrument.T @ (lagged - lagged.mean(axis=0))
    scale = lagged.std(axis=0)
    if (np.ptp(lagged, axis=0) < 1e-12).any() or np.linalg.cond(
        moments / np.outer(scale, scale)
    ) > _WORST_CONDITION:
        raise InputError("its rent or its interest rate never changes, or one repeats the other")
    slopes = np.linalg.solve(moments, instrument.T @ (later - later.mean()))
    intercept = float(growth[:training].mean() - lagged.mean(axis=0) @ slopes)
    return Fit(intercept, slopes, np.r_[np.nan, ratio[1] + np.cumsum(intercept + drivers[:-1] @ slopes)])
