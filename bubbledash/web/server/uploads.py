"""Files dropped on a page. The reply names the view to open, or the error to show."""

from typing import Any

from flask import Blueprint, request
from werkzeug.exceptions import RequestEntityTooLarge

from bubbledash.errors import BubbledashError
from bubbledash.readers import MAX_FILES, MAX_UPLOAD_BYTES, AmbiguityError, ReadOptions
from bubbledash.readers.publishers.source import Files
from bubbledash.services.library.datasets import Dataset, dataset_id
from bubbledash.services.library.release_matching import separate_releases
from bubbledash.services.workspace import Workspace
from bubbledash.web.pages.data.saving import arrival_notice
from bubbledash.web.pages.data.state import CLOSED, PATH, READ
from bubbledash.web.server import context
from bubbledash.wording import in_words

blueprint = Blueprint("uploads", __name__)
Reply = dict[str, Any]
_OTHER_USE = "It is not house prices: use it under More settings to deflate or divide them."


@blueprint.post("/upload")
def upload() -> Reply:
    """Save a clear file at once on an analysis page. Otherwise it waits on the Data page to be checked."""
    request.max_form_parts = MAX_FILES + 2
    workspace, page = context.workspace(), request.form.get("path", "/")
    files = [(file.filename or "upload", file.read()) for file in request.files.getlist("files")]
    releases = separate_releases(files) if workspace.rights.is_analyst else [files]
    if len(releases) > 1:
        return _receive_all(workspace, [*releases], page)
    draft = workspace.uploads.start(files)
    # The draft is read back from disk, and a large upload should not be in memory twice.
    del files, releases
    return _receive(workspace, draft, page, at_once=page != PATH)


def _receive(workspace: Workspace, draft: str, page: str, at_once: bool) -> Reply:
    matches = workspace.uploads.matches(draft)
    options = matches[0].options if matches else ReadOptions()
    waiting = {"draft": draft, **{READ[name]: value for name, value in options.to_query().items()}}
    ask = {"view": CLOSED | waiting} if page == PATH else {"path": PATH, "view": waiting | {"then": page}}
    if not at_once or (matches and not (matches[0].sure or matches[0].held)):
        return ask
    try:
        if not matches:
            if workspace.uploads.read(draft, options).close_calls:
                return ask
            return _opening(workspace.uploads.save(draft, options))
        added = [
            workspace.uploads.save_release(draft, each.options, each.dataset.id)
            for each in matches
            if each.sure
        ]
    except AmbiguityError:
        return ask
    except BubbledashError:
        workspace.uploads.discard(draft)
        raise
    workspace.uploads.discard(draft)
    if held := not added and matches[0].held:
        notice = f"These data are in the library already, as release {held.vintage} of '{held.name}'."
        return _opening(held, notice)
    return _opening(added[0].releases[0], " ".join(map(arrival_notice, added)), date=None)


def _opening(dataset: Dataset, notice: str = "", **view: None) -> Reply:
    """Return the reply that opens house prices. Other series leave the user on the prices that they were viewing."""
    if dataset.is_prices and not dataset.consumer_prices:
        return {"view": {"dataset": dataset.reference, **view}} | ({"notice": notice} if notice else {})
    use = (
        "Nominal prices of the countries in it are deflated by it." if dataset.consumer_prices else _OTHER_USE
    )
    return {"view": {}, "notice": f"{notice or f'Saved {dataset.name!r}.'} {use}"}


def _receive_all(workspace: Workspace, releases: list[Files], page: str) -> Reply:
    """Save several releases that were dropped together, since joining them would mix their figures."""
    for at, files in enumerate(releases, 1):
        view = (reply := _receive(workspace, workspace.uploads.start(files), page, at_once=True))["view"]
        if "draft" in view:
            rest = in_words([each[0][0] for each in releases[at:]], 3)
            return (
                reply | {"notice": f"These are separate releases. After this one, drop {rest} again."}
                if rest
                else reply
            )
    if "dataset" not in view:
        return reply
    dataset = workspace.dataset(dataset_id(view["dataset"]))
    notice = f"The {len(releases)} files are kept as releases of '{dataset.name}'."
    return {"view": CLOSED | {"dataset": dataset.id, "date": None}, "notice": notice}


@blueprint.errorhandler(RequestEntityTooLarge)
def too_large(error: RequestEntityTooLarge) -> Any:
    limits = f"{MAX_UPLOAD_BYTES // 2**20} MB and {MAX_FILES:,} files"
    return {"error": f"The upload is over the limit of {limits}. Export fewer series or periods."}, 413
