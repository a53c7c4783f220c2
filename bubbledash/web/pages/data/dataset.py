"""A dataset of the library: what it is, and what can be done with it."""

from typing import Any

from dash import html

from bubbledash.errors import BubbledashError
from bubbledash.reports import display
from bubbledash.services.library.datasets import Dataset
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View
from bubbledash.web.pages.data.buttons import actions, back, submit
from bubbledash.web.pages.data.consequences import deleting_question, sharing_button, sharing_question
from bubbledash.web.pages.data.state import CLOSED, opened
from bubbledash.wording import in_words

ORIGINS = {"upload": "Uploaded", "download": "Downloaded", "folder": "From the data folder"}
_RELEASES_SHOWN = 6


def dataset_heading(view: View) -> list[Any]:
    try:
        dataset = view.workspace.dataset(view.get("show"))
    except BubbledashError as error:
        return [ui.finding("This dataset cannot be opened", str(error)), back()]
    extent = f"{dataset.n_series:,} {dataset.frequency or 'unevenly dated'} series"
    facts = f"{extent}, {display.period_range(dataset.first, dataset.last)}. {ORIGINS.get(dataset.origin, 'Added')}"
    title = dataset.name if dataset.is_newest else f"{dataset.name}, as released to {dataset.vintage}"
    heading = [back(), ui.finding(title, f"{facts} on {dataset.saved[:10]}: {dataset.source}.")]
    try:
        opened(view)
    except BubbledashError as error:
        heading.append(ui.alert(str(error)))
    return [*heading, _buttons(view, dataset), _releases(view, dataset)]


def _buttons(view: View, dataset: Dataset) -> html.Div:
    path = f"/data/{dataset.reference}"
    if view.get("deleting") == "yes":
        what = (
            f"all {len(dataset.releases)} releases of '{dataset.name}'"
            if dataset.other_releases
            else f"'{dataset.name}'"
        )
        again = " It will return at the next start with that folder." if dataset.origin == "folder" else ""
        return deleting_question(
            view, f"Delete {what} and its original files? This cannot be undone.{again}", dataset.id
        )
    files = "Original file" if len(dataset.originals) == 1 else "Original files"
    own = view.workspace.rights.may_change(dataset)
    question = sharing_question(view, dataset) if own else None
    if question is not None:
        return question
    return actions(
        html.A(
            "Analyse",
            href=view.link(best_page(dataset), dataset=dataset.reference),
            className="button primary",
        ),
        sharing_button(view, dataset) if own and dataset.owner else None,
        ui.download_link("Clean CSV", f"{path}/clean.csv"),
        ui.download_link(files, f"{path}/original"),
        submit("Read another sheet or measure", f"{path}/reread")
        if view.workspace.rights.is_analyst
        else None,
        ui.view_button("Delete", {"deleting": "yes"}, "button danger") if own else None,
    )


def _releases(view: View, dataset: Dataset) -> html.Section | None:
    if not dataset.other_releases:
        return None
    rows = [_release_row(view, release, dataset) for release in dataset.releases]
    older = html.Ul(rows[_RELEASES_SHOWN:], className="rows")
    return ui.card(
        "Releases",
        html.Ul(rows[:_RELEASES_SHOWN], className="rows"),
        ui.fold(f"{len(rows) - _RELEASES_SHOWN} earlier", older) if rows[_RELEASES_SHOWN:] else None,
        subtitle="The newest opens by default. Choose one to check it or to download its files.",
    )


def _release_row(view: View, release: Dataset, shown: Dataset) -> html.Li:
    if view.get("deleting") == release.vintage:
        return html.Li(
            deleting_question(
                view, f"Delete release {release.vintage}? This cannot be undone.", release.pinned
            )
        )
    name = html.Strong(release.vintage)
    if release.vintage != shown.vintage:
        name = ui.view_button(release.vintage, CLOSED | {"show": release.reference}, "quiet release")
    files = in_words([file.name for file in release.originals], 1)
    facts = f"{release.n_series:,} series, from {files}, {release.saved[:10]}"
    pages = {"What changed": "/changes"} if release.earlier else {}
    links = [
        html.A(
            label,
            href=view.link(path, dataset=release.pinned),
            **{"aria-label": f"{label}: {release.vintage}"},
        )
        for label, path in (pages | {"Analyse": best_page(release)}).items()
    ]
    if view.workspace.rights.may_change(release):
        links.append(ui.view_button("Delete release", {"deleting": release.vintage}, "quiet"))
    return html.Li([html.Span([name, " ", html.Span(facts)]), html.Div(links, className="links")])


def best_page(dataset: Dataset) -> str:
    return "/" if dataset.n_mapped > 1 else "/date-stamping"
