"""Valuation gaps in plain sentences."""

from typing import Any

import pandas as pd

from bubbledash.analytics.valuation import Valuation
from bubbledash.panel import periods
from bubbledash.reports import display

METHOD_LINE = "ratios against their averages to date"
NO_FORECAST = "A gap is not a forecast."


def _year(period: Any) -> int:
    return int(periods.start_times(pd.Index([period])).year[0])


def _sentence(result: Valuation, measure: str, row: pd.Series) -> str:
    current = row["period"] == result.burden.index[-1] and not result.past
    size = display.percent(abs(row["gap"]))
    since, higher = f"average since {_year(row['since'])}", row["gap"] > 0
    if measure != "mortgage":
        against = f"{size} {'higher' if higher else 'lower'} against {measure}s than their {since}"
        if size == "0%":
            against = f"at their {since} against {measure}s"
        text = f"prices {'are' if current else 'were'} {against}"
    elif pd.notna(row["burden"]):
        now, usual = display.percent(row["burden"]), display.percent(row["burden"] / (1 + row["gap"]))
        text = (
            f"a new mortgage on a typical home {'takes' if current else 'took'} {now} of one person's income, "
            f"against an {since} of {usual}"
        )
    else:
        against = f"{size} {'more' if higher else 'less'} of income than its {since}"
        if size == "0%":
            against = f"the same share of income as its {since}"
        text = f"a new mortgage {'takes' if current else 'took'} {against}"
    return text[0].upper() + text[1:] if current else f"In {display.date(row['period'])}, {text}"


def sentences(result: Valuation, series: str) -> list[str]:
    """Return a sentence for each of a region's measures. The first is the one to lead with."""
    return [_sentence(result, str(measure), row) for measure, row in result.latest(series).iterrows()]


def estimates(rows: pd.DataFrame) -> str:
    """Return which inputs behind some rows of `Valuation.latest` are not yet published, or nothing."""
    starts = rows["estimated_from"].drop("mortgage", errors="ignore").dropna()
    return " and ".join(f"{measure}s from {display.date(at)} are estimated" for measure, at in starts.items())


def headline(result: Valuation, series: str) -> str:
    """Return the leading sentence on a region. If rents point the other way from incomes, it says so."""
    rows, sentence = result.latest(series), sentences(result, series)[0]
    both = rows.loc[rows["period"] == rows["period"].iloc[0], "gap"].round(2)
    if both.get("income", 0) * both.get("rent", 0) >= 0:
        return sentence
    gap = rows.loc["rent", "gap"]
    return f"{sentence}, but {display.percent(abs(gap))} {'higher' if gap > 0 else 'lower'} against rents"


def finding(result: Valuation, series: Any, name: str = "") -> str:
    """Return the `headline`, with the estimate that it rests on."""
    sentence, estimated = headline(result, str(series)), estimates(result.latest(str(series)).iloc[:1])
    return f"{sentence} ({estimated})" if estimated else sentence


def lacking(result: Valuation, series: str) -> str:
    """Return which of incomes and rents a region's valuation lacks, or nothing."""
    missing = [f"{measure}s" for measure in ("income", "rent") if measure not in result.latest(series).index]
    return f"There are no {missing[0]} for this region." if missing else ""


def peak(result: Valuation, series: str) -> str:
    """Return a title for `gaps`: the leading measure's highest gap."""
    row = result.latest(series).iloc[0]
    if row["highest"] <= 0:
        return f"Prices have never been above their average against {row.name}s"
    when, size = display.date(row["highest_at"]), display.change(row["highest"])
    return f"The gap to {row.name}s was widest in {when}, at {size}"
