"""The account of each boom in plain sentences."""

from typing import Any

import pandas as pd

from bubbledash.analytics.booms import MODELS, Booms
from bubbledash.reports import display

METHOD_LINE = "shares in logs, with hindsight"
_VERDICTS = {
    "unexplained": "fundamentals account for under half of",
    "half explained": "fundamentals account for about half of",
    "explained": "fundamentals account for most of",
    "disputed": "it is unclear whether fundamentals account for most of",
    "inconclusive": "there are too few data to account for",
}


def _range(row: Any) -> str:
    return display.part_range(row.share_from, row.share_to)


def _model(key: str) -> str:
    return MODELS[key][0].lower() + MODELS[key][1:]


def _span(boom: Any) -> str:
    so_far = ", the high so far" if boom.ongoing else ""
    return f"{display.date(boom.low)} to {display.date(boom.high)}{so_far}"


def finding(result: Booms, series: str, name: str) -> str:
    """Return the verdict on a region's latest boom."""
    if (found := result.booms_of(series)).empty:
        return f"{name} has had no boom of {display.percent(result.settings.smallest_boom)} or more"
    *_, boom = found.itertuples()
    when = f"since {display.date(boom.low)}" if boom.ongoing else f"of {_span(boom)}"
    return f"{name}: {_VERDICTS[str(boom.verdict)]} the boom {when}"


def sentences(result: Booms, series: str) -> list[tuple[str, str]]:
    """Return each boom's dates and its account: the latest, and then the others by size."""
    before = "before" if series in result.nominal else "after"
    found = result.booms_of(series)
    ordered = pd.concat([found.iloc[-1:], found.iloc[:-1].sort_values("rise", ascending=False)])
    return [
        (
            _span(boom),
            f"Prices rose {display.percent(boom.rise)} {before} inflation. {_account(result, boom)}",
        )
        for boom in ordered.itertuples()
    ]


def _account(result: Booms, boom: Any) -> str:
    models = result.accounts_of(boom.series, boom.low).query("decides")
    if models.empty:
        return "The incomes and rents cover too little of it."
    if boom.verdict == "disputed" or len(models) == 1:
        first, *others = models.itertuples()
        clauses = [f"{MODELS[str(first.model)]} account for {_range(first)} of that"]
        clauses += [f"{_model(str(other.model))}, {_range(other)}" for other in others]
        text = f"{'; '.join(clauses)}."
    else:
        text = f"Fundamentals account for {_range(boom)} of that."
    if (models["explosive"] == "strong").any():
        return f"{text} By one test, the rest rose too fast for chance."
    if (models["explosive"] == "moderate").any():
        return f"{text} The rest may have risen too fast for chance."
    return text
