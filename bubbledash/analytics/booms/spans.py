"""Finds booms by the size of the rise alone, so that every model is judged on the same booms."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.panel import periods, runs
from bubbledash.panel.alignment import aligned

_YEARS, _RISE = 3, 0.10


def find_booms(prices: np.ndarray, per_year: int, smallest: float) -> list[tuple[int, int]]:
    """Return the positions of the low and the high of each boom.

    Overlapping three-year spells in which prices rose over 10% form a stretch. Its largest rise is a boom if it
    is at least `smallest`.
    """
    window = _YEARS * per_year
    climbing = np.zeros(len(prices), bool)
    for first in np.flatnonzero(prices[window:] > (1 + _RISE) * prices[: max(len(prices) - window, 0)]):
        climbing[first : first + window + 1] = True
    booms = []
    for start, stop in runs(climbing & ~np.isnan(prices)):
        path = prices[start:stop]
        high = int((path / np.minimum.accumulate(path)).argmax())
        low = int(path[: high + 1].argmin())
        if path[high] / path[low] - 1 >= smallest:
            booms.append((start + low, start + high))
    return booms


def within(index: pd.Index, first: Any, last: Any) -> slice:
    """Return the positions of the periods that hold `first` and `last`, and of those between."""
    start, stop = (periods.between(index, None, edge).stop for edge in (first, last))
    return slice(max(start - 1, 0), stop)


def paths(prices: pd.Series, residual: pd.Series, low: Any, high: Any) -> pd.DataFrame:
    """Return the `price` through a boom on a model's periods, and the price that the model has `accounted` for."""
    own = pd.DataFrame({"price": aligned(prices.to_frame(), residual.index)[0][:, 0], "left": residual})
    own = own.iloc[within(residual.index, low, high)].dropna()
    left = own.pop("left").to_numpy()
    return own.assign(accounted=own["price"] * np.exp(left[:1] - left))
