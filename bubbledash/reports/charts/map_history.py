"""A map through time, as charts: the number of regions in each class, and a row for each region."""

import numpy as np
import plotly.graph_objects as go

from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.map_model import MapHistory, Shares

_LABELLED_ROWS = 66
_ROW_HEIGHT, _TALLEST = 12, 820


def counts_over_time(history: MapHistory, height: int = 280, shares: Shares | None = None) -> go.Figure:
    """Return the number of regions in each class, or their `shares`, as bars whose `customdata` is the date."""
    counts, styles = shares.by_class if shares else history.counts(), list(history.COLOURS.items())
    axis = TimeAxis(history.index[history.first :])
    shown = TimeAxis(history.index[history.first + shares.first :]) if shares else axis
    tallest = int(np.sum(list(counts.values()), axis=0).max())
    steps = (unit * 10**power for power in range(5) for unit in (1, 2, 5))
    step = next(step for step in steps if step * 6 >= tallest)
    ticks = [*range(-6 * step, 7 * step, step)]
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": shown.whole},
        yaxis={
            "title": theme.safe(shares.title) if shares else history.nouns[1].capitalize(),
            "zeroline": True,
            "zerolinecolor": theme.BAND,
        }
        | {"tickvals": ticks, "ticktext": [f"{abs(tick):,}" for tick in ticks]},
        barmode="relative",
        bargap=0,
        hovermode="x unified",
        legend_traceorder="normal",
    )
    for code, found in counts.items():
        label, colour = styles[code]
        figure.add_bar(
            x=axis.x,
            y=-found if code == history.COUNTED[-1] else found,
            name=label,
            marker={"color": colour, "line": {"width": np.where(found, 0.6, 0), "color": colour}},
            customdata=[[date] for date in history.dates[history.first :]],
            hovertext=[f"{share:.0f}%" for share in found] if shares else found.astype(str),
            hovertemplate="%{hovertext}",
        )
    chance = shares.line if shares else history.expected_by_chance()
    if chance:
        figure.add_scatter(
            x=axis.x,
            y=chance[1],
            name=chance[0],
            mode="lines",
            line={"color": theme.INK, "width": 1.2, "dash": "dot"},
            customdata=figure.data[0].customdata,
            yhoverformat=".1f",
        )
    return figure


def leaders_timeline(history: MapHistory) -> go.Figure:
    """Return the leading series' spells as bars, for data that have no map."""
    return timeline(*history.timeline(), row_height=26)


def every_region(history: MapHistory) -> go.Figure:
    """Return a row of coloured cells for each series.

    `layout.meta` has what assets/map.js needs to word a cell and to follow a click: as part
    of the figure, that text would be a hundred times the size of the codes.
    """
    order, styles = history.row_order, {**history.COLOURS, history.NO_CLASS: theme.NO_DATA}
    codes = np.where(history.tested, history.codes, len(history.COLOURS)).astype(np.int8)
    names = [history.names[column] for column in order]
    axis = TimeAxis(history.index[history.first :])
    labels, colours = list(styles), list(styles.values())
    labelled = len(order) <= _LABELLED_ROWS
    ticks = [theme.safe(display.shortened(name, 24)) for name in names] if labelled else []
    figure = theme.new_figure(
        80 + min(_TALLEST, (_ROW_HEIGHT if len(order) > 20 else 2 * _ROW_HEIGHT) * len(order)),
        xaxis={**axis.layout, "range": axis.whole},
        yaxis={
            "tickvals": list(range(len(ticks))),
            "ticktext": ticks,
            "tickfont": {"size": 10},
            "showgrid": False,
            "ticks": "",
        }
        | {"range": [len(order) - 0.5, -0.5]},
        legend={"itemclick": False, "itemdoubleclick": False},
        meta={
            "series": [str(history.series[column]) for column in order],
            "names": [theme.safe(name) for name in names],
            "dates": history.dates[history.first :],
            "labels": labels,
        },
    )
    figure.add_heatmap(
        **axis.cells,
        z=np.ascontiguousarray(codes[history.first :, order].T),
        zmin=-0.5,
        zmax=len(colours) - 0.5,
        colorscale=[
            [(at + edge) / len(colours), colour] for at, colour in enumerate(colours) for edge in (0, 1)
        ],
        showscale=False,
        ygap=1 if labelled else 0,
        hoverinfo="text",
    )
    for label, colour in styles.items():
        marker = {
            "symbol": "square",
            "size": 12,
            "color": colour,
            "line": {"color": theme.BAND, "width": 0.6},
        }
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=label)
    return figure
