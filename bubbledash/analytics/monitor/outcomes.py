"""What prices did after each date. These look ahead, so they score warnings and never make them."""

import numpy as np
from scipy.ndimage import minimum_filter1d


def change_ahead(prices: np.ndarray, periods: int) -> np.ndarray:
    """Return the change over the next `periods` rows, as a share, or NaN where it is not known."""
    change = np.full(prices.shape, np.nan)
    change[:-periods] = prices[periods:] / prices[:-periods] - 1
    return change


def worst_so_far(prices: np.ndarray, periods: int) -> np.ndarray:
    """Return the change to the lowest known price of the next `periods` rows, or NaN if none is known."""
    later = np.full(prices.shape, np.inf)
    later[:-1] = np.where(np.isnan(prices[1:]), np.inf, prices[1:])
    lowest = minimum_filter1d(later, periods, axis=0, mode="constant", cval=np.inf, origin=-(periods // 2))
    return np.where(np.isinf(lowest), np.nan, lowest) / prices - 1


def bust_ahead(prices: np.ndarray, fall: float, periods: int) -> np.ndarray:
    """Return 1 where prices fell by over `fall` within `periods` rows, 0 where not, and NaN until those have run.

    A bust that has already come does not count early: that would overstate the rate at the latest dates.
    """
    blanks = np.cumsum(np.isnan(prices), axis=0)
    complete = np.zeros(prices.shape, bool)
    complete[:-periods] = (blanks[periods:] == blanks[:-periods]) & ~np.isnan(prices[:-periods])
    return np.where(complete, worst_so_far(prices, periods) < -fall, np.nan)
