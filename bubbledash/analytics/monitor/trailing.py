"""Measures of one unbroken series that look back only. Each is NaN until it has the periods that it needs."""

import numpy as np
from scipy.ndimage import maximum_filter1d


def change_over(prices: np.ndarray, periods: int) -> np.ndarray:
    """Return the change over so many periods, as a share."""
    change = np.full(len(prices), np.nan)
    change[periods:] = prices[periods:] / prices[:-periods] - 1
    return change


def trailing_mean(values: np.ndarray, periods: int, least: int | None = None) -> np.ndarray:
    """Return the mean of the last `periods` values, or of as few as `least` at the start."""
    sums = np.concatenate([[0.0], np.cumsum(values)])
    stops = np.arange(1, len(sums))
    counts = np.minimum(stops, periods)
    return np.where(counts >= (least or periods), (sums[stops] - sums[stops - counts]) / counts, np.nan)


def trailing_high(values: np.ndarray, periods: int) -> np.ndarray:
    """Return the highest of the last `periods` values, or of all so far at the start."""
    return maximum_filter1d(values, periods, mode="nearest", origin=(periods - 1) // 2)


def trailing_low(values: np.ndarray, periods: int) -> np.ndarray:
    """Return the lowest of the last `periods` values, or of all so far at the start."""
    return -trailing_high(-values, periods)


def latest(marked: np.ndarray) -> np.ndarray:
    """Return the position of the latest marked period, or -1 before the first."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), -1))
