"""The rolling test, its episodes and their crash signals."""

from itertools import groupby, pairwise

import numpy as np

from bubbledash.analytics import runtime
from bubbledash.analytics.episodes import Episode, lasting_runs
from bubbledash.analytics.memory import fractional
from bubbledash.analytics.memory.inversion import Interval, critical_values, invert
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.memory.whittle import Order, score

PER_UNIT = 20
_VALUES_A_BLOCK = 250_000


def roll(y: np.ndarray, window: int, order: Order, settings: MemorySettings) -> Interval:
    """The interval for d in the window that ends at each period. Blank before the first, and in a flat one."""
    d = settings.grid(PER_UNIT)
    critical = critical_values(fractional.detrended(y), d, window, order, settings)
    windows = np.lib.stride_tricks.sliding_window_view(y, window)

    def test(block: slice) -> np.ndarray:
        left = fractional.residuals(fractional.detrended(windows[block]), d)
        return score(left.reshape(-1, window), order).statistic.reshape(len(d), -1).T

    blocks = runtime.blocks(len(windows), max(_VALUES_A_BLOCK // (window * len(d)), 1))
    statistic = np.concatenate([np.full((window - 1, len(d)), np.nan), *runtime.parallel_map(test, blocks)])
    return invert(statistic, d, critical)


def find_episodes(y: np.ndarray, lower: np.ndarray, window: int, min_duration: int) -> list[Episode]:
    """Runs with the lower bound above 1, cut at the price's peaks and troughs.

    A window remembers a boom long after it ends, so one run often spans the boom and the bust. A peak or a
    trough is the extreme of a quarter of a window on either side, and no cut leaves too short an episode.
    """
    reach, episodes = max(window // 4, min_duration), []
    for start, stop in lasting_runs(lower > 1, min_duration):
        cuts = [start]
        for cut in range(start + min_duration, stop - min_duration + 1):
            around = y[max(cut - 1 - reach, 0) : cut + reach]
            if cut - cuts[-1] >= min_duration and y[cut - 1] in (around.min(), around.max()):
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


def crash_signal(y: np.ndarray, start: int, stop: int, per_year: int | None) -> int | None:
    """The first position in [start, stop) at which a price that was up on the year is down on the year."""
    lag, risen = per_year or 1, False
    for at in range(max(start, lag), stop):
        if risen and y[at] < y[at - lag]:
            return at
        risen |= bool(y[at] > y[at - lag])
    return None
