"""The tables of `/date-stamping`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from bubbledash.analytics.stamping import Robustness, Stamps
from bubbledash.reports import words
from bubbledash.web.components import Column, table

_P_VALUE = Column("p_value", "p-value", words.p_value, "How often bubble-free series are this explosive.")
_GSADF = Column("gsadf", "GSADF", words.number, "The statistic's highest value over the sample.")
_EXPLOSIVE = Column(
    "explosive", "Explosive", words.yes_no, "Whether the test rejects chance at the chosen level."
)


def summary(stamps: Stamps, names: Mapping[Any, str]) -> Any:
    """The test that gives the verdict comes first: SADF when dating by the forward sequence, and else GSADF."""
    forward = stamps.settings.sequence == "badf"
    (test, own), (other, others) = [("gsadf", ""), ("sadf", "sadf_")][:: -1 if forward else 1]
    return table(
        stamps.summary.rename_axis("series").sort_values([f"{own}p_value", test], ascending=[True, False]),
        [
            Column("series", "Series", names=names),
            _EXPLOSIVE,
            replace(_GSADF, field=test, title=test.upper()),
            Column(f"{own}critical_value", "Critical value", words.number),
            replace(_P_VALUE, field=f"{own}p_value"),
            Column(
                f"{own}q_value", "q-value", words.p_value, "The p-value, allowing for the number of series."
            ),
            Column(
                other, other.upper(), words.number, "SADF fixes each window's start, and GSADF lets it move."
            ),
            Column(f"{others}p_value", f"{other.upper()} p-value", words.p_value),
            Column("lags", "Lags", hint="Where a criterion picks lags in each window, the most it may pick."),
            Column("episodes", "Episodes"),
            Column("first", "From"),
            Column("last", "To"),
        ],
    )


def episodes(found: pd.DataFrame, names: Mapping[Any, str] | None = None) -> Any:
    root = partial(words.number, digits=3)
    intervals = [
        words.BLANK if pd.isna(low) else f"{root(low)} to {root(high)}"
        for low, high in zip(found["root_low"], found["root_high"], strict=True)
    ]
    return table(
        found.assign(interval=intervals),
        [
            *([Column("series", "Series", names=names)] if names else []),
            Column("start", "Start"),
            Column("peak", "Peak", hint="Where the statistic, not the price, is highest."),
            Column("end", "End", hint="The last period above the band."),
            Column("duration", "Periods"),
            Column("direction", "Direction", str.capitalize),
            Column(
                "evidence",
                "Evidence",
                str.capitalize,
                "Confirmed if the series' whole-sample test rejects chance.",
            ),
            Column(
                "peak_p_value",
                "Own p-value",
                words.p_value,
                "The test's p-value if this episode were the only one.",
            ),
            Column("ongoing", "Ongoing", words.yes_no),
            Column(
                "price_change", "Price change", words.change, "From the period before the episode to its end."
            ),
            Column(
                "drawdown",
                "Later fall",
                words.change,
                "The deepest fall from a high, before the next rising episode.",
            ),
            Column("root", "Root", root, "The bias-corrected autoregressive root. Above 1 is explosive."),
            Column("interval", "Root's 95% interval"),
            Column(
                "doubling_time",
                "Doubling time",
                partial(words.number, digits=1),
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
            _GSADF,
            _P_VALUE,
            Column("episodes", "Episodes"),
            Column(
                "over_rejects",
                "Over-rejects here",
                words.yes_no,
                "Whether the diagnostics warn against this variant.",
            ),
        ],
    )
