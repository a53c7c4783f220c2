"""A dataset as it was read, for checking by eye."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.geo.regions import display_names
from bubbledash.panel import Panel
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis

MOST_LINES = 24


def preview_figure(panel: Panel) -> go.Figure:
    """Every series, or `MOST_LINES` of them spread from the lowest to the highest, so that a stray value shows."""
    frame = _spread(panel.frame)
    axis, names = TimeAxis(frame.index), display_names(panel.regions, frame.columns)
    few = frame.shape[1] <= len(theme.CATEGORIES)
    line = {"width": 1.8} if few else {"width": 1, "color": theme.translucent(theme.INK, 0.45)}
    figure = theme.new_figure(300, xaxis=axis.layout, showlegend=few, hovermode="closest")
    return figure.add_traces(
        [
            {
                "type": "scatter",
                "x": axis.x,
                "y": column.to_numpy(),
                "name": theme.safe(names[series][:60]),
                "mode": "lines" if column.diff().count() >= column.count() / 2 else "lines+markers",
                "line": line,
                "marker": {"size": 3},
                "hovertemplate": "%{fullData.name}<br>%{x}: %{y:,.6~g}<extra></extra>",
            }
            for series, column in frame.items()
        ]
    )


def _spread(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.shape[1] <= MOST_LINES:
        return frame
    by_height = np.argsort(frame.max().fillna(-np.inf).to_numpy())
    spaced = by_height[np.linspace(0, len(by_height) - 1, MOST_LINES).round().astype(int)]
    if (lowest := frame.min().argmin()) not in spaced:
        spaced[0] = lowest
    return frame.iloc[:, np.sort(spaced)]
