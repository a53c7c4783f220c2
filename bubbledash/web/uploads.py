"""Files dropped on a page. The reply names the view to open, or the error to show."""

from typing import Any

from flask import Blueprint, request

from bubbledash.web import context

blueprint = Blueprint("uploads", __name__)


@blueprint.post("/upload")
def upload() -> Any:
    files = [(file.filename or "upload", file.read()) for file in request.files.getlist("files")]
    dataset = context.workspace().add(files)
    return {"view": {"dataset": dataset.id}}
