"""The tables of `/long-memory`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from bubbledash.analytics.memory import LongMemory
from bubbledash.reports import display
from bubbledash.reports import memory as report
from bubbledash.web.components import Column, table
from bubbledash.web.pages import common

_TREND = Column("trend", "Trend", str.capitalize)
_FINE = partial(display.number, digits=4)


def episodes(found: pd.DataFrame, names: Mapping[Any, str] | None = None) -> Any:
    return table(
        found.assign(evidence=found["evidence"].astype(object).fillna("indicative")),
        [
            *([Column("series", "Series", names=names)] if names else []),
            Column("method", "Method", lambda method: method[0].upper() + method[1:]),
            common.START,
            Column("end", "End"),
            common.DURATION,
            common.DIRECTION,
            common.evidence("Only GSADF has a whole-sample test that can confirm."),
            common.ONGOING,
            common.PRICE_CHANGE,
            Column(
                "crash_signal",
                "Crash signal",
                hint="The first period in which the price is down on the year.",
            ),
        ],
        empty="No episodes.",
    )


def _distinct(result: LongMemory, series: Any, frame: pd.DataFrame) -> pd.DataFrame:
    """With no break, the two trends are one."""
    return frame if result.summary.at[series, "breaks"] else frame[frame["trend"] == "straight"]


def coefficients(result: LongMemory, series: Any) -> Any:
    return table(
        _distinct(result, series, result.coefficients[result.coefficients["series"] == series]),
        [
            _TREND,
            Column("term", "Term"),
            Column("estimate", "Estimate", _FINE),
            Column("standard_error", "Standard error", _FINE),
        ],
    )


def statistics(result: LongMemory, series: Any) -> Any:
    return table(
        _distinct(result, series, result.curve(series).reset_index()),
        [
            _TREND,
            Column("d", "d", display.number),
            Column("statistic", "Statistic", display.number),
            Column("critical_low", "Lower critical value", display.number),
            Column("critical_high", "Upper critical value", display.number),
            Column("rejected", "Rejected", display.yes_no),
        ],
    )


def summary(result: LongMemory, names: Mapping[Any, str]) -> Any:
    straight = result.fits[result.fits["trend"] == "straight"].set_index("series")
    intervals = [report.interval(fit.lower, fit.upper, result.settings) for fit in straight.itertuples()]
    return table(
        result.summary.assign(straight=straight["d"].to_numpy(), interval=intervals),
        [
            Column("series", "Series", names=names),
            Column("straight", "d", display.number, "Over the whole sample, around a straight trend."),
            Column("interval", "Interval"),
            Column("breaks", "Breaks"),
            Column("d", "d with breaks", display.number),
            Column("episodes", "Episodes"),
            Column("window", "Window"),
            Column("window_errors", "Errors"),
            Column("first", "From"),
            Column("last", "To"),
        ],
    )
