"""An episode's autoregressive root, corrected for bias by indirect inference (Horie and Yamamoto, 5.3)."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.jit import inline, kernel

MIN_PERIODS = 5
_PATHS = 1000
_CAUCHY_97_5 = math.tan(0.475 * math.pi)
_STREAM = 1 << 30  # apart from the bootstrap's streams


class Root(NamedTuple):
    """The 95% interval and the doubling time, in periods, exist only for a root above 1."""

    root: float = np.nan
    root_low: float = np.nan
    root_high: float = np.nan
    doubling_time: float = np.nan


@inline
def _mean_estimate(x: np.ndarray, shocks: np.ndarray, root: float, intercept: bool) -> float:
    """The mean OLS root over paths that start at x[0] and have the given root.

    With an intercept, x[0] is zero and the paths are expected to end where x does. The least-squares
    intercept would instead send them far from the data, and overstate the bias many times.
    """
    n, count = shocks.shape
    drift = x[-1] / (root ** np.arange(n)).sum() if intercept else 0.0
    level, sx, sxx, sxy = np.full(count, x[0]), np.zeros(count), np.zeros(count), np.zeros(count)
    for t in range(n):
        row = shocks[t]
        for i in range(count):
            before = level[i]
            level[i] = drift + root * before + row[i]
            sx[i] += before
            sxx[i] += before * before
            sxy[i] += before * level[i]
    share, total = 1 / n if intercept else 0.0, 0.0
    for i in range(count):
        total += (sxy[i] - share * sx[i] * (sx[i] + level[i] - x[0])) / (sxx[i] - share * sx[i] * sx[i])
    return total / count


@kernel
def _invert(x: np.ndarray, shocks: np.ndarray, estimate: float, intercept: bool) -> float:
    """The root whose mean estimate is the one observed, by bisection and a last linear step."""
    low, high = estimate - 0.25, min(estimate + 0.75, math.exp(300 / len(x)))
    below, above = np.nan, np.nan
    for _ in range(12):
        middle = (low + high) / 2
        miss = _mean_estimate(x, shocks, middle, intercept) - estimate
        if miss < 0:
            low, below = middle, miss
        else:
            high, above = middle, miss
    return low + (high - low) * below / (below - above)


@lru_cache(maxsize=64)
def _picks(n: int, seed: int) -> np.ndarray:
    return runtime.generator(seed, _STREAM).integers(n, size=(n, _PATHS), dtype=np.int16)


def corrected_root(x: np.ndarray, seed: int = 0, intercept: bool = True) -> Root:
    """The root of x(t) on x(t−1), where x[0] is the period before the episode. NaN if it cannot be had."""
    n = len(x) - 1
    if n < MIN_PERIODS or np.ptp(x[:-1]) == 0:
        return Root()
    x = (x - x[0] if intercept else x) / np.ptp(x)
    before, after = (x[:-1] - x[:-1].mean(), x[1:] - x[1:].mean()) if intercept else (x[:-1], x[1:])
    estimate = float(before @ after / (before @ before))
    residuals = after - estimate * before
    root = _invert(x, (residuals - residuals.mean())[_picks(n, seed)], estimate, intercept)
    if not root > 1:
        return Root(root)
    margin = _CAUCHY_97_5 * (root**2 - 1) / root**n
    return Root(root, root - margin, root + margin, math.log(2) / math.log(root))
