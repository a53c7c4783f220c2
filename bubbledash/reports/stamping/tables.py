"""The tables of `/date-stamping`, for the page and for papers."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from bubbledash.analytics.stamping import Robustness, Stamps, StampSettings
from bubbledash.analytics.stamping.alarms import Alarms
from bubbledash.reports import display
from bubbledash.reports import episode_columns as common
from bubbledash.reports.columns import Column, Table

_EXPLOSIVE = Column(
    "explosive", "Explosive", display.yes_no, "Whether the test rejects chance at the chosen level."
)
_LATER_FALL = Column(
    "drawdown", "Later fall", display.change, "The deepest fall from a high, before the next rising episode."
)


def _statistic(settings: StampSettings) -> Column:
    test = settings.verdict_test
    return Column(test, test.upper(), display.number, "The statistic's highest value over the sample.")


def _p_value(settings: StampSettings) -> Column:
    hint = "How often bubble-free series are this explosive."
    return Column(settings.verdict_column("p_value"), "p-value", display.p_value, hint)


def summary(stamps: Stamps, names: Mapping[Any, str]) -> Table:
    """Return the table of tests, with the one that gives the verdict first."""
    settings = stamps.settings
    order = [settings.verdict_column("p_value"), settings.verdict_test]
    return Table(
        stamps.summary.rename_axis("series").sort_values(order, ascending=[True, False]),
        [
            Column("series", "Series", names=names),
            _EXPLOSIVE,
            _statistic(settings),
            Column(settings.verdict_column("critical_value"), "Critical value", display.number),
            _p_value(settings),
            Column(
                settings.verdict_column("q_value"),
                "q-value",
                display.p_value,
                "The p-value, allowing for the number of series.",
            ),
            Column(
                "recheck_p_value",
                "Rechecked p-value",
                display.p_value,
                "In the test that grades, which allows for the momentum, volatility, trend or seasons found.",
            ),
            Column("lags", "Lags", hint="Where a criterion picks lags in each window, the most it may pick."),
            Column(
                "close_call", "Close call", display.yes_no, "Whether another seed could change the verdict."
            ),
            Column("first", "From"),
            Column("last", "To"),
        ],
    )


def episodes(found: pd.DataFrame, names: Mapping[Any, str] | None = None) -> Table:
    """Return the table of each episode's grade, dates and size. `found` comes from `with_booms`."""
    marks = {"brief": "brief", "close_call": "close call", "ongoing": "ongoing"}
    remarks = [
        ", ".join(word for mark, word in marks.items() if row[mark]) for row in found.to_dict("records")
    ]
    return Table(
        found.assign(remarks=remarks),
        [
            *([Column("series", "Series", names=names)] if names else []),
            common.GRADE,
            common.START,
            common.END,
            common.DIRECTION,
            Column("grade_p_value", "Own p-value", display.p_value, "Of its own peak, after any recheck."),
            common.PRICE_CHANGE,
            Column(
                "boom",
                "Its boom",
                display.change,
                "The whole rise, from low to top, that the episode lies in.",
            ),
            *([] if names else [_LATER_FALL]),
            Column("remarks", "Remarks", hint="Another seed could change the grade of a close call."),
        ],
        empty="No episodes.",
    )


def episode_details(found: pd.DataFrame) -> Table:
    """Return the table of each episode's peak, fitted regimes and root."""
    return Table(
        common.with_root_interval(found),
        [
            common.START,
            common.DURATION,
            Column(
                "peak", "Statistic's peak", hint="Where the statistic is highest. Prices often peak later."
            ),
            Column("peak_p_value", "p-value before recheck", display.p_value),
            Column(
                "origin",
                "Fitted start",
                hint="By least squares, the last period before the explosive regime.",
            ),
            Column("top", "Fitted end", hint="By least squares, the last period of the explosive regime."),
            Column(
                "trough", "Collapse ended", hint="By least squares, the last period of the collapse after it."
            ),
            common.ROOT,
            common.ROOT_INTERVAL,
            Column(
                "doubling_time",
                "Doubling time",
                partial(display.number, digits=1),
                "Periods in which the explosive part doubles.",
            ),
        ],
    )


def alarms(result: Alarms, names: Mapping[Any, str]) -> Table:
    return Table(
        result.alarms,
        [
            Column("series", "Series", names=names),
            Column("bubble", "Bubble alarm"),
            Column("false_alarm_chance", "Chance of a false alarm by then", display.percent),
            Column("crash", "Crash alarm"),
        ],
        empty="No alarms.",
    )


def variants(result: Robustness) -> Table:
    return Table(
        result.variants.rename_axis("variant"),
        [
            Column("variant", "Variant"),
            _EXPLOSIVE,
            _statistic(result.settings),
            _p_value(result.settings),
            Column("episodes", "Episodes"),
            Column(
                "over_rejects",
                "Over-rejects here",
                display.yes_no,
                "Whether the diagnostics warn against this variant.",
            ),
        ],
    )
