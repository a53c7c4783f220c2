"""How many regions are in each state, through time."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from bubbledash.reports.charts import theme
from bubbledash.reports.charts.regions_over_time import Roster
from bubbledash.reports.charts.time_axis import TimeAxis

Style = tuple[str, str]


def stacked_counts(table: Roster, counts: Mapping[Style, np.ndarray], below: Style, height: int) -> go.Figure:
    """Return bars by label and colour that stack up from zero, with one kind hanging below it.

    Each bar's `customdata` is its date.
    """
    axis = TimeAxis(table.index[table.first :])
    tallest = int(np.sum(list(counts.values()), axis=0).max())
    step = next(step for power in range(5) for unit in (1, 2, 5) if (step := unit * 10**power) * 6 >= tallest)
    ticks = [*range(-6 * step, 7 * step, step)]
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": axis.whole},
        yaxis={"title": table.nouns[1].capitalize(), "zeroline": True, "zerolinecolor": theme.BAND}
        | {"tickvals": ticks, "ticktext": [f"{abs(tick):,}" for tick in ticks]},
        barmode="relative",
        bargap=0,
        hovermode="x unified",
        legend_traceorder="normal",
    )
    for (label, colour), found in counts.items():
        figure.add_bar(
            x=axis.x,
            y=-found if (label, colour) == below else found,
            name=label,
            marker={"color": colour, "line": {"width": np.where(found, 0.6, 0), "color": colour}},
            customdata=[[date] for date in table.dates[table.first :]],
            hovertext=found.astype(str),
            hovertemplate="%{hovertext}",
        )
    return figure
