"""Finds booms by the size of the rise alone, so that no model's test decides what it is asked to explain."""

import numpy as np

from bubbledash.panel import runs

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
