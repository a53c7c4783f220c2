"""An upload before it is saved, or a dataset of the library: what was understood, and how to change it."""

from typing import Any

from dash import html

from bubbledash.errors import BubbledashError
from bubbledash.notes import as_notes, grave_notes
from bubbledash.panel import Panel
from bubbledash.readers import AmbiguityError, Reading, ReadOptions
from bubbledash.readers.layout.ranking import explanation
from bubbledash.reports import display
from bubbledash.reports.charts.preview import MOST_LINES, preview_figure
from bubbledash.settings import AUTOMATIC
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View, with_query
from bubbledash.web.pages.data.buttons import actions, back, submit
from bubbledash.web.pages.data.state import READ, chosen_panel, opened, read_options

# A choice of sheet undoes the choices made within the last one, and so on down.
_NARROWING = ("sheet", "value", "frequency")
_MOST_REASONS = 200
_MOST_ANSWERS = 4
# Cautions of these kinds mean that the file may be misread, so the first is not folded away.
_CHECK = ("not-prices", "bad-cell", "names", "spliced", "dates")


def _understood(panel: Panel) -> str:
    filled = panel.frame.dropna(how="all").index
    series = f"{panel.frame.shape[1]:,} {panel.frequency or 'unevenly dated'} series"
    return f"{series}, {display.extent(filled)}"


def draft_heading(view: View) -> list[Any]:
    draft = view.get("draft")
    try:
        files = display.in_words(view.workspace.uploads.names(draft), 2)
    except BubbledashError as error:
        return [ui.finding("This upload is no longer here", str(error)), back()]
    discard = submit("Discard the upload", "/data/discard")
    try:
        panel = opened(view).as_read
        reading = view.workspace.uploads.read(draft, read_options(view))
    except AmbiguityError as doubt:
        labels = ReadOptions.choices(doubt.option)
        answers = [
            ui.view_button(labels.get(choice, choice), {READ[doubt.option]: choice}, "button primary")
            for choice in doubt.choices
        ]
        return [ui.finding(f"One question about {files}", doubt.question), actions(*answers, discard)]
    except BubbledashError as error:
        changed = any(view.get(key) for key in READ.values())
        undo = ui.view_button("Undo my choices", dict.fromkeys(READ.values())) if changed else None
        return [ui.finding(f"{files} could not be read"), ui.alert(str(error)), actions(undo, discard)]
    why = (
        ""
        if panel.known_traits.form is not None
        else explanation(reading.chosen.get("value"), reading.reasons)
    )
    support = " ".join(filter(None, [why, f"Nothing from {files} is saved yet."]))
    return [ui.finding(f"Found {_understood(panel)}", support), _close_call(view, reading)]


def _undone_by(option: str) -> list[str]:
    """Return the names in the query that a new value of this option makes stale."""
    below = _NARROWING[_NARROWING.index(option) + 1 :] if option in _NARROWING else ()
    return [*(READ[other] for other in below), "kind"]


def _close_call(view: View, reading: Reading) -> html.Div | None:
    """Return the question to ask where nothing in the file favours one sheet or measure."""
    if not reading.close_calls:
        return None
    option, names = next(iter(reading.close_calls.items()))

    def answer(name: str) -> html.Button:
        # A file dropped on another page waits here only for this answer.
        if (
            view.get("then")
            and len(reading.close_calls) == 1
            and not view.workspace.uploads.matches(view.get("draft"))
        ):
            return submit(name, with_query("/data/save", {"open": "yes", READ[option]: name}))
        return ui.view_button(name, dict.fromkeys(_undone_by(option)) | {READ[option]: name})

    shown = names if len(names) <= _MOST_ANSWERS else (*names[: _MOST_ANSWERS - 1], names[-1])
    what = "measure" if option == "value" else option
    question = html.Span(f"Which {what} do you want? It is a close call; the first is shown.")
    return ui.alert([question, html.Div(list(map(answer, shown)), className="answers")], "info")


def reading_controls(view: View) -> list[Any]:
    """Return the choice of sheet and measure, with the options that are seldom needed folded away."""
    try:
        view.workspace.uploads.names(view.get("draft"))
    except BubbledashError:
        return []
    try:
        reading = view.workspace.uploads.read(view.get("draft"), read_options(view))
        offers, chosen = (
            {n: values for n, values in reading.choices.items() if len(values) > 1},
            reading.chosen,
        )
    except BubbledashError:
        offers, chosen = {}, {}
    shown, folded = [], []
    for name, spec in ReadOptions.model_fields.items():
        key, label, hint, labels = (
            READ[name],
            spec.title or name,
            spec.description or "",
            ReadOptions.choices(name),
        )
        if name in offers:
            choices = {value: labels.get(value, value) for value in offers[name]}
            shown.append(
                ui.choice_control(
                    view, key, label, choices, chosen[name], clears=_undone_by(name), wide=name == "value"
                )
            )
        elif not labels:
            folded.append(ui.text_control(view, key, label, hint=hint))
        else:
            folded.append(ui.choice_control(view, key, label, {AUTOMATIC: "Automatic", **labels}, hint=hint))
    more = ui.fold("More ways to read the file", html.Div(folded, className="fields"))
    return [ui.toolbar(*shown) if shown else None, more]


def chart_and_notes(view: View) -> list[Any]:
    panel = chosen_panel(view, opened(view))
    n_series = panel.frame.shape[1]
    some = f"{MOST_LINES} of the {n_series:,} series, including the highest and the lowest."
    chart = ui.chart(
        preview_figure(panel),
        "The values as read",
        panel.provenance,
        "",
        subtitle=some if n_series > MOST_LINES else None,
    )
    # The reader's notes give the reason for the first series that it left out.
    notes = ui.notes([*panel.notes, *list(panel.rejected.values())[1:_MOST_REASONS]])
    doubts = grave_notes(panel.notes) or [
        n for n in as_notes(panel.notes) if n.kind in _CHECK and n.gravity != "info"
    ]
    return [ui.alert(doubts[0], "warning") if doubts else None, chart, notes]
