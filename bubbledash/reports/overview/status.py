"""Each region's status at each date, read from a date-stamping result."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import Panel, periods, runs
from bubbledash.panel.gazetteer import Geography
from bubbledash.panel.regions import display_names, geography_of, match_regions

WATCH_LEVEL = 0.9


class Status(IntEnum):
    """In the order of a legend."""

    CONFIRMED = 0
    INDICATIVE = 1
    WATCH = 2
    COOLING = 3
    DECLINE = 4
    NO_SIGNAL = 5
    NO_DATA = 6

    @property
    def label(self) -> str:
        exuberant = self <= Status.INDICATIVE
        words = self.name.replace("_", " ").lower()
        if self is Status.DECLINE:
            return "Explosive decline"
        return f"Exuberant, {words}" if exuberant else words.capitalize()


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
        return self.status != Status.NO_DATA

    @cached_property
    def exuberant(self) -> np.ndarray:
        return self.status <= Status.INDICATIVE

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
        return self.framed(np.array([status.label for status in Status])[self.status])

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
                "status": [Status(code).label for code in self.status[position]],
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
    """The status of every series at every date. `panel` is the one tested, and gives the regions.

    An episode counts from the date at which it has lasted long enough, as it would have at the time, so
    the latest date can be compared with any other. Explosive statistics outlast a boom and also come from
    a bust, so a region is exuberant or on watch only while its price is rising: above that of a year
    before, and above the mean of the shortest window.
    """
    series = [*stamps.data.columns, *stamps.skipped]
    prices, statistic, band, watch_band = (
        frame.reindex(columns=series).to_numpy()
        for frame in (stamps.data, stamps.statistic, stamps.band, stamps.bands[WATCH_LEVEL])
    )
    year = periods.year_length(stamps.data.index)
    before = _year_before(prices, year)
    up, high = prices > before, _above_recent_mean(stamps, prices)

    status = np.full(prices.shape, Status.NO_SIGNAL, np.int8)
    status[(statistic > watch_band) & up & high] = Status.WATCH
    since = np.full(prices.shape, np.nan)
    index, columns = stamps.data.index, {name: column for column, name in enumerate(series)}
    starts, ends = (index.get_indexer(stamps.episodes[edge]) for edge in ("start", "end"))
    needed = stamps.summary["min_duration"].to_dict()
    for episode, start, end in zip(stamps.episodes.itertuples(), starts, ends, strict=True):
        column = columns[episode.series]
        cells = slice(start + needed[episode.series] - 1, end + 1), column
        since[cells] = start
        if episode.direction == "rising":
            boom = Status.CONFIRMED if episode.evidence == "confirmed" else Status.INDICATIVE
            after = np.where(high[cells], Status.COOLING, Status.DECLINE)
            status[cells] = np.where(up[cells], np.where(high[cells], boom, Status.NO_SIGNAL), after)
            for first, stop in runs(~up[cells]):
                fall = slice(cells[0].start + first, cells[0].start + stop), column
                since[fall] = np.where(high[fall], start, fall[0].start)
        else:
            status[start : end + 1, column] = Status.NO_SIGNAL
            status[cells] = np.where(up[cells], Status.NO_SIGNAL, Status.DECLINE)
    status[np.isnan(statistic) | np.isnan(band)] = Status.NO_DATA
    since[status >= Status.NO_SIGNAL] = np.nan

    regions, counted = _places(series, panel)
    growth = _growth(prices, year, in_logs=panel.traits.get("scale") == "log")
    return StatusTable(stamps, panel, series, regions, counted, year, status, since, statistic, band, growth)


def _places(series: list[Any], panel: Panel) -> tuple[dict[Any, str], np.ndarray]:
    match = match_regions(panel)
    if not match.codes:
        return {}, np.ones(len(series), bool)
    totals = {name for name, why in match.unmatched.items() if why.aggregate}
    regions = {name: match.codes[name] for name in series if name in match.codes}
    return regions, np.array([name not in totals for name in series])


def _year_before(prices: np.ndarray, year: int) -> np.ndarray:
    """The price a year earlier, or the first one where the series is younger than that."""
    return pd.DataFrame(prices).bfill().to_numpy()[np.maximum(np.arange(len(prices)) - year, 0)]


def _above_recent_mean(stamps: Stamps, prices: np.ndarray) -> np.ndarray:
    """The rule that gives an episode its direction, applied at every date."""
    high = np.zeros(prices.shape, bool)
    windows = stamps.summary["min_window"].to_numpy()
    for window in np.unique(windows):
        columns = np.flatnonzero(windows == window)
        levels = pd.DataFrame(prices[:, columns])
        high[:, columns] = levels > levels.rolling(int(window), min_periods=1).mean().shift()
    return high


def _growth(prices: np.ndarray, year: int, in_logs: bool) -> np.ndarray:
    levels = pd.DataFrame(prices)
    if in_logs:
        return np.expm1(levels.diff(year).to_numpy())
    # Per cent changes mean nothing for a series that reaches zero.
    return np.where((levels <= 0).any(), np.nan, (levels / levels.shift(year) - 1).to_numpy())
