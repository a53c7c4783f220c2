"""The monitor the slow way: one date at a time, given only the prices up to it."""

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.sieve import choose_lags, fit_sieve
from bubbledash.analytics.monitor.bootstrap import BURN_IN, LANES
from tests.analytics.naive import adf


def last_bsadf(y, lags, window):
    return max(adf(y[start:], lags) for start in range(len(y) - window - lags))


def explosive(y, per_year, replications, seed):
    """At the last date of quarterly or coarser prices, with the draws that the monitor uses."""
    window = max(4 * per_year, 5)
    if len(y) <= window or y[-1] <= y[-1 - per_year] or y[-1] <= y[-4 * per_year :].mean():
        return False
    lags = choose_lags(y, per_year)
    if len(y) <= window + lags:
        return False
    sieve, observed, exceeded = fit_sieve(y, lags), last_bsadf(y, lags, window), 0
    for replication in range(1, replications + 1):
        block, lane = divmod(replication, LANES)
        uniforms = runtime.generator(seed, block).random((BURN_IN + len(y) - 1, LANES))[:, lane]
        changes = [0.0] * lags
        for shock in sieve.residuals[(uniforms * len(sieve.residuals)).astype(int)]:
            changes.append(
                shock + sum(slope * changes[-1 - lag] for lag, slope in enumerate(sieve.coefficients))
            )
        exceeded += last_bsadf(np.cumsum(changes)[-len(y) :], lags, window) >= observed
        if (1 + exceeded) / (1 + replications) > 0.05:
            return False
    return True


def stages(y, explosive, per_year, margin):
    """The default thresholds, as a state machine."""
    large = slow = fast = flat = falling = mild = was_large = has_fallen = False
    found, run = [None] * per_year, max(1, per_year // 2)
    rises = [y[t] / y[max(0, t + 1 - 7 * per_year) : t + 1].min() - 1 for t in range(len(y))]
    for rise in rises[:per_year]:
        large = rise > 0.3 - (3 * margin if large else 0)
    for t in range(per_year, len(y)):
        growth, high = y[t] / y[t - per_year] - 1, y[t] / y[max(0, t + 1 - 5 * per_year) : t + 1].max() - 1
        large = rises[t] > 0.3 - (3 * margin if large else 0)
        slow = growth < 0.03 + (margin if slow else 0)
        fast = growth > 0.1 - (margin if fast else 0)
        flat = growth <= (margin if flat else 0)
        slack = margin if falling else 0
        falling = growth < slack - 0.05 or (growth <= slack and high < slack - 0.1)
        mild = explosive[t] or (margin and mild and growth > 0 and any(explosive[t + 1 - per_year : t + 1]))
        recent = range(max(run, t + 1 - 5 * per_year), t + 1)
        lately = any(all(explosive[end + 1 - run : end + 1]) for end in recent)
        was_large = large or (was_large and flat)
        has_fallen = flat and (has_fallen or (falling and was_large))
        if falling:
            stage = "falling"
        elif large and (flat or (lately and slow)):
            stage = "stalled"
        elif was_large and flat:
            stage = "falling" if has_fallen else "stalled"
        elif large and lately:
            stage = "boom"
        else:
            stage = "rising" if large or fast else "mild" if mild else "quiet"
        found.append(stage)
    return found
