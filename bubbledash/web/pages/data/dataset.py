"""A dataset of the library: what it is, and what can be done with it."""

from typing import Any

from dash import html

from bubbledash.errors import BubbledashError
from bubbledash.reports import display
from bubbledash.services.datasets import Dataset
from bubbledash.web import components as ui
from bubbledash.web.pages.data.buttons import actions, back, submit
from bubbledash.web.pages.data.state import opened
from bubbledash.web.view import View

ORIGINS = {"upload": "Uploaded", "download": "Downloaded", "folder": "From the data folder"}


def dataset_heading(view: View) -> list[Any]:
    try:
        dataset = view.workspace.dataset(view.get("show"))
    except BubbledashError as error:
        return [ui.finding("This dataset cannot be opened", str(error)), back()]
    extent = f"{dataset.n_series:,} {dataset.frequency or 'unevenly dated'} series"
    facts = f"{extent}, {display.period_range(dataset.first, dataset.last)}. {ORIGINS[dataset.origin]}"
    heading = [back(), ui.finding(dataset.name, f"{facts} on {dataset.saved[:10]}: {dataset.source}.")]
    try:
        opened(view)
    except BubbledashError as error:
        heading.append(ui.alert(str(error)))
    return [*heading, _buttons(view, dataset)]


def _buttons(view: View, dataset: Dataset) -> html.Div:
    path = f"/data/{dataset.id}"
    if view.get("deleting"):
        again = " It will return at the next start with that folder." if dataset.origin == "folder" else ""
        warning = html.Span(f"Delete '{dataset.name}' and its original files? This cannot be undone.{again}")
        buttons = (
            submit("Yes, delete it", f"{path}/delete", "button danger"),
            ui.view_button("Keep it", {"deleting": None}),
        )
        return ui.alert([warning, actions(*buttons)], "warning")
    files = "Original file" if len(dataset.originals) == 1 else "Original files"
    own = view.workspace.may_change(dataset)
    sharing = (
        ("Make private", f"{path}/withdraw") if dataset.shared else ("Publish to the team", f"{path}/publish")
    )
    return actions(
        html.A("Analyse", href=view.link(best_page(dataset), dataset=dataset.id), className="button primary"),
        submit(*sharing) if own and dataset.owner else None,
        ui.download_link("Clean CSV", f"{path}/clean.csv"),
        ui.download_link(files, f"{path}/original"),
        submit("Read another sheet or measure", f"{path}/reread") if view.workspace.is_analyst else None,
        ui.view_button("Delete", {"deleting": "yes"}, "button danger") if own else None,
    )


def best_page(dataset: Dataset) -> str:
    return "/" if dataset.n_mapped > 1 else "/date-stamping"
