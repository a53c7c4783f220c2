"""The map's facts as tables to export."""

from dataclasses import dataclass

import pandas as pd

from bubbledash.analytics.result import Result
from bubbledash.reports.overview.findings import HINDSIGHT, Situation, counts


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Overview(Result):
    TABLES = ("status", "counts", "history", "episodes")
    situation: Situation

    @classmethod
    def of(cls, situation: Situation) -> "Overview":
        stamps = situation.table.stamps
        notes = (HINDSIGHT, situation.chance.caveat, *stamps.notes)
        return cls(settings=stamps.settings, provenance=stamps.provenance, notes=notes, situation=situation)

    def tables(self) -> dict[str, pd.DataFrame]:
        table = self.situation.table
        history = table.frame().iloc[table.first :].rename_axis("period")
        frames = table.at(self.situation.position), counts(table), history, table.stamps.episodes
        return dict(zip(self.TABLES, frames, strict=True))

    def heading(self) -> str:
        return self.situation.headline
