"""Date-stamping's record."""

from collections.abc import Callable
from typing import Any

from bubbledash.analytics.stamping import CriticalValues, Robustness, Stamps, StampSettings, run_stamping
from bubbledash.analytics.stamping.alarms import Alarms
from bubbledash.methods import Layer, Method, explanation
from bubbledash.panel import Panel
from bubbledash.reports import stamping as report
from bubbledash.reports.charts.map_frames import Film
from bubbledash.reports.charts.signals import or_leading
from bubbledash.reports.stamping.alarms import price_and_alarms
from bubbledash.reports.stamping.exuberance import findings, layers
from bubbledash.reports.stamping.exuberance.status import StatusTable, status_table


def _remarks(stamps: Stamps, series: Any) -> tuple[str, str]:
    limit = f"Its shortest window takes the first {stamps.summary.at[series, 'min_window']} periods or more."
    return limit, " ".join(report.series_warnings(stamps, series, "this series"))


def _film(draw: Callable[[StatusTable], Film]) -> Callable[[Stamps, Panel], Film]:
    return lambda stamps, panel: draw(status_table(stamps, panel))


METHOD = Method(
    key="date-stamping",
    name="Date-stamping",
    order=2,
    question="Did prices accelerate faster than chance explains?",
    explanation=explanation("stamping"),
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
        Layer("status", "Exuberance", "Where prices are exuberant", findings.MEANING, _film(layers.status)),
        Layer(
            "distance",
            "Distance above band",
            "How far the statistic is above its band",
            "The further above, the less likely it is that chance explains the rise. This is not overvaluation.",
            _film(layers.distance),
        ),
        Layer(
            "start",
            "Episode start",
            "When the current episode began",
            "Counted back from the map's date. Point at a region for the exact period.",
            _film(layers.start),
        ),
        Layer(
            "growth",
            "Price growth",
            "Change on the year",
            "Fast growth alone is not exuberance: the test looks for growth that feeds on itself.",
            _film(layers.growth),
        ),
    ],
)
