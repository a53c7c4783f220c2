"""Downloads of results. A small one is answered at once, and a large one is made by a job."""

import io
from dataclasses import replace
from typing import IO, Any

from flask import Blueprint, Response, abort, request, url_for

from bubbledash.methods.auditing import audit_of
from bubbledash.methods.downloads import all_downloads
from bubbledash.panel import for_stages
from bubbledash.reports.exports import formats
from bubbledash.reports.exports.audit import Audit
from bubbledash.reports.exports.workbook import SheetTooLargeError, check_fit
from bubbledash.web.server import context
from bubbledash.web.server.routes import attachment, requested_view

blueprint = Blueprint("downloads", __name__, url_prefix="/download")
# About two seconds' work, and more than any download of FHFA's metros.
_AT_ONCE_CELLS = 2_000_000


@blueprint.get("/prepared.csv")
def prepared_data() -> Response:
    view = requested_view()
    panel = for_stages(view.panel) if view.get("stretch") == "latest" else view.panel
    stem = "simulated-data" if panel.provenance.simulated else f"{panel.provenance.name} as analysed"
    return attachment(formats.csv_bytes(panel.frame), stem, "csv")


@blueprint.get("/<name>.<any(csv, xlsx):extension>")
def download(name: str, extension: str) -> Response:
    chosen = all_downloads().get(name) or abort(404)
    view = requested_view()
    result = chosen.result(view)
    series = chosen.charted(view) if extension == "xlsx" else None
    audit = audit_of(view, name)
    tables = formats.tables_of(result, audit)
    stem = f"{result.provenance.mark or result.provenance.name[:50]} {name}"
    if extension == "xlsx":
        check_fit(tables)
        export = formats.Export(result, series=series)
        n_cells = sum(table.n_cells for table in tables.values())
    else:
        table = request.args.get("table", next(iter(tables)))
        if table not in tables:
            abort(404)
        export = formats.Export(result, table, with_record=bool(request.args.get("record")))
        n_cells, stem = tables[table].n_cells, f"{stem} {table}"
    if n_cells > _AT_ONCE_CELLS:
        del tables
        return attachment(_made_by_job(export, audit), stem, extension)
    # In memory, so that a full disk does not stop it.
    content = io.BytesIO()
    export.write(content, tables, audit)
    return attachment(content.getvalue(), stem, extension)


def _made_by_job(export: formats.Export, audit: Audit) -> IO[bytes]:
    """Return the file. A page asks not to wait, and follows the job; any other client waits for it."""
    timeless = replace(audit, date="", command=audit.command.replace(audit.date, ""))
    wait = 0.0 if request.headers.get("Prefer") == "respond-async" else None
    return context.workspace().jobs.file(
        formats.temporary_file, export, audit, identity=(export, timeless), wait=wait
    )


@blueprint.errorhandler(SheetTooLargeError)
def _offer_csv(error: SheetTooLargeError) -> Any:
    name = (request.view_args or {})["name"]
    address = url_for(".download", name=name, extension="csv", table=error.table, record="yes")
    return {"error": str(error), "csv": address}, 400
