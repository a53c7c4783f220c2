"""What the methods say about one series, on one timeline, and how far they agree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.signals import Signal, is_boom, is_verdict
from bubbledash.panel import periods, runs


class MethodInfo(NamedTuple):
    """What the comparison needs of a method's record."""

    name: str
    question: str
    dates: bool
    misses_many: bool


@dataclass(frozen=True, eq=False)
class MethodSignals:
    """A method's `Signal` in each period. `limit` says why it is silent where it is, and `detail` adds to it.

    `finding` is the sentence of the method's own page, which holds at the latest date unless it is `at_date`.
    `episodes` are its rising ones, if it lists any.
    """

    marks: np.ndarray
    limit: str
    detail: str = ""
    finding: str = ""
    at_date: bool = False
    episodes: pd.DataFrame | None = None

    @classmethod
    def silent(cls, index: pd.Index, reason: str) -> "MethodSignals":
        return cls(np.full(len(index), Signal.NO_DATA), reason)

    @classmethod
    def placed(cls, codes: pd.Series, index: pd.Index, limit: str, detail: str = "") -> "MethodSignals":
        """Return the codes on another index. At another frequency, a period takes the code at its middle."""
        if periods.frequency_of(codes.index) == periods.frequency_of(index):
            return cls(codes.reindex(index, fill_value=Signal.NO_DATA).to_numpy(int), limit, detail)
        at = _edges(codes.index).searchsorted(_edges(index)[:-1] + np.diff(_edges(index)) / 2) - 1
        return cls(np.append(codes.to_numpy(int), Signal.NO_DATA)[at], limit, detail)

    @property
    def flags(self) -> np.ndarray:
        return is_boom(self.marks)

    @property
    def has_verdict(self) -> np.ndarray:
        return is_verdict(self.marks)


def from_their_start(codes: pd.Series, episodes: pd.DataFrame | None) -> pd.Series:
    """Return a series' signals with each rising episode flagged from its first period, as its method dates it.

    A result's own signals wait until an episode has lasted long enough to count.
    """
    if episodes is None:
        return codes
    marks = codes.to_numpy(copy=True)
    for episode in episodes.itertuples():
        own = marks[codes.index.get_loc(episode.start) : codes.index.get_loc(episode.end) + 1]
        counted = np.flatnonzero(is_boom(own) | (own == Signal.COOLING) | (own == Signal.DECLINE))
        strong = getattr(episode, "grade", None) == "strong"
        graded = Signal.CONFIRMED if strong else Signal.INDICATIVE
        if len(counted):
            own[: counted[0]] = own[counted[0]] if is_boom(own[counted[0]]) else graded
        else:
            own[:] = graded
    return pd.Series(marks, codes.index)


def _edges(index: pd.Index) -> np.ndarray:
    """Return the start of each period, and about where the last one ends."""
    starts = periods.start_times(index).as_unit("s").to_numpy()
    return np.append(starts, starts[-1] + (starts[-1] - starts[-2]))


class Agreement(NamedTuple):
    """Periods over all of which the same methods flag an episode, and the same ones test for it and find none."""

    start: Any
    end: Any
    duration: int
    flagging: tuple[str, ...]
    others: tuple[str, ...]

    @property
    def able(self) -> int:
        return len(self.flagging) + len(self.others)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """`answers` holds the methods that have finished, and `jobs` the key of each job that gave no result.

    `beside` has the answers of methods that are told but not counted. It is `past` if the prices go on after it.
    """

    series: Any
    prices: pd.Series
    methods: Mapping[str, MethodInfo]
    answers: Mapping[str, MethodSignals]
    jobs: Mapping[str, str]
    beside: Mapping[str, tuple[MethodInfo, MethodSignals]] = field(default_factory=dict)
    past: bool = False

    @property
    def pending(self) -> list[str]:
        return [method for method in self.methods if method not in self.answers]

    @property
    def dating(self) -> dict[str, MethodSignals]:
        """The methods that can be compared date by date."""
        return {
            method: answer
            for method, answer in self.answers.items()
            if self.methods[method].dates and answer.has_verdict.any()
        }

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """A column for each method that has finished."""
        return pd.DataFrame(
            {method: answer.marks for method, answer in self.answers.items()}, self.prices.index
        )

    def at(self, position: int) -> Agreement:
        flagging = tuple(method for method, answer in self.dating.items() if answer.flags[position])
        able = (method for method, answer in self.dating.items() if answer.has_verdict[position])
        period = self.prices.index[position]
        return Agreement(
            period, period, 1, flagging, tuple(method for method in able if method not in flagging)
        )

    def agreements(self) -> list[Agreement]:
        """Return, for each spell that any method flags, the longest stretch that the most flag at once."""
        flagged = np.any(
            [np.zeros(len(self.prices), bool), *(answer.flags for answer in self.dating.values())], axis=0
        )
        found = []
        for start, stop in runs(flagged):
            votes = map(self.at, range(start, stop))
            stretches = (list(same) for _, same in groupby(votes, lambda vote: (vote.flagging, vote.others)))
            joined = (same[0]._replace(end=same[-1].end, duration=len(same)) for same in stretches)
            found.append(max(joined, key=_strength))
        return found

    def closest(self) -> Agreement | None:
        return max(reversed(self.agreements()), key=_strength, default=None)

    def tables(self) -> dict[str, pd.DataFrame]:
        words = np.array([signal.word for signal in Signal])
        marks = {method: words[answer.marks] for method, answer in self.answers.items()}
        rows = [
            (*each[:3], "; ".join(each.flagging), "; ".join(each.others), each.able)
            for each in self.agreements()
        ]
        return {
            "periods": pd.DataFrame({"value": self.prices, **marks}).rename_axis("period"),
            "agreement": pd.DataFrame(
                rows, columns=["start", "end", "duration", "flagging", "not_flagging", "able"]
            ),
        }

    def heading(self) -> str:
        first, last = periods.labels(self.prices.index[[0, -1]])
        return f"The methods on {self.series}, {first} to {last}"


def _strength(agreement: Agreement) -> tuple[int, int]:
    return len(agreement.flagging), agreement.duration
