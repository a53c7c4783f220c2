"""One region's price above a row for each method."""

import plotly.graph_objects as go

from bubbledash.analytics.comparison import Comparison
from bubbledash.analytics.core.signals import Signal
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.signals import price_over_rows, spells
from bubbledash.reports.charts.time_axis import TimeAxis


def figure(comparison: Comparison, value: str = "Price") -> go.Figure:
    """Return the price above a row for each method that can speak, which is blank where it has no test."""
    index = comparison.prices.index
    axis = TimeAxis(index)
    answers = {key: each for key, each in comparison.answers.items() if (each.marks != Signal.NO_DATA).any()}
    names = {key: comparison.methods[key].name for key in answers}
    bars = spells(comparison.signal_codes[list(names)])
    chart = price_over_rows(comparison.prices, bars, names, value, 440, rows_share=0.1 * max(len(names), 1))
    for row, (method, answer) in enumerate(answers.items()):
        if not comparison.methods[method].dates:
            middle = index[answer.has_verdict][int(answer.has_verdict.sum()) // 2]
            font = {"size": 11, "color": "white" if Signal.CONFIRMED in answer.marks else theme.INK}
            chart.add_annotation(text="one verdict", x=axis.at(middle), y=row, showarrow=False, font=font)
    return chart
