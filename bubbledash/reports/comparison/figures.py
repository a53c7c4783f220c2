"""One region's price above a row for each method."""

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.comparison import METHODS, Comparison, Mark
from bubbledash.panel import runs
from bubbledash.reports import theme
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.time_axis import TimeAxis

_STYLES = {
    Mark.CONFIRMED: ("Boom, confirmed", theme.EXUBERANT),
    Mark.INDICATIVE: ("Boom, indicative", theme.INDICATIVE),
    Mark.COOLING: ("Cooling", theme.COOLING),
    Mark.EXPLAINED: ("Explained by fundamentals", theme.FUNDAMENTAL),
    Mark.FALLING: ("Fall", theme.DECLINE_INDICATIVE),
    Mark.QUIET: ("No signal", theme.NO_SIGNAL),
    Mark.INCONCLUSIVE: ("Inconclusive", theme.BAND),
}


def figure(comparison: Comparison, value: str = "Price") -> go.Figure:
    """A row is blank where its method cannot speak."""
    index = comparison.prices.index
    axis = TimeAxis(index)
    bars = [
        (method, index[start], index[stop - 1], label, colour)
        for mark, (label, colour) in _STYLES.items()
        for method, voice in comparison.voices.items()
        for start, stop in runs(voice.marks == mark)
    ]
    chart = timeline(
        pd.DataFrame(bars, columns=["method", "start", "end", "label", "colour"]), index, METHODS, "method"
    )
    chart.add_scatter(
        x=axis.x,
        y=comparison.prices.to_numpy(),
        yaxis="y2",
        mode="lines",
        name=theme.safe(value),
        line={"color": theme.INK, "width": 2.2},
        showlegend=False,
        hovertemplate="%{x}: %{y:,.2f}<extra></extra>",
    )
    chart.update_layout(
        height=480,
        yaxis={"domain": [0, 0.48], "showgrid": False, "tickfont": {"size": 12, "color": theme.INK}},
        yaxis2={"domain": [0.53, 1], "title": theme.safe(value), "anchor": "x"},
    )
    for row, method in enumerate(METHODS):
        voice = comparison.voices.get(method)
        label = {"y": row, "showarrow": False, "font": {"size": 11, "color": theme.MUTED}}
        if voice is None or (voice.marks == Mark.SILENT).all():
            text = "Calculating…" if voice is None else "Cannot speak: not counted"
            chart.add_annotation(text=text, x=0.5, xref="paper", **label)
        elif method == "clusters":
            middle = index[voice.speaks][int(voice.speaks.sum()) // 2]
            label["font"] = {"size": 11, "color": "white" if Mark.CONFIRMED in voice.marks else theme.INK}
            chart.add_annotation(text="one verdict", x=axis.at(middle), **label)
    return chart
