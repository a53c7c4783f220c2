"""One region's price above a row for each method."""

import plotly.graph_objects as go

from bubbledash.analytics.comparison import Comparison
from bubbledash.analytics.core.signals import Signal
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.signals import price_over_rows, spells
from bubbledash.reports.charts.time_axis import TimeAxis


def figure(comparison: Comparison, value: str = "Price") -> go.Figure:
    """Return the price above a row for each method, which is blank where its method cannot speak."""
    index = comparison.prices.index
    axis = TimeAxis(index)
    names = {key: method.name for key, method in comparison.methods.items()}
    chart = price_over_rows(
        comparison.prices, spells(comparison.signal_codes), names, value, 480, rows_share=0.48
    )
    for row, method in enumerate(names):
        answer = comparison.answers.get(method)
        label = {"y": row, "showarrow": False, "font": {"size": 11, "color": theme.MUTED}}
        if answer is None or (answer.marks == Signal.NO_DATA).all():
            text = "Calculating…" if answer is None else "Cannot speak: not counted"
            chart.add_annotation(text=text, x=0.5, xref="paper", **label)
        elif not comparison.methods[method].dates:
            middle = index[answer.has_verdict][int(answer.has_verdict.sum()) // 2]
            label["font"] = {"size": 11, "color": "white" if Signal.CONFIRMED in answer.marks else theme.INK}
            chart.add_annotation(text="one verdict", x=axis.at(middle), **label)
    return chart
