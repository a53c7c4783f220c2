"""The present-value decomposition in plain sentences."""

import pandas as pd

from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings
from bubbledash.analytics.fundamentals.inputs import VARIABLES
from bubbledash.panel import periods
from bubbledash.reports import display, stamping
from bubbledash.reports.fundamentals.verdicts import booms

_NAMED = 2
_NOISY = 1.5
_LASTING_A_YEAR = 0.98


def method_line(settings: FundamentalsSettings) -> str:
    return f"present-value model of Shi (2016); {stamping.method_line(settings.stamping())}"


def region_finding(result: Fundamentals, name: str) -> str:
    """One sentence on a region. A boom that no whole-sample test confirms is only called possible."""
    found, row = booms(result, name), result.summary.loc[name]
    if found.empty:
        span = display.period_range(result.ratio[name].first_valid_index(), row["last"])
        return f"{name}: no boom is dated from {span}, with or without allowing for fundamentals"
    groups = dict(list(found.groupby("verdict")))
    clauses = []
    if "explained" in groups:
        verb = "may explain" if _is_persistent(result, name) else "explain"
        clauses.append(f"fundamentals {verb} {_named(groups['explained'])}")
    if "unexplained" in groups:
        verb = "do not" if row["residual_explosive"] else "may not"
        clauses.append(
            f"{'they' if clauses else 'fundamentals'} {verb} explain {_named(groups['unexplained'])}"
        )
    if "inconclusive" in groups:
        # Its share is left to the table: it turns too much on the model to stand in a title.
        unclear = groups["inconclusive"]
        verb = "is neither explained by fundamentals nor confirmed as a bubble"
        if len(unclear) > 1:
            verb = "are neither explained by fundamentals nor confirmed as bubbles"
        clauses.append(f"{_named(unclear)} {verb}")
    return f"{name}: {'; '.join(clauses)}"


def _is_persistent(result: Fundamentals, name: str) -> bool:
    per_year = periods.periods_per_year(result.ratio.index) or 1
    return bool(result.summary.loc[name, "largest_root"] ** per_year > _LASTING_A_YEAR)


def _named(found: pd.DataFrame) -> str:
    noun = "boom" if (found["evidence"] == "confirmed").all() else "possible boom"
    if len(found) > _NAMED:
        first, last = periods.labels([found["start"].iloc[0], found["end"].max()])
        return f"{len(found)} {noun}s between {first} and {last}"
    spans = display.in_words(display.period_range(row.start, row.end) for row in found.itertuples())
    return f"the {noun}{'s' if len(found) > 1 else ''} of {spans}"


def evidence(result: Fundamentals, name: str) -> str:
    row = result.summary.loc[name]
    ratio, residual = (
        f"{'moved' if row[f'{test}_explosive'] else 'did not move'} more explosively than chance explains "
        f"({display.p_equals(row[f'{test}_p_value'])})"
        for test in ("ratio", "residual")
    )
    return (
        f"Over the whole sample, prices relative to rents {ratio}. What is left after allowing for expected "
        f"rents and interest rates {residual}."
    )


def sample_line(result: Fundamentals, name: str) -> str:
    row = result.coverage.loc[name]
    macro = [VARIABLES[variable] for variable in row["macro_used"].split(", ") if variable]
    limit = (
        ""
        if row["end_set_by"] == "all inputs"
        else f", limited by {display.in_words(row['end_set_by'].split(', '))}"
    )
    return f"Forecasts use {display.in_words(['rents', 'rates', *macro])}. The sample ends in {row['last']}{limit}."


def caution(result: Fundamentals, name: str) -> str | None:
    """Why a quiet residual, or the fundamental itself, deserves little trust here."""
    row, reasons = result.summary.loc[name], []
    if row["noise"] > _NOISY and not row["residual_explosive"]:
        reasons.append(
            f"The residual is {row['noise']:.1f} times as jumpy as the ratio, which can hide a bubble from its test. "
            "A quiet residual is no all-clear."
        )
    if _is_persistent(result, name):
        reasons.append(
            f"The forecasts take shocks to be almost permanent (root {row['largest_root']:.3f}), which magnifies the "
            "fundamental's swings."
        )
    return (
        " ".join(
            [*reasons, "See whether the answer survives another choice under “Income, jobs and population”."]
        )
        if reasons
        else None
    )


def parts_finding(result: Fundamentals, name: str) -> str:
    rate, rent = result.expected_rate[name].std(), result.expected_rent[name].std()
    if max(rate, rent) < 1.25 * min(rate, rent):
        return "Expected interest rates and rent growth move the fundamental about equally"
    larger, smaller = ("interest rates", "rent growth")[:: 1 if rate > rent else -1]
    return f"The fundamental moves more with expected {larger} than with expected {smaller}"


def counts_finding(result: Fundamentals) -> str:
    counts = result.counts()
    if not counts["ratio_rising"].any():
        most = counts["residual_rising"].max()
        return "No market had a boom in price-to-rent" + (
            f", and up to {most} at once had one in the residual" if most else " or in the residual"
        )
    when = counts["ratio_rising"].idxmax()
    row = counts.loc[when]
    return (
        f"At the height, in {periods.label(when)}, {row['ratio_rising']} of {row['ratio_tested']} markets were "
        f"booming on price-to-rent, and {row['residual_rising']} of {row['residual_tested']} on the residual"
    )


def stability_finding(result: Fundamentals, name: str) -> str:
    root = result.summary.loc[name, "largest_root"]
    if root >= 1:
        return f"The forecasts drift (largest root {root:.3f}), but slowly enough to have a present value"
    return f"The forecasts are stable: the largest root is {root:.3f}"
