"""Valuation gaps as sentences, a chart and a map."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.valuation import MEASURES, Valuation
from bubbledash.errors import InputError
from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.map_frames import Detail, Film
from bubbledash.reports.charts.time_axis import TimeAxis

METHOD_LINE = "ratios against their averages to date"
NO_FORECAST = "A gap is not a forecast."
LINE_COLOURS = {"income": theme.INK, "rent": theme.LOCAL, "mortgage": theme.CATEGORIES[2]}
_EDGES = (-0.15, -0.05, 0.05, 0.15, 0.30)
# Brown to teal, since red and blue stand for episodes.
_BANDS = {
    "Over 30% above": "#6b3d08",
    "15–30% above": "#bf812d",
    "5–15% above": "#ecd49c",
    "Within 5%": theme.NO_SIGNAL,
    "5–15% below": "#80cdc1",
    "Over 15% below": "#01665e",
}


def _year(period: Any) -> int:
    return int(periods.start_times(pd.Index([period])).year[0])


def _sentence(result: Valuation, measure: str, row: pd.Series) -> str:
    current, size = row["period"] == result.burden.index[-1], display.percent(abs(row["gap"]))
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


def peak(result: Valuation, series: str) -> str:
    """Return a title for `gaps`: the leading measure's highest gap."""
    row = result.latest(series).iloc[0]
    if row["highest"] <= 0:
        return f"Prices have never been above their average against {row.name}s"
    when, size = display.date(row["highest_at"]), display.change(row["highest"])
    return f"The gap to {row.name}s peaked in {when}, at {size}"


def gaps(result: Valuation, series: Any = None, height: int = 340) -> go.Figure:
    """Return a region's gaps through time, dotted where the income or rent is an estimate."""
    series = result.names[0] if series is None else series
    own = pd.DataFrame({measure: result.gaps[measure][series] for measure in result.latest(series).index})
    axis, known = TimeAxis(own.index), own.dropna(how="all").index
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": axis.span(known[0], known[-1])},
        yaxis={"title": "Gap to the average so far", "tickformat": "+.0%", "zeroline": True},
        yaxis_zerolinecolor=theme.BAND,
        hovermode="x unified",
        showlegend=True,
    )
    for measure in map(str, own.columns):
        estimated, label = result.estimated[measure][series], MEASURES[measure]
        line = {"color": LINE_COLOURS[measure], "width": 2.2}
        shared = {"x": axis.x, "mode": "lines", "legendgroup": measure}
        figure.add_scatter(y=own[measure].mask(estimated).to_numpy(), name=label, line=line, **shared)
        if estimated.any():
            joined = own[measure].where(estimated | estimated.shift(-1, fill_value=False)).to_numpy()
            dotted = line | {"dash": "dot"}
            figure.add_scatter(y=joined, name=f"{label}, estimated", line=dotted, showlegend=False, **shared)
    return figure


def fullest(result: Valuation) -> str:
    """Return the measure that the most regions have at the latest date of any."""
    summary = result.summary
    latest = summary["measure"][summary["period"] == summary["period"].max()]
    return max(result.gaps, key=lambda measure: (latest == measure).sum())


def film(result: Valuation, regions: Mapping[Any, str], measure: str = "income") -> Film:
    """Return the map of one measure's gap. The hover box has every measure."""
    if measure not in result.gaps:
        raise InputError(f"These regions have no data for {MEASURES[measure].lower()}.")
    gap = result.gaps[measure].reindex(columns=list(dict.fromkeys([*result.names, *result.skipped])))
    gap = gap.loc[gap.first_valid_index() :]
    bands = pd.DataFrame(len(_EDGES) - np.digitize(gap, _EDGES), gap.index, gap.columns).where(gap.notna())
    details = [Detail(MEASURES[key], 100 * each, 0, "%") for key, each in result.gaps.items()]
    estimated = result.estimated[measure].map({True: 0, False: np.nan}.get)
    details.append(Detail("Rents" if measure == "rent" else "Incomes", estimated, names=["estimated"]))
    return Film(regions, bands, _BANDS, details)
