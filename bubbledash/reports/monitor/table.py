"""The table of every region at a date."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bubbledash.reports import display
from bubbledash.reports.columns import Column
from bubbledash.reports.monitor.styles import BUST, between, in_per_cent

if TYPE_CHECKING:
    from bubbledash.reports.monitor.findings import StagesAtDate

_NUMBERS = ("since", "rise", "growth", "from_high", "risk", "risk_low", "bad_case")
_UNFAMILIAR = ", outside the model's experience"
_STAGE = Column("stage", "Stage")
_RISE = Column("rise", "Above 7-year low", display.change)


def rows(now: "StagesAtDate") -> pd.DataFrame:
    """Return a row for each series, in the order of the ranking."""
    history = now.history
    stages = [_named(stage, "No stage") for stage in now.row("stage")]
    before = history.result.stage.iloc[max(now.position - 1, 0)]
    ends = zip(*map(now.row, ("risk_low", "risk_high")), strict=True)
    ranges = [
        (between(*each), unfamiliar == 1)
        for each, unfamiliar in zip(ends, now.row("unfamiliar"), strict=True)
    ]
    found: dict[str, Any] = {"series": history.series, "region": history.names} | {
        name: now.row(name) for name in _NUMBERS
    }
    found |= {
        "stage": stages,
        "was": [
            _named(was, "") if _named(was, "") != stage else ""
            for was, stage in zip(before, stages, strict=True)
        ],
        "range": [span + _UNFAMILIAR * bool(marked) for span, marked in ranges],
        "marked_range": [span + " †" * bool(marked) for span, marked in ranges],
        "since_data": history.since_data.to_numpy()[now.position],
        "weight": np.where(history.counted, history.whole.shares(now.position), np.nan),
    }
    found["risk_and_range"] = [
        f"{in_per_cent(risk)} ({span})" for risk, span in zip(found["risk"], found["range"], strict=True)
    ]
    return pd.DataFrame(found).iloc[now.ranking]


def _named(stage: Any, blank: str) -> str:
    return stage.capitalize() if isinstance(stage, str) else blank


def _in_scenario(now: "StagesAtDate") -> list[Column]:
    return (
        [Column("since_data", "In the scenario", display.change)]
        if now.position >= now.history.supposed
        else []
    )


def _weight(now: "StagesAtDate") -> list[Column]:
    if now.history.weights is None:
        return []
    title = "Share of weight" if now.history.weights.kind == "own" else f"Share of {now.history.whole.unit}"
    return [
        Column("weight", title, lambda share: "<0.1%" if 0 < share < 0.0005 else display.percent(share, 1))
    ]


def brief_columns(now: "StagesAtDate") -> list[Column]:
    history = now.history
    found = [
        Column("region", history.nouns[0].capitalize()),
        *_weight(now),
        _STAGE,
        *_in_scenario(now),
        _RISE,
    ]
    found.append(Column("growth", "On the year", display.change))
    if history.shows("risk"):
        found.append(Column("risk_and_range", "Chance of a 20% fall in five years"))
    return found


def columns(now: "StagesAtDate") -> list[Column]:
    history = now.history
    found = [
        Column("series", "Region", names=dict(zip(history.series, history.names, strict=True))),
        *_weight(now),
        _STAGE,
        *_in_scenario(now),
        Column("since", "Since", history.date_at),
        _RISE,
        Column("from_high", "From 5-year high", display.change),
        Column("growth", "On the year", lambda share: display.change(share, 1)),
    ]
    if history.shows("risk"):
        found.append(Column("risk", "Chance of a bust", in_per_cent, f"The chance of {BUST}."))
        found.append(
            Column(
                "marked_range",
                "Range",
                hint="Where the true chance is likely to lie. † is outside the model's experience.",
                sort_by="risk_low",
            )
        )
    return found
