"""The briefing of the map's view, as a download."""

from collections.abc import Callable

from flask import Response

from bubbledash.methods.comparing import compare
from bubbledash.reports import stamping
from bubbledash.reports.briefing import briefing
from bubbledash.reports.comparison import briefing_section
from bubbledash.services.workspace import EXAMPLE
from bubbledash.web import routes
from bubbledash.web.pages.home.exuberance import Exuberance

_PATIENCE = 10


def download_briefing(story: Callable) -> Response:
    view = routes.requested_view("/")
    now = Exuberance(view, "status").now
    saved = "" if view.dataset == EXAMPLE else view.workspace.dataset(view.dataset).saved
    provenance = now.table.stamps.provenance
    stem = f"{'simulated' if provenance.simulated else provenance.name[:50]} briefing {now.date}"
    column = now.column(view.get("series"))
    found = compare(view.request(now.table.stamps.settings, series=now.table.series[column]), _PATIENCE)
    date = now.table.stamps.data.index[now.position]
    methods = briefing_section(found, now.table.names[column], stamping.value_name(view.panel), date)
    return routes.attachment(briefing(now, saved[:10], [methods]).encode(), stem, "html")
