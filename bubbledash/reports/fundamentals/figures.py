"""Charts of the ratio, its fundamental, both tests and the VAR."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.fundamentals import Fundamentals
from bubbledash.analytics.ivx import PsyIvx
from bubbledash.panel import periods
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import shade_episodes
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.fundamentals.verdicts import dated_booms, labelled
from bubbledash.reports.stamping import price_and_statistic

_FROM_AVERAGE = "% from average (in logs)"
_EQUATIONS = {
    "rent": "Real rent growth",
    "rate": "Real interest rate",
    "income": "Real income growth per person",
    "employment": "Employment growth",
    "population": "Population growth",
}
_FIT_HEIGHT = 112


def _from_average(result: Fundamentals | PsyIvx, frame: pd.DataFrame, name: str) -> pd.Series:
    """Return a line less its mean over the fundamental's periods, since the models fix no level."""
    return 100 * (frame[name] - frame[name][result.fundamental[name].notna()].mean())


def _lines(lines: dict[str, tuple[pd.Series, str]], height: int) -> tuple[go.Figure, TimeAxis]:
    first = next(iter(lines.values()))[0]
    axis, own = TimeAxis(first.index), first.dropna().index
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": axis.span(own[0], own[-1])},
        yaxis={"title": _FROM_AVERAGE, "zeroline": True, "zerolinecolor": theme.BAND},
        hovermode="x unified",
    )
    for label, (values, colour) in lines.items():
        line = {"color": colour, "width": 2.2}
        figure.add_scatter(
            x=axis.x, y=values.to_numpy(), name=label, mode="lines", line=line, yhoverformat="+.1f"
        )
    return figure, axis


def against_fundamental(result: Fundamentals | PsyIvx, name: str, episodes: pd.DataFrame) -> go.Figure:
    """Return the price-to-rent ratio and its fundamental, with labelled episodes shaded."""
    lines = {
        "Price-to-rent ratio": (_from_average(result, result.ratio, name), theme.INK),
        "Its fundamental": (_from_average(result, result.fundamental, name), theme.FUNDAMENTAL),
    }
    figure, axis = _lines(lines, 360)
    shade_episodes(figure, episodes, axis)
    return figure


def ratio_and_fundamental(result: Fundamentals, name: str | None = None) -> go.Figure:
    """Return `against_fundamental`, dotted where forecasts stand in for income, jobs or population."""
    name = result.ratio.columns[0] if name is None else name
    figure = against_fundamental(result, name, dated_booms(result, name))
    if carried := result.coverage.at[name, "carried_from"]:
        at, whole = periods.labels(result.ratio.index).index(carried), figure.data[1]
        dotted = {"line": {"color": theme.FUNDAMENTAL, "width": 2.2, "dash": "dot"}, "yhoverformat": "+.1f"}
        figure.add_scatter(
            x=whole.x[at - 1 :], y=whole.y[at - 1 :], name="Partly estimated", mode="lines", **dotted
        )
        whole.update(x=whole.x[:at], y=whole.y[:at])
    return figure


def parts(result: Fundamentals, name: str, height: int = 320) -> go.Figure:
    lines = {
        "Expected interest rates": (-_from_average(result, result.expected_rate, name), theme.CATEGORIES[0]),
        "Expected rent growth": (_from_average(result, result.expected_rent, name), theme.CATEGORIES[2]),
    }
    return _lines(lines, height)[0]


def sequence(result: Fundamentals, name: str, test: str, height: int = 440) -> go.Figure:
    """Return the "ratio" or the "residual" above its statistic. Both charts have the same scales."""
    both = {"ratio": result.ratio_stamps, "residual": result.residual_stamps}
    stamps = replace(both[test], data=_from_average(result, both[test].data, name).to_frame())
    episodes = labelled(result, result.episodes_of(name, test))
    figure = price_and_statistic(stamps, name, height, _FROM_AVERAGE, episodes)
    figure.data = [trace for trace in figure.data if "band" not in trace.name or trace.line.width > 1]
    values = [_from_average(result, each.data, name) for each in both.values()]
    statistics = [frame[name] for each in both.values() for frame in (each.statistic, each.band)]
    own = result.ratio[name].dropna().index
    return figure.update_layout(
        xaxis_range=TimeAxis(result.ratio.index).span(own[0], own[-1]),
        yaxis_range=_range(values),
        yaxis2_range=_range(statistics),
    )


def _range(series: list[pd.Series]) -> list[float]:
    low, high = np.nanmin(series), np.nanmax(series)
    return [low - 0.05 * (high - low), high + 0.05 * (high - low)]


