"""PSY-IVX in plain sentences."""

from typing import Any

import pandas as pd

from bubbledash.analytics.ivx import PsyIvx
from bubbledash.reports import display, stamping

_NAMED = 2


def method_line(result: PsyIvx) -> str:
    return f"PSY-IVX of Shi and Phillips (2023); {stamping.method_line(result.settings)}"


def _rising(result: PsyIvx, series: str) -> pd.DataFrame:
    return result.episodes_of(series).query("direction == 'rising'")


def _spells(found: pd.DataFrame) -> str:
    spans = [
        f"in {display.date(row.start)}"
        if row.start == row.end
        else f"from {display.date(row.start)} to {display.date(row.end)}"
        for row in found.itertuples()
    ]
    return f"in {len(spans)} episodes, the last {spans[-1]}" if len(spans) > _NAMED else " and ".join(spans)


def finding(result: PsyIvx, series: Any, name: str) -> str:
    """Return when a region's prices outran rents and rates. Only a strong episode is worded as established."""
    rising = _rising(result, str(series))
    strong, weaker = rising[rising["grade"] == "strong"], rising[rising["grade"] != "strong"]
    if rising.empty:
        first = display.date(result.stamps.statistic[str(series)].first_valid_index())
        return f"{name}: since {first}, the test finds no episode of prices running away from rents and rates"
    if strong.empty:
        return f"{name}: prices may have run away from rents and interest rates {_spells(weaker)}"
    text = f"{name}: prices ran away from rents and interest rates {_spells(strong)}"
    return text if weaker.empty else f"{text}, and may have {_spells(weaker)}"


def latest(result: PsyIvx, series: str) -> str:
    """Return what the test says at a region's last date."""
    last = result.residual[series].last_valid_index()
    if len(going := _rising(result, series).query("ongoing")):
        return f"At {display.date(last)}, the episode that began in {display.date(going['start'].iloc[0])} goes on."
    return f"At {display.date(last)} there is no such episode. That is no all-clear: the test sees speed, not level."
