"""The map's facts as tables to export."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.signals import Signal
from bubbledash.reports.stamping.exuberance.findings import HINDSIGHT, Situation, counts
from bubbledash.reports.stamping.exuberance.status import LABELS

_EVIDENCE = {Signal.CONFIRMED: "Exuberant, confirmed", Signal.INDICATIVE: "Exuberant, indicative"}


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
        """Return the tables. As in `episodes`, their "confirmed" is the whole-sample test's, beside the grade."""
        table, at = self.situation.table, self.situation.position
        episodes = table.stamps.episodes
        sure = set(episodes["series"][episodes["evidence"] == "confirmed"])
        booms = [Signal.CONFIRMED if name in sure else Signal.INDICATIVE for name in table.series]
        codes = np.where(table.exuberant, booms, table.status)
        words = np.array(list((LABELS | _EVIDENCE).values()))[codes]
        status = table.at(at)
        status["status"] = words[at][status.index]
        numbers = counts(replace(table, status=codes))
        numbers["strong"] = counts(table)["confirmed"]
        history = table.framed(words).iloc[table.first :].rename_axis("period")
        return dict(zip(self.TABLES, (status, numbers, history, episodes), strict=True))

    def heading(self) -> str:
        return self.situation.headline
