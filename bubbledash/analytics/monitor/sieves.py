"""The sieve of `core.sieve`, fitted to the data up to each of many dates at once, from running sums."""

import numpy as np

from bubbledash.analytics.core.sieve import SHRUNK_ROOT

# A column with less than this share of its sum of squares left is explained by the columns before it.
_DEPENDENT = 1e-11


def fit_sieves(y: np.ndarray, ends: np.ndarray, most_lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the lags that BIC picks for `y[: end + 1]`, and that ADF regression, for each of `ends`.

    A regression is a row: the intercept, the slope on `y - y[0]`, `most_lags` slopes on lagged changes, and
    those slopes again, shrunk if they are not stationary.
    """
    orders = np.zeros(len(ends), np.int64)
    limits = np.minimum(most_lags, (ends - 3) // 3)
    for limit in np.unique(limits[limits > 0]):
        orders[limits == limit] = _bic_lags(y, ends[limits == limit], limit)
    fits = np.zeros((len(ends), 2 + 2 * most_lags))
    for lags in np.unique(orders):
        chosen = orders == lags
        slopes = _slopes(_eliminated(y, ends[chosen], lags)[0])
        fits[chosen, : 2 + lags] = slopes
        if lags:
            fits[chosen, 2 + most_lags : 2 + most_lags + lags] = _stationary(slopes[:, 2:])
    return orders, fits


def _eliminated(y: np.ndarray, ends: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the moments of (1, level, lagged changes, change) in triangular form, and the SSR after each column.

    The SSR is NaN from the first column that adds nothing, or that leaves nothing.
    """
    change = np.diff(y)
    rows = len(change) - lags
    lagged = [change[lags - lag : lags - lag + rows] for lag in range(1, lags + 1)]
    columns = np.column_stack([np.ones(rows), y[lags:-1] - y[0], *lagged, change[lags:]])
    moments = np.cumsum(columns[:, :, None] * columns[:, None], axis=0)[ends - lags - 1]
    floors = _DEPENDENT * np.diagonal(moments, axis1=1, axis2=2)
    ssr, sound = np.empty((len(ends), lags + 2)), np.ones(len(ends), bool)
    for k in range(lags + 2):
        independent = moments[:, k, k] > floors[:, k]
        moments[:, k, k] = np.where(independent, moments[:, k, k], np.inf)
        factors = moments[:, k + 1 :, k] / moments[:, k, k, None]
        moments[:, k + 1 :, k + 1 :] -= factors[:, :, None] * moments[:, None, k, k + 1 :]
        sound &= independent & (moments[:, -1, -1] > floors[:, -1])
        ssr[:, k] = np.where(sound, moments[:, -1, -1], np.nan)
    return moments, ssr


def _bic_lags(y: np.ndarray, ends: np.ndarray, limit: int) -> np.ndarray:
    rows = (ends - limit)[:, None]
    scores = np.log(_eliminated(y, ends, limit)[1][:, 1:]) + np.arange(limit + 1) * np.log(rows) / rows
    return np.where(np.isnan(scores), np.inf, scores).argmin(axis=1)


def _slopes(upper: np.ndarray) -> np.ndarray:
    slopes = upper[:, :-1, -1].copy()
    for k in reversed(range(slopes.shape[1])):
        slopes[:, k] /= upper[:, k, k]
        slopes[:, :k] -= upper[:, :k, k] * slopes[:, k, None]
    return slopes


def _stationary(slopes: np.ndarray) -> np.ndarray:
    count, lags = slopes.shape
    companions = np.tile(np.eye(lags, k=-1), (count, 1, 1))
    companions[:, 0] = slopes
    largest = np.abs(np.linalg.eigvals(companions)).max(axis=1)
    factor = np.where(largest >= 1, SHRUNK_ROOT / np.maximum(largest, 1), 1.0)
    return slopes * np.cumprod(np.tile(factor[:, None], lags), axis=1)
