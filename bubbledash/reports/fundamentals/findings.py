"""The present-value decomposition in plain sentences."""

from typing import Any

import pandas as pd

from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings
from bubbledash.analytics.fundamentals.inputs import VARIABLES
from bubbledash.analytics.fundamentals.verdicts import ENOUGH
from bubbledash.panel import periods
from bubbledash.reports import display, stamping
from bubbledash.reports.fundamentals.verdicts import UNEXPLAINED, dated_booms

_NAMED = 2
_NOISY = 1.5
_LASTING_A_YEAR = 0.98


def method_line(settings: FundamentalsSettings) -> str:
    return f"present-value model of Shi (2016); {stamping.method_line(settings.stamping())}"


def region_finding(result: Fundamentals, series: Any, name: str) -> str:
    """Return one sentence on a region. An episode without strong evidence is only called possible."""
    series = str(series)
    found, row = dated_booms(result, series), result.summary.loc[series]
    if found.empty:
        span = display.period_range(result.ratio[series].first_valid_index(), row["last"])
        return f"{name}: no episode is dated from {span}, with or without allowing for fundamentals"
    groups = dict(list(found.groupby("verdict")))
    clauses = []
    if "explained" in groups:
        doubtful = _is_persistent(result, series) or (groups["explained"]["share_from"] < ENOUGH).any()
        verb = "may explain" if doubtful else "explain"
        clauses.append(f"fundamentals {verb} {_named(groups['explained'])}")
    if "unexplained" in groups:
        verb = "do not" if (groups["unexplained"]["label"] == UNEXPLAINED).all() else "may not"
        clauses.append(
            f"{'they' if clauses else 'fundamentals'} {verb} explain {_named(groups['unexplained'])}"
        )
    if "inconclusive" in groups:
        clauses.append(f"the data cannot tell for {_named(groups['inconclusive'])}")
    return f"{name}: {'; '.join(clauses)}"


def _is_persistent(result: Fundamentals, name: str) -> bool:
    per_year = periods.periods_per_year(result.ratio.index) or 1
    return bool(result.summary.loc[name, "largest_root"] ** per_year > _LASTING_A_YEAR)


def _named(found: pd.DataFrame) -> str:
    noun = "episode" if (found["grade"] == "strong").all() else "possible episode"
    if len(found) > _NAMED:
        first, last = periods.labels([found["start"].iloc[0], found["end"].max()])
        return f"{len(found)} {noun}s between {first} and {last}"
    spans = display.in_words(display.period_range(row.start, row.end) for row in found.itertuples())
    return f"the {noun}s of {spans}" if len(found) > 1 else f"the {noun} of {spans}"


def evidence(result: Fundamentals, name: str) -> str:
    """Return the range of the fundamental's share of the longest run-up, and the residual's test."""
    row, found = result.summary.loc[name], dated_booms(result, name).dropna(subset="fundamental_share")
    verdict = "moved" if row["residual_explosive"] else "did not move"
    p_value = display.p_equals(row["residual_p_value"])
    test = f"What it leaves {verdict} more explosively than chance explains ({p_value})."
    if found.empty:
        return f"The fundamental is set by expected rents and interest rates. {test}"
    longest = found.iloc[found["duration"].argmax()]
    share = display.part_range(longest["share_from"], longest["share_to"])
    span = display.period_range(longest["start"], longest["end"])
    return f"The fundamental accounts for {share} of the run-up in price to rent of {span}. {test}"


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
    """Return why a quiet residual, or the fundamental itself, deserves little trust here."""
    row = result.summary.loc[name]
    if _is_persistent(result, name):
        return "The forecasts take shocks to be almost permanent, which magnifies the fundamental's swings."
    if row["noise"] > _NOISY and not row["residual_explosive"]:
        return (
            f"The residual is {row['noise']:.1f} times as jumpy as the ratio, so its silence is no all-clear."
        )
    return None


def parts_finding(result: Fundamentals, name: str) -> str:
    rate, rent = result.expected_rate[name].std(), result.expected_rent[name].std()
    if max(rate, rent) < 1.25 * min(rate, rent):
        return "Expected interest rates and rent growth move the fundamental about equally"
    larger, smaller = ("interest rates", "rent growth") if rate > rent else ("rent growth", "interest rates")
    return f"The fundamental moves more with expected {larger} than with expected {smaller}"


def counts_finding(result: Fundamentals) -> str:
    counts = result.counts()
    if not counts["ratio_rising"].any():
        most = counts["residual_rising"].max()
        return "No market had an episode in price-to-rent" + (
            f", and up to {most} at once had one in the residual" if most else " or in the residual"
        )
    when = counts["ratio_rising"].idxmax()
    row = counts.loc[when]
    return (
        f"At the height, in {periods.label(when)}, {row['ratio_rising']} of {row['ratio_tested']} markets were "
        f"in an episode on price-to-rent, and {row['residual_rising']} of {row['residual_tested']} on the residual"
    )


def stability_finding(result: Fundamentals, name: str) -> str:
    root = result.summary.loc[name, "largest_root"]
    if root >= 1:
        return f"The forecasts drift (largest root {root:.3f}), but slowly enough to have a present value"
    return f"The forecasts are stable: the largest root is {root:.3f}"
