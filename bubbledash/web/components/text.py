"""Headlines, cards, key figures and messages."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from dash import html

from bubbledash.analytics.example import planted_in
from bubbledash.panel import Provenance
from bubbledash.wording import in_words

# Messages also serve the command line, and name its flag after the setting.
_FLAG = re.compile(r" \(--[a-z-]+( [a-z]+)?\)")


def flat(*children: Any) -> list[Any]:
    """Return the children without blanks or lists inside the list, which React cannot draw."""
    nested = (flat(*child) if isinstance(child, list) else [child] for child in children)
    return [child for group in nested for child in group if child is not None]


def finding(
    sentence: str, *support: Any, provenance: Provenance | None = None, series: Any = None
) -> html.Div:
    """The page's title, which is what it found, and a paragraph for each item of support.

    Simulated data are marked, with what was planted in them: in one `series`, if that is given.
    """
    mark = _simulated(provenance, series) if provenance and provenance.simulated else None
    paragraphs = [html.P(item, className="lede") for item in support if item]
    return html.Div([mark, html.H1(sentence), *paragraphs], className="finding")


def _simulated(provenance: Provenance, series: Any) -> html.P | html.Details:
    label, planted = html.Strong("Simulated data. "), planted_in(provenance)
    if not planted:
        return html.P([label, "These are not real prices."], className="simulated")
    if series is None:
        names = dict(provenance.places)
        named = [
            boom._replace(places=tuple(names.get(each, each) for each in boom.places)) for boom in planted
        ]
        booms = html.Ul([html.Li(boom.sentence) for boom in named])
        return html.Details([html.Summary([label, "See what was planted"]), booms], className="simulated")
    here = [boom.phrase_for(str(series)) for boom in planted]
    return html.P([label, f"Planted here: {in_words(filter(None, here))}."], className="simulated")


def card(title: str, *children: Any, subtitle: Any = None) -> html.Section:
    explanation = html.P(subtitle, className="subtitle") if subtitle else None
    return html.Section(flat(html.H2(title), explanation, *children), className="card")


def columns(*children: Any) -> html.Div:
    """Return the children side by side where there is room, and else stacked."""
    return html.Div(flat(*children), className="columns")


def figures(*items: tuple[Any, Any]) -> html.Div:
    """Return a row of key figures, each a value and what it is."""
    tiles = [html.Div([html.Strong(value), html.Span(label)]) for value, label in items]
    return html.Div(tiles, className="figures")


def alert(message: Any, kind: Literal["error", "warning", "info"] = "error") -> html.Div:
    if isinstance(message, str):
        message = _FLAG.sub("", message)
    return html.Div(message, className=f"alert {kind}", role="alert" if kind == "error" else "note")


def fold(summary: Any, *children: Any, opened: bool = False) -> html.Details:
    return html.Details([html.Summary(summary), html.Div(flat(*children))], className="fold", open=opened)


def unopened_fold(summary: str, name: str) -> html.Details:
    """Return a fold whose content is slow to draw. Opening it sets `name` in the address, which asks for that."""
    opens: dict[str, Any] = {"data-set": json.dumps({name: "open"})}
    return html.Details(html.Summary(summary, **opens), className="fold")


def notes(texts: Iterable[str]) -> html.Div | None:
    items = [html.Li(_FLAG.sub("", text)) for text in dict.fromkeys(texts)]
    return html.Div(fold(f"Notes ({len(items):,})", html.Ul(items)), className="notes") if items else None


def term(text: str, explanation: str) -> html.Span:
    """Return plain words, with the technical term or its meaning in a tooltip."""
    return html.Span(
        [text, html.Span(explanation, className="tip", role="tooltip")], className="term", tabIndex=0
    )


def view_button(label: Any, changes: Mapping[str, Any], style: str = "button") -> html.Button:
    """Return a button that changes the URL's query. None removes a name from it."""
    return html.Button(
        label, className=style, type="button", **{"data-set": json.dumps(changes, default=str)}
    )
