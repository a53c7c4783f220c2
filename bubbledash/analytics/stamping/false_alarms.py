"""The chance that a series with no bubble raises a bubble alarm, by simulation.

The published chance is the share of all windows that are in monitoring. But windows overlap, the more so with
momentum, and a short stretch of them holds the highest statistic more often than its share.
"""

from collections.abc import Sequence

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.sieve import without_bias

_DRAWS = 10_000
# Momentum is rounded to this step, so that many series share one simulation.
_STEP, _MOST_MOMENTUM = 0.1, 0.9


def momentum_of(training: np.ndarray) -> float:
    """Return the first autocorrelation of the changes, less its bias, as a round figure from 0 to 0.9."""
    change = np.diff(training) / np.ptp(training)
    change -= change.mean()
    correlation = change[1:] @ change[:-1] / (change @ change or 1.0)
    unbiased = without_bias(np.array([correlation]), len(change))[0]
    return float(np.clip(round(unbiased / _STEP) * _STEP, 0.0, _MOST_MOMENTUM))


def simulated_chances(momentum: float, trainings: Sequence[int], window: int, length: int) -> np.ndarray:
    """Return the share of walks with AR(1) changes that have raised an alarm, as (trainings, periods).

    It is blank before monitoring starts. Periods are drawn in order, so later ones change no earlier figure.
    """
    random, weights = runtime.generator(0, 0), np.arange(1.0, window + 1)
    change = random.standard_normal(_DRAWS) / np.sqrt(1 - momentum**2)
    recent, squares = np.zeros((2, window, _DRAWS))
    highest, ends = np.full(_DRAWS, -np.inf), np.array(trainings)
    # A threshold turns infinite once it is passed, which marks the walk as alarmed.
    thresholds = np.empty((len(ends), _DRAWS))
    chances = np.full((len(ends), length), np.nan)
    for t in range(1, length):
        change = momentum * change + random.standard_normal(_DRAWS)
        recent[t % window], squares[t % window] = change, change**2
        if t < window:
            continue
        turned = np.roll(weights, t + 1)
        statistic = turned @ recent / np.sqrt(turned**2 @ squares)
        np.maximum(highest, statistic, out=highest)
        thresholds[ends == t + 1] = highest
        for row in np.flatnonzero(t >= ends + window - 1):
            thresholds[row, statistic > thresholds[row]] = np.inf
            chances[row, t] = np.isinf(thresholds[row]).mean()
    return chances
