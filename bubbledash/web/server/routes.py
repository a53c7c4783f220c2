"""Plain HTTP routes: health, downloads of results, and job control."""

import logging
import time
from typing import Any

from flask import Blueprint, Response, abort, g, request

from bubbledash.errors import BubbledashError
from bubbledash.methods.auditing import audit_of
from bubbledash.methods.downloads import all_downloads
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import for_stages
from bubbledash.reports.exports import formats
from bubbledash.services.accounts.users import ForbiddenError
from bubbledash.services.disk import StorageError
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.jobs.tasks import UnavailableError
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


def attachment(content: bytes, stem: str, extension: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{formats.file_stem(stem)}.{extension}"'}
    return Response(content, content_type=_TYPES[extension], headers=headers)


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
    return {
        "error": error.status.message
        or "The result is not ready. Wait for the page to finish, then try again."
    }, 409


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


@blueprint.get("/download/prepared.csv")
def prepared_data() -> Response:
    view = requested_view()
    panel = for_stages(view.panel) if view.get("stretch") == "latest" else view.panel
    stem = "simulated-data" if panel.provenance.simulated else f"{panel.provenance.name} as analysed"
    return attachment(formats.csv_bytes(panel.frame), stem, "csv")


@blueprint.get("/download/<name>.<any(csv, xlsx):extension>")
def download(name: str, extension: str) -> Response:
    chosen = all_downloads().get(name) or abort(404)
    view = requested_view()
    result = chosen.result(view)
    series = chosen.charted(view) if extension == "xlsx" else None
    audit = audit_of(view, name)
    tables, mark = formats.tables_of(result, audit), result.provenance.mark
    stem = f"{mark or result.provenance.name[:50]} {name}"
    if extension == "xlsx":
        return attachment(formats.workbook(tables, result, series), stem, extension)
    table = request.args.get("table", next(iter(tables)))
    if table not in tables:
        abort(404)
    if request.args.get("record") and table != "settings":
        tables[table] = formats.with_record(tables[table], result, audit)
    return attachment(formats.csv_bytes(tables[table], mark), f"{stem} {table}", extension)


@blueprint.post("/jobs/cancel")
def cancel_jobs() -> Any:
    context.workspace().jobs.cancel_all()
    return {}


@blueprint.post("/jobs/<key>/<any(cancel, retry):action>")
def control_job(key: str, action: str) -> Any:
    workspace = context.workspace()
    (workspace.jobs.cancel if action == "cancel" else workspace.jobs.retry)(key)
    return {}
