"""The tables of `/date-stamping`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from bubbledash.analytics.stamping import Robustness, Stamps, StampSettings
from bubbledash.reports import display
from bubbledash.web.components import Column, table
from bubbledash.web.pages import common

_EXPLOSIVE = Column(
    "explosive", "Explosive", display.yes_no, "Whether the test rejects chance at the chosen level."
)


def _statistic(settings: StampSettings) -> Column:
    test = settings.verdict_test
    return Column(test, test.upper(), display.number, "The statistic's highest value over the sample.")


def _p_value(settings: StampSettings) -> Column:
    hint = "How often bubble-free series are this explosive."
    return Column(settings.verdict_column("p_value"), "p-value", display.p_value, hint)


def summary(stamps: Stamps, names: Mapping[Any, str]) -> Any:
    """The test that gives the verdict comes first: SADF when dating by the forward sequence, and else GSADF."""
    settings = stamps.settings
    other, other_p = ("sadf", "sadf_p_value") if settings.verdict_test == "gsadf" else ("gsadf", "p_value")
    order = [settings.verdict_column("p_value"), settings.verdict_test]
    return table(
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
                other,
                other.upper(),
                display.number,
                "SADF fixes each window's start, and GSADF lets it move.",
            ),
            Column(other_p, f"{other.upper()} p-value", display.p_value),
            Column("lags", "Lags", hint="Where a criterion picks lags in each window, the most it may pick."),
            Column("episodes", "Episodes"),
            Column("first", "From"),
            Column("last", "To"),
        ],
    )


def episodes(found: pd.DataFrame, names: Mapping[Any, str] | None = None) -> Any:
    return table(
        common.with_root_interval(found),
        [
            *([Column("series", "Series", names=names)] if names else []),
            common.START,
            common.END,
            Column(
                "peak", "Statistic's peak", hint="Where the statistic is highest. Prices often peak later."
            ),
            common.DURATION,
            common.DIRECTION,
            common.evidence("Confirmed if the series' whole-sample test rejects chance."),
            Column(
                "peak_p_value",
                "Own p-value",
                display.p_value,
                "The test's p-value if this episode were the only one.",
            ),
            common.ONGOING,
            common.PRICE_CHANGE,
            Column(
                "drawdown",
                "Later fall",
                display.change,
                "The deepest fall from a high, before the next rising episode.",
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
        empty="No episodes.",
    )


def variants(result: Robustness) -> Any:
    return table(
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
