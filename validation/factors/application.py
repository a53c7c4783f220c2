"""Horie and Yamamoto's application to the US states, beside their Tables 1 and 2."""

import numpy as np
import pandas as pd

import bubbledash as bd
from validation.frame import Check, Study, Table

ERAS = ("2000s", "2010s on")
# The CS method's episodes as printed: start, end (blank if ongoing) and bias-corrected root.
_PRINTED_2000S = """
AR 2001Q2 2010Q2 1.044, AZ 2001Q4 2005Q4 1.233, CA 2002Q2 2006Q1 1.166, CT 2005Q4 2009Q1 1.157,
DC 2004Q4 2008Q1 1.036, DE 2002Q2 2006Q4 1.147, FL 2003Q4 2006Q3 1.180, ID 2002Q3 2006Q3 1.162,
IL 2001Q3 2004Q1 1.185, IN 2002Q3 2009Q3 1.059, KS 2002Q4 2006Q3 1.154, KY 2004Q1 2007Q3 1.132,
MA 1999Q2 2003Q1 1.128, ME 2000Q3 2006Q3 1.105, MI 2003Q3 2009Q2 1.113, MN 1999Q1 2001Q3 1.239,
MS 2000Q2 2005Q3 1.093, MT 2001Q4 2005Q3 1.149, OH 2003Q3 2010Q4 1.070, OK 2002Q2 2006Q1 1.159,
OR 2001Q2 2006Q3 1.129, SD 2004Q2 2007Q2 1.151, VA 2001Q1 2006Q2 1.123, WA 2004Q2 2006Q4 1.227,
WI 2001Q1 2004Q2 1.170, WY 2001Q3 2008Q1 1.067"""
_PRINTED_LATER = """
AL 2009Q4 2014Q3 1.062, AZ 2019Q2 - 1.263, ID 2017Q3 - 1.152, IN 2016Q4 - 1.134, LA 2017Q3 - 1.158,
MD 2017Q3 - 1.128, NY 2017Q3 2021Q4 1.133, OH 2018Q3 - 1.171, PA 2018Q2 2021Q4 1.178, VA 2017Q4 - 1.174,
WI 2017Q1 2021Q4 1.124"""
_RELEASE = (
    "FHFA revises the whole history with each release, and the paper's release is not to hand. With 28 "
    "changes to train on, small revisions could move the later factors; this could not be checked."
)
_LATER = "This turns on the lags, which the paper does not fully state: at lag 1 one factor is explosive."
_LAGS = (
    "The count turns on the lags, as the other columns show, and the paper does not say how many MAIC may "
    "pick, nor whether it picks in each window. The data are also a later release."
)


def _printed(text: str) -> dict[str, list[str]]:
    return {state: rest for state, *rest in map(str.split, text.split(","))}


PRINTED = dict(zip(ERAS, map(_printed, (_PRINTED_2000S, _PRINTED_LATER)), strict=True))


def real_prices(study: Study) -> bd.Panel:
    panel = bd.read_panel(study.data / "prices" / "fhfa" / "HPI_EXP_state.txt")
    return bd.transforms.deflate(bd.transforms.select(panel, end="2021Q4"))


