"""Clustering's record."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.clusters import (
    Clusters,
    ClusterSettings,
    RollingClusters,
    leading_window,
    recent_window,
    run_clusters,
    search_windows,
)
from bubbledash.analytics.clusters.sample import whole_history
from bubbledash.analytics.comparison import Voice
from bubbledash.analytics.core.signals import Signal
from bubbledash.methods import Method, Request, explanation
from bubbledash.reports import clusters as report


def _by_own_names(draw: Callable[..., go.Figure]) -> Callable[[Any, Any], go.Figure]:
    return lambda result, series: draw(result, {name: str(name) for name in result.signal_codes}, series)


def _remarks(result: Clusters, series: Any) -> tuple[str, str]:
    group = result.membership[series]
    detail = f"It is in group {group} of {result.n_groups}, which has {len(result.members(group))} series."
    if result.signal_codes[series].iloc[0] == Signal.INDICATIVE:
        detail += " Steady growth could also explain that group."
    return "It judges one window as a whole, and gives no dates.", detail


def _earlier_window(request: Request) -> str:
    """Return what the page's opening window says of the series, if that is not the latest window."""
    settings = next((each for each in request.chosen if isinstance(each, ClusterSettings)), ClusterSettings())
    if request.recipe.start or request.recipe.end or not settings.replications:
        return ""
    windows = request.compute(search_windows, request.panel, settings)
    if len(windows) < 2 or (window := leading_window(windows))["end"] == windows["end"].iloc[-1]:
        return ""
    history = whole_history(request.panel)
    sample = replace(history, frame=history.frame.loc[window["start"] : window["end"]])
    result = request.compute(run_clusters, sample, settings.replace(windows_searched=int(window["searched"])))
    if request.series not in result.series.index:
        return ""
    found = report.market_finding(result, request.series, {request.series: "it"})
    return f"Its page opens on an earlier window, {result.span}: there {found}."


def _voice(request: Request) -> Voice:
    voice = replace(METHOD, own_voice=None).voice(request)
    return replace(voice, detail=f"{voice.detail} {_earlier_window(request)}".strip())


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
    own_voice=_voice,
)
