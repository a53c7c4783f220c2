"""Each region's status at each date, read from a date-stamping result."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.stamping import Stamps
from bubbledash.reports.result_regions import ResultRegions
from bubbledash.reports.stamping.phases import STATUSES

LABELS = {signal: label for signal, (label, _) in STATUSES.items()}


@dataclass(frozen=True, eq=False)
class Statuses(ResultRegions):
    """Arrays of periods by series. Series that could not be tested are there too, with no data.

    `since` is where the episode (or the bust that ends a boom) began, and NaN outside one. `growth` is the change over
    `year` periods, as a share.
    """

    stamps: Stamps
    status: np.ndarray
    since: np.ndarray
    statistic: np.ndarray
    band: np.ndarray
    growth: np.ndarray

    @cached_property
    def exuberant(self) -> np.ndarray:
        return self.status <= Signal.INDICATIVE

    @cached_property
    def grade(self) -> np.ndarray:
        """The grade of the episode that gives each status, and "" outside one."""
        grades, episodes = np.full(self.status.shape, "", object), self.stamps.episodes
        starts, ends = (self.index.get_indexer(episodes[edge]) for edge in ("start", "end"))
        columns = {name: column for column, name in enumerate(self.series)}
        for name, grade, start, end in zip(episodes["series"], episodes["grade"], starts, ends, strict=True):
            grades[start : end + 1, columns[name]] = grade
        return np.where(np.isnan(self.since), "", grades)

    @cached_property
    def any_exuberant(self) -> np.ndarray:
        """Whether any region is exuberant, by date."""
        return self.count(self.exuberant) > 0
