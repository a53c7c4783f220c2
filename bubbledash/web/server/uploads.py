"""Files dropped on a page. The reply names the view to open, or the error to show."""

from dataclasses import dataclass, field
from typing import Any

from flask import Blueprint, request
from werkzeug.exceptions import RequestEntityTooLarge

from bubbledash.errors import BubbledashError, InputError
from bubbledash.readers import MAX_FILES, MAX_UPLOAD_BYTES, AmbiguityError, ReadOptions, limits
from bubbledash.readers.publishers.source import Files
from bubbledash.services.library.datasets import Dataset, best_first
from bubbledash.services.library.sorting import SortedFiles, sort_files
from bubbledash.services.workspace import Workspace
from bubbledash.web.pages.data.saving import arrival_notice, undo_path
from bubbledash.web.pages.data.shapes import attach_to_best
from bubbledash.web.pages.data.state import CLOSED, PATH, READ
from bubbledash.web.server import context
from bubbledash.wording import in_words

blueprint = Blueprint("uploads", __name__)
Reply = dict[str, Any]
_OTHER_USE = "It is not house prices, but can be an input of theirs: see the Data page."
_CHANGES_PAGE = "/changes"


@dataclass
class _Arrival:
    """What became of the files of one panel. Exactly one of the fields after `names` is filled."""

    names: str
    saved: Dataset | None = None
    joined: list[Dataset] = field(default_factory=list)
    held: Dataset | None = None
    waiting: dict[str, str] | None = None
    refusal: str | None = None

    @property
    def dataset(self) -> Dataset | None:
        return self.saved or self.held or (self.joined[0].releases[0] if self.joined else None)


@blueprint.post("/upload")
def upload() -> Reply:
    """Save a clear file at once on an analysis page. Otherwise it waits on the Data page to be checked."""
    request.max_form_parts = MAX_FILES + 2
    workspace, page = context.workspace(), request.form.get("path", "/")
    files = [(file.filename or "upload", file.read()) for file in request.files.getlist("files")]
    workspace.rights.check_room(files)
    limits.check_files(len(files))
    dropped, names = sort_files(files), _names(files)
    if len(dropped.groups) > 1 or dropped.copies or dropped.shapes:
        return workspace.chooser.with_notices(_receive_sorted(workspace, dropped, page))
    draft = workspace.uploads.start(files)
    # The draft is read back from disk, and a large upload should not be in memory twice.
    del files, dropped
    arrival = _receive(workspace, draft, names, at_once=page != PATH)
    return workspace.chooser.with_notices(_reply([arrival], page, _notice_of_one(arrival, page)))


def _names(files: Files) -> str:
    return in_words([name for name, _ in files], 2) if files else ""


def _receive(workspace: Workspace, draft: str, names: str, at_once: bool) -> _Arrival:
    uploads = workspace.uploads
    matches = uploads.matches(draft)
    likeliest = matches[0] if matches else uploads.colleagues_match(draft)
    options = likeliest.options if likeliest else ReadOptions()
    query = {"draft": draft, **{READ[name]: value for name, value in options.to_query().items()}}
    if not at_once or (likeliest and not (matches and (likeliest.sure or likeliest.held))):
        return _Arrival(names, waiting=query)
    try:
        if not matches:
            if uploads.read(draft, options).close_calls:
                return _Arrival(names, waiting=query)
            return _Arrival(names, saved=uploads.save(draft, options))
        joined = [uploads.save_release(draft, each.options, each.dataset.id) for each in matches if each.sure]
    except AmbiguityError:
        return _Arrival(names, waiting=query)
    except BubbledashError:
        uploads.discard(draft)
        raise
    uploads.discard(draft)
    return _Arrival(names, joined=joined) if joined else _Arrival(names, held=matches[0].held)


