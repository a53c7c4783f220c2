"""Plain HTTP routes: health and job control, and what all downloads share."""

import io
import logging
import time
from typing import IO, Any

from flask import Blueprint, Response, g, request
from werkzeug.wsgi import wrap_file

from bubbledash.errors import BubbledashError
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.reports.exports import formats
from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.disk import StorageError
from bubbledash.services.jobs.scheduler import NotReadyError, Status
from bubbledash.services.jobs.tasks import UnavailableError
from bubbledash.services.jobs.time_estimate import time_left
from bubbledash.services.resource_errors import disk_trouble, explained
from bubbledash.web.server import context

blueprint = Blueprint("routes", __name__)
_log = logging.getLogger(__name__)
_STATUS: dict[type, int] = {ForbiddenError: 403, UnavailableError: 503, StorageError: 507}
_DOWNLOAD_PATIENCE = 20
_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "pdf": "application/pdf",
    "html": "text/html; charset=utf-8",
}


def attachment(content: bytes | IO[bytes], stem: str, extension: str) -> Response:
    """Return a download. A file is sent a piece at a time, and then closed."""
    headers = {"Content-Disposition": f'attachment; filename="{formats.file_stem(stem)}.{extension}"'}
    if isinstance(content, bytes):
        return Response(content, content_type=_TYPES[extension], headers=headers)
    headers["Content-Length"] = str(content.seek(0, io.SEEK_END))
    content.seek(0)
    pieces = wrap_file(request.environ, content, 2**18)
    return Response(pieces, content_type=_TYPES[extension], headers=headers, direct_passthrough=True)


def requested_view(more_seconds: float = 0) -> ResolvedView:
    """Return the view in this request's query, for a download that can wait a while for its result."""
    return ResolvedView(
        request.args.to_dict(), context.workspace(), time.monotonic() + _DOWNLOAD_PATIENCE + more_seconds
    )


@blueprint.app_errorhandler(BubbledashError)
def _refused(error: BubbledashError) -> Any:
    return {"error": str(error)}, _STATUS.get(type(error), 400)


@blueprint.app_errorhandler(MemoryError)
@blueprint.app_errorhandler(OSError)
@blueprint.app_errorhandler(RuntimeError)
def _short_of_resources(error: Exception) -> Any:
    if not (known := explained(error)):
        raise error
    _log.warning("%s", known)
    return {"error": str(known)}, _STATUS.get(type(known), 413)


@blueprint.after_app_request
def _log_actions(response: Response) -> Response:
    """Log changes, downloads and refusals. Drawing a page is too frequent to log."""
    drawing = request.path.startswith(("/_dash", "/assets/"))
    acted = request.method == "POST" or "Content-Disposition" in response.headers
    if (acted and not drawing) or (response.status_code >= 400 and request.path != "/healthz"):
        user = g.user.name if "user" in g else None
        facts = {"method": request.method, "path": request.path, "status": response.status_code, "user": user}
        _log.info("Request", extra={"facts": facts})
    return response


@blueprint.app_errorhandler(NotReadyError)
def _not_ready(error: NotReadyError) -> Any:
    message = error.status.message or "The result is not ready. Wait for the page to finish, then try again."
    return {"error": message, "job": _described(error.status)}, 409


def _described(status: Status) -> dict[str, Any]:
    return {
        "key": status.key,
        "state": status.state,
        "progress": status.progress,
        "message": status.message,
        "timeLeft": time_left(status.seconds_left),
    }


@blueprint.get("/healthz")
def health() -> Any:
    """Report `ok` or `degraded`. Both are 200, since restarting this process would mend none of the causes."""
    services = context.services()
    troubles = [disk_trouble(services.config.home), services.runner.trouble()]
    if services.config.access == "users":
        try:
            services.accounts.users()
        except StorageError as error:
            troubles.append(str(error))
    reason = " ".join(filter(None, troubles))
    return {"status": "degraded", "reason": reason} if reason else {"status": "ok"}


@blueprint.get("/jobs/<key>")
def job_status(key: str) -> Any:
    """Describe a job that this user asked for. Any other is null."""
    status = context.workspace().jobs.status(key)
    return {"job": _described(status) if status else None}


@blueprint.post("/jobs/cancel")
def cancel_jobs() -> Any:
    context.workspace().jobs.cancel_all()
    return {}


@blueprint.post("/jobs/<key>/<any(cancel, retry):action>")
def control_job(key: str, action: str) -> Any:
    workspace = context.workspace()
    (workspace.jobs.cancel if action == "cancel" else workspace.jobs.retry)(key)
    return {}
