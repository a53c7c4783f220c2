"""The outlook as a fan on a series' price chart."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.monitor import FAN_BANDS, Monitor
from bubbledash.analytics.monitor.distribution import HORIZONS
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis

_NARROW, _WIDE = FAN_BANDS
# A page asks for the same series again at each date.
_KEPT = 32
_COLOUR = theme.SEQUENTIAL[3]
_EDGE: dict[str, Any] = {"line": {"width": 0, "color": _COLOUR}, "showlegend": False}


def _filled(name: str, opacity: float) -> dict[str, Any]:
    fill = {"fill": "tonexty", "fillcolor": theme.translucent(_COLOUR, opacity)}
    return _EDGE | fill | {"name": name, "showlegend": True}


# Each line's quantile, its words on pointing, and its style. A band is filled down to the line before it.
_LINES: tuple[tuple[float, str, dict[str, Any]], ...] = (
    (0.5 - _WIDE / 2, "1 in 20 below", _EDGE),
    (0.5 + _WIDE / 2, "1 in 20 above", _filled("9 in 10", 0.16)),
    (0.5 - _NARROW / 2, "1 in 4 below", _EDGE),
    (0.5 + _NARROW / 2, "1 in 4 above", _filled("Half", 0.26)),
    (0.5, "Middle outcome", {"name": "Middle", "line": {"width": 1.6, "color": _COLOUR, "dash": "dash"}}),
)


def _times(axis: TimeAxis, position: int, per_year: int) -> list[Any]:
    """Return a date's place on the axis, and that of each horizon after it."""
    start = axis.x[position]
    if axis.dated:
        day = f"{pd.Timestamp(start):%Y-%m-%d}".replace("-02-29", "-02-28")
        return [f"{int(day[:4]) + years}{day[4:]}" for years in (0, *HORIZONS)]
    return [start + years * per_year * (axis.x[1] - axis.x[0]) for years in (0, *HORIZONS)]


@lru_cache(maxsize=_KEPT)
def fan_levels(result: Monitor, series: Any) -> np.ndarray:
    """Return prices by date, line and horizon. Each line starts at the date's own price."""
    own = result.only(np.asarray(result.data.columns == series))
    changes = [[own.gap * 0, *(own.quantile(q, years) for years in HORIZONS)] for q, _, _ in _LINES]
    return np.moveaxis((1 + np.array(changes)[..., 0]) * own.data.to_numpy()[:, 0], -1, 0)


def with_fan(
    figure: go.Figure, result: Monitor, series: Any, position: int | None = None, dates: range = range(0)
) -> go.Figure:
    """Return a chart of `price_and_stages` with the outlook from a row position, by default its last stage.

    The fans of the positions in `dates` go into the layout, from which assets/map.js draws the slider's.
    """
    staged = np.flatnonzero(result.codes[series].notna())
    if not (result.has_fan and len(staged)):
        return figure
    axis, levels = TimeAxis(result.data.index), fan_levels(result, series)

    def fan(at: int) -> dict[str, Any]:
        lines = [
            [None if math.isnan(price) else float(f"{price:.5g}") for price in line]
            for line in levels[at].tolist()
        ]
        return {"x": _times(axis, at, result.per_year), "y": lines}

    shown, first = fan(staged[-1] if position is None else position), len(figure.data)
    for (_, words, style), prices in zip(_LINES, shown["y"], strict=True):
        hover = f"%{{x}}<br>{words}: %{{y:,.1f}}<extra></extra>"
        figure.add_scatter(x=shown["x"], y=prices, yaxis="y2", mode="lines", hovertemplate=hover, **style)
    begun = result.data.index[result.data[series].notna().cummax()]
    figure.update_xaxes(
        range=[
            TimeAxis(begun).whole[0] if axis.dated else axis.whole[0],
            _times(axis, -1, result.per_year)[-1],
        ]
    )
    figure.update_layout(legend_traceorder="normal")
    if dates:
        traces = list(range(first, len(figure.data)))
        figure.update_layout(meta={"fans": [fan(at) for at in dates], "fanTraces": traces})
    return figure
