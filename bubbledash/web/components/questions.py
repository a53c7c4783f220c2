"""What the app must ask about a dataset. Its owner's answers are remembered; anyone else's stay in the URL."""

from typing import Any

from dash import html

from bubbledash.errors import BubbledashError, QuestionError
from bubbledash.geo.regions import all_regions
from bubbledash.notes import Note, grave_notes
from bubbledash.panel import Panel
from bubbledash.panel.inflation import deflation
from bubbledash.readers.publishers import cpi_sources
from bubbledash.services.workspace import EXAMPLE
from bubbledash.web.components.controls import choice_control
from bubbledash.web.components.download import download_button
from bubbledash.web.components.text import alert, finding, flat, view_button
from bubbledash.web.framework.view import View, with_query

_UNSET = "unset"
_REMEMBERED = ("chain", "index_end", "country", "kind")
_INFLATION = "Inflation is still in these prices, and can look like a boom."
_MAYBE_INFLATION = "Inflation may still be in these prices, and can look like a boom."


def question(view: View, error: QuestionError) -> list[Any]:
    """Return the question that blocks a page, with a button for each answer."""
    buttons = [
        _answer(view, label, error.setting, value, primary=value == next(iter(error.answers)))
        for value, label in error.answers.items()
    ]
    return [finding("One question about these data", str(error)), html.Div(buttons, className="answers")]


def data_warning(view: View) -> html.Div | None:
    """Return what is wrong with the chosen data for any method, with the means to put it right."""
    try:
        panel = view.panel
    except BubbledashError:
        return None
    notes = grave_notes(panel.notes)
    for note in notes:
        if offer := _offer(view, panel, note):
            text, *controls = offer
            return _asking(" ".join([*(other for other in notes if other is not note), text]), *controls)
    return alert(" ".join(notes), "warning") if notes else None


def country_choices() -> dict[str, str]:
    """Return each country's name by its ISO code."""
    return {code.partition(":")[2]: name for code, name in all_regions("countries").items()}


def _offer(view: View, panel: Panel, note: Note) -> list[Any] | None:
    """Return the words and controls that answer a note, if this user can."""
    if not view.workspace.rights.is_analyst:
        return None
    if note.setting == "index_end":
        extend = _answer(view, "Assume the last inflation rate", "index_end", "extend")
        return [note, extend, _answer(view, "Leave them out", "index_end", "stop")]
    if note.setting == "country":
        return [f"{_MAYBE_INFLATION} Which country are they from?", *_country_controls(view)]
    if note.kind != "inflation" or panel.known_traits.prices not in (None, "nominal"):
        return None
    if not deflation.countries_of(panel):
        return None
    n_tables = sum(each.consumer_prices and bool(each.publisher_key) for each in view.workspace.datasets())
    if not n_tables or (note.setting == "consumer_prices" and n_tables < len(cpi_sources.SOURCES)):
        download = download_button(view, cpi_sources.GROUP, "Download consumer prices", primary=False)
        return [
            _INFLATION if panel.known_traits.prices else _MAYBE_INFLATION,
            download,
            *_other_deflator(view),
        ]
    if panel.known_traits.prices is None and note.setting == "deflate" and _is_remembered(view):
        nominal = _answer(view, "Nominal: take inflation out", "kind", "nominal")
        return ["Are these prices nominal or real?", nominal, _answer(view, "Real", "kind", "real")]
    return None


def _other_deflator(view: View) -> list[html.A]:
    """Return a link to the dataset's inputs, if an upload could deflate it and this user may say so."""
    tables = [each for each in view.workspace.datasets() if each.consumer_prices and not each.publisher_key]
    if not (tables and _is_remembered(view)):
        return []
    return [html.A("Choose a deflator", href=view.link("/data", show=view.dataset, input="deflator"))]


def _country_controls(view: View) -> list[Any]:
    choices = {_UNSET: "Choose…", **country_choices()}
    if not _is_remembered(view):
        return [choice_control(view, "country", "Country", choices)]
    chosen = view.get("answer")
    return [
        choice_control(view, "answer", "Country", choices),
        _answer(view, "Take inflation out", "country", chosen, primary=True) if chosen in choices else None,
        _answer(view, "They are real already", "kind", "real"),
    ]


def _is_remembered(view: View) -> bool:
    return view.dataset != EXAMPLE and view.workspace.rights.may_change(view.workspace.dataset(view.dataset))


def _answer(view: View, label: str, setting: str, value: str, primary: bool = False) -> html.Button:
    style = "button primary" if primary else "button"
    if setting not in _REMEMBERED or not _is_remembered(view):
        return view_button(label, {setting: value}, style)
    path = with_query(f"/data/{view.workspace.dataset(view.dataset).id}/answer/{setting}", {"value": value})
    return html.Button(label, className=style, type="button", **{"data-post": path})


def _asking(text: str, *controls: Any) -> html.Div:
    return alert([html.Span(text), html.Div(flat(*controls), className="answers")], "warning")
