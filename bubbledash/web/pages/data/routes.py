"""What the Data page's buttons do. Each reply names the view to show next."""

import io
import zipfile
from typing import Any

from flask import Blueprint, Response, request, send_file
from werkzeug.utils import secure_filename

from bubbledash.errors import InputError
from bubbledash.reports.exports import formats
from bubbledash.services.library.datasets import Dataset, dataset_id
from bubbledash.web.framework.page import all_pages
from bubbledash.web.framework.view import View
from bubbledash.web.pages.data.dataset import best_page
from bubbledash.web.pages.data.saving import arrival_notice, undo_path
from bubbledash.web.pages.data.state import (
    CLOSED,
    PATH,
    READ,
    SEPARATE,
    chosen_corrections,
    chosen_kind,
    destination,
    opened,
    read_options,
)
from bubbledash.web.server import context
from bubbledash.web.server.routes import attachment
from bubbledash.wording import in_words

blueprint = Blueprint("data", __name__, url_prefix=PATH)


def _posted(**fixed: str) -> View:
    return View(request.form.to_dict() | request.args.to_dict() | fixed, context.workspace(), path=PATH)


def _choices(view: View) -> tuple[str, str, dict[str, str]]:
    found = opened(view)
    return view.get("name", found.name), chosen_kind(view, found), chosen_corrections(view, found)


@blueprint.post("/save")
def save() -> Any:
    view = _posted()
    draft = view.get("draft", "")
    view.workspace.uploads.names(draft)
    if (into := destination(view)) in (None, SEPARATE):
        dataset = view.workspace.uploads.save(draft, read_options(view), *_choices(view))
        notice = f"Saved '{dataset.name}'."
    else:
        dataset = _save_release(view, draft, str(into))
        notice = arrival_notice(dataset)
    chosen: dict[str, Any] = {"dataset": dataset.id}
    joined = {"notice": notice, "undo": undo_path([dataset])} if dataset.other_releases else {}
    if joined:
        chosen["date"] = None
    if request.args.get("open"):
        path = view.get("then") if view.get("then") in all_pages() else best_page(dataset)
        return view.workspace.chooser.with_notices({"path": path, "view": chosen, **joined})
    reply = {"view": CLOSED | (chosen if dataset.is_prices else {}), "notice": notice, **joined}
    return view.workspace.chooser.with_notices(reply)


def _save_release(view: View, draft: str, into: str) -> Dataset:
    workspace, found = view.workspace, opened(view)
    name, kind, corrections = _choices(view)
    dataset = workspace.uploads.save_release(draft, read_options(view), into)
    if (name, kind, corrections) != (found.name, found.kind, found.corrections):
        dataset = workspace.editor.edit(
            dataset.pinned, dataset.name if name == found.name else name, kind, corrections
        )
    workspace.uploads.discard(draft)
    return dataset


@blueprint.post("/undo-join")
def undo_join() -> Any:
    """Take releases out again. Their files wait as uploads, to be saved apart."""
    parts = [each.partition(" ") for each in request.args.getlist("release")]
    joins = [(pinned, checksum) for pinned, _, checksum in parts]
    if not joins:
        raise InputError("No release was given.")
    drafts = context.workspace().uploads.undo_joins(joins)
    draft, release = next(iter(drafts.items()))
    options = {READ[name]: value for name, value in release.options.items()}
    removed = in_words([each.vintage for each in drafts.values()])
    where = "Its file is here" if len(drafts) == 1 else "Their files wait on the Data page"
    return {
        "path": PATH,
        "view": CLOSED | options | {"draft": draft, "into": SEPARATE, "dataset": release.id},
        "notice": f"Took {removed} out again. {where} for a day, to save apart or discard.",
    }


@blueprint.post("/discard")
def discard() -> Any:
    view = _posted()
    view.workspace.uploads.discard(view.get("draft", ""))
    return {"view": CLOSED}


@blueprint.post("/<dataset>/edit")
def edit(dataset: str) -> Any:
    view = _posted(show=dataset, draft="")
    changed = view.workspace.editor.edit(dataset, *_choices(view))
    reply = {"view": CLOSED, "notice": f"Saved the changes to '{changed.name}'."}
    return view.workspace.chooser.with_notices(reply)


@blueprint.post("/<dataset>/<any(publish, withdraw):action>")
def share(dataset: str, action: str) -> Any:
    inputs, confirmed = request.args.get("with_inputs", ""), request.args.get("confirmed")
    changed = context.workspace().editor.publish(
        dataset, action == "publish", with_inputs=inputs.split(","), confirmed=confirmed
    )
    seen = f"'{changed.name}' and its inputs" if inputs else f"'{changed.name}'"
    closed = {"view": {"sharing": None}} if inputs or confirmed else {}
    return {"notice": f"{'The team' if changed.shared else 'Only you'} can now see {seen}."} | closed


@blueprint.post("/<dataset>/delete")
def delete(dataset: str) -> Any:
    view = _posted()
    view.workspace.editor.delete(dataset, request.args.get("confirmed"))
    # Nothing that follows the user to other pages may still name it.
    line, following = dataset_id(dataset), ("dataset", "deflate", "divide_by")
    if "@" in dataset:
        newest = {name: line for name in following if view.get(name) == dataset}
        return {"view": CLOSED | newest | {"show": line}, "notice": "The release was deleted."}
    stale = [name for name in following if dataset_id(view.get(name, "")) == line]
    if not view.get("dataset"):
        stale.append("dataset")
    return {"view": CLOSED | dict.fromkeys(stale), "notice": "The dataset was deleted."}


@blueprint.post("/<dataset>/reread")
def reread(dataset: str) -> Any:
    workspace = context.workspace()
    draft = workspace.uploads.start(workspace.original_files(dataset))
    options = {READ[name]: value for name, value in workspace.dataset(dataset).options.items()}
    return {"view": CLOSED | options | {"draft": draft}}


@blueprint.get("/<dataset>/clean.csv")
def clean(dataset: str) -> Response:
    panel = context.workspace().stored_panel(dataset)
    return attachment(
        formats.csv_bytes(panel.frame, panel.provenance.mark), f"{panel.provenance.name} clean", "csv"
    )


@blueprint.get("/<dataset>/original")
def original(dataset: str) -> Response:
    workspace = context.workspace()
    files = [(_safe_name(name), data) for name, data in workspace.original_files(dataset)]
    name, data = files[0]
    if len(files) > 1:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for number, (each, content) in enumerate(files, 1):
                archive.writestr(f"{number}/{each}" if each in archive.NameToInfo else each, content)
        name, data = f"{formats.file_stem(workspace.dataset(dataset).name)}.zip", packed.getvalue()
    return send_file(io.BytesIO(data), "application/octet-stream", as_attachment=True, download_name=name)


def _safe_name(name: str) -> str:
    safe = secure_filename(name)
    # A name in another script is left with only its extension.
    return safe if "." in safe else f"original.{safe}".rstrip(".")


@blueprint.post("/fetch/<group>")
def fetch(group: str) -> Any:
    context.workspace().downloads.start([group])
    return {}


@blueprint.post("/stop-fetching")
def stop_fetching() -> Any:
    context.workspace().downloads.cancel()
    return {}
