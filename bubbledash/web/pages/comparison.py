"""`/compare`: what each method says about one region."""

from typing import Any

from dash import html

from bubbledash.analytics.comparison import Comparison
from bubbledash.methods import Method, all_methods
from bubbledash.methods.comparison import comparison_so_far
from bubbledash.reports import comparison as report
from bubbledash.reports import display
from bubbledash.reports.stamping import value_name
from bubbledash.web import components as ui
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View


def controls(view: View) -> Any:
    return [
        ui.toolbar(ui.dataset_control(view), ui.series_control(view), ui.upload_button()),
        ui.fold("Data settings", html.Div(ui.recipe_controls(view), className="fields")),
        ui.data_warning(view),
    ]


def comparison(view: View) -> Any:
    found = comparison_so_far(view)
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
    found = comparison_so_far(view)
    rows = html.Ul(method_rows(view, found), className="methods-compared")
    return [
        ui.card("Method by method", rows, subtitle=report.CAVEAT),
        *([] if found.pending else _takeaway(view, found)),
    ]


def method_row(view: View, method: Method, series: Any, *body: Any, asks: bool = False) -> html.Li:
    """Return a method's name, linked to its page, beside what it says. `asks` adds its question."""
    address = view.link(method.path, series=str(series), start=view.get("start"), end=view.get("end"))
    question = html.P(method.question, className="limits") if asks else None
    heading = [html.H3(html.A(method.name, href=address)), question]
    return html.Li([html.Div(heading), html.Div(list(body))], **{"data-method": method.key})


def method_rows(view: View, found: Comparison, with_limits: bool = True) -> list[html.Li]:
    """Return a row for each method, which shows progress until its answer is there."""
    statuses = {key: view.workspace.jobs.status(job) for key, job in found.jobs.items()}
    if found.pending:
        view.poll(" ".join(f"{each.key} {each.progress:.1f}" for each in statuses.values() if each))
    # Rows that offer to run a job again are this user's own, and must not be cached for others.
    if not all(status and status.refused for status in statuses.values()):
        view.do_not_cache()
    rows = []
    for key in found.methods:
        method, status = all_methods()[key], statuses.get(key)
        answer, limits = report.says(found, key)
        # A refusal is the method's answer. Anything else that stopped the job can be tried again.
        if status and status.state != "done" and not status.refused:
            body = [ui.job_status(status, f"Running {method.name.lower()}")]
        elif with_limits:
            body = [html.P(answer), ui.fold(f"What {method.name.lower()} covers", html.P(limits))]
        else:
            # A verdict on one window would mislead without the method's other windows.
            other = found.answers[key].detail if key in found.answers and not method.dates else ""
            more = ui.fold(f"About {method.name.lower()}", f"{method.question} {limits}")
            body = [html.P(f"{answer} {other}".strip()), more]
        rows.append(method_row(view, method, found.series, *body, asks=with_limits))
    return rows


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
)
