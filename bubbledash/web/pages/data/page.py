"""The Data page: the library, uploads and publishers. `?draft=` opens an upload and `?show=` a dataset."""

import contextlib
from typing import Any

from dash import html

from bubbledash.errors import BubbledashError
from bubbledash.readers import MAX_FILES, MAX_UPLOAD_BYTES
from bubbledash.readers.publishers import catalogue
from bubbledash.reports import display
from bubbledash.services.library.datasets import Dataset
from bubbledash.web import components as ui
from bubbledash.web.components.saved import damaged_views
from bubbledash.web.framework.page import Page, Section
from bubbledash.web.framework.view import View
from bubbledash.web.pages.data import answers, inputs, preview, routes, shapes
from bubbledash.web.pages.data.buttons import submit
from bubbledash.web.pages.data.dataset import ORIGINS, best_page, dataset_heading
from bubbledash.web.pages.data.regions import places, regions_card
from bubbledash.web.pages.data.saving import release_question, save_bar
from bubbledash.web.pages.data.state import CLOSED, PATH, opened

_KINDS = {"nominal": "Nominal", "real": "Real", "ratio": "Ratio", "other": "Other", "unknown": "Not stated"}


def heading(view: View) -> list[Any]:
    datasets = view.workspace.datasets()
    title = (
        f"The library holds {display.count(len(datasets), 'dataset')}" if datasets else "The library is empty"
    )
    advice = (
        "Until it has house prices, the other pages show a simulated panel. Add a file, or download FHFA's."
    )
    drop = html.Div(
        [
            html.Strong("Drop files anywhere on this page, just as their publisher saved them"),
            html.P(
                "CSV, text, Excel, ODS, Parquet, Stata, JSON-stat, PC-Axis or zip. "
                "Parts of one panel are joined, and other files are kept apart. "
                f"Up to {MAX_UPLOAD_BYTES // 2**20} MB and {MAX_FILES:,} files."
            ),
            ui.upload_button("Choose files", "button primary"),
        ],
        className="drop-area",
    )
    return [ui.finding(title, None if any(d.is_prices for d in datasets) else advice), drop]


def library(view: View) -> list[Any]:
    datasets = sorted(view.workspace.datasets(), key=lambda dataset: dataset.origin != "upload")
    prices, others = ([d for d in datasets if d.is_prices is wanted] for wanted in (True, False))
    damaged = [
        ui.alert(
            [
                html.Span(f"The record of '{dataset}' is damaged. Restore it from a backup, or delete it."),
                submit("Delete it", f"/data/{dataset}/delete", "button danger"),
            ]
        )
        for dataset in view.workspace.editor.damaged()
    ]
    if unclaimed := view.workspace.editor.n_unclaimed():
        what = f"The library has {display.count(unclaimed, 'damaged record')} whose owner is not known."
        damaged.append(ui.alert(f"{what} Ask the operator to restore it from a backup.", "warning"))
    actions = "check, rename, download or delete" if view.workspace.rights.is_analyst else "check or download"
    hint = f"Choose a name to {actions} the dataset."
    inputs = "For deflating, for ratios and for the Fundamentals page."
    return [
        *damaged,
        damaged_views(view),
        _unsaved(view),
        ui.card("House prices", _table(view, prices), subtitle=hint) if prices else None,
        ui.card("Other series", _table(view, others), subtitle=inputs) if others else None,
    ]


def _unsaved(view: View) -> html.Section | None:
    rows = [
        html.Li(ui.view_button(display.in_words(names, 2), CLOSED | {"draft": draft}, "quiet release"))
        for draft, names in sorted(view.workspace.uploads.unsaved().items(), key=lambda item: item[1])
    ]
    hint = "Choose one to save or discard it. They are kept for a day."
    return ui.card("Uploads not yet saved", html.Ul(rows, className="rows"), subtitle=hint) if rows else None


def _table(view: View, datasets: list[Dataset]) -> html.Table:
    titles = ("Dataset", "Series", "Period", "Kind", "Origin", "")
    head = html.Tr([html.Th(title, scope="col") if title else html.Td() for title in titles])
    return html.Table(
        [html.Thead(head), html.Tbody([_row(view, each) for each in datasets])], className="library"
    )


