"""Date-stamping's record."""

from collections.abc import Callable
from typing import Any

from bubbledash.analytics.stamping import (
    CriticalValues,
    Robustness,
    Stamps,
    StampSettings,
    run_panel_test,
    run_robustness,
    run_stamping,
)
from bubbledash.analytics.stamping.alarms import Alarms, AlarmSettings, run_alarms
from bubbledash.methods import Layer, Method, explanation
from bubbledash.methods.registry import Download, plain_call
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import Panel
from bubbledash.reports import stamping as report
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.charts.signals import or_leading
from bubbledash.reports.stamping.alarms import price_and_alarms
from bubbledash.reports.stamping.exuberance import findings, layers
from bubbledash.reports.stamping.exuberance.map import ExuberanceHistory, exuberance_history


def _remarks(stamps: Stamps, series: Any) -> tuple[str, str]:
    limit = f"Its shortest window takes the first {stamps.summary.at[series, 'min_window']} periods or more."
    return limit, " ".join(report.series_warnings(stamps, series, "this series"))


def _frames(draw: Callable[[ExuberanceHistory], MapFrames]) -> Callable[[Stamps, Panel], MapFrames]:
    return lambda stamps, panel: draw(exuberance_history(stamps, panel))


def stamps(view: ResolvedView) -> Stamps:
    return view.compute(run_stamping, view.panel, view.settings(StampSettings))


def exuberance_of(view: ResolvedView) -> ExuberanceHistory:
    return exuberance_history(stamps(view), view.panel)


def panel_test(view: ResolvedView) -> Stamps:
    return view.compute(run_panel_test, view.panel, view.settings(StampSettings))


def robustness(view: ResolvedView) -> Robustness:
    return view.compute(run_robustness, view.panel, view.series(), view.settings(StampSettings))


def alarms(view: ResolvedView) -> Alarms:
    return view.compute(run_alarms, view.panel, view.settings(AlarmSettings))


METHOD = Method(
    key="date-stamping",
    name="Date-stamping",
    order=2,
    question="Did prices accelerate faster than chance explains?",
    explanation=explanation("stamping"),
    downloads={
        "date-stamping": Download(stamps, plain_call("stamp", "date_stamp", StampSettings)),
        "panel-test": Download(panel_test),
        "robustness": Download(robustness),
        "alarms": Download(alarms),
        "map": Download(lambda view: exuberance_of(view).at(view.get("date")).exported()[0]),
    },
    settings=StampSettings,
    run=run_stamping,
    sample=lambda request: request.alone,
    command="stamp",
    summary="Test each series for explosive episodes, and date them.",
    tables_shown=2,
    figures={
        Stamps: lambda stamps, series: report.price_and_statistic(stamps, or_leading(stamps, series)),
        Alarms: lambda result, series: price_and_alarms(result, or_leading(result, series)),
        Robustness: lambda result, series: report.variant_rows(result),
        CriticalValues: lambda result, series: report.critical_bands(result),
    },
    finding=report.series_finding,
    method_line=lambda stamps: report.method_line(stamps.settings),
    remarks=_remarks,
    own_layers=[
        Layer("status", "Exuberance", "Where prices are exuberant", findings.MEANING, _frames(layers.status)),
        Layer(
            "distance",
            "Distance above band",
            "How far the statistic is above its band",
            "The further above, the less likely it is that chance explains the rise. This is not overvaluation.",
            _frames(layers.distance),
        ),
        Layer(
            "start",
            "Episode start",
            "When the current episode began",
            "Counted back from the map's date. Point at a region for the exact period.",
            _frames(layers.start),
        ),
        Layer(
            "growth",
            "Price growth",
            "Change on the year",
            "Fast growth alone is not exuberance: the test looks for growth that feeds on itself.",
            _frames(layers.growth),
        ),
    ],
)
