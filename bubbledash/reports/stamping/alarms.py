"""The real-time alarms of one series, in a figure and in words."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.stamping.alarms import Alarms
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import shade_episodes
from bubbledash.reports.charts.time_axis import TimeAxis

METHOD_LINE = "MAX monitor and crash alarm"
_MARKS = {
    "bubble": ("Bubble alarm", "triangle-up", theme.EXUBERANT),
    "crash": ("Crash alarm", "triangle-down", theme.DECLINE),
}


def price_and_alarms(result: Alarms, series: Any, value: str = "Price") -> go.Figure:
    """Return the price with its alarms marked, and the training period shaded."""
    axis, prices, raised = TimeAxis(result.data.index), result.data[series], result.alarms_of(series)
    first, last = prices.first_valid_index(), prices.last_valid_index()
    figure = theme.new_figure(
        320,
        xaxis={**axis.layout, "range": axis.span(first, last)},
        yaxis_title=theme.safe(value),
        showlegend=True,
    )
    figure.add_scatter(
        x=axis.x,
        y=prices.to_numpy(),
        name=theme.safe(value),
        line={"color": theme.INK, "width": 2.2},
        showlegend=False,
        hovertemplate="%{x}: %{y:,.2f}<extra></extra>",
    )
    for kind, (name, symbol, colour) in _MARKS.items():
        dates = raised[kind].dropna()
        chances = [_chance(result, series, date) if kind == "bubble" else "" for date in dates]
        figure.add_scatter(
            x=[axis.at(date) for date in dates],
            y=[prices.loc[date] for date in dates],
            name=name,
            mode="markers",
            marker={"symbol": symbol, "color": colour, "size": 14, "line": {"color": "white", "width": 1}},
            cliponaxis=False,
            hovertext=[
                f"<br>Chance of a false alarm by then: {chance}" if chance else "" for chance in chances
            ],
            hovertemplate=name + ", %{x}%{hovertext}<extra></extra>",
        )
    end = result.summary.at[series, "training_end"]
    training = pd.DataFrame({"start": [first], "end": [end], "label": "Training", "colour": theme.BAND})
    shade_episodes(figure, training, axis)
    return figure


def _chance(result: Alarms, series: Any, date: Any) -> str:
    return display.percent(result.false_alarm_chance.at[date, series])


def alarm_finding(result: Alarms, series: Any, name: str) -> str:
    """Return one sentence on a series' latest alarms."""
    raised = result.alarms_of(series)
    if raised.empty:
        return f"{name} has raised no bubble alarm since {display.date(result.summary.at[series, 'monitoring_start'])}"
    bubble, crash = raised["bubble"].iloc[-1], raised["crash"].iloc[-1]
    sequel = "no crash alarm since" if pd.isna(crash) else f"a crash alarm in {display.date(crash)}"
    verb = "last raised" if len(raised) > 1 else "raised"
    doubt = ", which could be chance" if raised["false_alarm_chance"].iloc[-1] > 0.5 else ""
    return f"{name} {verb} a bubble alarm in {display.date(bubble)}{doubt}, and {sequel}"


def alarm_caveat(result: Alarms, series: Any) -> str:
    """Return the chance of a false alarm, and whether the training period deafens the monitor."""
    row, raised = result.summary.loc[series], result.alarms_of(series)
    sentences = []
    if not raised.empty:
        first = raised["bubble"].iloc[0]
        sentences.append(
            f"With no bubble, the chance of an alarm was {_chance(result, series, first)} by {display.date(first)}, "
            f"and is {display.percent(row['false_alarm_chance'])} so far."
        )
    else:
        sentences.append(
            f"With no bubble, the chance of an alarm is {display.percent(row['false_alarm_chance'])} so far."
        )
    if row["boom_in_training"]:
        sentences.append("Training holds an almost unbroken rise, so a later bubble may be missed.")
    return " ".join(sentences)
