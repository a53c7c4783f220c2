"""A user's own GeoJSON for a dataset: attaching it, naming its regions, and serving it to the map."""

from dataclasses import replace
from typing import Any

from dash import html
from flask import Blueprint, Response, abort, jsonify, request

from bubbledash.errors import InputError
from bubbledash.geo.own_shapes import PROPERTY, SHAPES, own_shapes, properties_of
from bubbledash.geo.regions import RegionMatch, count_own_matches
from bubbledash.panel import Panel
from bubbledash.readers.files import geojson
from bubbledash.reports import display
from bubbledash.services.accounts.users import ForbiddenError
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
    content = geojson.read_geojson(name, file.read())
    counts = _matches(workspace.panel_as_read(dataset), content.decode())
    workspace.editor.attach(dataset, SHAPES, (name, content))
    workspace.editor.set_traits(dataset, **{PROPERTY: max(counts, key=counts.__getitem__)})
    return {"view": _CLEARED, "notice": f"Attached {name}."}


@blueprint.post("/<dataset>/shapes/remove")
def remove(dataset: str) -> Any:
    context.workspace().editor.attach(dataset, SHAPES, None)
    context.workspace().editor.set_traits(dataset, **{PROPERTY: None})
    return {"view": _CLEARED, "notice": "The shapes were removed."}


@blueprint.post("/<dataset>/shapes/property")
def name_by(dataset: str) -> Any:
    workspace, chosen = context.workspace(), request.args.get("name", "")
    attached = workspace.attachment(dataset, SHAPES)
    if attached is None or chosen not in properties_of(attached[1].decode()):
        raise InputError(f"The attached shapes have no property '{chosen}'.")
    workspace.editor.set_traits(dataset, **{PROPERTY: chosen})
    return {"view": _CLEARED}


@blueprint.get("/shapes/<key>.json")
def shapes(key: str) -> Response:
    workspace = context.workspace()
    for dataset in workspace.datasets():
        own = own_shapes(workspace.stored_panel(dataset.id).traits) if SHAPES in dataset.attachments else None
        if own and own.key == key:
            return jsonify(own.geojson())
    return abort(404)


def _matches(panel: Panel, text: str) -> dict[str, int]:
    """Return the number of series that each property would match."""
    return {name: count_own_matches(panel, values) for name, values in properties_of(text).items()}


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
        for name, n in _matches(panel, panel.traits[SHAPES]).items()
    }
    chosen = view.get("named_by", current)
    controls = [
        ui.choice_control(view, "named_by", "Property that names the regions", choices, current, wide=True),
        _post("Apply", with_query(f"{path}/property", {"name": chosen})) if chosen != current else None,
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
