"""A figure in its frame: title, source line, and buttons that save it with both."""

from typing import Any
from uuid import uuid4

import plotly.graph_objects as go
from dash import dcc, html

from bubbledash.panel import Provenance
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.web.components.text import flat

_CONFIG = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "scrollZoom": False,
    "topojsonURL": "/assets/geo/",
}
_TALLEST = 900


def graph(figure: go.Figure, sets: str = "", id: Any = None) -> dcc.Graph:
    """Return a plot on which a click puts the point's `customdata` into the URL, under the names in `sets`."""
    identity = id or {"chart": uuid4().hex, "sets": sets}
    style = {"height": f"{figure.layout.height or 400}px"}
    return dcc.Graph(identity, responsive=True, figure=figure, config=_CONFIG, style=style)


def chart(
    figure: go.Figure,
    title: str,
    provenance: Provenance,
    method: str,
    *,
    subtitle: Any = None,
    sets: str = "",
    follows_series: bool = False,
    id: Any = None,
    above: Any = None,
    below: Any = None,
) -> html.Figure:
    """Return a figure with its title and source. With `follows_series`, picking a region scrolls to it."""
    theme.watermarked(figure, provenance)
    kinds = {"plot": True, "clickable": sets, "map": any(trace.type == "choropleth" for trace in figure.data)}
    plot = html.Div(graph(figure, sets, id), className=" ".join(kind for kind in kinds if kinds[kind]))
    if (figure.layout.height or 0) > _TALLEST:
        plot = html.Div(plot, className="scrolls", tabIndex=0, role="group", **{"aria-label": title})
    save = [
        html.Button(
            kind.upper(),
            type="button",
            className="quiet",
            **{"data-save": kind, "aria-label": f"Save {title} as {kind.upper()}"},
        )
        for kind in ("png", "svg")
    ]
    caption = html.Figcaption(
        [html.P(display.footer(provenance, method), className="source"), html.Div(save)]
    )
    explanation = html.P(subtitle, className="subtitle") if subtitle else None
    return html.Figure(
        flat(html.H2(title), explanation, above, plot, below, caption),
        className="card chart follows-series" if follows_series else "card chart",
    )
