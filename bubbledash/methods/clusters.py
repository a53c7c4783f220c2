"""Clustering's record."""

from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.clusters import (
    Clusters,
    ClusterSettings,
    RollingClusters,
    recent_window,
    run_clusters,
)
from bubbledash.analytics.signals import Signal
from bubbledash.methods import Method, explanation
from bubbledash.reports import clusters as report


def _by_own_names(draw: Callable[..., go.Figure]) -> Callable[[Any, Any], go.Figure]:
    return lambda result, series: draw(result, {name: str(name) for name in result.signal_codes}, series)


def _remarks(result: Clusters, series: Any) -> tuple[str, str]:
    group = result.membership[series]
    detail = f"It is in group {group} of {result.n_groups}, which has {len(result.members(group))} series."
    if result.signal_codes[series].iloc[0] == Signal.INDICATIVE:
        detail += " Steady growth could also explain that group."
    return "It judges one window as a whole, and gives no dates.", detail


METHOD = Method(
    key="clusters",
    name="Clusters",
    order=4,
    question="Is it in a group of markets that are explosive together?",
    explanation=explanation("clusters"),
    settings=ClusterSettings,
    run=run_clusters,
    sample=lambda request: recent_window(request.panel, request.recipe.start),
    summary="Group markets by their roots and test each group, over the last ten years unless --start is given.",
    tables_shown=2,
    figures={Clusters: _by_own_names(report.root_line), RollingClusters: _by_own_names(report.rolling_chart)},
    finding=lambda result, series, name: report.finding(result),
    method_line=lambda result: report.method_line(result.settings),
    dates=False,
    remarks=_remarks,
)
