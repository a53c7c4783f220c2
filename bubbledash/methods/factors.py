"""The factor decomposition's record."""

from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.factors import (
    Decomposition,
    FactorComponents,
    FactorSettings,
    counterpart,
    run_decomposition,
)
from bubbledash.methods import Layer, Method, explanation
from bubbledash.methods.registry import Download, plain_call
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.reports import factors as report
from bubbledash.reports.charts.signals import or_leading
from bubbledash.reports.factors.findings import for_places
from bubbledash.reports.factors.geography import source_frames


def _figure(result: Decomposition, series: Any) -> go.Figure:
    return report.sources_over_time(result) if series is None else report.price_split(result, series)


def _remarks(result: Decomposition, series: Any) -> tuple[str, str]:
    source, details = result.boom_sources()[series], list(result.doubts)
    national, local = (int(source.isin((kind, "both")).sum()) for kind in ("national", "local"))
    if national or local:
        details.insert(0, f"Flagged periods with a national source: {national}; with a local one: {local}.")
    return "It uses the periods that the regions share, less its first window.", " ".join(details)


def decomposition(view: ResolvedView) -> Decomposition:
    return view.compute(run_decomposition, view.panel, view.settings(FactorSettings))


def other_method(view: ResolvedView) -> Decomposition:
    return view.compute(run_decomposition, view.panel, counterpart(decomposition(view)))


METHOD = Method(
    key="factors",
    name="Factors",
    order=3,
    question="Was it in a national episode, or a local one?",
    explanation=explanation("factors"),
    downloads={
        "factors": Download(decomposition, plain_call("factors", "decompose", FactorSettings)),
        "factors-compared": Download(other_method),
    },
    settings=FactorSettings,
    run=run_decomposition,
    summary="Split prices into national factors and local parts, and date the bubbles in each.",
    tables_shown=2,
    figures={
        Decomposition: _figure,
        FactorComponents: lambda result, series: report.price_split(result, or_leading(result, series)),
    },
    method_line=report.method_line,
    remarks=_remarks,
    finding=lambda result, series, name: report.Wording(result, {}, {series: name}).region(series),
    reword=for_places,
    own_layers=[
        Layer(
            "source",
            "National or local",
            "Where each episode comes from",
            "National: what regions share is rising explosively. Local: the region's own part is.",
            source_frames,
            for_places,
        )
    ],
)