def _receive_sorted(workspace: Workspace, dropped: SortedFiles, page: str) -> Reply:
    """Receive each panel by itself, since joining them would mix their figures, and say what became of each file."""
    if not dropped.groups:
        raise InputError(
            f"{_names(dropped.shapes)}: shapes need prices. Drop both together, or open a dataset on the Data page "
            "and choose 'Attach your own shapes'."
        )
    at_once = page != PATH or len(dropped.groups) > 1 or bool(dropped.shapes)
    arrivals = []
    for files in dropped.groups:
        try:
            arrivals.append(_receive(workspace, workspace.uploads.start(files), _names(files), at_once))
        except BubbledashError as error:
            arrivals.append(_Arrival(_names(files), refusal=str(error)))
    if all(each.refusal for each in arrivals):
        raise InputError(" ".join(str(each.refusal) for each in arrivals))
    lines = [f"{each.names}: {_fate(workspace, each)}" for each in arrivals]
    lines += [f"{copy}: left out, as a copy of {original}." for copy, original in dropped.copies]
    new = [each.saved for each in arrivals if each.saved and each.saved.is_prices]
    lines += [f"{file[0]}: {attach_to_best(workspace, new, file)}" for file in dropped.shapes]
    return _reply(arrivals, page, "\n".join(lines))


def _fate(workspace: Workspace, arrival: _Arrival) -> str:
    def name(dataset: Dataset) -> str:
        # A later file may have renamed it.
        return f"'{workspace.dataset(dataset.id).name}'"

    if arrival.saved:
        first = (
            f"release {arrival.saved.vintage} of "
            if workspace.dataset(arrival.saved.id).other_releases
            else ""
        )
        use = "" if _is_analysed(arrival.saved) else ", an input"
        return f"saved as {first}{name(arrival.saved)}{use}."
    if arrival.joined:
        return f"added as release {arrival.joined[0].vintage} of {in_words(map(name, arrival.joined))}."
    if arrival.held:
        return f"in the library already, as release {arrival.held.vintage} of {name(arrival.held)}."
    if arrival.refusal:
        return f"not saved. {arrival.refusal.removeprefix(f'{arrival.names}: ')}"
    return "waits for you on the Data page."


def _notice_of_one(arrival: _Arrival, page: str) -> str:
    dataset, sentences = arrival.dataset, [*map(arrival_notice, arrival.joined)]
    if dataset is None:
        return ""
    if arrival.held:
        sentences = [
            f"These data are in the library already, as release {dataset.vintage} of '{dataset.name}'."
        ]
    elif arrival.saved and page == _CHANGES_PAGE:
        sentences = [
            f"This is no release of any dataset here, so it was saved as a new one, '{dataset.name}'."
        ]
    elif arrival.saved and not (dataset.shared and _is_analysed(dataset)):
        sentences = [f"Saved '{dataset.name}'."]
    if arrival.saved and not dataset.shared:
        sentences.append("Only you can see it.")
    if not _is_analysed(dataset):
        sentences.append(_OTHER_USE)
    return " ".join(sentences)


def _is_analysed(dataset: Dataset) -> bool:
    return dataset.is_prices and not dataset.consumer_prices


def _reply(arrivals: list[_Arrival], page: str, notice: str) -> Reply:
    """Return the reply that opens the first question, or else the best house prices.

    Other series leave the user on the prices that they were viewing.
    """
    reply: Reply = {"view": dict(CLOSED) if page == PATH else {}}
    waiting = next((each.waiting for each in arrivals if each.waiting), None)
    prices = [each.dataset for each in arrivals if each.dataset and _is_analysed(each.dataset)]
    joined = [release for each in arrivals for release in each.joined]
    if waiting and page != PATH:
        reply = {"path": PATH, "view": waiting | {"then": page}}
    elif waiting:
        reply["view"] |= waiting
    elif prices:
        reply["view"]["dataset"] = best_first(prices)[0].id if len(arrivals) > 1 else prices[0].reference
        reply["view"] |= {"date": None} if joined else {}
    if notice:
        reply["notice"] = notice
    if joined:
        reply["undo"] = undo_path(joined)
    return reply


@blueprint.errorhandler(RequestEntityTooLarge)
def too_large(error: RequestEntityTooLarge) -> Any:
    most = f"{MAX_UPLOAD_BYTES // 2**20} MB and {MAX_FILES:,} files"
    return {"error": f"The upload is over the limit of {most}. Export fewer series or periods."}, 413
