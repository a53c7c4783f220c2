"""The result of the long-memory method."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.memory.rolling import crash_signal
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.result import Result, long_table
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods

MODELS = ("straight", "broken")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LongMemory(Result):
    """The order of integration d of each series, over the whole sample and in a rolling window.

    `summary` has a row for each series. `fits` has one for each series and trend, "straight" or "broken";
    `coefficients`, `breaks` and (if BIC chose) `break_criteria` describe them. `statistic`, `critical_low` and
    `critical_high` are frames of (trend, d) by series: see `curve`. `data`, the broken `trend`, and the
    rolling `lower`, `estimate` and `upper` are frames of periods by series. A bound at an end of the grid
    means "or beyond". `skipped` gives the reason for each series that could not be tested.
    """

    settings: MemorySettings
    summary: pd.DataFrame
    episodes: pd.DataFrame
    fits: pd.DataFrame
    coefficients: pd.DataFrame
    breaks: pd.DataFrame
    break_criteria: pd.DataFrame
    statistic: pd.DataFrame
    critical_low: pd.DataFrame
    critical_high: pd.DataFrame
    data: pd.DataFrame
    trend: pd.DataFrame
    lower: pd.DataFrame
    estimate: pd.DataFrame
    upper: pd.DataFrame
    skipped: Mapping[Any, str]

    def episodes_of(self, series: Any) -> pd.DataFrame:
        return self.episodes[self.episodes["series"] == series]

    def curve(self, series: Any) -> pd.DataFrame:
        """The paper's Table 4: the statistic at each (trend, d), its critical values, and the verdict."""
        names = ("statistic", "critical_low", "critical_high")
        return _with_verdict(pd.DataFrame({name: getattr(self, name)[series] for name in names}))

    def beside(self, stamps: Stamps) -> pd.DataFrame:
        """These episodes and those of `date_stamp` on the same data, by series and date, with crash signals."""
        theirs = stamps.episodes[stamps.episodes["series"].isin(self.data.columns)]
        theirs = with_crash_signals(theirs, stamps.data).assign(method="GSADF")
        both = pd.concat([self.episodes.assign(method="long memory"), theirs], ignore_index=True)
        order = np.lexsort(
            [self.data.index.get_indexer(both["start"]), self.data.columns.get_indexer(both["series"])]
        )
        columns = ["series", "method", "start", "end", "duration", "direction", "evidence", "ongoing"]
        return both.iloc[order][[*columns, "price_change", "crash_signal"]].reset_index(drop=True)

    def tables(self) -> dict[str, pd.DataFrame]:
        curves = {name: getattr(self, name) for name in ("statistic", "critical_low", "critical_high")}
        paths = {name: getattr(self, name) for name in ("trend", "lower", "estimate", "upper")}
        sequences = long_table({"value": self.data, **paths}).dropna(subset="value")
        return {
            "summary": self.summary,
            "episodes": self.episodes,
            "fits": self.fits,
            "breaks": self.breaks,
            "break_criteria": self.break_criteria,
            "coefficients": self.coefficients,
            "statistics": _with_verdict(long_table(curves, ["trend", "d"])),
            "sequences": sequences.reset_index(drop=True),
        }

    def heading(self) -> str:
        rising = int((self.episodes["direction"] == "rising").sum())
        return (
            f"Long memory of {len(self.summary)} series ({self.settings.quantiles} quantiles, "
            f"{self.settings.level:.0%}): {rising} rising and {len(self.episodes) - rising} falling episodes"
        )


def with_crash_signals(episodes: pd.DataFrame, data: pd.DataFrame) -> pd.DataFrame:
    """Adds each rising episode's crash signal. It is blank if prices do not fall before the next one starts."""
    index, per_year = data.index, periods.periods_per_year(data.index)
    signals = np.full(len(episodes), None, object)
    starts, rising = index.get_indexer(episodes["start"]), (episodes["direction"] == "rising").to_numpy()
    for name, rows in episodes.groupby("series", sort=False).indices.items():
        y, rows = data[name].to_numpy(), rows[rising[rows]]
        for row, stop in zip(rows, [*starts[rows][1:], len(y)], strict=False):
            at = crash_signal(y, starts[row], stop, per_year)
            signals[row] = None if at is None else index[at]
    return episodes.assign(crash_signal=pd.Series(signals, episodes.index, object))


def _with_verdict(table: pd.DataFrame) -> pd.DataFrame:
    statistic = table["statistic"]
    return table.assign(rejected=(statistic < table["critical_low"]) | (statistic > table["critical_high"]))
