"""The monitor's record."""

from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.monitor import Monitor, MonitorSettings, TrackRecord, run_monitor
from bubbledash.methods import Layer, Method, explanation
from bubbledash.panel import Panel
from bubbledash.reports.changes.figures import main_figure
from bubbledash.reports.charts.signals import or_leading
from bubbledash.reports.monitor import figures
from bubbledash.reports.monitor.findings import cycle_of
from bubbledash.reports.monitor.styles import METHOD_LINE
from bubbledash.reports.monitor.track_record_figures import rates


def _figure(result: Monitor, series: Any) -> go.Figure:
    if series is None and result.has_stages and result.data.shape[1] > 1:
        return figures.every_stage(cycle_of(result, Panel(result.data)))
    return figures.price_and_stages(result, or_leading(result, series))


METHOD = Method(
    key="stages",
    name="Stages",
    order=1,
    question="Where in the cycle is it, and how likely is a fall?",
    explanation=explanation("monitor"),
    settings=MonitorSettings,
    run=run_monitor,
    command="monitor",
    summary="Give each series its stage and its chance of a fall, from the data up to each date.",
    address="/",
    figures={
        Monitor: _figure,
        TrackRecord: lambda record, series: rates(record),
        ReleaseChanges: main_figure,
    },
    method_line=lambda result: METHOD_LINE,
    own_layers=[
        Layer("stage", "Stages", "Stage of the cycle", "", figures.stage_film),
        Layer("risk", "Risk", "Chance of a 20% fall within five years", "", figures.risk_film),
    ],
    compared=False,
)
