"""Debt beside prices: a chart, and a sentence on whether it grew with the boom."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.cycles import Cycle
from bubbledash.analytics.monitor.debt import DebtInBooms
from bubbledash.analytics.monitor.economy import CreditUnit
from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.monitor.styles import in_sentence

_LABELS = {"gdp": "Debt, % of GDP", "gap": "Debt above its trend, % of GDP", "money": "Debt, as given"}
UNUSED = {
    "gdp": "",
    "gap": "The outlook uses household debt, not this gap.",
    "money": "The outlook does not use it: nothing says that it is in per cent of GDP.",
}


def _size(change: float, unit: CreditUnit) -> str:
    if unit == "money":
        return display.percent(abs(change))
    return f"{display.count(round(abs(change)), 'point')} of GDP"


def _movement(change: float, unit: CreditUnit) -> str:
    if abs(change) < (0.005 if unit == "money" else 0.5):
        return "was flat"
    return f"{'rose' if change > 0 else 'fell'} {_size(change, unit)}"


def debt_in_words(
    changes: DebtInBooms, cycles: Sequence[Cycle], when: Sequence[str], unit: CreditUnit, whose: str = ""
) -> str:
    """Return how debt moved in the latest of these booms, and in the one before.

    `when` words each row's date, and `whose` names another place.
    """
    if not cycles:
        return "There had been no boom to set debt against."
    boom = f"the boom from {when[cycles[-1].low]}"
    if np.isnan(changes.latest):
        return f"The figures for debt do not cover {boom}."
    subject = f"Debt in {in_sentence(whose)}" if whose else "Debt"
    if unit == "gap":
        subject += ", against its trend,"
    found = f"{subject} {_movement(changes.latest, unit)} in {boom}"
    if len(cycles) == 1:
        return f"{found}."
    if np.isnan(changes.before):
        return f"{found}; the figures cover no earlier one."
    before = _movement(changes.before, unit).removesuffix(" of GDP")
    return f"{found}; in that from {when[cycles[-2].low]}, it {before}."


def price_and_debt(prices: pd.Series, debt: pd.Series, value: str, unit: CreditUnit) -> go.Figure:
    """Return debt on the left axis and the price on the right, over the price's periods."""
    axis = TimeAxis(prices.index)
    debt = debt[periods.start_times(debt.index).year >= periods.start_times(prices.index)[0].year]
    figure = theme.new_figure(
        280,
        xaxis={**axis.layout, "range": axis.whole},
        yaxis={"title": _LABELS[unit]},
        yaxis2={
            "title": theme.safe(value),
            "overlaying": "y",
            "side": "right",
            "showgrid": False,
            "tickmode": "auto",
        },
        showlegend=True,
    )
    lines = ((debt, _LABELS[unit], "y", theme.LOCAL), (prices, theme.safe(value), "y2", theme.INK))
    for values, name, side, colour in lines:
        figure.add_scatter(
            x=TimeAxis(values.index).x,
            y=values.to_numpy(),
            yaxis=side,
            mode="lines",
            name=name,
            line_color=colour,
            hovertemplate="%{x}: %{y:,.1f}<extra></extra>",
        )
    return figure
