"""The routes that save views and keep the watch list."""

from typing import Any

from flask import Blueprint, abort, request

from bubbledash.web.framework.page import all_pages
from bubbledash.web.server import context

blueprint = Blueprint("views", __name__, url_prefix="/views")


@blueprint.post("/save/<any(me, team, default):audience>")
def save(audience: Any) -> Any:
    """Save the posted query. Its date and release are left out, so that the view follows new releases."""
    workspace, query = context.workspace(), request.form.to_dict()
    if (path := request.args.get("path", "")) not in all_pages():
        abort(404)
    dataset = query.get("dataset") or workspace.default_dataset()
    settings = {name: value for name, value in query.items() if name not in ("dataset", "date", "view")}
    saved = workspace.views.save(dataset, request.args.get("name", ""), path, settings, audience)
    seen = " The team can see it." if saved.shared and saved.owner else ""
    return {"view": {"view": saved.id}, "notice": f"Saved the view '{saved.name}'.{seen}"}


@blueprint.post("/<identifier>/<any(set, unset):action>-default")
def choose_default(identifier: str, action: str) -> Any:
    saved = context.workspace().views.set_default(identifier, action == "set")
    notice = f"This dataset {'now opens' if saved.default else 'no longer opens'} with '{saved.name}'."
    if saved.owner and saved.private_otherwise:
        notice += " The team can see it while it is the default."
    elif saved.owner and not saved.shared:
        notice += " It is private again."
    return {"notice": notice}


@blueprint.post("/<identifier>/delete")
def delete(identifier: str) -> Any:
    return {"notice": f"Deleted the view '{context.workspace().views.delete(identifier).name}'."}


@blueprint.post("/<any(watch, unwatch):action>")
def watch(action: str) -> Any:
    context.workspace().views.watch(request.args["key"], action == "watch")
    return {}
