"""Changes of stage and revisions, drawn."""

from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.changes import REVISION, ReleaseChanges
from bubbledash.analytics.monitor import STAGES
from bubbledash.panel import Panel
from bubbledash.reports import display
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.monitor.styles import STAGE_COLOURS

MOST_MOVES = 15
_LONGEST_NAME = 22


def stage_moves(story: ReleaseSummary) -> go.Figure:
    """Return a row for each region that moved, from its old stage to its new. `customdata` is the series."""
    moves = story.moves.head(MOST_MOVES)
    rows, columns = list(range(len(moves))), list(STAGE_COLOURS)
    names = [theme.safe(display.shortened(story.names[series], _LONGEST_NAME)) for series in moves["series"]]
    axis = {"fixedrange": True, "tickfont": {"color": theme.INK}, "ticks": "", "showline": False}
    figure = theme.new_figure(
        86 + 28 * len(moves),
        xaxis={**axis, "tickvals": list(range(len(columns))), "ticktext": columns, "side": "top"}
        | {"range": [-0.4, len(columns) - 0.6], "showgrid": True, "gridcolor": theme.GRID},
        yaxis={**axis, "tickvals": rows, "ticktext": names, "range": [len(moves) - 0.5, -0.5]},
        legend={"y": 0, "yanchor": "top", "itemclick": False, "itemdoubleclick": False},
    )
    before, after = (moves[column].map(STAGES.index).to_numpy() for column in ("before", "after"))
    for revised, label in ((False, "New data"), (True, "A revision")):
        chosen = [row for row in rows if (moves["cause"].iloc[row] == REVISION) is revised]
        figure.add_scatter(
            x=[at for row in chosen for at in (before[row], after[row], None)],
            y=[at for row in chosen for at in (row, row, None)],
            mode="lines",
            name=label,
            line={"color": theme.MUTED, "width": 2, "dash": "dot" if revised else "solid"},
            hoverinfo="skip",
        )
    shared: dict[str, Any] = {
        "y": rows,
        "mode": "markers",
        "customdata": [[str(series)] for series in moves["series"]],
    }
    said = [
        f"{theme.safe(story.names[move.series])}: {move.before} to {move.after}, by {move.cause}"
        for move in moves.itertuples()
    ]
    shared |= {"hovertext": said, "hovertemplate": "%{hovertext}<extra></extra>", "showlegend": False}
    outline = {"color": theme.INK, "width": 1}
    figure.add_scatter(x=before, marker={"size": 8, "color": "white", "line": outline}, **shared)
    arrows = [
        "triangle-right" if new > old else "triangle-left" for old, new in zip(before, after, strict=True)
    ]
    colours = [STAGE_COLOURS[columns[stage]] for stage in after]
    figure.add_scatter(
        x=after, marker={"size": 17, "symbol": arrows, "color": colours, "line": outline}, **shared
    )
    return figure


def both_releases(story: ReleaseSummary, series: Any) -> go.Figure:
    """Return a series as each release gives it, on the new base."""
    changes = story.changes
    figure = theme.new_figure(320, hovermode="x unified", showlegend=True)
    lines = ({"color": theme.NATIONAL_INDICATIVE, "width": 4}, {"color": theme.INK, "width": 1.8})
    for frame, label, line in zip((changes.old_data, changes.data), story.labels, lines, strict=True):
        if series in frame:
            axis = TimeAxis(frame.index)
            figure.add_scatter(
                x=axis.x,
                y=frame[series].to_numpy(),
                mode="lines",
                name=f"{label} release",
                line=line,
                hovertemplate="%{y:,.2f}",
            )
    return figure.update_layout(xaxis=axis.layout, yaxis_title="As published")


def leading_series(story: ReleaseSummary) -> Any:
    """Return the first region that moved, or else the most revised."""
    return next(iter([*story.moves["series"], *story.largest_revisions["series"], *story.changes.data]))


def main_figure(changes: ReleaseChanges, series: Any = None) -> go.Figure:
    story = ReleaseSummary(changes, Panel(changes.data))
    if series is None and len(story.moves):
        return stage_moves(story)
    return both_releases(story, leading_series(story) if series is None else series)
