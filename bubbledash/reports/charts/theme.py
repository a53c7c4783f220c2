"""One palette, with one meaning per colour, and the look that every figure shares."""

import html
from typing import Any

import plotly.graph_objects as go

from bubbledash.panel import Provenance
from bubbledash.reports.display import warning

INK = "#1d2b3e"
MUTED = "#5a6675"
GRID = "#e6e9ed"
BAND = "#8a94a1"
STATISTIC = "#4f7396"

# Reds are rising episodes and blues falling ones; the paler shade is weaker evidence.
EXUBERANT = "#b2182b"
INDICATIVE = "#ee8a62"
WEAK = "#f3c9b4"
WATCH = "#f9d976"
COOLING = "#b9a48c"
DECLINE = "#2166ac"
DECLINE_INDICATIVE = "#92c5de"
NO_SIGNAL = "#dde2e7"
NO_DATA = "#ffffff"

NATIONAL = "#6a4c9c"
NATIONAL_INDICATIVE = "#c3b4de"
LOCAL = "#0f8a80"
FUNDAMENTAL = "#4d7c2a"
# For lines and groups that have no verdict attached.
CATEGORIES = ("#332288", "#0f8a80", "#a8781b", "#aa4499", "#5a6675", "#4d7c2a", "#7a4a2a", "#1d2b3e")
SEQUENTIAL = ("#f1eef6", "#c9c0e0", "#9a86c4", "#6a4c9c", "#3b2170")
DIVERGING = (DECLINE, DECLINE_INDICATIVE, "#f4f4f2", INDICATIVE, EXUBERANT)

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif"

_AXIS = {"automargin": True, "zeroline": False, "title": {"font": {"size": 12}, "standoff": 8}}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": CATEGORIES,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "xaxis": {**_AXIS, "showgrid": False, "showline": True, "linecolor": BAND, "ticks": "outside"},
        "yaxis": {**_AXIS, "gridcolor": GRID, "ticklabelstandoff": 6},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"color": INK}},
        "hoverlabel": {
            "bgcolor": "white",
            "bordercolor": BAND,
            "align": "left",
            "font": {"family": FONT, "color": INK},
        },
        # Dragging would trap a finger that is scrolling the page.
        "dragmode": False,
    }
)


def new_figure(height: int = 340, **layout: Any) -> go.Figure:
    return go.Figure(layout={"template": _TEMPLATE, "height": height, **layout})


def safe(text: Any) -> str:
    """Return users' text escaped for a label or hover box, where plotly would read tags and templates."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[at : at + 2], 16) for at in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def grade_style(direction: str, grade: str) -> tuple[str, str]:
    """Return a graded episode's name and colour. Weaker evidence is paler."""
    if direction == "rising":
        colours = {"strong": EXUBERANT, "moderate": INDICATIVE, "weak": WEAK}
        return f"Exuberant, {grade} evidence", colours[grade]
    return f"Explosive decline, {grade} evidence", DECLINE if grade == "strong" else DECLINE_INDICATIVE


def watermarked(figure: go.Figure, provenance: Provenance) -> go.Figure:
    """Return the figure, stamped if its prices are not all real ones, so that the mark survives a screenshot."""
    if not provenance.mark:
        return figure
    place = {"x": 0.5, "y": 0.5, "xref": "paper", "yref": "paper", "showarrow": False}
    return figure.add_annotation(
        text=warning(provenance), font={"size": 26, "color": translucent(INK, 0.16)}, **place
    )
