"""`/long-memory`: when price growth was persistent."""

from typing import Any

from dash import html

from bubbledash.analytics.memory import MemorySettings
from bubbledash.methods.memory import chosen, whole_panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports import memory as report
from bubbledash.reports import stamping
from bubbledash.reports.memory import tables
from bubbledash.web import components as ui
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages import common

_SHILLER = "shiller"


def controls(view: View) -> Any:
    return common.method_controls(view, MemorySettings)


def rolling(view: View) -> Any:
    both, series = chosen(view), view.series()
    result, name = both.memory, view.names[series]
    if report.shows_d(result, series):
        persistence = ui.term(
            "Persistence", "The order of fractional integration, d. A random walk has d = 1."
        )
        subtitle = [persistence, " in a moving window. A spell lasts while all of its grey range is above 1."]
    else:
        evidence = ui.term("Evidence", "Robinson's statistic for d = 1, the persistence of a random walk.")
        subtitle = [
            evidence,
            " of persistence in a moving window. Shaded where it lasts and prices keep going.",
        ]
    warned = result.summary.at[series, "momentum_ignored"]
    return html.Div(
        [
            ui.finding(
                report.series_finding(result, series, name),
                report.MOMENTUM_WARNING if warned else report.series_evidence(both, series),
                provenance=result.provenance,
            ),
            ui.chart(
                report.price_and_band(result, series, stamping.value_name(view.panel)),
                f"{name}: price, and how persistent its changes are",
                result.provenance,
                report.method_line(result),
                subtitle=subtitle,
            ),
        ],
        className="stack follows-series",
    )


def beside_gsadf(view: View) -> Any:
    both, series = chosen(view), view.series()
    compare = html.A("Compare the methods", href=view.link("/compare", series=str(series)))
    return ui.chart(
        report.both_methods(both, series),
        report.overlap_finding(both, series),
        both.provenance,
        stamping.method_line(both.stamps.settings) if both.stamps else "",
        subtitle=[
            "A crash signal is the first fall on the year. ",
            compare,
            ".",
        ],
        below=ui.table(*tables.episodes(both.episodes)),
    )


def whole_sample(view: View) -> Any:
    result, series = chosen(view).memory, view.series()
    title, explanation = report.whole_sample_finding(result, series)
    charts = ui.columns(
        ui.chart(
            report.trend(result, series, stamping.value_name(view.panel)),
            report.trend_finding(result, series),
            result.provenance,
            "break dates by least squares after fractional differencing; a least-squares line in each regime",
            subtitle="A shift in level or slope can pass for long memory, so d is also estimated around the breaks. "
            "Each date is the first of a new regime.",
            below=ui.fold("The model's coefficients", ui.table(*tables.coefficients(result, series))),
        ),
        ui.chart(
            report.statistic_over_d(result, series),
            title,
            result.provenance,
            report.whole_sample_line(result, series),
            subtitle=explanation,
            below=ui.fold("The statistic at each d", ui.table(*tables.statistics(result, series))),
        ),
    )
    return ui.fold("The whole sample, and breaks in its trend", charts)


def choose_scope(view: View) -> Any:
    chosen(view)
    count = view.panel.frame.shape[1]
    scopes = {"one": "This region", "all": f"All {count:,} series"}
    century = (
        any(dataset.id == _SHILLER for dataset in view.workspace.datasets()) and view.dataset != _SHILLER
    )
    as_in_paper = dict.fromkeys([*MemorySettings.model_fields, *Recipe.model_fields, "series", "scope"])
    as_in_paper |= {"dataset": _SHILLER, "preset": "paper", "log": "yes"}
    return ui.toolbar(
        ui.segmented(view, "scope", "Test", scopes) if count > 1 else None,
        ui.view_button("Run the paper's settings on Shiller's index", as_in_paper) if century else None,
    )


def _wants_all(view: View) -> bool:
    return view.choice("scope", ("one", "all")) == "all" and view.panel.frame.shape[1] > 1


def all_series(view: View) -> Any:
    if not _wants_all(view):
        return None
    both, names = whole_panel(view), view.names
    return ui.chart(
        report.panel_timeline(both.memory, names),
        f"Persistent spells in all {len(both.memory.summary):,} series",
        both.provenance,
        report.method_line(both.memory),
        subtitle=f"{report.panel_finding(both.memory)} Click a bar to open it.",
        sets="series",
        below=[
            ui.fold("Every series over its whole sample", ui.table(*tables.summary(both.memory, names))),
            ui.fold("Both methods' episodes", ui.table(*tables.episodes(both.episodes, names))),
        ],
    )


def takeaway(view: View) -> Any:
    name, result = (
        ("long-memory-panel", whole_panel(view)) if _wants_all(view) else ("long-memory", chosen(view))
    )
    return [
        ui.downloads(name, result),
        ui.repeat_lines(view, name),
        ui.notes(result.notes),
    ]


PAGE = Page(
    "/long-memory",
    "Long memory",
    order=6,
    sections=[controls, rolling, beside_gsadf, whole_sample, choose_scope, all_series, takeaway],
)