def explosive_markets(result: Fundamentals, height: int = 340) -> go.Figure:
    """Return the count of markets in an episode (the paper's Figure 7), with falls below the axis."""
    counts = result.counts()
    counts = counts[counts["ratio_tested"].cummax() > 0]
    axis = TimeAxis(counts.index)
    most = int(counts.filter(regex="rising|falling").max(axis=None))
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": axis.whole},
        yaxis={
            "title": "Markets",
            "dtick": max(math.ceil(most / 6), 1),
            "zeroline": True,
            "zerolinecolor": theme.BAND,
        },
        hovermode="x unified",
        barmode="overlay",
        bargap=0.1,
    )
    bars = (
        ("ratio", "rising", "Rising: price-to-rent", theme.BAND),
        ("residual", "rising", "Rising: residual", theme.EXUBERANT),
        ("ratio", "falling", "Falling: price-to-rent", theme.DECLINE_INDICATIVE),
        ("residual", "falling", "Falling: residual", theme.DECLINE),
    )
    step = (pd.Timestamp(axis.whole[1]) - pd.Timestamp(axis.whole[0])).total_seconds() * 1000 / len(counts)
    for test, direction, label, colour in bars:
        number = counts[f"{test}_{direction}"].to_numpy()
        if direction == "rising" or number.any():
            figure.add_bar(
                x=axis.x,
                y=number if direction == "rising" else -number,
                name=label,
                marker={"color": colour, "line": {"width": 0}},
                # Narrower, so that it never hides the ratio's bar.
                width=step * (0.5 if test == "residual" else 0.9),
                hovertext=[
                    f"{label}: {n} of {of}" for n, of in zip(number, counts[f"{test}_tested"], strict=True)
                ],
                hoverinfo="text",
            )
    ticks = np.arange(-most, most + 1)[np.arange(-most, most + 1) % figure.layout.yaxis.dtick == 0]
    return figure.update_layout(yaxis={"tickvals": ticks, "ticktext": np.abs(ticks).astype(str)})


def var_fit(result: Fundamentals, name: str) -> go.Figure:
    """Return each of the region's equations, actual against fitted (the paper's Figure 4)."""
    own = result.fit[result.fit["series"] == name]
    variables = [variable for variable in _EQUATIONS if (own["variable"] == variable).any()]
    index = pd.Index(own["period"].unique()).sort_values()
    axis, share = TimeAxis(index), 1 / len(variables)
    figure = theme.new_figure(
        70 + _FIT_HEIGHT * max(len(variables), 3),
        xaxis={**axis.layout, "anchor": f"y{len(variables)}", "range": axis.whole},
        hovermode="x unified",
    )
    for row, variable in enumerate(variables):
        values = own[own["variable"] == variable].set_index("period").reindex(index)
        top, suffix = 1 - (row + 0.22) * share, str(row + 1) if row else ""
        figure.layout[f"yaxis{suffix}"] = {"domain": [max(1 - (row + 1) * share, 0), top], "nticks": 4}
        r_squared = 1 - ((values["actual"] - values["fitted"]) ** 2).mean() / values["actual"].var(ddof=0)
        place = {"x": 0, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        text = f"{_EQUATIONS[variable]} (R² {r_squared:.2f})"
        figure.add_annotation(text=text, showarrow=False, font={"color": theme.INK}, **place)
        for column, colour in (("actual", theme.INK), ("fitted", theme.CATEGORIES[3])):
            figure.add_scatter(
                x=axis.x,
                y=values[column].to_numpy(),
                yaxis=f"y{suffix}",
                name=column.capitalize(),
                legendgroup=column,
                showlegend=not row,
                mode="lines",
                line={"color": colour, "width": 1.5},
                yhoverformat=".2f",
            )
    return figure


def roots(result: Fundamentals, name: str, height: int = 400) -> go.Figure:
    own, angle = result.roots[result.roots["series"] == name], np.linspace(0, 2 * np.pi, 181)
    edge = {"range": [-1.15, 1.15], "zeroline": True, "zerolinecolor": theme.GRID, "constrain": "domain"}
    figure = theme.new_figure(
        height,
        xaxis={**edge, "title": "Real part"},
        yaxis={**edge, "title": "Imaginary part", "scaleanchor": "x"},
    )
    circle = {"mode": "lines", "line": {"color": theme.BAND, "width": 1.2}, "hoverinfo": "skip"}
    figure.add_scatter(x=np.cos(angle), y=np.sin(angle), name="Unit circle", **circle)
    return figure.add_scatter(
        x=own["real"].to_numpy(),
        y=own["imaginary"].to_numpy(),
        name="Roots",
        mode="markers",
        marker={"color": theme.INK, "size": 8},
        hovertext=[f"Size {modulus:.3f}" for modulus in own["modulus"]],
        hoverinfo="text",
    )
