"""The tables of `/factors`, for the page and for papers."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bubbledash.analytics.factors import Decomposition, FactorComponents
from bubbledash.reports import display
from bubbledash.reports import episode_columns as common
from bubbledash.reports.columns import Column, Table
from bubbledash.reports.factors import Wording, side_by_side

_LEAK = Column(
    "possible_leak",
    "Possible leak",
    display.yes_no,
    "Whether an error in the loadings could explain the move.",
)


def _part(names: Mapping[Any, str] | None) -> Column:
    return Column("series", "Region", names=names) if names else Column("series", "Factor")


def booms(text: Wording) -> Table:
    found, national = text.booms, text.national
    spans = [
        display.period_range(boom.start, boom.end) + (" (ongoing)" if boom.ongoing else "")
        for boom in found.itertuples()
    ]
    return Table(
        found.assign(span=spans),
        [
            Column(
                "span",
                "Widespread episode",
                hint="A spell in which a fifth of the regions or more were in an episode.",
            ),
            Column("kind", "Source", str.capitalize),
            Column("grade", "Grade", str.capitalize, "The best grade that enough of the regions reach."),
            Column("national", f"In the {national} episode"),
            Column("national_strong", "of which strong"),
            Column("local", "With a local episode"),
            Column("local_strong", "of which strong"),
            Column("both", "With both"),
        ],
        empty=f"At no time were a fifth of the {text.places} in a lasting episode together.",
    )


def left_out(result: Decomposition) -> Table:
    frame = pd.DataFrame(
        [(str(name), why) for name, why in result.skipped.items()], columns=["name", "reason"]
    )
    return Table(frame, [Column("name", "Series"), Column("reason", "Why it is left out")])


def loadings(result: FactorComponents, factor: str, names: Mapping[Any, str]) -> Table:
    frame = pd.DataFrame(
        {"loading": result.loadings[factor], "t": result.loading_t[factor], "p": result.loading_p[factor]}
    )
    return Table(
        frame.sort_values("loading", ascending=False),
        [
            _part(names),
            Column("loading", "Loading", common.three_digits),
            Column(
                "t",
                "t statistic",
                display.number,
                "With Newey–West standard errors, over the training sample.",
            ),
            Column("p", "p-value", display.p_value),
        ],
    )


def starts(found: pd.DataFrame, names: Mapping[Any, str]) -> Table:
    columns = [_part(names), common.START, Column("end", "End"), common.GRADE]
    return Table(found.sort_values("position"), columns)


def _carried(names: Mapping[Any, str]) -> list[Column]:
    by_text = {str(series): name for series, name in names.items()}

    def named(carriers: str) -> str:
        return display.in_words((by_text.get(series, series) for series in carriers.split("; ")), 3)

    return [
        Column("own_grade", "Grade with all regions", str.capitalize),
        Column("carriers", "Carried by", named, "The regions that add most to the move."),
        Column("move_left", "Move left without them", display.percent),
    ]


def roots(episodes: pd.DataFrame, all_names: Mapping[Any, str], local: bool) -> Table:
    """Return the table of episodes and their roots: the paper's Table 2."""
    names = all_names if local else None
    return Table(
        common.with_root_interval(episodes),
        [
            _part(names),
            common.START,
            common.END,
            common.ONGOING,
            common.DIRECTION,
            common.GRADE,
            *([_LEAK] if names else _carried(all_names)),
            common.ROOT,
            common.ROOT_INTERVAL,
        ],
        empty=f"No {'local part' if names else 'factor'} has an episode.",
    )


def both_methods(cs: Decomposition, panic: Decomposition, names: Mapping[Any, str] | None = None) -> Table:
    """Return the paper's Table 1: the local parts if `names` are given, and else the factors."""
    left, right = (result.local_episodes if names else result.factor_episodes for result in (cs, panic))
    method = cs.settings.method_name
    return Table(
        side_by_side(left, right, cs.data.index),
        [
            _part(names),
            Column("left", f"{method} dates"),
            Column("left_kind", f"{method} episode"),
            Column("right", "PANIC dates"),
            Column("right_kind", "PANIC episode"),
        ],
        empty=f"Neither method finds an episode in a {'local part' if names else 'factor'}.",
    )