def _row(view: View, dataset: Dataset) -> html.Tr:
    series = f"{dataset.n_series:,} series"
    if dataset.n_mapped:
        rest = dataset.n_series - dataset.n_mapped
        # A damaged record, or a newer program's, may name a map, kind or origin that this one lacks.
        with contextlib.suppress(LookupError, BubbledashError):
            series = places(dataset.n_mapped, dataset.geography) + (f" and {rest:,} more" if rest else "")
    analyse = html.A(
        "Analyse",
        href=view.link(best_page(dataset), dataset=dataset.id),
        **{"aria-label": f"Analyse {dataset.name}"},
    )
    cells = (
        series,
        _period(view, dataset),
        _KINDS.get(dataset.kind, "Damaged: choose its kind again"),
        f"{ORIGINS.get(dataset.origin, 'Added')}, {dataset.saved[:10]}{_sharing(dataset)}",
        analyse if dataset.is_prices else None,
    )
    name = ui.view_button(dataset.name, CLOSED | {"show": dataset.id}, "name")
    return html.Tr([html.Th(name, scope="row"), *map(html.Td, cells)])


def _period(view: View, dataset: Dataset) -> list[Any]:
    parts: list[Any] = [display.period_range(dataset.first, dataset.last)]
    if dataset.other_releases:
        label = {"aria-label": f"What changed in {dataset.name}"}
        changes = html.A("what changed", href=view.link("/changes", dataset=dataset.id), **label)
        parts.append(html.Div([f"{len(dataset.releases)} releases: ", changes]))
    return parts


def _sharing(dataset: Dataset) -> str:
    if not dataset.owner:
        return ""
    return f", published by {dataset.owner}" if dataset.shared else ", private"


def downloads(view: View) -> html.Section:
    held = {dataset.id for dataset in view.workspace.datasets()}
    groups, bundled = [], {part for parts in catalogue.BUNDLES.values() for part in parts}
    for group, title in catalogue.GROUPS.items():
        if group in bundled:
            continue
        whole = all(source.key in held for source in catalogue.downloadable([group]))
        label = "Check for newer data" if whole else "Download"
        button = ui.download_button(view, group, label, primary=group == "fhfa" and not whole, vintages=True)
        groups.append(html.Div([html.H3(title), button], role="group", **{"aria-label": title}))
    return ui.card(
        "Download from publishers",
        html.Div(groups, className="publishers"),
        subtitle="Earlier releases are kept, and a failure changes nothing.",
    )


def _mode(view: View) -> str:
    return "draft" if view.get("draft") else "dataset" if view.get("show") else "library"


def _only(mode: str, section: Section) -> Section:
    return lambda view: section(view) if _mode(view) == mode else None


def _once_read(section: Section) -> Section:
    """Return a section that is drawn only once the open upload or dataset is read. The heading explains a failure."""

    def draw(view: View) -> Any:
        if _mode(view) == "library":
            return None
        try:
            opened(view)
        except BubbledashError:
            return None
        return section(view)

    return draw


def _register(app: Any) -> None:
    for module in (routes, answers, inputs, shapes):
        app.server.register_blueprint(module.blueprint)


_INPUTS = _only("dataset", _once_read(inputs.inputs_card))
_USES = _only("dataset", _once_read(inputs.uses_card))

PAGE = Page(
    PATH,
    "Data",
    order=8,
    menu="main",
    shows_dataset=False,
    sections=[
        _only("library", heading),
        _only("library", library),
        _only("library", downloads),
        _only("draft", preview.draft_heading),
        _once_read(release_question),
        _only("draft", preview.reading_controls),
        _only("dataset", dataset_heading),
        _once_read(preview.chart_and_notes),
        _INPUTS,
        _USES,
        _once_read(regions_card),
        _only("dataset", _once_read(answers.answers_card)),
        _once_read(save_bar),
    ],
    deferred=[_INPUTS, _USES],
    register=_register,
)