def _by_era(episodes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each series' first episode in each era. An episode belongs where most of it lies."""
    later = np.array([(row.start + row.duration // 2).year >= 2010 for row in episodes.itertuples()], bool)
    halves = (episodes[~later], episodes[later])
    return {
        era: half.drop_duplicates("series").set_index("series")
        for era, half in zip(ERAS, halves, strict=True)
    }


def _outline(prices: bd.Panel, result: bd.Decomposition) -> Table:
    factors = _by_era(result.factor_episodes)
    second = factors["2000s"].loc["Factor 2"]
    picked = bd.factor_components(prices, preset="paper").n_factors
    checks = [
        Check("End of training", "1998Q1", str(result.training_end)),
        Check("Factors picked by IC p2", 5, picked, digits=0, why=_RELEASE),
        Check("Factors explosive in the 2000s", 2, len(factors["2000s"]), digits=0, why=_RELEASE),
        Check("Factor 2: start", "1998Q4", str(second["start"]), why=_RELEASE),
        Check("Factor 2: end", "2006Q3", str(second["end"] + 1), why=_RELEASE),
        Check("Factor 2: root", 1.080, second["root"], why=_RELEASE),
        Check("Factors explosive from 2010", 1, len(factors["2010s on"]), digits=0, why=_LATER),
    ]
    return Table(
        "US states: the factors",
        "FHFA's expanded-data index (2023Q4 release, seasonally adjusted) over US CPI, 1991Q1 to 2021Q4, with "
        '`preset="paper"`. All rows but the second use five factors, as the paper does. Ends are given as the '
        "paper gives them: the first quarter below the band.",
        checks,
        row_heading="Figure",
    )


def _counts(prices: bd.Panel, result: bd.Decomposition) -> Table:
    def variant(**settings: object) -> bd.Decomposition:
        return bd.decompose(prices, n_factors=5, preset="paper", replications=19, **settings)

    variants = {
        "CS2, MAIC": result,
        "CS2, lag 1": variant(lags=1),
        "CS2, lag 0": variant(lags=0),
        "PANIC, MAIC": variant(method="panic"),
    }
    checks = []
    for column, found in variants.items():
        for era, ours in _by_era(found.local_episodes).items():
            printed = PRINTED[era]
            shared = ours.index.intersection(list(printed))
            gaps = [abs((ours["start"][state] - pd.Period(printed[state][0])).n) for state in shared]
            figures = {
                "states with a local episode": (len(printed) if found is result else None, len(ours)),
                "of which rising": (None, (ours["direction"] == "rising").sum()),
                "also in the paper's CS list": (None, len(shared)),
                "median gap to its start, quarters": (None, np.median(gaps) if gaps else "–"),
            }
            checks += [
                Check(f"{era}: {name}", theirs, value, column=column, digits=0, why=_LAGS)
                for name, (theirs, value) in figures.items()
            ]
    return Table(
        "US states: how many had a local episode",
        "The same data, with five factors. The paper does not tell rising episodes from falling ones. "
        "The PANIC half of its Table 1 is not legible in the copy used, so it is not compared.",
        checks,
        "The paper's two findings hold: local episodes were far more common in the 2000s than since, and PANIC "
        "finds fewer of them than CS. Which states had one is much less firm.",
        row_heading="Figure",
    )


def _span(start: object, end: object, root: float) -> str:
    return f"{start}–{'' if end == '-' else end}, {root:.2f}"


def _states(result: bd.Decomposition) -> Table:
    ours, checks = _by_era(result.local_episodes), []
    for state in sorted({state for era in ERAS for state in (*PRINTED[era], *ours[era].index)}):
        for era in ERAS:
            printed = found = ""
            if state in PRINTED[era]:
                start, end, root = PRINTED[era][state]
                printed = _span(start, end, float(root))
            if state in ours[era].index:
                row = ours[era].loc[state]
                found = _span(row["start"], "-" if row["ongoing"] else row["end"] + 1, row["root"])
                if row["direction"] == "falling":
                    found += " ↓"
            checks.append(Check(state, None, printed, column=f"{era}: printed"))
            checks.append(Check(state, None, found, column=f"{era}: ours"))
    return Table(
        "US states: local episodes beside Tables 1 and 2",
        "Dates and bias-corrected roots by CS2 with MAIC and five factors; ↓ marks a falling episode. The "
        "differences are counted in the table above, and are not marked here.",
        checks,
        row_heading="State",
    )


def tables(study: Study) -> list[Table]:
    prices = real_prices(study)
    # The log log t band dates the episodes, so the replications change nothing that is shown.
    result = bd.decompose(prices, n_factors=5, preset="paper", replications=19)
    return [_outline(prices, result), _counts(prices, result), _states(result)]
