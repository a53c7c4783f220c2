"""What prices have done since each boom that stalled in the last five years."""

from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.monitor.outcomes import worst_so_far
from bubbledash.analytics.monitor.result import Monitor
from bubbledash.analytics.monitor.risk import BUST_FALL, BUST_YEARS
from bubbledash.analytics.monitor.stages import BOOM, FALLING, STALLED


@dataclass(frozen=True)
class RecentStalls:
    """The series whose boom stalled, or turned straight to a fall, in the five years before a date.

    Attributes
    ----------
    stalled : int
        How many they are.
    busts : int
        How many have since fallen by over 20% from the boom's top.
    first : int or None
        The row position of the earliest stall.
    worst_fall : float
        The deepest fall from a top, as a share: zero or negative, and NaN if none stalled.
    """

    stalled: int
    busts: int
    first: int | None
    worst_fall: float


def recent_stalls(result: Monitor, position: int = -1, counted: np.ndarray | bool = True) -> RecentStalls:
    """Return how the `counted` series' booms that stalled in the five years before a row had fared by then."""
    stop, horizon = range(len(result.data))[position] + 1, BUST_YEARS * result.per_year
    start = max(0, stop - 1 - horizon)
    later = worst_so_far(result.data.to_numpy()[start:stop], horizon)
    falls = (1 + result.from_high.to_numpy()[start:stop]) * (1 + np.minimum(later, 0)) - 1
    codes, before = (each.to_numpy()[start:stop] for each in (result.codes, result.codes.shift()))
    stalled = ((codes == STALLED) | ((codes == FALLING) & (before == BOOM))) & ~np.isnan(falls) & counted
    if not stalled.any():
        return RecentStalls(0, 0, None, np.nan)
    return RecentStalls(
        stalled=int(stalled.any(axis=0).sum()),
        busts=int((stalled & (falls < -BUST_FALL)).any(axis=0).sum()),
        first=start + int(stalled.any(axis=1).argmax()),
        worst_fall=float(falls[stalled].min()),
    )
