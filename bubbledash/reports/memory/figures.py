"""The paper's Figures 3 and 4 and its Table 4 as a chart, and its episodes beside the GSADF ones."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.memory import LongMemory, SideBySide
from bubbledash.panel import periods
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import shade_episodes, timeline
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.memory.findings import shows_d

# No whole-sample test backs these episodes, so they take the paler shades.
_STYLES = {
    "rising": ("Persistent growth", theme.INDICATIVE),
    "falling": ("Persistent decline", theme.DECLINE_INDICATIVE),
}
_TRENDS = {"straight": ("Straight trend", theme.INK), "broken": ("Broken trend", theme.CATEGORIES[2])}
_CRASH = {"symbol": "triangle-down", "size": 11, "color": theme.INK, "line": {"color": "white", "width": 1}}
_LINE = {"mode": "lines", "yhoverformat": ",.2f"}
_STATISTIC_SHOWN = 8


def _styled(episodes: pd.DataFrame) -> pd.DataFrame:
    styles = [
        theme.grade_style(each.direction, each.grade)
        if getattr(each, "method", "") == "GSADF"
        else _STYLES[each.direction]
        for each in episodes.itertuples()
    ]
    return episodes.assign(label=[label for label, _ in styles], colour=[colour for _, colour in styles])


def _band(
    figure: go.Figure,
    x: Any,
    low: pd.Series,
    high: pd.Series,
    colour: str,
    names: tuple[str, str],
    **shared: Any,
) -> None:
    edge = {"color": theme.translucent(colour, 0.35), "width": 0.5}
    figure.add_scatter(x=x, y=high.to_numpy(), name=names[1], line=edge, showlegend=False, **_LINE, **shared)
    fill = {"fill": "tonexty", "fillcolor": theme.translucent(colour, 0.14)}
    figure.add_scatter(
        x=x, y=low.to_numpy(), name=names[0], line=edge, showlegend=False, **fill, **_LINE, **shared
    )


def _threshold(figure: go.Figure, axis: TimeAxis, height: float, name: str) -> None:
    dashed = {"color": theme.MUTED, "width": 1.4, "dash": "dash"}
    figure.add_scatter(
        x=axis.whole, y=[height, height], name=name, yaxis="y2", line=dashed, mode="lines", hoverinfo="skip"
    )


def _draw_d(figure: go.Figure, result: LongMemory, series: Any, axis: TimeAxis) -> None:
    lower, estimate, upper = (
        frame[series][result.data[series].notna()]
        for frame in (result.lower, result.estimate.where(result.identified), result.upper)
    )
    _band(figure, axis.x, lower, upper, theme.BAND, ("Lower bound", "Upper bound"), yaxis="y2")
    figure.data[-1].update(line={"color": theme.STATISTIC, "width": 1.8}, showlegend=True)
    faint = {"color": theme.BAND, "width": 1, "dash": "dot"}
    figure.add_scatter(x=axis.x, y=estimate.to_numpy(), name="Estimate", yaxis="y2", line=faint, **_LINE)
    _threshold(figure, axis, 1, "d = 1")
    figure.update_layout(yaxis2_title="Persistence (d)")


def _draw_test(figure: go.Figure, result: LongMemory, series: Any, axis: TimeAxis) -> None:
    statistic = result.statistic_at_1[series][result.data[series].notna()]
    line = {"color": theme.STATISTIC, "width": 1.8}
    figure.add_scatter(
        x=axis.x, y=statistic.to_numpy(), name="Evidence", yaxis="y2", line=line, showlegend=False, **_LINE
    )
    threshold = result.summary.at[series, "window_critical_value"]
    _threshold(figure, axis, threshold, "Threshold")
    # A few windows far below the threshold would flatten the part that matters.
    lowest = max(min(threshold, statistic.min()), threshold - _STATISTIC_SHOWN)
    figure.update_layout(
        yaxis2={"title": "Evidence", "range": [lowest - 0.5, max(threshold, statistic.max()) + 0.5]}
    )


def price_and_band(result: LongMemory, series: Any, value: str = "Price") -> go.Figure:
    """Return the price above the rolling d, or above the test of d = 1 where d is not identified."""
    prices = result.data[series].dropna()
    axis, episodes = TimeAxis(prices.index), result.episodes_of(series)
    figure = theme.new_figure(
        440,
        xaxis={**axis.layout, "anchor": "y2", "range": axis.whole},
        yaxis={"domain": [0.44, 1], "title": theme.safe(value)},
        yaxis2={"domain": [0, 0.38], "anchor": "x"},
        hovermode="x unified",
        hoversubplots="axis",
        legend_traceorder="normal",
    )
    price = {"color": theme.INK, "width": 2.2}
    figure.add_scatter(
        x=axis.x, y=prices.to_numpy(), name=theme.safe(value), line=price, showlegend=False, **_LINE
    )
    (_draw_d if shows_d(result, series) else _draw_test)(figure, result, series, axis)
    signals = episodes["crash_signal"].dropna()
    if len(signals):
        at = {"x": [axis.at(signal) for signal in signals], "y": [prices.loc[signal] for signal in signals]}
        figure.add_scatter(name="Crash signal", mode="markers", marker=_CRASH, hoverinfo="skip", **at)
    shade_episodes(figure, _styled(episodes), axis)
    return figure


def both_methods(both: SideBySide, series: Any) -> go.Figure:
    episodes = both.episodes[both.episodes["series"] == series]
    index, rows = (
        both.memory.data[series].dropna().index,
        {"long memory": "Long memory", "GSADF": "Date-stamping"},
    )
    figure, axis = timeline(_styled(episodes), index, rows, by="method", row_height=44), TimeAxis(index)
    signals = episodes.dropna(subset="crash_signal")
    figure.add_scatter(
        x=[axis.at(signal) for signal in signals["crash_signal"]],
        y=[list(rows).index(method) for method in signals["method"]],
        name="Crash signal",
        mode="markers",
        marker=_CRASH,
        hovertemplate="Crash signal: %{x}<extra></extra>",
    )
    return figure.update_layout(height=210, yaxis_showgrid=False)


def panel_timeline(result: LongMemory, names: Mapping[Any, str]) -> go.Figure:
    rows = dict(sorted(((series, names[series]) for series in result.summary.index), key=lambda row: row[1]))
    return timeline(_styled(result.episodes), result.data.index, rows)


def trend(result: LongMemory, series: Any, value: str = "Price") -> go.Figure:
    prices = result.data[series].dropna()
    axis, fitted = TimeAxis(prices.index), result.trend[series].dropna().to_numpy()
    dates = list(result.breaks.loc[result.breaks["series"] == series, "date"])
    figure = theme.new_figure(xaxis=axis.layout, yaxis_title=theme.safe(value), hovermode="x unified")
    figure.add_scatter(
        x=axis.x,
        y=prices.to_numpy(),
        name=theme.safe(value),
        line={"color": theme.INK, "width": 1.8},
        **_LINE,
    )
    line = {"color": _TRENDS["broken"][1], "width": 2}
    for start, stop in pairwise([0, *map(prices.index.get_loc, dates), len(prices)]):
        named = {"name": "Fitted trend", "legendgroup": "trend", "showlegend": start == 0}
        figure.add_scatter(x=axis.x[start:stop], y=fitted[start:stop], line=line, **named, **_LINE)
    for date in dates:
        at = {"x": axis.at(date), "y": 0, "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        figure.add_annotation(text=theme.safe(periods.label(date)), textangle=-90, showarrow=False, **at)
        figure.add_shape(
            type="line",
            x0=at["x"],
            x1=at["x"],
            y0=0,
            y1=1,
            yref="paper",
            line={"color": theme.BAND, "width": 1, "dash": "dot"},
        )
    return figure


def statistic_over_d(result: LongMemory, series: Any) -> go.Figure:
    curves = result.curve(series)
    shown = list(_TRENDS)[: 2 if result.summary.at[series, "breaks"] else 1]
    values = curves.loc[shown, ["statistic", "critical_low", "critical_high"]].to_numpy()
    # Far from the estimate the statistic is huge, and would flatten the part that matters.
    reach = max(_STATISTIC_SHOWN, abs(values[:, 1:]).max() + 1)
    figure = theme.new_figure(
        xaxis={"title": "Order of integration (d)", "hoverformat": ".2f"},
        yaxis={
            "title": "Robinson's statistic",
            "range": [max(values.min() - 0.5, -reach), min(values.max() + 0.5, reach)],
        },
        hovermode="x unified",
        legend_traceorder="normal",
    )
    for model in shown:
        curve, (name, colour) = curves.loc[model], _TRENDS[model]
        d = curve.index.to_numpy()
        names = ("Lower critical value", "Upper critical value")
        _band(figure, d, curve["critical_low"], curve["critical_high"], colour, names, legendgroup=model)
        line = {"color": colour, "width": 2}
        figure.add_scatter(
            x=d,
            y=curve["statistic"].to_numpy(),
            name=name,
            line=line,
            legendgroup=model,
            showlegend=True,
            **_LINE,
        )
    return figure.add_vline(1, line={"color": theme.MUTED, "width": 1.2, "dash": "dash"})
