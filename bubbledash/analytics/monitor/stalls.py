"""What has become of the booms that stalled lately: the fact that stands beside today's finding."""

from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.monitor.outcomes import worst_so_far
from bubbledash.analytics.monitor.result import Monitor
from bubbledash.analytics.monitor.risk import BUST_FALL, BUST_YEARS
from bubbledash.analytics.monitor.stages import STALLED


@dataclass(frozen=True)
class RecentStalls:
    """The series that were stalled at some time in the five years before a date.

    Attributes
    ----------
    stalled : int
        How many they are.
    busts : int
        How many have since fallen by over 20% from a date at which they were stalled.
    first : int or None
        The row position of the earliest of those dates.
    worst_fall : float
        The deepest of the falls, as a share: zero or negative, and NaN if none stalled.
    """

    stalled: int
    busts: int
    first: int | None
    worst_fall: float


def recent_stalls(result: Monitor, position: int = -1) -> RecentStalls:
    """Return how the booms that stalled in the five years before a row had fared by then, using nothing later."""
    stop, horizon = range(len(result.data))[position] + 1, BUST_YEARS * result.per_year
    start = max(0, stop - 1 - horizon)
    falls = worst_so_far(result.data.to_numpy()[start:stop], horizon)
    stalled = (result.codes.to_numpy()[start:stop] == STALLED) & ~np.isnan(falls)
    if not stalled.any():
        return RecentStalls(0, 0, None, np.nan)
    return RecentStalls(
        stalled=int(stalled.any(axis=0).sum()),
        busts=int((stalled & (falls < -BUST_FALL)).any(axis=0).sum()),
        first=start + int(stalled.any(axis=1).argmax()),
        worst_fall=min(0.0, float(falls[stalled].min())),
    )
