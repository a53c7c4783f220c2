"""Runs the five methods for one region, each as its own job."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from bubbledash.analytics.clusters import ClusterSettings, recent_window, run_clusters
from bubbledash.analytics.comparison import METHODS, Comparison, Mark, Voice, voices
from bubbledash.analytics.factors import FactorSettings, run_decomposition
from bubbledash.analytics.memory import MemorySettings, run_long_memory
from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.errors import BubbledashError
from bubbledash.panel import Panel, periods
from bubbledash.panel.recipe import Recipe
from bubbledash.services.fundamentals import region_fundamentals
from bubbledash.services.jobs import NotReadyError
from bubbledash.services.workspace import Workspace

_POLL_SECONDS = 0.05


def one_series(panel: Panel, series: Any) -> Panel:
    """For a method that tests each series alone, and so need not wait for the rest."""
    return replace(panel, frame=panel.frame[[series]], rejected={})


def compare(
    workspace: Workspace,
    panel: Panel,
    recipe: Recipe,
    series: Any,
    stamp_settings: StampSettings | None = None,
    wait: float | None = None,
) -> Comparison:
    """Each method with its page's defaults, as far as it has got after `wait` seconds. None waits for all."""
    settings = stamp_settings or StampSettings()
    deadline = np.inf if wait is None else time.monotonic() + wait
    askers = _askers(workspace, panel, recipe, series, settings)
    found: dict[str, Voice] = {}
    jobs: dict[str, str] = {}

    def running(method: str) -> bool:
        status = workspace.job(jobs[method]) if method in jobs else None
        return status is not None and status.state == "running"

    while True:
        for method in (method for method in METHODS if method not in found and not running(method)):
            jobs.pop(method, None)
            try:
                found[method] = askers[method]()
            except NotReadyError as error:
                jobs[method] = error.status.key
                if error.status.state in ("failed", "cancelled"):
                    reason = error.status.message or "Its calculation was cancelled."
                    found[method] = voices.silent(panel.frame.index, reason)
            except BubbledashError as error:
                found[method] = voices.silent(panel.frame.index, str(error))
        if len(found) == len(METHODS) or time.monotonic() >= deadline:
            break
        time.sleep(_POLL_SECONDS)

    prices = panel.frame[series]
    own = prices.notna().to_numpy()
    kept = {method: _within(found[method], own) for method in METHODS if method in found}
    mute = (
        f"{METHODS[method]} cannot speak. {voice.limit}"
        for method, voice in kept.items()
        if not voice.speaks.any()
    )
    return Comparison(
        settings=settings,
        provenance=panel.provenance,
        notes=(*panel.notes, *mute),
        series=series,
        prices=prices[own] if own.any() else prices,
        voices=kept,
        jobs=jobs,
    )


def _within(voice: Voice, own: np.ndarray) -> Voice:
    return (
        replace(voice, marks=voice.marks[own])
        if own.any()
        else replace(voice, marks=np.full(len(own), Mark.SILENT))
    )


def _askers(
    workspace: Workspace, panel: Panel, recipe: Recipe, series: Any, settings: StampSettings
) -> dict[str, Callable[[], Voice]]:
    index, alone, compute = panel.frame.index, one_series(panel, series), workspace.compute

    def fundamentals() -> Voice:
        if panel.provenance.simulated:
            return voices.silent(index, "Simulated prices have no rents or interest rates behind them.")
        if panel.traits.get("prices") == "other":
            return voices.silent(index, "This dataset does not hold house prices.")
        if not periods.is_dated(index) or len(index) < 2:
            return voices.silent(index, "The data have no dates to match rents and interest rates to.")
        if series not in panel.regions:
            return voices.silent(
                index, "This series is not matched to a place, so its rents cannot be looked up."
            )
        region = region_fundamentals(workspace, panel.regions[series])
        if region.result is None or region.series is None:
            return voices.silent(index, region.reason or "")
        return voices.of_fundamentals(region.result, region.series, index)

    def clusters() -> Voice:
        result = compute(run_clusters, recent_window(panel, recipe.start), ClusterSettings())
        return voices.of_clusters(result, series, index)

    return {
        "date-stamping": lambda: voices.of_stamps(compute(run_stamping, alone, settings), series, index),
        "factors": lambda: voices.of_factors(
            compute(run_decomposition, panel, FactorSettings()), series, index
        ),
        "clusters": clusters,
        "fundamentals": fundamentals,
        "long-memory": lambda: voices.of_memory(
            compute(run_long_memory, alone, MemorySettings(breaks=0)), series, index
        ),
    }
