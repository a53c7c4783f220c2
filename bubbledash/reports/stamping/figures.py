"""A series' price above its test statistic, on one time axis."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.stamping import CriticalValues, Robustness, Stamps
from bubbledash.panel import Panel
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import shade_episodes, timeline
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.stamping.phases import phases

_DASHES = {0.9: "dot", 0.95: "dash", 0.99: "longdash"}


def value_name(panel: Panel) -> str:
    """Return what the panel's values are, for an axis."""
    name = {"real": "real price", "nominal": "nominal price", "ratio": "ratio"}.get(
        panel.known_traits.prices or "", "value"
    )
    return f"Log of {name}" if panel.known_traits.scale == "log" else name.capitalize()


def price_and_statistic(
    stamps: Stamps, series: Any, height: int = 520, value: str = "Price", episodes: pd.DataFrame | None = None
) -> go.Figure:
    """Return the two linked charts, with the series' episodes. Given `episodes` replace those."""
    settings = stamps.settings
    axis = TimeAxis(stamps.data.index)
    sequence = "BSADF" if settings.sequence == "bsadf" else "Forward ADF"
    own_span = stamps.data[series].dropna().index
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "anchor": "y2", "range": axis.span(own_span[0], own_span[-1])},
        yaxis={"domain": [0.53, 1], "title": theme.safe(value)},
        yaxis2={"domain": [0, 0.47], "title": f"Explosiveness ({sequence})", "anchor": "x"},
        hovermode="x unified",
        hoversubplots="axis",
        legend={"traceorder": "normal", "y": -0.08, "yanchor": "top"},
        margin_t=24,
    )
    line = {"x": axis.x, "mode": "lines", "yhoverformat": ",.2f"}
    figure.add_scatter(
        y=stamps.data[series].to_numpy(),
        name=theme.safe(value),
        line={"color": theme.INK, "width": 2.2},
        showlegend=False,
        **line,
    )
    figure.add_scatter(
        y=stamps.statistic[series].to_numpy(),
        name=sequence,
        yaxis="y2",
        line={"color": theme.STATISTIC, "width": 1.8},
        **line,
    )
    levels = [settings.level] if settings.band == "log-log" else list(stamps.bands)
    for level in levels:
        in_force = level == settings.level
        figure.add_scatter(
            y=stamps.bands[level][series].to_numpy(),
            name="log log t band" if settings.band == "log-log" else f"{level:.0%} band",
            yaxis="y2",
            line={
                "color": theme.MUTED if in_force else theme.BAND,
                "width": 1.8 if in_force else 1,
                "dash": _DASHES[level],
            },
            **line,
        )
    if episodes is None:
        episodes = phases(stamps, stamps.episodes_of(series))
    shade_episodes(figure, episodes, axis)
    return figure


def variant_rows(result: Robustness) -> go.Figure:
    """Return a row of episodes for each variant of the test."""
    return timeline(
        result.episodes, result.data.index, list(result.variants.index), by="variant", row_height=26
    )


def critical_bands(result: CriticalValues) -> go.Figure:
    figure = theme.new_figure(xaxis_title="Observation", yaxis_title="Critical value of BSADF")
    for level, band in result.bsadf.items():
        figure.add_scatter(
            y=band, name=f"{level:.0%} band", line={"color": theme.MUTED, "dash": _DASHES[level]}
        )
    return figure
