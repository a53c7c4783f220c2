"""Each region's status at each date, read from a date-stamping result."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import Panel
from bubbledash.panel.growth import growth_on_the_year
from bubbledash.reports.charts.regions_over_time import Roster
from bubbledash.reports.stamping.phases import STATUSES

LABELS = {signal: label for signal, (label, _) in STATUSES.items()}


@dataclass(frozen=True, eq=False)
class StatusTable(Roster):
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

    def at(self, position: int) -> pd.DataFrame:
        """Return one row for each series at a date, the most exuberant first."""
        summary = self.stamps.summary.reindex(self.series)
        table = pd.DataFrame(
            {
                "series": self.series,
                "region": self.names,
                "period": self.dates[position],
                "status": [LABELS[code] for code in self.status[position]],
                "since": [
                    "" if np.isnan(start) else self.dates[int(start)] for start in self.since[position]
                ],
                "statistic": self.statistic[position],
                "band": self.band[position],
                "distance": self.statistic[position] - self.band[position],
                "growth": self.growth[position],
                "p_value": summary[self.stamps.settings.verdict_column("p_value")].to_numpy(),
                "q_value": summary[self.stamps.settings.verdict_column("q_value")].to_numpy(),
                "grade": self.grade[position],
            }
        )
        return table.iloc[np.lexsort((-table["distance"].to_numpy(), self.status[position]))]


@lru_cache(maxsize=4)
def status_table(stamps: Stamps, panel: Panel) -> StatusTable:
    """Return the result's signals with their regions. `panel` is the one that was tested."""
    series = [*stamps.data.columns, *stamps.skipped]
    prices, statistic, band, since = (
        frame.reindex(columns=series)
        for frame in (stamps.data, stamps.statistic, stamps.band, stamps.dated.since)
    )
    status = stamps.signal_codes.reindex(columns=series, fill_value=Signal.NO_DATA).to_numpy(np.int8)
    growth = growth_on_the_year(prices, in_logs=panel.traits.get("scale") == "log")
    arrays = (frame.to_numpy(float) for frame in (since, statistic, band, growth))
    return StatusTable(panel, series, stamps.data.index, status != Signal.NO_DATA, stamps, status, *arrays)
