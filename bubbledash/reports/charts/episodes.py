"""Episodes drawn the same way for every method: shaded behind a line, or as bars on a timeline."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.scenarios import first_supposed
from bubbledash.panel import Provenance
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis

_ROW_HEIGHT = 15
_SHADE = 0.22
# Plotly's time grows with the square of the number of labels: 500 freeze the tab for seconds.
_LABELLED_ROWS, _UNLABELLED_HEIGHT = 80, 720


def _styled(episodes: pd.DataFrame) -> dict[tuple[str, str], list[Any]]:
    """Episodes by name and colour, strongest first. Own `label` and `colour` columns replace the usual ones."""
    groups: dict[tuple[str, str], list[Any]] = {}
    own = "colour" in episodes
    ordered = (
        episodes if own else episodes.sort_values(["direction", "grade_p_value"], ascending=[False, True])
    )
    for episode in ordered.itertuples():
        style = (
            (episode.label, episode.colour) if own else theme.grade_style(episode.direction, episode.grade)
        )
        groups.setdefault(style, []).append(episode)
    return groups


def shade_episodes(
    figure: go.Figure, episodes: pd.DataFrame, axis: TimeAxis, xref: str = "x", yref: str = "paper"
) -> None:
    """Shades each episode (`start`, `end`, `direction`, `evidence`) and names its kind once in the legend."""
    shapes = list(figure.layout.shapes)
    named = {shape.name for shape in shapes}
    for (name, colour), group in _styled(episodes).items():
        for episode in group:
            x0, x1 = axis.span(episode.start, episode.end)
            shapes.append(
                {"type": "rect", "xref": xref, "yref": yref, "x0": x0, "x1": x1, "y0": 0, "y1": 1}
                | {"fillcolor": theme.translucent(colour, _SHADE), "line": {"width": 0}, "layer": "below"}
                | {"name": name, "legendgroup": name, "showlegend": name not in named}
            )
            named.add(name)
    figure.layout.shapes = shapes


def timeline(
    episodes: pd.DataFrame,
    index: pd.Index,
    rows: Mapping[Any, str] | Sequence[Any],
    by: str = "series",
    row_height: int = _ROW_HEIGHT,
) -> go.Figure:
    """Return a bar for each episode, on the row that its `by` column names.

    `rows` may map each row to its label. Where there are many, the labels show only on pointing at a bar.
    """
    labels = rows if isinstance(rows, Mapping) else {row: str(row) for row in rows}
    place = {row: at for at, row in enumerate(labels)}
    axis = TimeAxis(index)
    if len(labels) <= _LABELLED_ROWS:
        ticks = [theme.safe(display.shortened(label, 34)) for label in labels.values()]
        height, marks = 80 + row_height * len(labels), {"tickvals": list(place.values()), "ticktext": ticks}
    else:
        title = f"{len(labels):,} rows: point at a bar for its name"
        height, marks = _UNLABELLED_HEIGHT, {"showticklabels": False, "showgrid": False, "title": title}
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": axis.whole, "showgrid": True, "gridcolor": theme.GRID},
        yaxis={**marks, "range": [len(labels) - 0.4, -0.6]},
        yaxis_tickfont_size=11,
        barmode="overlay",
        showlegend=True,
    )
    if len(labels) > 25:
        figure.update_layout(xaxis_side="top", legend={"y": 0, "yanchor": "top"})
    for (name, colour), group in _styled(episodes[episodes[by].isin(list(place))]).items():
        spans = [axis.span(episode.start, episode.end) for episode in group]
        keys = [getattr(episode, by) for episode in group]
        figure.add_bar(
            orientation="h",
            y=[place[key] for key in keys],
            base=[start for start, _ in spans],
            x=[_length(start, end, axis) for start, end in spans],
            width=0.7 if len(labels) <= _LABELLED_ROWS else 1,
            name=name,
            marker={"color": colour, "line": {"width": 0}},
            customdata=[[str(key)] for key in keys],
            hovertext=[
                f"<b>{theme.safe(labels[key])}</b><br>{name}<br>{display.period_range(episode.start, episode.end)}"
                for key, episode in zip(keys, group, strict=True)
            ],
            hoverinfo="text",
        )
    if not figure.data:
        # Without a trace, plotly drops the axes.
        figure.add_scatter(x=axis.x[:1], y=[None], showlegend=False)
    return figure


def _length(start: Any, end: Any, axis: TimeAxis) -> float:
    return (pd.Timestamp(end) - pd.Timestamp(start)).total_seconds() * 1000 if axis.dated else end - start


def shade_scenario(figure: go.Figure, index: pd.Index, provenance: Provenance) -> go.Figure:
    """Return a figure through time, shaded from where the data end and a scenario begins."""
    start = first_supposed(index, provenance)
    if start == len(index):
        return figure
    times = TimeAxis(index).x
    place = {"x0": times[start - 1], "x1": times[-1], "y0": 0, "y1": 1, "xref": "x", "yref": "paper"}
    return figure.add_shape(
        type="rect",
        fillcolor=theme.translucent(theme.BAND, 0.18),
        line_width=0,
        layer="below",
        name="Scenario",
        showlegend=True,
        **place,
    )
