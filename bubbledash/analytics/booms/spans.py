"""A boom's periods at a model's own frequency, and the price that the model accounts for in them."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.panel import periods
from bubbledash.panel.alignment import aligned


def within(index: pd.Index, first: Any, last: Any) -> slice:
    """Return the positions of the periods that hold `first` and `last`, and of those between."""
    start, stop = (periods.between(index, None, edge).stop for edge in (first, last))
    return slice(max(start - 1, 0), stop)


def on_periods(prices: pd.Series, index: pd.Index) -> pd.Series:
    return pd.Series(aligned(prices.to_frame(), index)[0][:, 0], index)


def paths(prices: pd.Series, residual: pd.Series, low: Any, high: Any) -> pd.DataFrame:
    """Return the `price` through a boom on a model's periods, and the price that the model has `accounted` for."""
    own = pd.DataFrame({"price": on_periods(prices, residual.index), "left": residual})
    own = own.iloc[within(residual.index, low, high)].dropna()
    left = own.pop("left").to_numpy()
    return own.assign(accounted=own["price"] * np.exp(left[:1] - left))
