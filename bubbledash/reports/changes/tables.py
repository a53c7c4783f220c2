"""The table of what a release changed, for the page and for papers."""

import pandas as pd

from bubbledash.reports import display
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.reports.columns import Column, Table
from bubbledash.reports.monitor.styles import in_per_cent

_CAUSE = "A revision, if the new figures put the region in its new stage already at the earlier date."


def _chance(risk: float) -> str:
    return display.BLANK if pd.isna(risk) else in_per_cent(risk)


def stages(summary: ReleaseSummary) -> Table:
    old, new = summary.labels
    columns = [
        Column("series", summary.nouns[0].capitalize(), names=summary.names),
        Column("before", old, str.capitalize),
        Column("after", new, str.capitalize),
        Column("cause", "Cause", str.capitalize, _CAUSE),
    ]
    if summary.shows_risk:
        columns += [
            Column(name, f"Chance of a bust, {label}", _chance, "A fall of over 20% within five years.")
            for name, label in (("risk_before", old), ("risk_after", new))
        ]
    return Table(summary.moves, columns, "No region changed stage.")
