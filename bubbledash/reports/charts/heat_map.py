"""Every series at every date, as a row of coloured cells."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.regions_over_time import Roster
from bubbledash.reports.charts.time_axis import TimeAxis

_LABELLED_ROWS = 66
_ROW_HEIGHT, _TALLEST = 12, 820


def heat_map(table: Roster, codes: np.ndarray, styles: Mapping[str, str], order: np.ndarray) -> go.Figure:
    """Return a row for each column in `order`. `codes` are positions in `styles`, which gives labels' colours.

    `layout.meta` has what assets/map.js needs to word a cell and to follow a click: as part
    of the figure, that text would be a hundred times the size of the codes.
    """
    names = [table.names[column] for column in order]
    axis = TimeAxis(table.index[table.first :])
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
            "series": [str(table.series[column]) for column in order],
            "names": [theme.safe(name) for name in names],
            "dates": table.dates[table.first :],
            "labels": labels,
        },
    )
    figure.add_heatmap(
        **axis.cells,
        z=np.ascontiguousarray(codes[table.first :, order].T),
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
