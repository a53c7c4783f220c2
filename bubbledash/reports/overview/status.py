"""Each region's status at each date, read from a date-stamping result."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.signals import Signal
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import Panel, periods
from bubbledash.panel.gazetteer import Geography
from bubbledash.panel.growth import growth_on_the_year
from bubbledash.panel.regions import display_names, geography_of, match_regions
from bubbledash.reports.stamping.phases import STATUSES

LABELS = {signal: label for signal, (label, _) in STATUSES.items()}


@dataclass(frozen=True, eq=False)
class StatusTable:
    """Arrays of periods by series. Series that could not be tested are there too, with no data.

    `since` is where the episode (or the bust that ends a boom) began, and NaN outside one. `growth` is the change over
    `year` periods, as a share. `counted` marks the series that are regions: a national total is not.
    """

    stamps: Stamps
    panel: Panel
    series: list[Any]
    regions: dict[Any, str]
    counted: np.ndarray
    year: int
    status: np.ndarray
    since: np.ndarray
    statistic: np.ndarray
    band: np.ndarray
    growth: np.ndarray

    @cached_property
    def dates(self) -> list[str]:
        return periods.labels(self.stamps.data.index)

    @cached_property
    def names(self) -> list[str]:
        return list(display_names(self.regions, self.series).values())

    @cached_property
    def geography(self) -> Geography | None:
        return geography_of(self.regions)

    @cached_property
    def frequency(self) -> periods.Frequency | None:
        return self.panel.frequency

    @cached_property
    def tested(self) -> np.ndarray:
        return self.status != Signal.NO_DATA

    @cached_property
    def exuberant(self) -> np.ndarray:
        return self.status <= Signal.INDICATIVE

    @cached_property
    def confirmed(self) -> np.ndarray:
        """By series: whether its episodes are."""
        episodes = self.stamps.episodes
        sure = set(episodes["series"][episodes["evidence"] == "confirmed"])
        return np.array([name in sure for name in self.series])

    @cached_property
    def any_exuberant(self) -> np.ndarray:
        """By date."""
        return self.count(self.exuberant) > 0

    @cached_property
    def first(self) -> int:
        """The first date at which any region has a statistic."""
        return int(self.tested.any(axis=1).argmax())

    @cached_property
    def latest(self) -> int:
        """The last date that covers most of the regions: a few early reporters don't make a finding."""
        coverage = self.tested.sum(axis=1)
        last_year = np.trim_zeros(coverage, "b")[-self.year - 1 :]
        return int(np.flatnonzero(coverage > last_year.max() / 2)[-1])

    @property
    def shown(self) -> range:
        """The positions that have results."""
        return range(self.first, len(self.dates))

    def count(self, marked: np.ndarray) -> np.ndarray:
        return (marked & self.counted).sum(axis=-1)

    def position(self, date: str | None) -> int:
        """The period with results that is nearest to `date`, or else the latest."""
        return periods.nearest(self.stamps.data.index, date, self.first) if date else self.latest

    def frame(self) -> pd.DataFrame:
        """The status in words, as periods by series."""
        return self.framed(np.array([LABELS[status] for status in LABELS])[self.status])

    def framed(self, values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, self.stamps.data.index, self.series)

    def at(self, position: int) -> pd.DataFrame:
        """One row for each series at a date, the most exuberant first."""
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
    year = periods.year_length(stamps.data.index)
    return StatusTable(stamps, panel, series, *_places(series, panel), year, status, *arrays)


def _places(series: list[Any], panel: Panel) -> tuple[dict[Any, str], np.ndarray]:
    match = match_regions(panel)
    if not match.codes:
        return {}, np.ones(len(series), bool)
    totals = {name for name, why in match.unmatched.items() if why.aggregate}
    regions = {name: match.codes[name] for name in series if name in match.codes}
    return regions, np.array([name not in totals for name in series])
