"""A user's own GeoJSON for a dataset: attaching it, naming its regions, and serving it to the map."""

import contextlib
from dataclasses import replace
from typing import Any

from dash import html
from flask import Blueprint, Response, abort, jsonify, request

from bubbledash.errors import BubbledashError, InputError
from bubbledash.geo.own_shapes import PROPERTY, SHAPES, own_shapes, properties_of
from bubbledash.geo.regions import RegionMatch
from bubbledash.panel import Panel
from bubbledash.readers.files import geojson
from bubbledash.reports import display
from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.workspace import Workspace
from bubbledash.services.workspace.shapes import matches_by_property
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View, with_query
from bubbledash.web.pages.data.state import PATH, Opened
from bubbledash.web.server import context

blueprint = Blueprint("shapes", __name__, url_prefix=PATH)
_LIMITS = f"GeoJSON, up to {geojson.MAX_BYTES // 2**20} MB and {geojson.MAX_SHAPES:,} shapes."
_CLEARED = dict.fromkeys(("named_by", "regions", "fix", "fix_to"))


@blueprint.post("/<dataset>/shapes")
def attach(dataset: str) -> Any:
    workspace, file = context.workspace(), request.files.get("file")
    if not workspace.rights.may_change(workspace.dataset(dataset)):
        raise ForbiddenError("Only the analyst who uploaded this dataset can attach shapes to it.")
    if file is None:
        raise InputError("No file was given.")
    name = file.filename or "shapes.geojson"
    lost = workspace.shapes.attach(dataset, (name, geojson.read_geojson(name, file.read())))
    return {"view": _CLEARED, "notice": f"Attached {name}.{_lost(lost)}"}


@blueprint.post("/<dataset>/shapes/remove")
def remove(dataset: str) -> Any:
    lost = context.workspace().shapes.remove(dataset)
    return {"view": _CLEARED, "notice": f"The shapes were removed.{_lost(lost)}"}


@blueprint.post("/<dataset>/shapes/property")
def name_by(dataset: str) -> Any:
    chosen = request.args.get("name", "")
    lost = context.workspace().shapes.name_by(dataset, chosen)
    return {"view": _CLEARED, "notice": f"Saved: '{chosen}' names the regions.{_lost(lost)}"}


@blueprint.get("/shapes/<key>.json")
def shapes(key: str) -> Response:
    workspace = context.workspace()
    for dataset in workspace.datasets():
        # One dataset's damage must not take the map from the others.
        with contextlib.suppress(InputError):
            attached = workspace.attachment(dataset.id, SHAPES)
            own = attached and own_shapes({**dataset.traits, SHAPES: attached[1].decode()})
            if own and own.key == key:
                return jsonify(own.geojson())
    return abort(404)


def attach_to_best(workspace: Workspace, datasets: list[Dataset], file: tuple[str, bytes]) -> str:
    """Attach dropped shapes to the dataset whose map gains most by them, and return what became of them."""
    try:
        content = geojson.read_geojson(*file)
        gains = {}
        for dataset in (workspace.dataset(each.id) for each in datasets):
            matched = max(matches_by_property(workspace.panel_as_read(dataset.id), content.decode()).values())
            if matched and SHAPES not in dataset.attachments and matched >= dataset.n_mapped:
                gains[dataset.id] = matched - dataset.n_mapped
        if not gains:
            return "not attached, as no dataset saved with it fits. Attach it from a dataset's page."
        best = max(gains, key=gains.__getitem__)
        workspace.shapes.attach(best, (file[0], content))
    except BubbledashError as error:
        return f"not attached. {error}"
    return f"attached as the shapes of '{workspace.dataset(best).name}'."


def _lost(series: list[str]) -> str:
    if not series:
        return ""
    return f" The regions that you chose for {display.in_words(series, 5)} are not on this map. Choose them again."


def damaged_shapes(view: View) -> list[Any]:
    """Return the message that a dataset's shapes cannot be read, with its owner's ways out."""
    dataset = view.workspace.dataset(view.get("show"))
    path = f"{PATH}/{dataset.id}/shapes"
    again = html.Button("Replace the shapes", className="button", type="button", **{"data-attach": path})
    ways_out = ui.toolbar(again, _post("Remove the shapes", f"{path}/remove"))
    problem = ui.alert("The stored copy of this dataset's shapes is damaged.")
    return [problem, ways_out if view.workspace.rights.may_change(dataset) else None]


def with_stated_traits(view: View, found: Opened) -> Panel:
    """Return the panel as read, with the country and the shapes that its dataset was given."""
    if view.get("draft"):
        return found.as_read
    dataset = view.workspace.dataset(view.get("show"))
    attached = view.workspace.attachment(dataset.id, SHAPES)
    stated = dict(dataset.traits) | ({SHAPES: attached[1].decode()} if attached else {})
    return replace(found.as_read, traits={**found.as_read.traits, **stated})


def shapes_controls(view: View, panel: Panel, match: RegionMatch) -> Any:
    """Return the controls that attach, name and remove a dataset's own shapes."""
    if view.get("draft"):
        return None if match.codes else html.P("Once saved, it can take your own GeoJSON.", className="hint")
    dataset = view.workspace.dataset(view.get("show"))
    if not view.workspace.rights.may_change(dataset):
        return None
    path, own = f"{PATH}/{dataset.id}/shapes", own_shapes(panel.traits)
    label = "Replace the shapes" if own else "Attach your own shapes"
    attach = html.Button(label, className="button", type="button", **{"data-attach": path})
    if own is None:
        return html.Div([attach, html.Span(_LIMITS, className="hint")], className="shapes")
    values, current = properties_of(panel.traits[SHAPES]), panel.traits[PROPERTY]
    choices = {
        name: f"{name} ({display.shortened(values[name][0], 24)}…): {n:,} matched"
        for name, n in matches_by_property(panel, panel.traits[SHAPES]).items()
    }
    chosen = view.get("named_by", current)
    controls = [
        ui.choice_control(view, "named_by", "Property that names the regions", choices, current, wide=True),
        _post("Save this choice", with_query(f"{path}/property", {"name": chosen}))
        if chosen != current
        else None,
        attach,
        _post("Remove the shapes", f"{path}/remove"),
    ]
    taken = set(match.codes.values())
    unused = [name or "(unnamed)" for code, name in own.names.items() if code not in taken]
    listed = f"Shapes in {dataset.attachments[SHAPES].name} with no series: {display.in_words(unused, 8)}."
    return html.Div(
        [ui.toolbar(*controls), html.P(listed, className="hint") if unused else None], className="inline"
    )


def _post(label: str, path: str) -> html.Button:
    return html.Button(label, className="button", type="button", **{"data-post": path})
