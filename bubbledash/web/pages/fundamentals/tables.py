"""The tables of the present-value model."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from dash import html

from bubbledash.analytics.fundamentals import Fundamentals
from bubbledash.reports import display
from bubbledash.web.components import Column, table
from bubbledash.web.pages import common

_TESTS = {"ratio": "Price-to-rent", "residual": "Residual"}
_DIRECTIONS = {"rising": "", "falling": " (falling)"}
_COVERAGE = (
    "Region",
    "Fundamental",
    "Start set by",
    "End set by",
    "Also used",
    "Left out",
    "Joined or filled",
)
_RANGE_HINT = (
    "The middle 90% over the model's variants and sampling error, with each end date moved by a year."
)
RANGE = [
    Column("share_from", "Range from", display.percent, _RANGE_HINT),
    Column("share_to", "Range to", display.percent, _RANGE_HINT),
]


def episodes(found: pd.DataFrame, names: Mapping[str, str] | None = None) -> Any:
    share = (
        "How far the fundamental moved for each 1% of the ratio's move: a slope fitted to the whole run-up, not "
        "a comparison of its two ends. Below 0%, it moved the other way."
    )
    return table(
        found,
        [
            *([Column("series", "Region", names=names)] if names else []),
            Column("test", "Found in", _TESTS.__getitem__),
            common.START,
            common.END,
            Column("verdict", "Verdict", str.capitalize),
            common.DIRECTION,
            common.GRADE,
            Column("fundamental_share", "Fundamental's slope", display.percent, share),
            *RANGE,
        ],
        empty="No episodes under either test.",
    )


def summary(result: Fundamentals, names: Mapping[str, str]) -> Any:
    def spans(name: str, test: str) -> str:
        found = result.episodes_of(name, test)
        texts = (
            display.period_range(row.start, row.end).replace(" to ", "–") + _DIRECTIONS[str(row.direction)]
            for row in found.itertuples()
        )
        return ", ".join(texts) or "None"

    listed = {test: [spans(name, test) for name in result.summary.index] for test in _TESTS}
    columns = [Column("series", "Region", names=names)]
    for test, title in _TESTS.items():
        columns += [
            Column(test, f"{title}: episodes"),
            Column(
                f"{test}_p_value",
                "p-value",
                display.p_value,
                f"{title}: how often bubble-free series are this explosive.",
            ),
            Column(
                f"{test}_q_value",
                "q-value",
                display.p_value,
                "The p-value, allowing for the number of regions.",
            ),
        ]
    columns += [
        Column("rho", "Discount factor", common.three_digits, "ρ, for one period."),
        Column("largest_root", "Largest root", common.three_digits),
    ]
    return table(result.summary.assign(**listed), columns)


def coverage(result: Fundamentals, names: Mapping[str, str]) -> html.Div:
    rows = []
    for row in result.coverage.itertuples():
        span = display.period_range(row.first, row.last) if row.periods else ""
        if row.carried_from:
            span += f", partly estimated from {row.carried_from}"
        cells = [span, row.start_set_by, row.end_set_by, row.macro_used, row.left_out]
        remarks = [html.Strong(f"{row.failure} "), row.filled] if row.failure else row.filled or display.BLANK
        rows.append(
            html.Tr(
                [
                    html.Th(names[str(row.Index)], scope="row"),
                    *(html.Td(cell or display.BLANK) for cell in cells),
                    html.Td(remarks),
                ]
            )
        )
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in _COVERAGE]))
    label = {"aria-label": "Coverage of each region"}
    return html.Div(
        html.Table([head, html.Tbody(rows)]), className="coverage", tabIndex=0, role="group", **label
    )
