"""`/date-stamping`: when each series was explosive."""

from typing import Any

from dash import html

from bubbledash.analytics.stamping import (
    Robustness,
    Stamps,
    StampSettings,
    run_panel_test,
    run_robustness,
    run_stamping,
)
from bubbledash.reports import display
from bubbledash.reports import stamping as report
from bubbledash.reports.charts.episodes import timeline
from bubbledash.web import components as ui
from bubbledash.web.page import Page
from bubbledash.web.pages import common
from bubbledash.web.pages.date_stamping import tables
from bubbledash.web.view import View

_CHECKS = {
    "diagnostics": "Which test suits it?",
    "robustness": "Which dates survive?",
    "panel": "All series together",
}


def stamps(view: View) -> Stamps:
    return view.compute(run_stamping, view.panel, view.settings(StampSettings))


def panel_test(view: View) -> Stamps:
    return view.compute(run_panel_test, view.panel, view.settings(StampSettings))


def robustness(view: View) -> Robustness:
    return view.compute(run_robustness, view.panel, view.series(), view.settings(StampSettings))


def controls(view: View) -> Any:
    return common.method_controls(view, StampSettings, "method", "level")


def chosen_series(view: View) -> Any:
    result, series = stamps(view), view.series()
    name = view.names[series]
    if series in result.skipped:
        return ui.finding(f"{name} could not be tested", result.skipped[series], provenance=result.provenance)
    sentence, evidence = report.series_finding(result, series, name), report.series_evidence(result, series)
    warnings = [html.Li(text) for text in report.series_warnings(result, series, name)]
    statistic = ui.term(
        "The statistic", "BSADF: the largest Dickey–Fuller t-ratio over all windows that end at this date."
    )
    return html.Div(
        [
            ui.finding(sentence, evidence, provenance=result.provenance),
            ui.alert(html.Ul(warnings), "warning") if warnings else None,
            ui.chart(
                report.price_and_statistic(result, series, value=report.value_name(view.panel)),
                f"{name}: price, and how explosive it is",
                result.provenance,
                report.method_line(result.settings),
                subtitle=[statistic, " is above the band where prices move faster than chance explains."],
            ),
        ],
        className="stack follows-series",
    )


def own_episodes(view: View) -> Any:
    result, series = stamps(view), view.series()
    if result.episodes_of(series).empty:
        return None
    return ui.card(f"Episodes in {view.names[series]}", tables.episodes(result.episodes_of(series)))


def choose_check(view: View) -> Any:
    stamps(view)
    return ui.toolbar(ui.segmented(view, "check", "Check the result", _CHECKS))


def check(view: View) -> Any:
    stamps(view)
    return {"diagnostics": _diagnostics, "robustness": _robustness, "panel": _panel}[
        view.choice("check", _CHECKS)
    ](view)


def _diagnostics(view: View) -> Any:
    result, series = stamps(view), view.series()
    if series in result.skipped:
        return None
    return ui.card(
        report.suited_method(result, series, view.names[series]),
        html.Ul(
            [html.Li([html.Strong(f"{topic}. "), text]) for topic, text in report.diagnosis(result, series)]
        ),
    )


def _robustness(view: View) -> Any:
    result = robustness(view)
    return ui.chart(
        report.variant_rows(result),
        report.robustness_finding(result, view.names[result.series]),
        result.provenance,
        f"{len(result.variants)} variants of {report.method_line(result.settings)}",
        subtitle="Each row changes one choice from the first. Trust the dates that most rows share.",
        below=[ui.fold("Each variant's test", tables.variants(result)), ui.downloads("robustness", result)],
    )


def _panel(view: View) -> Any:
    result = panel_test(view)
    series = result.summary.index[0]
    return ui.chart(
        report.price_and_statistic(result, series, height=420, value="Mean of the series"),
        report.series_finding(result, series, "The panel as a whole"),
        result.provenance,
        f"panel mean {report.method_line(result.settings)}",
        subtitle=report.series_evidence(result, series),
        below=[
            tables.episodes(result.episodes),
            ui.notes(note for note in result.notes if note not in stamps(view).notes),
            ui.downloads("panel-test", result),
        ],
    )


def all_series(view: View) -> Any:
    result, names = stamps(view), view.names
    if len(result.summary) == 1:
        return ui.card("The test", tables.summary(result, names))
    rows = dict(sorted(((series, names[series]) for series in result.summary.index), key=lambda row: row[1]))
    return [
        ui.chart(
            timeline(report.phases(result, result.episodes), result.data.index, rows),
            f"Episodes in all {len(rows):,} series",
            result.provenance,
            report.method_line(result.settings),
            subtitle="Confirmed: the whole-sample test rejects chance. Indicative: it does not. Click a bar.",
            sets="series",
        ),
        ui.card("Every series' test", tables.summary(result, names), subtitle=report.panel_finding(result)),
        ui.card(
            f"All {display.count(len(result.episodes), 'episode')}", tables.episodes(result.episodes, names)
        ),
    ]


def takeaway(view: View) -> Any:
    result = stamps(view)
    return [
        ui.downloads("date-stamping", result),
        ui.repeat_lines(view, "stamp", "date_stamp", result.settings),
        ui.notes(result.notes),
    ]


PAGE = Page(
    "/date-stamping",
    "Date-stamping",
    order=2,
    sections=[controls, chosen_series, own_episodes, choose_check, check, all_series, takeaway],
    results={"date-stamping": stamps, "panel-test": panel_test, "robustness": robustness},
)
