"""Files dropped on a page. The reply names the view to open, or the error to show."""

from typing import Any

from flask import Blueprint, request
from werkzeug.exceptions import RequestEntityTooLarge

from bubbledash.readers import MAX_FILES, MAX_UPLOAD_BYTES, AmbiguityError
from bubbledash.web import context
from bubbledash.web.pages.data.state import CLOSED, PATH

blueprint = Blueprint("uploads", __name__)


@blueprint.post("/upload")
def upload() -> Any:
    """On an analysis page a clear file is saved at once. Otherwise it waits on the Data page to be checked."""
    request.max_form_parts = MAX_FILES + 2
    workspace, page = context.workspace(), request.form.get("path")
    files = [(file.filename or "upload", file.read()) for file in request.files.getlist("files")]
    if page != PATH:
        try:
            return {"view": {"dataset": workspace.add(files).id}}
        except AmbiguityError:
            return {"path": PATH, "view": {"draft": workspace.start_draft(files), "then": page}}
    return {"view": CLOSED | {"draft": workspace.start_draft(files)}}


@blueprint.errorhandler(RequestEntityTooLarge)
def too_large(error: RequestEntityTooLarge) -> Any:
    limits = f"{MAX_UPLOAD_BYTES // 2**20} MB and {MAX_FILES:,} files"
    return {"error": f"The upload is over the limit of {limits}. Export fewer series or periods."}, 413
