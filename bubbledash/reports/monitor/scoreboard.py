"""The scoreboard's columns, its record, and what it says of valuation and credit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.scoreboard import MEASURES, TOP_FIFTH, Scoreboard
from bubbledash.geo.labels import spelt_out
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.columns import Column
from bubbledash.reports.monitor.findings import StagesAtDate
from bubbledash.reports.monitor.whole import share_in_words

SHADING = "Darker is higher for that region, by its own history to this date."
RECORD = (
    "How often a fall of over 20% followed within five years, in these data. The top fifth is of the region's own "
    "history to then; for the stage, read a boom or a stall. The stages and the chance were built with hindsight, and "
    "a few busts decide every figure."
)
_AVERAGE = "Against the region's own average to this date."
_TITLES = {
    "stage": ("Stage", ""),
    "growth": ("On the year", ""),
    "risk": ("Chance of a bust", ""),
    "income": ("Price to income", _AVERAGE),
    "rent": ("Price to rent", _AVERAGE),
    "mortgage": ("Mortgage cost", f"Payments as a share of income. {_AVERAGE}"),
}
_CREDIT = {
    "gdp": (
        "Debt, three years",
        "The change in household debt, in points of GDP. A region has its country's.",
    ),
    "gap": ("Credit gap", "Debt above its trend, in points of GDP. A region has its country's."),
    "money": ("Debt, three years", "The growth of debt over three years."),
}
_IN_SENTENCES = {
    "gdp": ("Household debt", " of GDP over three years"),
    "gap": ("Debt against its trend", " of GDP"),
    "money": ("Debt", " over three years"),
}
_FILLED_BY = {"income": "incomes", "rent": "rents", "mortgage": "a mortgage rate", "credit": "credit"}


def _heading(board: Scoreboard, name: str) -> tuple[str, str]:
    return _CREDIT[board.credit_unit] if name == "credit" else _TITLES.get(name, (name, ""))


def _points(share: float) -> str:
    return display.BLANK if np.isnan(share) else f"{display.change(share).removesuffix('%')} pts"


def _as_given(value: float) -> str:
    return display.number(value, 0 if abs(value) >= 100 else 2)


def _format(board: Scoreboard, name: str) -> Callable[[Any], str]:
    if name == "credit" and board.credit_unit != "money":
        return _points
    return display.change if name in MEASURES else _as_given


def _field(name: str) -> str:
    """Return a measure's column among the rows, which no added one can share with the map's own."""
    return name if name in MEASURES else f"added: {name}"


def with_measures(rows: pd.DataFrame, board: Scoreboard) -> pd.DataFrame:
    """Return rows of the map's table with each measure and its place."""
    found = {}
    for name, values in board.values.items():
        found[_field(name)] = rows["series"].map(values.iloc[-1])
        found[f"{_field(name)} place"] = rows["series"].map(board.places[name].iloc[-1])
    return rows.assign(**found)


def measure_columns(board: Scoreboard) -> list[Column]:
    """Return a column for each measure that is not the monitor's."""
    return [
        Column(_field(name), _heading(board, name)[0], _format(board, name), _heading(board, name)[1])
        for name in board.values
        if name not in ("growth", "risk")
    ]


def shaded(columns: list[Column], board: Scoreboard) -> list[Column]:
    fields = set(map(_field, board.values))
    return [
        replace(each, shade_by=f"{each.field} place") if each.field in fields else each for each in columns
    ]


def lacking(board: Scoreboard) -> str:
    """Return what would fill the columns that are left out."""
    needs = [noun for name, noun in _FILLED_BY.items() if name not in board.values]
    if "income" not in board.values and "a mortgage rate" in needs:
        needs.remove("a mortgage rate")
    return f"More columns need {display.in_words(needs, len(needs))} at this date." if needs else ""


def record_rows(board: Scoreboard) -> tuple[pd.DataFrame, list[Column]]:
    rows = board.record[board.record["dates"] > 0].reset_index()
    return rows, [
        Column("measure", "Column", lambda name: _heading(board, name)[0]),
        Column("when_high", "Busts after its top fifth", display.percent),
        Column("otherwise", "Busts otherwise", display.percent),
        Column("dates", "Cases", lambda dates: display.number(dates, 0), "Each region at each date is one."),
    ]


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(weights[order].cumsum(), weights.sum() / 2)])


def _since(board: Scoreboard, name: str, known: np.ndarray) -> str:
    """Return the words for a gap's average. A longer one can reverse its sign, so they give the start."""
    starts = board.averaged_from[name][known].dropna().astype(int)
    return f" against its average since {'about ' if starts.nunique() > 1 else ''}{starts.median():.0f}"


def valuation_and_credit(now: StagesAtDate, board: Scoreboard) -> list[str]:
    """Return a sentence for each measure: its middle value by weight, how widely it is high, and the last peak."""
    history, whole, sentences = now.history, now.history.whole, []
    peak = whole.peak_before(now.position) if history.has_whole else None
    for column in measure_columns(board):
        name = column.field
        if name not in MEASURES:
            continue
        values, weights = board.values[name].to_numpy(), whole.weights[now.position]
        known = ~np.isnan(values[-1]) & (weights > 0)
        if not known.any():
            continue
        partly = (
            f" ({display.count(known.sum(), *history.nouns)})" if known.sum() < 0.9 * now.staged.sum() else ""
        )
        title, terms = (
            _IN_SENTENCES[board.credit_unit]
            if name == "credit"
            else (column.title, _since(board, name, known))
        )
        sentence = f"{title}{partly}: {column.text(_median(values[-1, known], weights[known]))}{terms}"
        if peak is not None and not np.isnan(values[peak, known]).any():
            before = _median(values[peak, known], whole.weights[peak, known])
            sentence += f" ({column.text(before)} at the {history.when[peak]} price peak)"
        places = board.places[name].to_numpy()[-1, known]
        if len(set(values[-1, known])) > 1 and not np.isnan(places).all():
            high = weights[known][places >= TOP_FIFTH].sum() / weights[known].sum()
            sentence += f"; in its top fifth for {share_in_words(high)} of {whole.unit}"
        sentences.append(f"{sentence}.")
    return sentences


def figure(board: Scoreboard, series: Any = None) -> go.Figure:
    """Return each measure's place in its own history, as a grid of regions by measures."""
    places = pd.DataFrame({_heading(board, name)[0]: each.iloc[-1] for name, each in board.places.items()})
    places = places if series is None else places.loc[[series]]
    drawn = theme.new_figure(120 + 16 * len(places), xaxis={"side": "top"}, yaxis={"autorange": "reversed"})
    return drawn.add_heatmap(
        z=100 * places.to_numpy(),
        x=[theme.safe(title) for title in places.columns],
        y=[theme.safe(spelt_out(str(name), board.provenance)) for name in places.index],
        zmin=0,
        zmax=100,
        colorscale=theme.SEQUENTIAL,
        colorbar_title="Place in own<br>history, %",
        hovertemplate="%{y}, %{x}: above %{z:.0f}% of its history<extra></extra>",
    )
