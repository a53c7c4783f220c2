"""The result of date-stamping."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from bubbledash.analytics.result import Result, long_table
from bubbledash.analytics.stamping.settings import METHODS, StampSettings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stamps(Result):
    """Tests, sequences and episodes of each series.

    `data`, `statistic` and each of `bands` (by level) are frames of periods by series. `summary` and
    `diagnostics` have a row for each series, and `episodes` one for each episode. `skipped` gives the
    reason for each series that could not be tested.
    """

    settings: StampSettings
    data: pd.DataFrame
    statistic: pd.DataFrame
    bands: Mapping[float, pd.DataFrame]
    summary: pd.DataFrame
    episodes: pd.DataFrame
    diagnostics: pd.DataFrame
    skipped: Mapping[Any, str]

    @property
    def band(self) -> pd.DataFrame:
        """The band that dates the episodes."""
        return self.bands[self.settings.level]

    def episodes_of(self, series: Any) -> pd.DataFrame:
        return self.episodes.loc[[name == series for name in self.episodes["series"]]]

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
