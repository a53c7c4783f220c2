"""The tables of `/long-memory`, for the page and for papers."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from bubbledash.analytics.memory import LongMemory
from bubbledash.reports import display
from bubbledash.reports import episode_columns as common
from bubbledash.reports import memory as report
from bubbledash.reports.columns import Column, Table

_METHODS = {"long memory": "Long memory", "GSADF": "Date-stamping"}
_TREND = Column("trend", "Trend", str.capitalize)
_FINE = partial(display.number, digits=4)


def episodes(found: pd.DataFrame, names: Mapping[Any, str] | None = None) -> Table:
    return Table(
        found.assign(grade=found["grade"].astype(object).fillna("not graded")),
        [
            *([Column("series", "Series", names=names)] if names else []),
            Column("method", "Method", _METHODS.__getitem__),
            common.START,
            Column("end", "End"),
            common.DURATION,
            common.DIRECTION,
            common.GRADE,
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
    """Return the rows of both trends, or only the straight one's if there is no break."""
    return frame if result.summary.at[series, "breaks"] else frame[frame["trend"] == "straight"]


def coefficients(result: LongMemory, series: Any) -> Table:
    return Table(
        _distinct(result, series, result.coefficients[result.coefficients["series"] == series]),
        [
            _TREND,
            Column("term", "Term"),
            Column("estimate", "Estimate", _FINE),
            Column("standard_error", "Standard error", _FINE),
        ],
    )


def statistics(result: LongMemory, series: Any) -> Table:
    return Table(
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


def summary(result: LongMemory, names: Mapping[Any, str]) -> Table:
    straight, broken = (result.fits[result.fits["trend"] == trend] for trend in ("straight", "broken"))
    intervals = [report.interval(fit.lower, fit.upper, result.settings) for fit in straight.itertuples()]
    known = {
        name: fits["d"].where(fits["identified"]).to_numpy()
        for name, fits in (("straight", straight), ("d", broken))
    }
    return Table(
        result.summary.assign(**known, interval=intervals),
        [
            Column("series", "Series", names=names),
            Column(
                "straight",
                "d",
                display.number,
                "Around a straight trend. Blank if it cannot be told from momentum.",
            ),
            Column("interval", "Interval", sort_by="lower"),
            Column("breaks", "Breaks"),
            Column("d", "d with breaks", display.number),
            Column("episodes", "Episodes"),
            Column("window", "Window"),
            Column("window_errors", "Errors"),
            Column("first", "From"),
            Column("last", "To"),
        ],
    )
