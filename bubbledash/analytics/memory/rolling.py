"""The rolling test, its episodes and their crash signals."""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.episodes import Episode, is_rising, lasting_runs
from bubbledash.analytics.memory import fractional
from bubbledash.analytics.memory.inversion import Interval, critical_values, invert, is_identified
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.memory.whittle import Order, score

PER_UNIT = 20
_VALUES_A_BLOCK = 250_000


class RollingTest(NamedTuple):
    """By period: the interval for d, the statistic at d = 1, and whether the estimate is `identified`."""

    band: Interval
    statistic: np.ndarray
    critical_value: float
    identified: np.ndarray


def rolling_test(y: np.ndarray, window: int, order: Order, settings: MemorySettings) -> RollingTest:
    """Return the test in the window that ends at each period. It is blank before the first, and in a flat one."""
    d = settings.grid(PER_UNIT)
    critical = critical_values(fractional.detrended(y), d, window, order, settings)
    windows = np.lib.stride_tricks.sliding_window_view(y, window)

    def test(block: slice) -> np.ndarray:
        left = fractional.residuals(fractional.detrended(windows[block]), d)
        return score(left.reshape(-1, window), order).statistic.reshape(len(d), -1).T

    blocks = runtime.blocks(len(windows), max(_VALUES_A_BLOCK // (window * len(d)), 1))
    statistic = np.concatenate([np.full((window - 1, len(d)), np.nan), *runtime.parallel_map(test, blocks)])
    band, one = invert(statistic, d, critical), np.searchsorted(d, 1.0)
    return RollingTest(
        band, statistic[:, one], critical[2, one], is_identified(band, statistic, d, critical, order)
    )


def find_episodes(
    y: np.ndarray, lower: np.ndarray, window: int, min_duration: int, year: int
) -> list[Episode]:
    """Return the runs with the lower bound above 1, cut at every peak and trough of the price.

    A turn is the extreme of a year on either side. A window remembers a move long after it ends, so a rise counts
    only if it ends above the window's mean, and a fall if below: the first years after a bust are not growth.
    """
    return [
        episode
        for episode in _cut_runs(y, lower, min_duration, year, 1)
        if episode.duration >= min_duration and episode.rising == is_rising(y, episode.end, window)
    ]


def whole_runs(y: np.ndarray, lower: np.ndarray, window: int, min_duration: int) -> list[Episode]:
    """Return every run with the lower bound above 1, as the paper does, cut only at the price's main turns."""
    return _cut_runs(y, lower, min_duration, max(window // 4, min_duration), min_duration)


def _cut_runs(
    y: np.ndarray, lower: np.ndarray, min_duration: int, reach: int, shortest: int
) -> list[Episode]:
    """Return the lasting runs, cut at extremes of `reach` periods either side into pieces of `shortest` or more."""
    episodes = []
    for start, stop in lasting_runs(lower > 1, min_duration):
        cuts = [start]
        for cut in range(start + shortest, stop - shortest + 1):
            around = y[max(cut - 1 - reach, 0) : cut + reach]
            if cut - cuts[-1] >= shortest and y[cut - 1] in (around.min(), around.max()):
                cuts.append(cut)
        pieces = [
            (bool(y[after - 1] > y[first - 1]), first, after) for first, after in pairwise([*cuts, stop])
        ]
        for rising, group in groupby(pieces, key=lambda piece: piece[0]):
            joined = list(group)
            first, after = joined[0][1], joined[-1][2]
            episodes.append(
                Episode(first, first + int(lower[first:after].argmax()), after - 1, rising, after == len(y))
            )
    return episodes


def crash_signal(change_on_the_year: np.ndarray, start: int, stop: int) -> int | None:
    """Return the first position in [start, stop) at which a price that was up on the year is down on the year."""
    change = change_on_the_year[start:stop]
    falls = np.flatnonzero(np.logical_or.accumulate(change > 0) & (change < 0))
    return start + int(falls[0]) if len(falls) else None
