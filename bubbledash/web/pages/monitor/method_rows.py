"""The part of a region's page that tells what each method says of it, and sets them on one chart."""

from typing import Any

from dash import html

from bubbledash.analytics.comparison import Comparison
from bubbledash.methods import all_methods
from bubbledash.methods.comparison import LARGE_PANEL, comparison_so_far
from bubbledash.reports import comparison as report
from bubbledash.reports import display
from bubbledash.reports.stamping import value_name
from bubbledash.web import components as ui
from bubbledash.web.components.text import unopened_fold
from bubbledash.web.framework.view import View

# Each row shows its own progress, so the others need not wait for it.
_PATIENCE = 0.05


def method_rows(view: View) -> Any:
    found = comparison_so_far(view, _PATIENCE)
    rows = report.rows(found)
    items = [_row(view, found, row.key, html.P(row.answer)) for row in rows]
    for key, job in found.jobs.items():
        status = view.workspace.jobs.status(job)
        # A refusal is the method's answer. Anything else that stopped the job can be tried again.
        if status and status.refused:
            continue
        view.do_not_cache()
        if status is None or status.state in ("running", "done"):
            view.poll(f"{key} {status.progress if status else 0:.1f}")
        if status and status.state != "done":
            items.append(
                _row(view, found, key, ui.job_status(status, f"Running {all_methods()[key].name.lower()}"))
            )
    if view.panel.frame.shape[1] > LARGE_PANEL:
        view.do_not_cache()  # a method's own page may yet run it
    title = f"What each method says of {view.names[found.series]}"
    if found.past:
        title += f", up to {display.date(found.prices.index[-1])}"
    listed = (
        html.Ul(items, className="methods-compared") if items else html.P("No method can test these prices.")
    )
    limits = [html.P([html.Strong(f"{all_methods()[row.key].name}. "), row.about]) for row in rows]
    about = ui.fold("What each method can and cannot say", limits) if limits else None
    return ui.card(title, listed, about, subtitle=report.WITH_HINDSIGHT if found.past else None)


def _row(view: View, found: Comparison, key: str, *body: Any) -> html.Li:
    """Return a method's name, linked to its page for this region and date, beside what it says."""
    method = all_methods()[key]
    sample = {name: view.get(name) for name in ("date", "start", "end")}
    address = view.link(method.path, series=str(found.series), **sample, **method.link_query)
    heading = html.Div(html.H3(html.A(method.name, href=address)))
    return html.Li([heading, html.Div(list(body))], **{"data-method": key})


def on_one_chart(view: View) -> Any:
    """Return the folded chart. It is apart from the rows, so that their progress does not draw it again."""
    title = "The methods on one chart"
    if not view.get("methods"):
        return unopened_fold(title, "methods")
    found = comparison_so_far(view)
    parts = _chart(view, found, report.finding(found, view.names[found.series]))
    return ui.fold(title, parts or html.P("Waiting for the methods above."), opened=True)


def as_the_finding(view: View) -> Any:
    """Return the chart for the top of the page, with a link to the rest of the region's page."""
    found = comparison_so_far(view)
    name = view.names[found.series]
    link = html.A(
        f"Where {name} stands, and what may come next", href=view.link("/region", series=str(found.series))
    )
    finding = ui.finding(report.finding(found, name), link, provenance=found.provenance)
    return [finding, *_chart(view, found, f"{name}: price, and what each method says")]


def _chart(view: View, found: Comparison, title: str) -> list[Any]:
    if found.pending:
        view.poll(" ".join(found.pending))
        return []
    if not found.dating:
        return [ui.notes(found.notes)]
    chart = ui.chart(
        report.figure(found, value_name(view.panel)),
        title,
        found.provenance,
        report.METHOD_LINE,
        subtitle=report.KEY,
        below=html.P(report.CAVEAT, className="hint"),
    )
    return [
        chart,
        ui.fold("Where they agree", _agreement(found), ui.downloads("comparison", found)),
        ui.notes(found.notes),
    ]


def _agreement(found: Comparison) -> Any:
    def named(methods: str) -> str:
        return (
            ", ".join(found.methods[method].name for method in methods.split("; ") if method) or display.BLANK
        )

    columns = [
        ui.Column("start", "From", hint="The longest stretch of a spell that the most methods flag at once."),
        ui.Column("end", "To"),
        ui.Column("flagging", "Flagging", named),
        ui.Column("not_flagging", "Not flagging", named),
        ui.Column("able", "Able to speak"),
    ]
    return ui.table(found.tables()["agreement"], columns, empty="No method dates an episode.")
