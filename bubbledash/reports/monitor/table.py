"""The table of every region at a date."""

from typing import TYPE_CHECKING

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
    found = pd.DataFrame(
        {"series": history.series, "region": history.names} | {n: now.row(n) for n in _NUMBERS}
    )
    found["stage"] = pd.Series(now.row("stage")).fillna("no stage").str.capitalize()
    before = history.result.stage.shift().to_numpy()[now.position]
    found["was"] = pd.Series(before).where(before != now.row("stage")).fillna("").str.capitalize()
    found["range"] = [
        between(low, high) + (_UNFAMILIAR if unfamiliar == 1 else "")
        for low, high, unfamiliar in zip(*map(now.row, ("risk_low", "risk_high", "unfamiliar")), strict=True)
    ]
    found["marked_range"] = found["range"].str.replace(_UNFAMILIAR, " †")
    found["since_data"] = history.since_data.to_numpy()[now.position]
    found["risk_and_range"] = found["risk"].map(in_per_cent) + " (" + found["range"] + ")"
    found["weight"] = pd.Series(history.whole.shares(now.position)).where(history.counted)
    return found.iloc[now.ranking]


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
