"""From periods above a band to dated episodes, and what prices did in them."""

from typing import NamedTuple

import numpy as np

from bubbledash.panel import runs


class Episode(NamedTuple):
    """Positions in the series. `end` is the last period above the band."""

    start: int
    peak: int
    end: int
    rising: bool
    ongoing: bool

    @property
    def duration(self) -> int:
        return self.end - self.start + 1

    @property
    def direction(self) -> str:
        return "rising" if self.rising else "falling"


def lasting_runs(
    above: np.ndarray, min_duration: int, end_after: int = 1, kept: int | None = None
) -> list[tuple[int, int]]:
    """Return (start, stop) of spells that begin with `min_duration` periods above and end with `end_after` below.

    The run that holds the position `kept` begins a spell however short it is.
    """
    spells: list[tuple[int, int]] = []
    for start, stop in runs(above):
        if spells and start - spells[-1][1] < end_after:
            spells[-1] = (spells[-1][0], stop)
        elif stop - start >= min_duration or (kept is not None and start <= kept < stop):
            spells.append((start, stop))
    return spells


def is_rising(y: np.ndarray, at: int, window: int) -> bool:
    """Return whether the level at `at` is above the mean of the window before it. Collapses are explosive too."""
    return bool((y[at] - y[max(at - window, 0) : at]).mean() > 0)


def find_episodes(
    y: np.ndarray,
    statistic: np.ndarray,
    band: np.ndarray,
    window: int,
    min_duration: int,
    end_after: int = 1,
    deciding_peak: int | None = None,
) -> list[Episode]:
    """Return the lasting spells above the band, and one around `deciding_peak` however brief."""
    above, episodes = statistic > band, []
    if deciding_peak is not None:
        above[deciding_peak] = True
    for start, stop in lasting_runs(above, min_duration, end_after, deciding_peak):
        peak = start + int(np.nanargmax(statistic[start:stop]))
        episodes.append(Episode(start, peak, stop - 1, is_rising(y, peak, window), len(y) - stop < end_after))
    return episodes


def price_change(prices: np.ndarray, episode: Episode) -> float:
    """Return the proportional change from the period before the episode to its end."""
    return float(prices[episode.end] / prices[episode.start - 1] - 1)


def later_drawdown(prices: np.ndarray, episode: Episode, episodes: list[Episode], pause: int = 0) -> float:
    """Return the deepest fall from a high after a rising episode, until the next boom or the end of the data.

    A rising episode that starts within `pause` periods of the last is the same boom, whose bust is still to come.
    """
    if episode.ongoing or not episode.rising:
        return np.nan
    end, stop = episode.end, len(prices)
    for later in (e for e in episodes if e.rising and e.start > episode.end):
        if later.start - end > pause:
            stop = later.start
            break
        end = later.end
    path = prices[episode.start : stop]
    return float((path / np.maximum.accumulate(path) - 1)[episode.duration :].min())
