"""The status, such as boom or no signal, that a method gives a series in a period. Every map and chart reads it."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.panel import runs
from bubbledash.panel.growth import up_on_the_year


class Signal(IntEnum):
    """What a method says. `is_boom` and `is_verdict` group the members."""

    CONFIRMED = 0
    INDICATIVE = 1
    WATCH = 2
    COOLING = 3
    DECLINE = 4
    NO_SIGNAL = 5
    NO_DATA = 6
    EXPLAINED = 7
    INCONCLUSIVE = 8

    @property
    def word(self) -> str:
        """The value in a result's `signals`, and in exports."""
        return _WORDS.get(self, self.name.lower().replace("_", " "))


_WORDS = {
    Signal.DECLINE: "falling",
    Signal.NO_DATA: "cannot speak",
    Signal.EXPLAINED: "explained by fundamentals",
}


def is_boom(codes: np.ndarray) -> np.ndarray:
    """Return where the codes flag a boom."""
    return codes <= Signal.INDICATIVE


def is_verdict(codes: np.ndarray) -> np.ndarray:
    """Return where the codes say that there is a boom, or that there is none."""
    return (codes != Signal.NO_DATA) & (codes != Signal.INCONCLUSIVE)


def untested(like: pd.DataFrame) -> pd.DataFrame:
    """Return a frame of this shape that is `NO_DATA` everywhere."""
    return pd.DataFrame(np.full(like.shape, Signal.NO_DATA, np.int8), like.index, like.columns)


def where_tested(statistic: pd.DataFrame) -> np.ndarray:
    """Return `NO_SIGNAL` where there is a statistic, and `NO_DATA` elsewhere."""
    return np.where(statistic.notna(), Signal.NO_SIGNAL, Signal.NO_DATA).astype(np.int8)


class Dated(NamedTuple):
    """Frames of periods by series. `since` is the row at which the episode began, or the bust that ends a boom."""

    codes: pd.DataFrame
    since: pd.DataFrame


def _is_sure(episode: tuple) -> bool:
    """Return whether an episode's grade is strong or, in a table without grades, its evidence confirmed."""
    return getattr(episode, "grade", getattr(episode, "evidence", None)) in ("strong", "confirmed")


def from_episodes(
    prices: pd.DataFrame,
    statistic: pd.DataFrame,
    episodes: pd.DataFrame,
    needed: pd.Series | None = None,
    high: np.ndarray | None = None,
    near: np.ndarray | None = None,
) -> Dated:
    """Return the signals that a table of episodes gives.

    An episode counts once it has lasted its series' `needed` periods, as it would have at the time, so the
    latest date can be compared with any other. Statistics outlast a boom and also come from a bust, so a boom
    needs a price that is up on the year and `high` against its recent past. `near` marks what to watch.
    """
    up = up_on_the_year(prices).to_numpy()
    high = np.ones(prices.shape, bool) if high is None else high
    codes, since = where_tested(statistic), np.full(prices.shape, np.nan)
    if near is not None:
        codes[near & up & high] = Signal.WATCH
    starts, ends = (prices.index.get_indexer(episodes[edge]) for edge in ("start", "end"))
    columns = {name: column for column, name in enumerate(prices.columns)}
    for episode, start, end in zip(episodes.itertuples(), starts, ends, strict=True):
        column = columns[episode.series]
        counted = start if needed is None else start + int(needed.iloc[column]) - 1
        cells = slice(counted, end + 1), column
        since[cells] = start
        if episode.direction == "rising":
            sure = _is_sure(episode)
            boom = np.where(high[cells], Signal.CONFIRMED if sure else Signal.INDICATIVE, Signal.NO_SIGNAL)
            codes[cells] = np.where(up[cells], boom, np.where(high[cells], Signal.COOLING, Signal.DECLINE))
            for first, stop in runs(~up[cells]):
                fall = slice(counted + first, counted + stop), column
                since[fall] = np.where(high[fall], start, counted + first)
        else:
            codes[start : end + 1, column] = Signal.NO_SIGNAL
            codes[cells] = np.where(up[cells], Signal.NO_SIGNAL, Signal.DECLINE)
    codes[statistic.isna().to_numpy()] = Signal.NO_DATA
    since[codes >= Signal.NO_SIGNAL] = np.nan
    return Dated(*(pd.DataFrame(values, prices.index, prices.columns) for values in (codes, since)))
