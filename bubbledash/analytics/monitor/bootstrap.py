"""The sieve bootstrap of BSADF at one date, which needs only the windows that end there: O(T) a replication.

It is one kernel for every number of lags, written in plain loops, because it compiles on the first start.
"""

import numpy as np

from bubbledash.analytics.core.jit import inline, kernel

# Paths simulated side by side. The answer is often certain after the first block of them.
LANES = 40
BURN_IN = 40
# Starts each pivot above zero, so that the update needs no branch.
_EMPTY_PIVOT = 1e-120
# Less variation than this, in a series that ends at 1, is rounding: such a window has no statistic.
_ROUNDING = 1e-22


@kernel
def count_exceedances(
    y: np.ndarray,
    ends: np.ndarray,
    orders: np.ndarray,
    fits: np.ndarray,
    uniforms: np.ndarray,
    window: int,
    replications: int,
    allowed: int,
    work: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Write into `counts` how many bubble-free paths match the BSADF of `y` at each of `ends`.

    Counting stops once it is plain whether the count exceeds `allowed`. A row of `fits` is laid out as
    `sieves.fit_sieves` returns it. `uniforms` is (blocks, time, LANES), and `work` comes from `workspace`.
    """
    most = (fits.shape[1] - 2) // 2
    width, lanes, length = most + 2, uniforms.shape[2], uniforms.shape[1]
    # Rows of `work`: the paths' changes and levels, then one window's regression in each lane.
    levels, row = length, length + 1
    means, upper = row + width, row + 2 * width
    weight = upper + width * width
    gain, least, best, residuals = weight + 1, weight + 2, weight + 3, weight + 4
    for date in range(len(ends)):
        end, lags = ends[date], orders[date]
        _write_residuals(y, end, lags, fits[date], work, residuals)
        observed, count = -np.inf, 0
        for block in range(len(uniforms)):
            _simulate_changes(uniforms[block], end, lags, fits[date, 2 + most :], work, residuals)
            if block == 0:  # the data take the first lane
                for t in range(end):
                    work[BURN_IN + t, 0] = (y[t + 1] - y[t]) / y[end]
            _reset_regression(work, lanes, levels, best)

            # Each earlier row joins the regression by a Givens rotation without square roots.
            level, weights, gains = work[levels], work[weight], work[gain]
            smallest, highest = work[least], work[best]
            for n in range(1, end - lags + 1):
                t, share = BURN_IN + end - n, 1.0 / n
                change = work[t]
                for i in range(lanes):
                    level[i] -= change[i]
                    weights[i] = 1.0 - share
                    smallest[i] = np.inf
                for column in range(lags + 2):  # the lagged changes, the level, the change
                    source = work[t - 1 - column if column < lags else levels if column == lags else t]
                    x, mean = work[row + column], work[means + column]
                    for i in range(lanes):
                        x[i] = source[i] - mean[i]
                        mean[i] += x[i] * share
                for column in range(lags + 2):
                    x, pivot = work[row + column], work[upper + column * width + column]
                    for i in range(lanes):
                        grown = pivot[i] + weights[i] * x[i] * x[i]
                        scale = weights[i] / grown
                        gains[i], weights[i], pivot[i] = scale * x[i], scale * pivot[i], grown
                        smallest[i] = grown if grown < smallest[i] else smallest[i]
                    for later in range(column + 1, lags + 2):
                        z, entry = work[row + later], work[upper + column * width + later]
                        for i in range(lanes):
                            z[i] -= x[i] * entry[i]
                            entry[i] += gains[i] * z[i]
                if n >= window:
                    _update_supremum(work, lanes, n, lags, width, upper, smallest, highest)

            if block == 0:
                observed = highest[0]
            left = replications + 1 - block * lanes
            count += _count_at_least(highest, observed, int(block == 0), min(lanes, left))
            if count > allowed or count + left - lanes <= allowed:
                break
        counts[date] = count


@inline
def _write_residuals(
    y: np.ndarray, end: int, lags: int, fit: np.ndarray, work: np.ndarray, residuals: int
) -> None:
    """Write the ADF regression's residuals, divided by `y[end]`, down the first lane from row `residuals`."""
    for t in range(lags, end):
        residual = y[t + 1] - y[t] - fit[0] - fit[1] * (y[t] - y[0])
        for lag in range(lags):
            residual -= fit[2 + lag] * (y[t - lag] - y[t - lag - 1])
        work[residuals + t - lags, 0] = residual / y[end]


@inline
def _simulate_changes(
    uniforms: np.ndarray, end: int, lags: int, slopes: np.ndarray, work: np.ndarray, residuals: int
) -> None:
    """Write each lane's changes into the first rows: an autoregression driven by resampled residuals."""
    lanes = uniforms.shape[1]
    for t in range(BURN_IN + end):
        for i in range(lanes):
            work[t, i] = work[residuals + int(uniforms[t, i] * (end - lags)), 0]
        for lag in range(lags if lags < t else t):
            slope, now, earlier = slopes[lag], work[t], work[t - 1 - lag]
            for i in range(lanes):
                now[i] += slope * earlier[i]


@inline
def _reset_regression(work: np.ndarray, lanes: int, levels: int, best: int) -> None:
    """Empty the rows from `levels` to `best`, which holds the highest statistic so far."""
    for t in range(levels, best + 1):
        for i in range(lanes):
            work[t, i] = -np.inf if t == best else _EMPTY_PIVOT


@inline
def _update_supremum(
    work: np.ndarray,
    lanes: int,
    n: int,
    lags: int,
    width: int,
    upper: int,
    smallest: np.ndarray,
    highest: np.ndarray,
) -> None:
    """Raise `highest` to the signed square of the ADF statistic on the last `n` rows, where that is larger."""
    at = upper + lags * width + lags
    spread, beta, ssr = work[at], work[at + 1], work[at + width + 1]
    for i in range(lanes):
        signed_square = beta[i] * abs(beta[i]) * spread[i] * (n - lags - 2) / ssr[i]
        better = (smallest[i] > _ROUNDING) & (signed_square > highest[i])
        highest[i] = signed_square if better else highest[i]


@inline
def _count_at_least(values: np.ndarray, bound: float, start: int, stop: int) -> int:
    count = 0
    for i in range(start, stop):
        if values[i] >= bound:
            count += 1
    return count


def workspace(uniforms: np.ndarray, most_lags: int) -> np.ndarray:
    """Return the scratch array that `count_exceedances` needs."""
    width = most_lags + 2
    return np.empty((2 * uniforms.shape[1] + width * (width + 2) + 5, LANES))
