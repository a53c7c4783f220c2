"""`/region`: where one region stands, and what each method says of it. `/compare` has the latter alone."""

from functools import lru_cache
from typing import Any

from dash import html

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.methods.monitor import monitored, shown_panel
from bubbledash.readers.assembly.remarks import thin_sample_remarks
from bubbledash.reports.monitor import figures, styles
from bubbledash.reports.monitor.fan import with_fan
from bubbledash.reports.monitor.findings import StageHistory, stage_history
from bubbledash.reports.monitor.region import RegionSummary
from bubbledash.reports.stamping import value_name
from bubbledash.web import components as ui
from bubbledash.web.components.text import flat
from bubbledash.web.components.time_map import by_date, slider_position, time_slider
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages.monitor.credit import credit
from bubbledash.web.pages.monitor.inside_state import inside_state
from bubbledash.web.pages.monitor.method_rows import as_the_finding, method_rows, on_one_chart
from bubbledash.web.pages.monitor.precedents import precedents_fold
from bubbledash.web.pages.monitor.second_opinion import on_a_region
from bubbledash.web.pages.monitor.what_if import scenario_notice, what_if

_HEIGHT = 340


def controls(view: View) -> Any:
    briefing = ui.download_link("Briefing", "/download/briefing.html")
    word = ui.download_link("Word", "/download/briefing.docx")
    pdf = ui.download_link("PDF", "/download/briefing.pdf")
    return ui.toolbar(
        ui.dataset_control(view),
        ui.series_control(view),
        html.Div([briefing, word, pdf], className="actions"),
    )


def onward(view: View) -> Any:
    return html.Div(flat(inside_state(view), ui.watch_button(view, view.series())), className="actions")


def summary(view: View) -> Any:
    result, panel, series = monitored(view), shown_panel(view), view.series()
    name, provenance = view.names[series], panel.provenance
    if series in result.skipped or not result.has_stages:
        figure = figures.price_and_stages(result, series, value_name(panel), _HEIGHT)
        return [
            ui.finding(f"{name} has no stage", result.skipped.get(series), provenance=provenance),
            ui.chart(figure, name, provenance, ""),
        ]
    return where_it_stands(view, stage_history(result, panel), series)


@lru_cache(maxsize=32)
def _texts(history: StageHistory, column: int) -> list[list[str]]:
    """Return a series' findings, pasts, chances, risks and caveats, each at every date."""
    every = [RegionSummary(history.at_position(at), column) for at in history.shown]
    rows = [
        (each.finding, each.past, each.chance, f"{each.risk} {each.outcome}".strip(), each.caveat)
        for each in every
    ]
    return [list(texts) for texts in zip(*rows, strict=True)]


def where_it_stands(view: View, history: StageHistory, series: Any) -> list[Any]:
    """Return a series' finding, its chart with the fan, and its risk."""
    result, panel = history.result, history.panel
    name, provenance = history.names[history.series.index(series)], panel.provenance
    figure = figures.price_and_stages(result, series, value_name(panel), _HEIGHT)
    index, latest = history.index[history.first :], history.latest - history.first
    step = slider_position(view, index, latest)
    findings, pasts, chances, risks, caveats = _texts(history, history.series.index(series))

    record = html.A("Track record", href=view.link("/record"))
    chart = ui.chart(
        with_fan(figure, result, series, history.first + step, history.shown),
        f"{name}: {history.prices}{', stages and outlook' if result.has_fan else ' and stages'}",
        provenance,
        styles.METHOD_LINE,
        below=time_slider(view, index, latest, ""),
    )
    risk = ui.card(
        "How likely is a fall?",
        html.P(by_date(chances, step, steady=False), className="chance"),
        html.P(by_date(risks, step, steady=False)),
        html.P([by_date(caveats, step, steady=False), " ", record], className="subtitle"),
        *(ui.alert(remark, "warning") for remark in thin_sample_remarks(panel, series)),
    )
    finding = ui.finding(
        by_date(findings, step),
        by_date(pasts, step),
        provenance=provenance,
        series=series,
    )
    return [
        html.Div(finding, className="home-finding"),
        html.Div([chart, risk], className="region follows-date"),
    ]


def settings(view: View) -> Any:
    return ui.settings_fold(view, MonitorSettings)


PAGE = Page(
    "/region",
    "Region",
    order=2,
    sections=[
        controls,
        ui.data_warning,
        scenario_notice,
        summary,
        onward,
        what_if,
        on_a_region,
        credit,
        precedents_fold,
        method_rows,
        on_one_chart,
        settings,
    ],
    deferred=[onward, on_a_region, credit, precedents_fold, method_rows, on_one_chart],
    cached=[summary, on_a_region, credit, precedents_fold, method_rows, on_one_chart],
)


def fallbacks() -> list[Page]:
    return [
        Page("/compare", "Region", order=7, sections=[controls, ui.data_warning, as_the_finding, method_rows])
    ]
