"""Prices against a year before. A year is four periods where the index has no dates."""

from typing import TypeVar

import numpy as np
import pandas as pd

from bubbledash.panel import periods
from bubbledash.panel.core import Panel

Prices = TypeVar("Prices", pd.Series, pd.DataFrame)


def year_earlier(prices: Prices) -> Prices:
    """Return each price's level a year before, which is blank in a series' first year."""
    return prices.shift(periods.year_length(prices.index))


def up_on_the_year(prices: Prices, margin: np.ndarray | float = 0.0) -> Prices:
    """Return where the price is more than `margin` above that of a year before, or else its first."""
    return prices - margin > year_earlier(prices).bfill()


def growth_on_the_year(prices: pd.DataFrame, in_logs: bool = False) -> pd.DataFrame:
    """Return the change on the year as a share. It is blank for a series that reaches zero."""
    if in_logs:
        return np.expm1(prices - year_earlier(prices))
    positive = prices.where(np.broadcast_to(~(prices <= 0).any(), prices.shape))
    return positive / year_earlier(positive) - 1


def largest_run_up(prices: pd.DataFrame) -> object:
    """Return the series whose price rose most from a low."""
    run_up = ((prices - prices.cummin()).max() / prices.abs().mean()).dropna()
    return run_up.idxmax() if len(run_up) else prices.columns[0]


def price_levels(panel: Panel) -> pd.DataFrame:
    """Return the panel's values, with logs undone."""
    return np.exp(panel.frame) if panel.known_traits.scale == "log" else panel.frame
