"""`/date-stamping`: when each series was explosive."""

from dataclasses import replace
from typing import Any

from dash import html

from bubbledash.analytics.cycles import cycles, cycles_of
from bubbledash.analytics.stamping import (
    Stamps,
    StampSettings,
    run_adjusted,
    run_alone,
    run_provisional,
    run_stamping,
)
from bubbledash.analytics.stamping.alarms import AlarmSettings, run_alarms
from bubbledash.errors import InputError
from bubbledash.methods.stamping import alarms, panel_test, robustness, stamps
from bubbledash.panel import Panel
from bubbledash.reports import display
from bubbledash.reports import stamping as report
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.stamping import alarms as alarm_report
from bubbledash.reports.stamping import tables
from bubbledash.reports.stamping.checks import robustness_method_line
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.components.text import unopened_fold
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages import common

_CHECKS = {
    "alarms": "Real-time alarms",
    "diagnostics": "Which test suits it?",
    "robustness": "Which dates survive?",
    "panel": "All series together",
}
_EVERY_ALARM = "Every series' alarms"
_ROWS_IN_VIEW = 12
# From this size, a page shows what it has before the whole panel's result is final. Work grows with the number
# of series and the square of the periods: this is 100 series of 140 quarters.
_LARGE_WORK = 2_000_000


def _is_large(view: View) -> bool:
    n_periods, n_series = view.panel.frame.shape
    return n_series > 1 and n_series * n_periods**2 >= _LARGE_WORK


def _is_slow(view: View) -> bool:
    return _is_large(view) and not view.workspace.jobs.has(
        run_stamping, view.panel, view.settings(StampSettings)
    )


def _with_chosen_series(view: View) -> Stamps:
    """Return the result, or that of the chosen series alone until a large panel's is there."""
    if not _is_slow(view):
        return stamps(view)
    try:
        alone = view.compute(run_alone, view.panel, view.series(), view.settings(StampSettings))
    except NotReadyError as pending:
        if pending.status.refused:  # the panel's result says why it skipped this series
            return stamps(view)
        raise
    at_once = replace(view, deadline=0)
    try:
        _provisional(at_once)
        return stamps(at_once)
    except NotReadyError as pending:
        view.until_done(pending.status)
        return alone


def _provisional(view: View) -> Stamps | None:
    """Return a first result for every series, if the final one takes much longer."""
    settings = view.settings(StampSettings)
    if not _is_slow(view) or settings.replications or settings.shares_simulations:
        return None
    return view.compute(run_provisional, view.panel, settings)


def controls(view: View) -> Any:
    return common.method_controls(view, StampSettings, "method", "level")


def chosen_series(view: View) -> Any:
    result, series = _with_chosen_series(view), view.series()
    name = view.names[series]
    if series in result.skipped:
        return ui.finding(f"{name} could not be tested", result.skipped[series], provenance=result.provenance)
    sentence, evidence = (
        report.series_finding(result, series, name),
        report.series_evidence(result, series, cycles_of(view.panel, series)),
    )
    warnings = [html.Li(text) for text in report.series_warnings(result, series, name)]
    statistic = ui.term(
        "The statistic", "BSADF: the largest Dickey–Fuller t-ratio over all windows that end at this date."
    )
    return html.Div(
        [
            ui.finding(sentence, evidence, provenance=result.provenance),
            ui.chart(
                report.price_and_statistic(result, series, value=report.value_name(view.panel)),
                f"{name}: price, and how explosive it is",
                result.provenance,
                report.method_line(result.settings),
                below=html.P(
                    [statistic, " is above the band where prices move faster than chance explains."],
                    className="subtitle",
                ),
            ),
            ui.alert(html.Ul(warnings), "warning") if warnings else None,
        ],
        className="stack follows-series",
    )


def without_seasons(view: View) -> Any:
    """Return what a seasonal series shows once it is adjusted."""
    result, series = _with_chosen_series(view), view.series()
    if series in result.skipped or "seasons" not in result.summary.at[series, "rechecked_for"]:
        return None
    adjusted = view.compute(run_adjusted, view.panel, series, result.settings)
    averaged = len(adjusted.data) < len(result.data) / 2
    how = "Seasonally adjusted and averaged to quarters" if averaged else "Seasonally adjusted"
    p = result.settings.verdict_column("p_value")
    before, after = (each.summary.at[series, p] for each in (result, adjusted))
    changes = {"seasonal": "yes"} | ({"frequency": "quarterly"} if averaged else {})
    return ui.card(
        f"{how}, {report.series_finding(adjusted, series, view.names[series])}",
        ui.view_button("Show the adjusted prices", changes),
        subtitle=f"The whole-sample test then gives {display.p_equals(after)}, against "
        f"{display.p_value(before)} with the seasons in.",
    )


def own_episodes(view: View) -> Any:
    result, series = _with_chosen_series(view), view.series()
    if result.episodes_of(series).empty:
        return None
    found = report.with_booms(result.episodes_of(series), cycles_of(view.panel, series))
    more = ui.fold("Statistics and roots", ui.table(*tables.episode_details(found)))
    return ui.card(f"Episodes in {view.names[series]}", ui.table(*tables.episodes(found)), more)


