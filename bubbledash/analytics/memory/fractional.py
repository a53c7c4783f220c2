"""The truncated filter (1−L)^d, and regressions on a trend with breaks after it."""

import numpy as np

# Below this share of a series' size, what is left around a straight line is rounding.
_ROUNDING = 1e-13


def weights(d: np.ndarray, n_obs: int) -> np.ndarray:
    """Return the first `n_obs` coefficients of (1−L)^d, one row for each d."""
    lags = np.arange(1, n_obs)
    ratios = (lags - 1 - d[:, None]) / lags
    return np.concatenate([np.ones((len(d), 1)), np.cumprod(ratios, axis=1)], axis=1)


def convolve(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return one filter applied to the other along the last axis, with nothing before the first period."""
    n_obs = first.shape[-1]
    size = min(factor << (-(-(2 * n_obs - 1) // factor) - 1).bit_length() for factor in (1, 3, 5))
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)[..., :n_obs]


def detrended(rows: np.ndarray) -> np.ndarray:
    """Return each row less its straight line, which keeps precision and changes no statistic. NaN if that is all."""
    time = np.arange(rows.shape[-1]) - (rows.shape[-1] - 1) / 2
    centred = rows - rows.mean(axis=-1, keepdims=True)
    left = centred - (centred @ time / (time @ time))[..., None] * time
    varies = np.abs(left).max(axis=-1) > _ROUNDING * np.abs(rows).max(axis=-1)
    return np.where(varies[..., None], left, np.nan)


def regressors(d: np.ndarray, n_obs: int, breaks: np.ndarray | None = None) -> np.ndarray:
    """Return the filtered constant and trend, then a level and a trend shift for each break: (d, column, period).

    `breaks` has a row for each d, of the first position of each new regime.
    """
    starts = np.zeros((len(d), 1), int)
    if breaks is not None:
        starts = np.concatenate([starts, breaks], axis=1)
    # A step is (1−L)^−1 of an impulse, and a ramp is (1−L)^−2 of one.
    shapes = np.zeros((len(d), 2, 2 * n_obs))
    shapes[:, 0, n_obs:], shapes[:, 1, n_obs:] = weights(d - 1, n_obs), weights(d - 2, n_obs)
    delayed = np.lib.stride_tricks.sliding_window_view(shapes, n_obs, axis=-1)
    return delayed[np.arange(len(d))[:, None], :, n_obs - starts].reshape(len(d), -1, n_obs)


def basis(columns: np.ndarray) -> np.ndarray:
    """Return orthonormal rows that span the same space."""
    return np.linalg.qr(columns.swapaxes(-1, -2))[0].swapaxes(-1, -2)


def without(rows: np.ndarray, orthonormal: np.ndarray) -> np.ndarray:
    return rows - (rows @ orthonormal.swapaxes(-1, -2)) @ orthonormal


def residuals(rows: np.ndarray, d: np.ndarray, breaks: np.ndarray | None = None) -> np.ndarray:
    """Return the residuals of each filtered row on the filtered regressors, as (d, row, period)."""
    n_obs = rows.shape[1]
    return without(convolve(weights(d, n_obs)[:, None], rows), basis(regressors(d, n_obs, breaks)))
