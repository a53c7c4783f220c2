"""Status over time: the count of regions, and every region's row."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from bubbledash.analytics.signals import Signal
from bubbledash.reports import stamping, theme
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.overview.findings import Chance, counts, nouns
from bubbledash.reports.overview.layers import COLOURS
from bubbledash.reports.overview.status import LABELS, StatusTable

_LABELLED_ROWS = 66
_ROW_HEIGHT, _TALLEST = 12, 820


def region_chart(table: StatusTable, series: Any, height: int) -> go.Figure:
    """The price and statistic, trimmed for a narrow column: only the bands that decide the status."""
    figure = stamping.price_and_statistic(table.stamps, series, height, stamping.value_name(table.panel))
    if table.stamps.settings.level < 0.99:
        figure.data = [trace for trace in figure.data if trace.name != "99% band"]
    return figure.update_layout(
        legend={"entrywidthmode": "fraction", "entrywidth": 0.5, "font_size": 10},
        yaxis2_title_text="Statistic",
    )


def count_over_time(table: StatusTable, height: int = 280) -> go.Figure:
    """Booms stack up from zero and busts hang below it. Each bar's `customdata` is its date."""
    numbers = counts(table)
    axis = TimeAxis(numbers.index)
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": axis.whole},
        yaxis={"title": nouns(table)[1].capitalize(), "zeroline": True, "zerolinecolor": theme.BAND},
        barmode="relative",
        bargap=0,
        hovermode="x unified",
        legend_traceorder="normal",
    )
    tallest = int(numbers.iloc[:, : Signal.NO_SIGNAL].sum(axis=1).max())
    step = next(step for power in range(5) for unit in (1, 2, 5) if (step := unit * 10**power) * 6 >= tallest)
    ticks = [*range(-6 * step, 7 * step, step)]
    figure.update_yaxes(tickvals=ticks, ticktext=[f"{abs(tick):,}" for tick in ticks])
    dates = [[date] for date in table.dates[table.first :]]
    for status in list(LABELS)[: Signal.NO_SIGNAL]:
        found = numbers[status.name.lower()].to_numpy()
        if found.any() or status is Signal.CONFIRMED:
            figure.add_bar(
                x=axis.x,
                y=-found if status is Signal.DECLINE else found,
                name=LABELS[status],
                marker={
                    "color": COLOURS[status],
                    "line": {"width": np.where(found, 0.6, 0), "color": COLOURS[status]},
                },
                customdata=dates,
                hovertext=found.astype(str),
                hovertemplate="%{hovertext}",
            )
    if "above_band_by_chance" in numbers:
        figure.add_scatter(
            x=axis.x,
            y=numbers["above_band_by_chance"].to_numpy(),
            name="Above the band by chance" + (" (at least)" if Chance.of(table).flaws else ""),
            mode="lines",
            line={"color": theme.INK, "width": 1.2, "dash": "dot"},
            customdata=dates,
            yhoverformat=".1f",
        )
    return figure


def heat_map(table: StatusTable) -> go.Figure:
    """A row for each series, in the order of its first exuberance.

    `layout.meta` has what assets/map.js needs to word a cell and to follow a click on it: as part of the
    figure, that text would be a hundred times the size of the statuses.
    """
    began = np.where(table.exuberant.any(axis=0), table.exuberant.argmax(axis=0), len(table.dates))
    order = np.lexsort((np.array(table.names), -table.exuberant.sum(axis=0), began))
    names = [table.names[column] for column in order]
    axis = TimeAxis(table.stamps.data.index[table.first :])
    colours = [*COLOURS.values(), theme.NO_DATA]
    labelled = len(order) <= _LABELLED_ROWS
    ticks = [theme.safe(name if len(name) <= 24 else name[:23] + "…") for name in names] if labelled else []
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
            "labels": [LABELS[status] for status in LABELS],
        },
    )
    figure.add_heatmap(
        x=axis.x,
        z=np.ascontiguousarray(table.status[table.first :, order].T),
        zmin=-0.5,
        zmax=len(colours) - 0.5,
        colorscale=[
            [(at + edge) / len(colours), colour] for at, colour in enumerate(colours) for edge in (0, 1)
        ],
        showscale=False,
        ygap=1 if labelled else 0,
        hoverinfo="text",
    )
    for status, colour in zip(LABELS, colours, strict=True):
        marker = {
            "symbol": "square",
            "size": 12,
            "color": colour,
            "line": {"color": theme.BAND, "width": 0.6},
        }
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=LABELS[status])
    return figure
