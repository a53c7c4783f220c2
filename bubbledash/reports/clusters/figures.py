"""The groups on a map, on a line of roots, and as their own series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.clusters import Clusters
from bubbledash.reports import display
from bubbledash.reports.charts import maps, theme
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.clusters.findings import Names
from bubbledash.reports.clusters.styles import categories, hover_lines

MOST_LINES = 60
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def group_map(result: Clusters, regions: Mapping[Any, str], selected: Any = None) -> go.Figure:
    labels, colours = categories(result)
    return maps.category_map(regions, labels, colours, hover=hover_lines(result), selected=selected)


def root_line(result: Clusters, names: Names, selected: Any = None) -> go.Figure:
    """Return a dot for each market at its own root, with the boundaries between groups."""
    roots = result.series["rho"]
    labels, colours = categories(result)
    details = hover_lines(result)
    # Neighbours are spread evenly up the strip, so that none hides another.
    heights = (roots.rank(method="first") * _GOLDEN_RATIO) % 1
    figure = theme.new_figure(
        300,
        xaxis={"title": "Own root: above 1, moves feed on themselves"},
        yaxis={"visible": False, "range": [-0.1, 1.25]},
        showlegend=True,
        hovermode="closest",
    )
    for label, colour in colours.items():
        members = roots.index[labels == label]
        figure.add_scatter(
            x=roots.loc[members].tolist(),
            y=heights.loc[members].tolist(),
            mode="markers",
            name=label,
            marker={
                "color": colour,
                "size": [17 if name == selected else 10 if len(roots) < 150 else 6 for name in members],
                "line": {"color": theme.INK, "width": [2.5 if name == selected else 0.5 for name in members]},
                "opacity": 1,
            },
            customdata=[[str(name)] for name in members],
            hovertext=["<br>".join([f"<b>{theme.safe(names[n])}</b>", label, *details[n]]) for n in members],
            hoverinfo="text",
        )
    for at, boundary in enumerate(boundaries(result)):
        dashed = {"color": theme.BAND, "dash": "dash", "width": 1}
        figure.add_shape(
            type="line",
            x0=boundary,
            x1=boundary,
            y0=-0.1,
            y1=1.1,
            line=dashed,
            name="Boundary",
            showlegend=not at,
        )
    figure.add_shape(
        type="line", x0=1, x1=1, y0=-0.1, y1=1.1, line={"color": theme.INK, "width": 1}, layer="below"
    )
    return figure.add_annotation(x=1, y=1.17, text="No acceleration", showarrow=False)


def boundaries(result: Clusters) -> list[float]:
    """Return the roots at which a market would change group: midway between the means of neighbouring groups."""
    centres = result.series.groupby("group")["rho"].mean().to_numpy()
    return ((centres[1:] + centres[:-1]) / 2).tolist()


def group_paths(result: Clusters, names: Names, selected: Any = None) -> go.Figure:
    """Return the markets' prices, coloured by group. A large panel shows an even sample of them."""
    paths, title = _comparable(result.data)
    labels, colours = categories(result)
    axis, ranked = TimeAxis(paths.index), result.series["rho"].sort_values().index
    shown = ranked[np.linspace(0, len(ranked) - 1, min(len(ranked), MOST_LINES)).round().astype(int)]
    figure = theme.new_figure(360, xaxis=axis.layout, yaxis_title=title, showlegend=True, hovermode="closest")
    traces = []
    for name in [*(name for name in shown if name != selected), *ranked[ranked == selected]]:
        colour = theme.BAND if labels[name].endswith("no signal") else colours[labels[name]]
        style = {"color": theme.INK, "width": 3} if name == selected else {"color": colour, "width": 1.2}
        traces.append(
            {"type": "scatter", "x": axis.x, "mode": "lines", "showlegend": bool(name == selected)}
            | {
                "y": paths[name].to_numpy(np.float32),
                "line": style,
                "name": theme.safe(display.shortened(names[name], 36)),
            }
            | {"opacity": 1 if name == selected or len(shown) < 10 else 0.6}
            | {
                "hovertemplate": f"<b>%{{fullData.name}}</b><br>{labels[name]}<br>%{{x}}: %{{y:,.4~r}}<extra></extra>"
            }
        )
    if len(shown) < len(ranked):
        corner = {"x": 0.02, "y": 1, "xref": "paper", "yref": "paper", "showarrow": False}
        figure.add_annotation(text=f"{len(shown)} of {len(ranked):,} shown", **corner)
    return figure.add_traces(traces)


def _comparable(data: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    if (data > 0).all(axis=None):
        return 100 * data / data.iloc[0], "Start = 100"
    return data - data.iloc[0], "Change since the start"


def criterion_curve(result: Clusters) -> go.Figure:
    """Return the information criterion above its lowest value, which is the same in any units."""
    excess = result.criterion - result.criterion.min()
    figure = theme.new_figure(
        260,
        xaxis={"title": "Number of groups", "dtick": 1},
        yaxis={"title": "Criterion, above its lowest"},
        hovermode="x",
    )
    figure.add_scatter(
        x=excess.index.tolist(),
        y=excess.tolist(),
        mode="lines+markers",
        line={"color": theme.INK},
        hovertext=[f"IC = {display.number(value, 4)}" for value in result.criterion],
        hoverinfo="text",
        showlegend=False,
    )
    marks = {"Lowest": (excess.idxmin(), "circle-open", 15), "Used": (result.n_groups, "square-open", 22)}
    for name, (count, symbol, size) in marks.items():
        if count in excess.index:
            marker = {"symbol": symbol, "size": size, "color": theme.INK, "line_width": 1.5}
            figure.add_scatter(
                x=[count], y=[excess[count]], mode="markers", marker=marker, name=name, hoverinfo="skip"
            )
    return figure
