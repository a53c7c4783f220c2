"""The time that a job has left, from its recent rate of progress."""

import math
from collections import deque

WATCH_SECONDS = 2.0


class TimeEstimate:
    """Forgets the older half of its readings, since compiling and cached stages make a start untypical."""

    def __init__(self) -> None:
        self._first: float | None = None
        self._readings: deque[tuple[float, float]] = deque()

    def seconds_left(self, now: float, progress: float) -> float | None:
        """Record a reading, and return the estimate, or None while there is too little to go on."""
        if progress <= 0:
            return None
        if self._first is None:
            self._first = now
        self._readings.append((now, progress))
        span = max(WATCH_SECONDS, (now - self._first) / 2)
        while len(self._readings) > 1 and now - self._readings[1][0] >= span:
            self._readings.popleft()
        then, before = self._readings[0]
        if now - then < WATCH_SECONDS or progress <= before:
            return None
        return (1 - progress) * (now - then) / (progress - before)


def time_left(seconds: float | None) -> str:
    """Return an estimate in words that claim no more precision than it has.

    >>> [time_left(seconds) for seconds in (None, 4, 23, 70, 200)]
    ['', 'a few seconds left', 'about 30 seconds left', 'about a minute left', 'about 3 minutes left']
    """
    if seconds is None:
        return ""
    if seconds <= 7:
        return "a few seconds left"
    if seconds <= 50:
        return f"about {10 * math.ceil(seconds / 10)} seconds left"
    if seconds < 90:
        return "about a minute left"
    return f"about {round(seconds / 60)} minutes left" if seconds < 3600 else "over an hour left"
