"""Saving an upload, as a dataset or as a release of one, and saving the changes to a dataset."""

from typing import Any
from urllib.parse import urlencode

from dash import dcc, html

from bubbledash.services.library.datasets import KINDS, Dataset
from bubbledash.services.library.release_matching import Match
from bubbledash.web import components as ui
from bubbledash.web.components.controls import field
from bubbledash.web.framework.view import View
from bubbledash.web.pages.data.buttons import actions, submit
from bubbledash.web.pages.data.state import CLOSED, PATH, SEPARATE, destination, matches, opened, read_options

_MOST_OFFERED = 3
_APART = "Keep it as a separate dataset"


def release_question(view: View) -> Any:
    """Say which dataset the open upload is a release of, or ask."""
    if not view.get("draft"):
        return None
    found, into = matches(view), destination(view)
    offered = [match for match in found if not match.held][:_MOST_OFFERED]
    if into is None:
        return _which_dataset(view, offered)
    if into != SEPARATE:
        dataset = view.workspace.dataset(into)
        earlier = any(each.dataset.id == dataset.id and each.last < dataset.last for each in found)
        title = f"This is {'an earlier' if earlier else 'the next'} release of '{dataset.name}'"
        kept = f"It takes on that dataset's corrections and saved views. Release {dataset.vintage} is kept."
        if any(each.dataset.id == dataset.id and each.doubt for each in found) and dataset.publisher_key:
            title = f"This will be added to '{dataset.name}', marked as an upload"
        return ui.card(title, actions(_answer(_APART, SEPARATE)), subtitle=kept)
    if held := next((match.held for match in found if match.held), None):
        text = f"These data are in the library already, as release {held.vintage} of '{held.name}'."
        return ui.alert(
            [html.Span(text), ui.view_button("Open that", CLOSED | {"show": held.reference})], "info"
        )
    joins = [
        _answer(f"Add it to '{each.dataset.name}' instead", each.dataset.id, "quiet") for each in offered
    ]
    return actions(*joins) if joins else _colleagues_release(view)


def _which_dataset(view: View, offered: list[Match]) -> html.Section:
    """Ask where the upload belongs. One that does not seem to be the publisher's is best kept apart."""
    likeliest = offered[0]
    style = "button" if likeliest.doubt else "button primary"
    joins = [_answer(f"Add it to '{each.dataset.name}'", each.dataset.id, style) for each in offered]
    if likeliest.doubt:
        answers = [_answer(_APART, SEPARATE, "button primary"), *joins]
    else:
        answers = [*joins, _answer(_APART, SEPARATE)]
    question = f"Is this a release of '{likeliest.dataset.name}'?"
    return ui.card(question, actions(*answers), subtitle=_doubt(view, likeliest))


def _colleagues_release(view: View) -> html.Section | None:
    """Say that the open upload looks like a release of a dataset that only its owner can add to."""
    match = view.workspace.uploads.colleagues_match(view.get("draft"), read_options(view))
    if match is None:
        return None
    name, owner = match.dataset.name, match.dataset.owner
    advice = (
        f"Send {owner} the file. If you save it here, it becomes a separate dataset that only you can see."
    )
    return ui.card(f"Only {owner} can add a release to '{name}'", subtitle=advice)


def _answer(label: str, into: str, style: str = "button") -> html.Button:
    return ui.view_button(label, {"into": into, "name": None, "kind": None, "regions": None}, style)


def _doubt(view: View, match: Match) -> str:
    dataset = match.dataset
    if match.doubt:
        reason = match.doubt
    elif any(release.last == match.last for release in dataset.releases):
        reason = f"It ends in {match.last}, like a release that you have, but some figures differ."
    else:
        reason = f"It has the same regions and runs to {match.last}; the dataset runs to {dataset.last}."
    advice = "Add it only if it is the same index from the same publisher."
    if match.doubt and dataset.publisher_key:
        advice = "If you add it, it is marked as an upload and not credited to the publisher."
    seen = " The whole team will see it." if dataset.shared and view.workspace.user.name else ""
    return f"{reason} {advice}{seen}"


def arrival_notice(release: Dataset) -> str:
    """Return the sentence that says where a new release went."""
    if release.is_newest:
        return f"Added release {release.vintage} to '{release.name}'. Its settings and earlier releases are kept."
    newest = release.releases[0].vintage
    return f"Added {release.vintage} as an earlier release of '{release.name}'. The newest is still {newest}."


def undo_path(releases: list[Dataset]) -> str:
    """Return where to post to take these releases out of their datasets again."""
    joins = [("release", f"{release.pinned} {release.panel_sha256}") for release in releases]
    return f"{PATH}/undo-join?{urlencode(joins)}"


def save_bar(view: View) -> html.Div | None:
    if not view.get("draft") and not view.workspace.rights.may_change(
        view.workspace.dataset(view.get("show"))
    ):
        return None
    if view.get("draft") and destination(view) is None:
        return actions(submit("Discard", "/data/discard", "button danger"))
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
    hint = "Nominal prices are deflated by their own country's CPI. Real prices and ratios are used as given."
    parts = [ui.toolbar(name, kind, actions(*buttons)), html.P(hint, className="hint")]
    return html.Div(parts, className="save-bar inline")
