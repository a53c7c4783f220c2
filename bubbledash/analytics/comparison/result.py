"""The five voices, and where they agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.comparison.voices import METHODS, Mark, Voice
from bubbledash.analytics.result import Result
from bubbledash.panel import periods, runs

_IN_EXPORTS = {
    Mark.SILENT: "cannot speak",
    Mark.QUIET: "no signal",
    Mark.EXPLAINED: "explained by fundamentals",
}


class Agreement(NamedTuple):
    """Periods over all of which the same methods flag a boom, and the same ones test for it and find none."""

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
    """`voices` holds the methods that have finished, and `jobs` the key of each job that gave no result."""

    series: Any
    prices: pd.Series
    voices: Mapping[str, Voice]
    jobs: Mapping[str, str]

    @property
    def pending(self) -> list[str]:
        return [method for method in METHODS if method not in self.voices]

    @property
    def dating(self) -> dict[str, Voice]:
        """The methods that can be compared date by date. Clustering has one verdict for its whole window."""
        return {
            method: voice
            for method, voice in self.voices.items()
            if method != "clusters" and voice.speaks.any()
        }

    def at(self, position: int) -> Agreement:
        flagging = tuple(method for method, voice in self.dating.items() if voice.flags[position])
        able = (method for method, voice in self.dating.items() if voice.speaks[position])
        period = self.prices.index[position]
        return Agreement(
            period, period, 1, flagging, tuple(method for method in able if method not in flagging)
        )

    def agreements(self) -> list[Agreement]:
        """For each spell that any method flags, in time order, the longest stretch that the most flag at once."""
        flagged = np.any(
            [np.zeros(len(self.prices), bool), *(voice.flags for voice in self.dating.values())], axis=0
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
        words = np.array([_IN_EXPORTS.get(mark, mark.name.lower()) for mark in Mark])
        marks = {method: words[voice.marks] for method, voice in self.voices.items()}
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
        return f"The five methods on {self.series}, {first} to {last}"


def _strength(agreement: Agreement) -> tuple[int, int]:
    return len(agreement.flagging), agreement.duration
