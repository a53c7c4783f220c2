"""The sieve of `core.sieve`, fitted to many series up to each of many dates at once, from running sums."""

import numpy as np

from bubbledash.analytics.core.sieve import SHRUNK_ROOT

# A column with less than this share of its sum of squares left is explained by the columns before it.
_DEPENDENT = 1e-11


def fit_sieves(
    series: np.ndarray, rows: np.ndarray, ends: np.ndarray, most_lags: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the lags that BIC picks for `y = series[row, : end + 1]`, and that ADF regression, for each pair.

    A regression is a row: the intercept, the slope on `y - y[0]`, `most_lags` slopes on lagged changes, and
    those slopes again, shrunk if they are not stationary.
    """
    orders = np.zeros(len(ends), np.int64)
    limits = np.minimum(most_lags, (ends - 3) // 3)
    for limit in np.unique(limits[limits > 0]):
        chosen = limits == limit
        orders[chosen] = _bic_lags(series, rows[chosen], ends[chosen], limit)
    fits = np.zeros((len(ends), 2 + 2 * most_lags))
    for lags in np.unique(orders):
        chosen = orders == lags
        slopes = _slopes(_eliminated(series, rows[chosen], ends[chosen], lags)[0]).T
        fits[chosen, : 2 + lags] = slopes
        if lags:
            fits[chosen, 2 + most_lags : 2 + most_lags + lags] = _stationary(slopes[:, 2:])
    return orders, fits


def _moments(series: np.ndarray, rows: np.ndarray, ends: np.ndarray, lags: int) -> np.ndarray:
    """Return the upper triangle of the moments of (1, level, lagged changes, change), with the dates last."""
    needed, rows = np.unique(rows, return_inverse=True)
    levels = series[needed, : ends.max() + 1]
    change = np.diff(levels)
    now = change[:, lags:]
    lagged = [change[:, lags - lag : -lag] for lag in range(1, lags + 1)]
    columns = [np.ones(now.shape), levels[:, lags:-1] - levels[:, :1], *lagged, now]
    places = rows * now.shape[1] + ends - lags - 1
    moments = np.zeros((len(columns), len(columns), len(ends)))
    for i, j in zip(*np.triu_indices(len(columns)), strict=True):
        moments[i, j] = np.cumsum(columns[i] * columns[j], axis=1).take(places)
    return moments


def _eliminated(
    series: np.ndarray, rows: np.ndarray, ends: np.ndarray, lags: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the moments in triangular form, and the SSR after each column.

    The SSR is NaN from the first column that adds nothing, or that leaves nothing.
    """
    moments = _moments(series, rows, ends, lags)
    floors = _DEPENDENT * np.diagonal(moments).T
    ssr, sound = np.empty((lags + 2, len(ends))), np.ones(len(ends), bool)
    for k in range(lags + 2):
        independent = moments[k, k] > floors[k]
        moments[k, k, ~independent] = np.inf
        for i in range(k + 1, lags + 3):
            moments[i, i:] -= moments[k, i] / moments[k, k] * moments[k, i:]
        sound &= independent & (moments[-1, -1] > floors[-1])
        ssr[k] = np.where(sound, moments[-1, -1], np.nan)
    return moments, ssr


def _bic_lags(series: np.ndarray, rows: np.ndarray, ends: np.ndarray, limit: int) -> np.ndarray:
    size = ends - limit
    penalties = np.arange(limit + 1)[:, None] * np.log(size) / size
    scores = np.log(_eliminated(series, rows, ends, limit)[1][1:]) + penalties
    return np.where(np.isnan(scores), np.inf, scores).argmin(axis=0)


def _slopes(upper: np.ndarray) -> np.ndarray:
    slopes = upper[:-1, -1].copy()
    for k in reversed(range(len(slopes))):
        slopes[k] /= upper[k, k]
        slopes[:k] -= upper[:k, k] * slopes[k]
    return slopes


def _stationary(slopes: np.ndarray) -> np.ndarray:
    """Return the slopes, with the roots of those that are not stationary shrunk."""
    doubtful = ~_clearly_stationary(slopes)
    lags = slopes.shape[1]
    companions = np.tile(np.eye(lags, k=-1), (doubtful.sum(), 1, 1))
    companions[:, 0] = slopes[doubtful]
    largest = np.abs(np.linalg.eigvals(companions)).max(axis=1)
    factor = np.ones(len(slopes))
    factor[doubtful] = np.where(largest >= 1, SHRUNK_ROOT / np.maximum(largest, 1), 1.0)
    return slopes * np.cumprod(np.tile(factor[:, None], lags), axis=1)


def _clearly_stationary(slopes: np.ndarray) -> np.ndarray:
    """Return where every partial autocorrelation is well inside ±1, which is far quicker than finding roots."""
    clear = np.ones(len(slopes), bool)
    while slopes.shape[1]:
        clear &= np.abs(slopes[:, -1]) < 0.999
        last, rest = np.where(clear, slopes[:, -1], 0.0)[:, None], slopes[:, :-1]
        slopes = (rest + last * rest[:, ::-1]) / (1 - last**2)
    return clear
