"""Status over time: the count of regions, and every region's row."""

import numpy as np
import plotly.graph_objects as go

from bubbledash.analytics.core.signals import Signal
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.counts import stacked_counts
from bubbledash.reports.charts.heat_map import heat_map as cells
from bubbledash.reports.stamping.exuberance.findings import Chance, counts
from bubbledash.reports.stamping.exuberance.status import StatusTable
from bubbledash.reports.stamping.phases import STATUSES


def count_over_time(table: StatusTable, height: int = 280) -> go.Figure:
    """Return the counts as bars, with booms above zero and busts below. Each bar's `customdata` is its date."""
    numbers = counts(table)
    found = {
        STATUSES[status]: numbers[status.name.lower()].to_numpy()
        for status in list(STATUSES)[: Signal.NO_SIGNAL]
    }
    present = {
        style: each for style, each in found.items() if each.any() or style == STATUSES[Signal.CONFIRMED]
    }
    figure = stacked_counts(table, present, STATUSES[Signal.DECLINE], height)
    if "above_band_by_chance" in numbers:
        figure.add_scatter(
            x=figure.data[0].x,
            y=numbers["above_band_by_chance"].to_numpy(),
            name="Above the band by chance" + (" (at least)" if Chance.of(table).flaws else ""),
            mode="lines",
            line={"color": theme.INK, "width": 1.2, "dash": "dot"},
            customdata=figure.data[0].customdata,
            yhoverformat=".1f",
        )
    return figure


def heat_map(table: StatusTable) -> go.Figure:
    """Return a row for each series, in the order of its first exuberance."""
    began = np.where(table.exuberant.any(axis=0), table.exuberant.argmax(axis=0), len(table.dates))
    order = np.lexsort((np.array(table.names), -table.exuberant.sum(axis=0), began))
    return cells(table, table.status, dict(STATUSES.values()), order)
