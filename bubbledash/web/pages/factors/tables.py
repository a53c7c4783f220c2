"""The tables of `/factors`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from bubbledash.analytics.factors import Decomposition
from bubbledash.reports import display
from bubbledash.reports.factors import Wording, side_by_side
from bubbledash.web.components import Column, table
from bubbledash.web.pages import common

_EVIDENCE = common.evidence(
    "Confirmed if the part's whole-sample test rejects chance, and it is no possible leak."
)
_LEAK = Column(
    "possible_leak",
    "Possible leak",
    display.yes_no,
    "Whether an error in the loadings could explain the move.",
)


def _part(names: Mapping[Any, str] | None) -> Column:
    return Column("series", "Region", names=names) if names else Column("series", "Factor")


def booms(text: Wording) -> Any:
    found, national = text.booms, text.national
    verdicts = [
        f"{kind.capitalize()}, {'confirmed' if sure else 'indicative'}"
        for kind, sure in zip(found["kind"], found["sure"], strict=True)
    ]
    spans = [
        display.period_range(boom.start, boom.end) + (" (ongoing)" if boom.ongoing else "")
        for boom in found.itertuples()
    ]
    return table(
        found.assign(verdict=verdicts, span=spans),
        [
            Column(
                "span",
                "Widespread boom",
                hint="A spell in which a fifth of the regions or more were booming.",
            ),
            Column(
                "verdict",
                "Verdict",
                hint="Confirmed if a fifth of the regions are, allowing for the number of factors.",
            ),
            Column("national", f"In the {national} boom"),
            Column("national_confirmed", "of which confirmed"),
            Column("local", "With a local boom"),
            Column("local_confirmed", "of which confirmed"),
            Column("both", "With both"),
        ],
        empty=f"At no time were a fifth of the {text.places} in a lasting boom together.",
    )


def left_out(result: Decomposition) -> Any:
    frame = pd.DataFrame(
        [(str(name), why) for name, why in result.skipped.items()], columns=["name", "reason"]
    )
    return table(frame, [Column("name", "Series"), Column("reason", "Why it is left out")])


def loadings(result: Decomposition, factor: str, names: Mapping[Any, str]) -> Any:
    frame = pd.DataFrame(
        {"loading": result.loadings[factor], "t": result.loading_t[factor], "p": result.loading_p[factor]}
    )
    return table(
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


def starts(found: pd.DataFrame, names: Mapping[Any, str]) -> Any:
    columns = [_part(names), common.START, Column("end", "End"), _EVIDENCE]
    return table(found.sort_values("position"), columns)


def roots(episodes: pd.DataFrame, names: Mapping[Any, str] | None = None) -> Any:
    """The paper's Table 2."""
    return table(
        common.with_root_interval(episodes),
        [
            _part(names),
            common.START,
            common.END,
            common.ONGOING,
            common.DIRECTION,
            _EVIDENCE,
            *([_LEAK] if names else []),
            common.ROOT,
            common.ROOT_INTERVAL,
        ],
        empty=f"No {'local part' if names else 'factor'} has an episode.",
    )


def both_methods(cs: Decomposition, panic: Decomposition, names: Mapping[Any, str] | None = None) -> Any:
    """The paper's Table 1: the local parts if `names` are given, and else the factors."""
    left, right = (result.local_episodes if names else result.factor_episodes for result in (cs, panic))
    method = cs.settings.method_name
    return table(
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
