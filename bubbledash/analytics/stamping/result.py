"""The result of date-stamping."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.core.signals import Dated, from_episodes
from bubbledash.analytics.stamping.settings import METHODS, StampSettings

WATCH_LEVEL = 0.9


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stamps(Result):
    """Tests, sequences and episodes of each series.

    Attributes
    ----------
    summary, diagnostics : DataFrame
        A row for each series: its test, and the checks on which test suits it.
    episodes : DataFrame
        A row for each episode.
    data, statistic : DataFrame
        Periods by series.
    bands : mapping
        A frame of periods by series for each level.

    Examples
    --------
    >>> import bubbledash as bd
    >>> stamps = bd.date_stamp(bd.simulate.one_bubble(100, seed=1), replications=99)
    >>> "confirmed" in set(stamps.signals["series"])
    True
    """

    settings: StampSettings
    data: pd.DataFrame
    statistic: pd.DataFrame
    bands: Mapping[float, pd.DataFrame]
    summary: pd.DataFrame
    episodes: pd.DataFrame
    diagnostics: pd.DataFrame

    @property
    def band(self) -> pd.DataFrame:
        """The band that dates the episodes."""
        return self.bands[self.settings.level]

    def episodes_of(self, series: Any) -> pd.DataFrame:
        return self.episodes.loc[[name == series for name in self.episodes["series"]]]

    @cached_property
    def dated(self) -> Dated:
        """The signals, and the row at which each began."""
        near = (self.statistic > self.bands[WATCH_LEVEL]).to_numpy()
        statistic = self.statistic.where(self.band.notna())
        needed = self.summary["min_duration"]
        return from_episodes(self.data, statistic, self.episodes, needed, self._above_recent_mean(), near)

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return self.dated.codes

    def _above_recent_mean(self) -> np.ndarray:
        """Return the rule that gives an episode its direction, applied at every date."""
        high, windows = np.zeros(self.data.shape, bool), self.summary["min_window"].to_numpy()
        for window in np.unique(windows):
            levels = self.data.loc[:, windows == window]
            high[:, windows == window] = levels > levels.rolling(int(window), min_periods=1).mean().shift()
        return high

    def tables(self) -> dict[str, pd.DataFrame]:
        frames = {"value": self.data, self.settings.sequence: self.statistic}
        frames |= {f"band_{level * 100:.0f}": band for level, band in self.bands.items()}
        sequences = long_table(frames).dropna(subset="value")
        tables = {
            "summary": self.summary,
            "episodes": self.episodes,
            "sequences": sequences.reset_index(drop=True),
        }
        return tables | ({} if self.diagnostics.empty else {"diagnostics": self.diagnostics})

    def heading(self) -> str:
        settings = self.settings
        return (
            f"Date-stamping of {len(self.summary)} series ({METHODS[settings.method]}, {settings.level:.0%}): "
            f"{self.summary['explosive'].sum()} explosive, {len(self.episodes)} episodes"
        )
