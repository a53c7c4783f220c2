"""Sections of plain text, tables and figures, written as one self-contained page."""

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import jinja2
import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from bubbledash.panel import Provenance
from bubbledash.reports import display, theme
from bubbledash.reports.charts.maps import SHAPES_URL
from bubbledash.resources import ASSETS


@dataclass(frozen=True, eq=False)
class Chart:
    figure: go.Figure
    title: str
    provenance: Provenance
    method: str
    subtitle: str = ""


Block: TypeAlias = str | list[str] | dict[str, str] | pd.DataFrame | Chart


@dataclass(frozen=True, eq=False)
class Section:
    """A block is a paragraph, a list, terms with their meanings, a table of texts, or a chart.

    All text is plain: it is escaped as it is written.
    """

    title: str
    blocks: Sequence[Block]


def write(sections: Sequence[Section], **heading: Any) -> str:
    """`heading` has the other names that template.html uses."""
    charts = [block for section in sections for block in section.blocks if isinstance(block, Chart)]
    drawn = [
        theme.mark_simulated(chart.figure) if chart.provenance.simulated else chart.figure for chart in charts
    ]
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.tests |= {
        "chart": lambda block: isinstance(block, Chart),
        "table": lambda block: isinstance(block, pd.DataFrame),
    }
    template = environment.from_string(Path(__file__).with_name("template.html").read_text(encoding="utf-8"))
    return template.render(
        sections=sections,
        figures=[json.loads(figure.to_json()) for figure in drawn],
        shapes=_shapes(drawn),
        plotly=get_plotlyjs(),
        footer=display.footer,
        font=lambda name: base64.b64encode((ASSETS / "fonts" / name).read_bytes()).decode(),
        **heading,
    )


def _shapes(figures: Sequence[go.Figure]) -> dict[str, Any]:
    """What the maps would fetch, in the form of plotly's own store of fetched shapes."""

    def load(name: str) -> Any:
        return json.loads((ASSETS / "geo" / name).read_bytes())

    store: dict[str, Any] = {"topojson": {}}
    for figure in figures:
        for trace in figure.select_traces({"type": "choropleth"}):
            if trace.geojson not in store:
                base = f"{figure.layout.geo.scope}_110m"
                store["topojson"][base] = load(f"{base}.json")
                store[trace.geojson] = load(trace.geojson.removeprefix(SHAPES_URL))
    return store
