"""The map's facts as tables to export."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.signals import Signal
from bubbledash.reports.stamping.exuberance.findings import HINDSIGHT, counts
from bubbledash.reports.stamping.exuberance.status import LABELS

if TYPE_CHECKING:
    from bubbledash.reports.stamping.exuberance.map import ExuberanceAtDate

_EVIDENCE = {Signal.CONFIRMED: "Exuberant, confirmed", Signal.INDICATIVE: "Exuberant, indicative"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExuberanceTables(Result):
    TABLES = ("status", "counts", "history", "episodes")
    now: "ExuberanceAtDate"

    @classmethod
    def of(cls, now: "ExuberanceAtDate") -> "ExuberanceTables":
        stamps = now.history.stamps
        notes = (HINDSIGHT, now.chance.caveat, *stamps.notes)
        return cls(settings=stamps.settings, provenance=stamps.provenance, notes=notes, now=now)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables. As in `episodes`, their "confirmed" is the whole-sample test's, beside the grade."""
        table, at = self.now.history, self.now.position
        episodes = table.stamps.episodes
        sure = set(episodes["series"][episodes["evidence"] == "confirmed"])
        booms = [Signal.CONFIRMED if name in sure else Signal.INDICATIVE for name in table.series]
        codes = np.where(table.exuberant, booms, table.status)
        words = np.array(list((LABELS | _EVIDENCE).values()))[codes]
        status = self.now.table()
        status["status"] = words[at][status.index]
        numbers = counts(replace(table, status=codes))
        numbers["strong"] = counts(table)["confirmed"]
        history = table.framed(words).iloc[table.first :].rename_axis("period")
        return dict(zip(self.TABLES, (status, numbers, history, episodes), strict=True))

    def heading(self) -> str:
        return self.now.headline