def choose_check(view: View) -> Any:
    _with_chosen_series(view)
    training = ui.setting_controls(view, AlarmSettings, "training_end", hints=False)
    on_alarms = view.choice("check", _CHECKS) == "alarms"
    return ui.toolbar(
        ui.segmented(view, "check", "Check the result", _CHECKS), training if on_alarms else None
    )


def check(view: View) -> Any:
    if view.series() in _with_chosen_series(view).skipped and view.get("check") != "panel":
        return None
    checks = {"alarms": _alarms, "diagnostics": _diagnostics, "robustness": _robustness, "panel": _panel}
    return checks[view.choice("check", _CHECKS)](view)


def _alarms(view: View) -> Any:
    series = view.series()
    name = view.names[series]
    alone = _is_large(view) and not view.get("alarms")
    try:
        if alone:
            result = view.compute(run_alarms, view.request(series=series).alone, view.settings(AlarmSettings))
        else:
            result = alarms(view)
    except InputError as error:
        return ui.card("There are no real-time alarms for these data", subtitle=str(error))
    if series in result.skipped:
        return ui.card(f"There are no real-time alarms for {name}", subtitle=result.skipped[series])
    every = unopened_fold(_EVERY_ALARM, "alarms")
    if not alone:
        parts = ui.table(*tables.alarms(result, view.names)), ui.downloads("alarms", result)
        every = ui.fold(_EVERY_ALARM, *parts, opened=bool(view.get("alarms")))
    return ui.chart(
        alarm_report.price_and_alarms(result, series, report.value_name(view.panel)),
        alarm_report.alarm_finding(result, series, name),
        result.provenance,
        alarm_report.METHOD_LINE,
        subtitle=alarm_report.alarm_caveat(result, series),
        below=every,
    )


def _diagnostics(view: View) -> Any:
    result, series = _with_chosen_series(view), view.series()
    return ui.card(
        report.recheck_finding(result, series, view.names[series]),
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
        robustness_method_line(result),
        subtitle="Each row changes one choice from the first. Trust the dates that most rows share.",
        below=ui.fold(
            "Each variant's test", ui.table(*tables.variants(result)), ui.downloads("robustness", result)
        ),
    )


def _panel(view: View) -> Any:
    result = panel_test(view)
    series = result.summary.index[0]
    booms = cycles(Panel(result.data, traits=view.panel.traits))
    return ui.chart(
        report.price_and_statistic(result, series, height=420, value="Mean of the series"),
        report.series_finding(result, series, "The panel as a whole"),
        result.provenance,
        f"panel mean {report.method_line(result.settings)}",
        subtitle=report.series_evidence(result, series, booms),
        below=[
            ui.table(*tables.episodes(report.with_booms(result.episodes, booms))),
            ui.notes(note for note in result.notes if note not in stamps(view).notes),
            ui.downloads("panel-test", result),
        ],
    )


def all_series(view: View) -> Any:
    first = _provisional(view)
    if first is None:
        return _every_series(view, stamps(view))
    try:
        return _every_series(view, stamps(replace(view, deadline=0)))
    except NotReadyError as pending:
        view.until_done(pending.status)
        text = f"The tables below are provisional: they rest on {first.settings.replications} replications."
        return [
            ui.alert(text, "warning"),
            ui.job_status(pending.status, "Refining"),
            _every_series(view, first, "Provisional. "),
        ]


def _every_series(view: View, result: Stamps, mark: str = "") -> Any:
    names = view.names
    if len(result.summary) == 1:
        return ui.card("The test", ui.table(*tables.summary(result, names)))
    rows = dict(sorted(((series, names[series]) for series in result.summary.index), key=lambda row: row[1]))
    title = f"{mark}Episodes in all {len(rows):,} series"
    folded = f"{title}, on a timeline"
    bars = unopened_fold(folded, "timeline")
    if len(rows) <= _ROWS_IN_VIEW or view.get("timeline"):
        chart = ui.chart(
            timeline(report.phases(result, result.episodes), result.data.index, rows),
            title,
            result.provenance,
            report.method_line(result.settings),
            subtitle="Click a bar to see its series.",
            sets="series",
        )
        bars = chart if len(rows) <= _ROWS_IN_VIEW else ui.fold(folded, chart, opened=True)
    ranked = report.by_importance(report.with_booms(result.episodes, cycles(view.panel)))
    return [
        ui.card(
            mark + report.grades_finding(result),
            ui.table(*tables.episodes(ranked, names)),
            subtitle="Ranked by size and grade together.",
        ),
        bars,
        ui.card(
            f"{mark}Every series' test",
            ui.table(*tables.summary(result, names)),
            subtitle=report.panel_finding(result),
        ),
    ]


def takeaway(view: View) -> Any:
    _with_chosen_series(view)
    if _is_slow(view):
        return None
    result = stamps(view)
    return [
        ui.downloads("date-stamping", result),
        ui.repeat_lines(view, "date-stamping"),
        ui.notes(result.notes),
    ]


PAGE = Page(
    "/date-stamping",
    "Date-stamping",
    order=2,
    sections=[
        controls,
        chosen_series,
        without_seasons,
        own_episodes,
        choose_check,
        check,
        all_series,
        takeaway,
    ],
    deferred=[check, all_series],
)
