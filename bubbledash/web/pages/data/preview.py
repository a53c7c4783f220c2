"""An upload before it is saved, or a dataset of the library: what was understood, and how to change it."""

from typing import Any

from dash import dcc, html

from bubbledash.errors import BubbledashError
from bubbledash.panel import Panel
from bubbledash.readers import AmbiguityError, ReadOptions
from bubbledash.reports import display
from bubbledash.reports.charts.preview import MOST_LINES, preview_figure
from bubbledash.services.datasets import KINDS, Dataset
from bubbledash.settings import AUTOMATIC
from bubbledash.web import components as ui
from bubbledash.web.components.controls import field
from bubbledash.web.pages.data.state import CLOSED, READ, chosen_panel, opened, read_options
from bubbledash.web.view import View

ORIGINS = {"upload": "Uploaded", "download": "Downloaded", "folder": "From the data folder"}
# A choice of sheet undoes the choices made within the last one, and so on down.
_NARROWING = ("sheet", "value", "frequency")
_MOST_REASONS = 200


def submit(label: str, path: str, style: str = "button") -> html.Button:
    """Posts the page's query, with the name as it stands in its box (assets/data.js)."""
    return html.Button(label, className=style, type="button", **{"data-submit": path})


def _understood(panel: Panel) -> str:
    filled = panel.frame.dropna(how="all").index
    series = f"{panel.frame.shape[1]:,} {panel.frequency or 'unevenly dated'} series"
    return f"{series}, {display.extent(filled)}"


def draft_heading(view: View) -> list[Any]:
    draft = view.get("draft")
    try:
        files = display.in_words(view.workspace.draft_names(draft), 2)
    except BubbledashError as error:
        return [ui.finding("This upload is no longer here", str(error)), _back()]
    discard = submit("Discard the upload", "/data/discard")
    try:
        panel = opened(view).as_read
    except AmbiguityError as doubt:
        labels = ReadOptions.choices(doubt.option)
        answers = [
            ui.view_button(labels.get(choice, choice), {READ[doubt.option]: choice}, "button primary")
            for choice in doubt.choices
        ]
        return [ui.finding(f"One question about {files}", doubt.question), _actions(*answers, discard)]
    except BubbledashError as error:
        changed = any(view.get(key) for key in READ.values())
        undo = ui.view_button("Undo my choices", dict.fromkeys(READ.values())) if changed else None
        return [ui.finding(f"{files} could not be read"), ui.alert(str(error)), _actions(undo, discard)]
    support = f"Read from {files}. Nothing is saved yet: check the chart and the notes first."
    return [ui.finding(f"Found {_understood(panel)}", support)]


def reading_controls(view: View) -> list[Any]:
    """The file's own sheets and measures in sight, and the options that are seldom needed folded away."""
    try:
        view.workspace.draft_names(view.get("draft"))
    except BubbledashError:
        return []
    try:
        reading = view.workspace.read_draft(view.get("draft"), read_options(view))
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
            below = _NARROWING[_NARROWING.index(name) + 1 :] if name in _NARROWING else ()
            clears = [*(READ[other] for other in below), "kind"]
            choices = {value: labels.get(value, value) for value in offers[name]}
            shown.append(
                ui.choice_control(
                    view, key, label, choices, chosen[name], clears=clears, wide=name == "value"
                )
            )
        elif not labels:
            folded.append(ui.text_control(view, key, label, hint=hint))
        else:
            folded.append(ui.choice_control(view, key, label, {AUTOMATIC: "Automatic", **labels}, hint=hint))
    more = ui.fold("More ways to read the file", html.Div(folded, className="fields"))
    return [ui.toolbar(*shown) if shown else None, more]


def dataset_heading(view: View) -> list[Any]:
    try:
        dataset = view.workspace.dataset(view.get("show"))
    except BubbledashError as error:
        return [ui.finding("This dataset cannot be opened", str(error)), _back()]
    extent = f"{dataset.n_series:,} {dataset.frequency or 'unevenly dated'} series"
    facts = f"{extent}, {display.period_range(dataset.first, dataset.last)}. {ORIGINS[dataset.origin]}"
    heading = [_back(), ui.finding(dataset.name, f"{facts} on {dataset.saved[:10]}: {dataset.source}.")]
    try:
        opened(view)
    except BubbledashError as error:
        heading.append(ui.alert(str(error)))
    return [*heading, _dataset_actions(view, dataset)]


def _dataset_actions(view: View, dataset: Dataset) -> html.Div:
    path = f"/data/{dataset.id}"
    if view.get("deleting"):
        again = " It will return at the next start with that folder." if dataset.origin == "folder" else ""
        warning = html.Span(f"Delete '{dataset.name}' and its original files? This cannot be undone.{again}")
        buttons = (
            submit("Yes, delete it", f"{path}/delete", "button danger"),
            ui.view_button("Keep it", {"deleting": None}),
        )
        return ui.alert([warning, _actions(*buttons)], "warning")
    files = "Original file" if len(dataset.originals) == 1 else "Original files"
    own = view.workspace.may_change(dataset)
    sharing = (
        ("Make private", f"{path}/withdraw") if dataset.shared else ("Publish to the team", f"{path}/publish")
    )
    return _actions(
        html.A("Analyse", href=view.link(best_page(dataset), dataset=dataset.id), className="button primary"),
        submit(*sharing) if own and dataset.owner else None,
        ui.download_link("Clean CSV", f"{path}/clean.csv"),
        ui.download_link(files, f"{path}/original"),
        submit("Read another sheet or measure", f"{path}/reread") if view.workspace.is_analyst else None,
        ui.view_button("Delete", {"deleting": "yes"}, "button danger") if own else None,
    )


def best_page(dataset: Dataset) -> str:
    return "/" if dataset.n_mapped > 1 else "/date-stamping"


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
    return [chart, ui.notes([*panel.notes, *list(panel.rejected.values())[1:_MOST_REASONS]])]


def save_bar(view: View) -> html.Div | None:
    if not view.get("draft") and not view.workspace.may_change(view.workspace.dataset(view.get("show"))):
        return None
    found = opened(view)
    box = dcc.Input(view.for_control("name") or found.name, "text", debounce=True, id={"control": "name"})
    name = field("name", "Name", box, found.name)
    kind = ui.choice_control(view, "kind", "These series are", KINDS, found.kind, wide=True)
    if view.get("draft"):
        buttons = [
            submit("Save and analyse", "/data/save?open=yes", "button primary"),
            submit("Save", "/data/save"),
            submit("Discard", "/data/discard", "button danger"),
        ]
    else:
        buttons = [submit("Save changes", f"/data/{view.get('show')}/edit", "button primary")]
    hint = (
        "Nominal US prices are deflated by US CPI before testing. Real prices and ratios are used as given."
    )
    parts = [ui.toolbar(name, kind, _actions(*buttons)), html.P(hint, className="hint")]
    return html.Div(parts, className="save-bar inline")


def _actions(*buttons: Any) -> html.Div:
    return html.Div([button for button in buttons if button is not None], className="actions")


def _back() -> html.Div:
    return html.Div(ui.view_button("← All datasets", CLOSED, "quiet"))
