"""The result of the long-memory method."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.core.signals import from_episodes
from bubbledash.analytics.memory.rolling import crash_signal
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods
from bubbledash.panel.growth import year_earlier

MODELS = ("straight", "broken")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LongMemory(Result):
    """The order of integration d of each series, over the whole sample and in a rolling window.

    Attributes
    ----------
    summary, episodes : DataFrame
        A row for each series, and for each spell with d above 1.
    fits, coefficients, breaks, break_criteria : DataFrame
        The fit of each series around a "straight" and a "broken" trend. The criteria are there if BIC chose.
    statistic, critical_low, critical_high : DataFrame
        (trend, d) by series: see `curve`.
    data, trend, lower, estimate, upper : DataFrame
        Periods by series: the broken trend, and the rolling d. A bound at an end of the grid means "or beyond".
    identified : DataFrame
        Periods by series: whether the window tells d from momentum. Where it does not, `estimate` means little.
    statistic_at_1 : DataFrame
        Periods by series: the rolling test of d = 1. It rejects above the summary's `window_critical_value`.

    Examples
    --------
    >>> import bubbledash as bd
    >>> bd.long_memory(bd.simulate.random_walk(60), ar=0, ma=0, quantiles="normal").estimate.shape
    (60, 1)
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
    identified: pd.DataFrame
    statistic_at_1: pd.DataFrame

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        """The signals, which are never more than indicative: no whole-sample test backs the rolling rule."""
        return from_episodes(self.data, self.lower, self.episodes).codes

    def episodes_of(self, series: Any) -> pd.DataFrame:
        return self.episodes[self.episodes["series"] == series]

    def curve(self, series: Any) -> pd.DataFrame:
        """Return the paper's Table 4: the statistic at each (trend, d), its critical values, and the verdict."""
        names = ("statistic", "critical_low", "critical_high")
        return _with_verdict(pd.DataFrame({name: getattr(self, name)[series] for name in names}))

    def beside(self, stamps: Stamps) -> pd.DataFrame:
        """Return these episodes and those of `date_stamp` on the same data, by series and date, with crash signals."""
        theirs = stamps.episodes[stamps.episodes["series"].isin(self.data.columns)]
        theirs = with_crash_signals(theirs, stamps.data).assign(method="GSADF")
        both = pd.concat([self.episodes.assign(method="long memory"), theirs], ignore_index=True)
        order = np.lexsort(
            [self.data.index.get_indexer(both["start"]), self.data.columns.get_indexer(both["series"])]
        )
        columns = ["series", "method", "start", "end", "duration", "direction", "evidence", "ongoing"]
        return both.iloc[order][[*columns, "price_change", "crash_signal", "grade"]].reset_index(drop=True)

    def tables(self) -> dict[str, pd.DataFrame]:
        curves = {name: getattr(self, name) for name in ("statistic", "critical_low", "critical_high")}
        by_period = ("trend", "lower", "estimate", "upper", "identified", "statistic_at_1")
        paths = {name: getattr(self, name) for name in by_period}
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
    """Return the episodes with each rising one's crash signal, blank if none comes before the next one starts."""
    index = data.index
    changes = data - (year_earlier(data) if periods.periods_per_year(index) else data.shift())
    signals = np.full(len(episodes), None, object)
    starts, rising = index.get_indexer(episodes["start"]), (episodes["direction"] == "rising").to_numpy()
    for name, rows in episodes.groupby("series", sort=False).indices.items():
        change, rows = changes[name].to_numpy(), rows[rising[rows]]
        for row, stop in zip(rows, [*starts[rows][1:], len(index)], strict=False):
            at = crash_signal(change, starts[row], stop)
            signals[row] = None if at is None else index[at]
    return episodes.assign(crash_signal=pd.Series(signals, episodes.index, object))


def _with_verdict(table: pd.DataFrame) -> pd.DataFrame:
    statistic = table["statistic"]
    return table.assign(rejected=(statistic < table["critical_low"]) | (statistic > table["critical_high"]))
