"""How markets move between groups as the window slides."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from bubbledash.analytics.clusters import RollingClusters
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.clusters.findings import Names
from bubbledash.reports.clusters.styles import shades

_NAMED_ROWS, _MOST_ROWS = 53, 500
_LABEL_LENGTH = 20


def rolling_chart(rolling: RollingClusters, names: Names, selected: Any = None) -> go.Figure:
    """Return each group's root, above a row for each market. It has no reds, since nothing is tested."""
    membership = rolling.membership.dropna(axis=1, how="all")
    order = np.lexsort([membership.mean(), membership.iloc[-1]])
    # More rows than pixels would show nothing more.
    kept = order[np.linspace(0, len(order) - 1, min(len(order), _MOST_ROWS)).round().astype(int)]
    rows = membership.iloc[:, [at for at in order if at in kept or membership.columns[at] == selected]]
    labels = [theme.safe(names[name]) for name in rows.columns]
    named = [at for at, name in enumerate(rows.columns) if len(labels) <= _NAMED_ROWS or name == selected]
    height = 260 + max(12 * min(len(labels), _NAMED_ROWS), 100)
    split, axis, count = 1 - 170 / height, TimeAxis(rows.index), rolling.group_roots.shape[1]
    colours = shades(theme.SEQUENTIAL[:0:-1], count)
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "anchor": "y2", "title": f"Last period of a window of {rolling.window}"},
        yaxis={"domain": [split, 1], "title": "Group's root"},
        yaxis2={
            "domain": [0, split - 20 / height],
            "type": "category",
            "autorange": "reversed",
            "showgrid": False,
            "tickvals": [labels[at] for at in named],
            "ticktext": [_tick(names[rows.columns[at]], rows.columns[at] == selected) for at in named],
            "tickfont": {"size": 10},
            "title": None if len(named) > 1 else f"{len(labels):,} of {len(order):,} markets",
        },
        showlegend=True,
    )
    for (group, roots), colour in zip(rolling.group_roots.items(), colours, strict=True):
        figure.add_scatter(
            x=axis.x,
            y=roots.to_numpy(),
            name=f"Group {group}" + (" (highest root)" if group == 1 else ""),
            mode="lines" if len(roots) > 1 else "markers",
            line={"color": colour, "width": 2.5},
            yhoverformat=".3f",
        )
    figure.add_shape(type="line", xref="paper", x0=0, x1=1, y0=1, y1=1, line={"color": theme.INK, "width": 1})
    return figure.add_heatmap(
        x=axis.x,
        y=labels,
        z=rows.to_numpy(np.float32).T,
        yaxis="y2",
        zmin=0.5,
        zmax=count + 0.5,
        colorscale=[[(at + edge) / count, colour] for at, colour in enumerate(colours) for edge in (0, 1)],
        showscale=False,
        ygap=int(len(labels) <= _NAMED_ROWS),
        hoverongaps=False,
        hovertemplate="<b>%{y}</b><br>Group %{z} in the window ending %{x}<extra></extra>",
    )


def _tick(name: str, chosen: bool) -> str:
    text = theme.safe(display.shortened(name, _LABEL_LENGTH))
    return f"<b>{text}</b>" if chosen else text
