"""`/compare`: what each method says about one region."""

import time
from typing import Any

from dash import html

from bubbledash.analytics.comparison import Comparison
from bubbledash.methods import all_methods
from bubbledash.methods.comparing import compare
from bubbledash.reports import comparison as report
from bubbledash.reports import display
from bubbledash.reports.stamping import value_name
from bubbledash.services.jobs import UNEXPECTED, NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.page import Page
from bubbledash.web.view import View


def _so_far(view: View) -> Comparison:
    wait = max(0.0, view.deadline - time.monotonic())
    return compare(view.request(series=view.series()), wait)


def finished(view: View) -> Comparison:
    found = _so_far(view)
    if found.pending and (status := view.workspace.job(found.jobs[found.pending[0]])):
        raise NotReadyError(status)
    return found


def controls(view: View) -> Any:
    return [
        ui.toolbar(ui.dataset_control(view), ui.series_control(view), ui.upload_button()),
        ui.fold("Data settings", html.Div(ui.recipe_controls(view), className="fields")),
        ui.data_warning(view),
    ]


def comparison(view: View) -> Any:
    found = _so_far(view)
    name = view.names[found.series]
    if found.pending:
        view.poll(" ".join(found.pending))
    return html.Div(
        [
            ui.finding(
                report.finding(found, name), *report.support(found, name), provenance=found.provenance
            ),
            ui.chart(
                report.figure(found, value_name(view.panel)),
                f"{name}: price, and what each method says",
                found.provenance,
                report.METHOD_LINE,
                subtitle=report.KEY,
            ),
        ],
        className="stack follows-series",
    )


def by_method(view: View) -> Any:
    """Apart from the chart, so that progress can redraw it alone."""
    found = _so_far(view)
    if found.pending:
        running = (view.workspace.job(found.jobs[method]) for method in found.pending)
        view.poll(" ".join(f"{status.key} {status.progress:.1f}" for status in running if status))
    rows = html.Ul([_row(view, found, method) for method in found.methods], className="methods-compared")
    return [
        ui.card("Method by method", rows, subtitle=report.CAVEAT),
        *([] if found.pending else _takeaway(view, found)),
    ]


def _row(view: View, found: Comparison, method: str) -> html.Li:
    answer, limits = report.says(found, method)
    address = view.link(
        all_methods()[method].path, series=str(found.series), start=view.get("start"), end=view.get("end")
    )
    status = view.workspace.job(found.jobs[method]) if method in found.jobs else None
    # A refusal is the method's answer. Anything else that stopped the job can be tried again.
    if status and (status.state in ("running", "cancelled") or status.message == UNEXPECTED):
        body = [ui.job_status(status, f"Running {found.methods[method].name.lower()}")]
    else:
        body = [html.P(answer), html.P(limits, className="limits")]
    heading = [
        html.H3(html.A(found.methods[method].name, href=address)),
        html.P(found.methods[method].question, className="limits"),
    ]
    return html.Li([html.Div(heading), html.Div(body)], **{"data-method": method})


def _takeaway(view: View, found: Comparison) -> list[Any]:
    def named(methods: str) -> str:
        return (
            ", ".join(found.methods[method].name for method in methods.split("; ") if method) or display.BLANK
        )

    spells = ui.table(
        found.tables()["agreement"],
        [
            ui.Column("start", "From"),
            ui.Column("end", "To"),
            ui.Column("flagging", "Flagging", named),
            ui.Column("not_flagging", "Not flagging", named),
            ui.Column("able", "Able to speak"),
        ],
        empty="No method dates a boom.",
    )
    subtitle = "For each spell that any method flags, the longest stretch that the most methods flag at once."
    return [
        ui.card("Agreement in each boom", spells, subtitle=subtitle),
        ui.downloads("comparison", found),
        ui.notes(view.panel.notes),
    ]


PAGE = Page(
    "/compare",
    "Compare",
    order=7,
    menu="methods",
    sections=[controls, comparison, by_method],
    results={"comparison": finished},
)
