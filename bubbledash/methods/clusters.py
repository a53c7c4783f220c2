"""Clustering's record."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.clusters import (
    Clusters,
    ClusterSettings,
    RollingClusters,
    leading_window,
    recent_window,
    run_clusters,
    run_rolling_clusters,
    search_windows,
)
from bubbledash.analytics.clusters.settings import MIN_PERIODS
from bubbledash.analytics.core.signals import Signal
from bubbledash.errors import SettingsError
from bubbledash.methods import Method, Request, explanation
from bubbledash.methods.registry import Call, Download
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import periods
from bubbledash.panel.transforms import select
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.panel.transforms.selection import markets_only
from bubbledash.reports import clusters as report
from bubbledash.reports.paper.places import Places


def _by_place_names(draw: Callable[..., go.Figure]) -> Callable[[Any, Any], go.Figure]:
    return lambda result, series: draw(result, Places(result).names, series)


def _remarks(result: Clusters, series: Any) -> tuple[str, str]:
    group = result.membership[series]
    detail = f"It is in group {group} of {result.n_groups}, which has {len(result.members(group))} series."
    if result.signal_codes[series].iloc[0] == Signal.INDICATIVE:
        detail += " Steady growth could also explain that group."
    return "It judges one window as a whole, and gives no dates.", detail


def _finding(result: Clusters, series: Any, name: str) -> str:
    return f"Over {result.span}, {report.market_finding(result, series, {series: name})}"


def _opening(request: Request) -> Clusters:
    """Return the result for the window that the page opens on."""
    settings = request.settings(ClusterSettings)
    windows = _windows(request, settings)
    if windows is None:
        return request.compute(run_clusters, METHOD.sample(request), settings)
    return _in_window(request, *_narrowed(request.recipe, settings, leading_window(windows)))


def _windows(request: Request, settings: ClusterSettings) -> pd.DataFrame | None:
    if request.recipe.start or request.recipe.end or not settings.replications:
        return None
    windows = request.compute(search_windows, request.panel, settings)
    return windows if len(windows) > 1 else None


def _narrowed(recipe: Recipe, settings: ClusterSettings, window: pd.Series) -> tuple[Recipe, ClusterSettings]:
    return (
        recipe.replace(start=periods.label(window["start"]), end=periods.label(window["end"])),
        settings.replace(windows_searched=int(window["searched"])),
    )


def _in_window(request: Request, recipe: Recipe, settings: ClusterSettings) -> Clusters:
    if request.dataset:
        panel = request.workspace.panel(request.dataset, recipe)
    else:
        panel = select(request.panel, None, recipe.start, recipe.end)
    return request.compute(run_clusters, recent_window(panel, recipe.start), settings)


def windows_of(view: ResolvedView) -> pd.DataFrame | None:
    """Return the windows searched, or None if the user chose the dates or there is nothing to choose between."""
    return _windows(view.request(), view.settings(ClusterSettings))


def shown_window(view: ResolvedView, windows: pd.DataFrame) -> pd.Series:
    """Return the window that the URL names or, since a link may come from other data, else the leading one."""
    asked = windows[[periods.label(end) == view.get("ending") for end in windows["end"]]]
    return asked.iloc[0] if len(asked) else leading_window(windows)


def sample_of(view: ResolvedView) -> tuple[Recipe, ClusterSettings]:
    recipe, settings = view.settings(Recipe), view.settings(ClusterSettings)
    windows = windows_of(view)
    return (recipe, settings) if windows is None else _narrowed(recipe, settings, shown_window(view, windows))


def clusters(view: ResolvedView) -> Clusters:
    recipe, settings = sample_of(view)
    panel = view.prepared(recipe)
    return view.compute(
        run_clusters, view.remember(("window", recipe), lambda: recent_window(panel, recipe.start)), settings
    )


def _call(view: ResolvedView) -> Call:
    return Call("clusters", "cluster", *sample_of(view), recent=True)


def rolling(view: ResolvedView) -> RollingClusters:
    """Return the page's window and number of groups, slid back over the history before its sample."""
    result = clusters(view)
    history = markets_only(view.prepared(view.settings(Recipe).replace(start=None)))
    window = view.get("window", str(min(len(result.data), max(len(history.frame) // 2, MIN_PERIODS))))
    if not window.strip().isdecimal():
        raise SettingsError(f"The window must be a whole number of periods, not '{window}'.")
    settings = result.settings.replace(n_groups=max(result.n_groups, 2), windows_searched=1)
    return view.compute(run_rolling_clusters, history, settings, int(window))


METHOD = Method(
    key="clusters",
    name="Clusters",
    order=4,
    question="Is it in a group of markets that are explosive together?",
    explanation=explanation("clusters"),
    downloads={"clusters": Download(clusters, _call), "rolling-clusters": Download(rolling)},
    settings=ClusterSettings,
    run=run_clusters,
    sample=lambda request: recent_window(request.panel, request.recipe.start),
    summary="Group markets by their roots and test each group, over the last ten years unless --start is given.",
    tables_shown=2,
    figures={
        Clusters: _by_place_names(report.root_line),
        RollingClusters: _by_place_names(report.rolling_chart),
    },
    finding=_finding,
    method_line=lambda result: report.method_line(result.settings),
    dates=False,
    remarks=_remarks,
    own_result=_opening,
)
