"""A region's precedents in a sentence and a chart."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.analogues import Precedent
from bubbledash.reports import display
from bubbledash.reports.charts import theme

METHOD_LINE = (
    "the closest changes over one to five years; one from each cycle, and only those over by this date"
)
CAVEAT = "They illustrate, and do not forecast."
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def finding(found: Sequence[Precedent], name: str) -> str:
    busts = sum(each.is_bust for each in found)
    if len(found) == 1:
        return f"The one precedent for {name} {'ended' if busts else 'did not end'} in a bust"
    return f"Of the {len(found)} closest precedents for {name}, {busts or 'none'} ended in a bust"


def figure(own: pd.Series, name: str, found: Sequence[Precedent], labels: Sequence[str]) -> go.Figure:
    """Return each precedent's path around its date, beside the region's own. Busts are blue, and the rest grey."""
    chart = theme.new_figure(
        400,
        xaxis={"title": "Years before and after", "dtick": 1, "zeroline": True, "zerolinecolor": theme.BAND},
        yaxis={"title": "Real price, against that date's", "tickformat": "+.0%"},
        legend={"y": -0.2, "yanchor": "top"},
    )
    line = {"mode": "lines", "hovertemplate": "%{y:+.0%}"}
    chart.add_scatter(
        x=own.index, y=own.to_numpy(), name=theme.safe(name), line={"color": theme.INK, "width": 3.5}, **line
    )
    drawn = {True: 0, False: 0}
    for each, label in zip(found, labels, strict=True):
        style = {"color": theme.DECLINE if each.is_bust else theme.BAND, "width": 1.8}
        style["dash"] = _DASHES[drawn[each.is_bust] % len(_DASHES)]
        drawn[each.is_bust] += 1
        title = f"{display.shortened(label, 30)}, {display.date(each.date)}"
        chart.add_scatter(
            x=each.path.index, y=each.path.to_numpy(), name=theme.safe(title), line=style, **line
        )
    return chart
