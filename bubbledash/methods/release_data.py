"""A release's prices with their inputs, whether it is in the library or in files."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.monitor import Economy, Monitor, MonitorSettings, Weights, run_monitor
from bubbledash.methods.registry import Request
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.monitor.findings import StageHistory, stage_history


@dataclass(frozen=True)
class ReleaseData:
    """A release's figures as published, the function that prepares them by a recipe, and one for each input."""

    published: Panel
    prepare: Callable[[Recipe], Panel]
    economy: Callable[[], Economy]
    weights: Callable[[], Weights | None]
    national: Callable[[Recipe], Panel | None]
    fundamentals: Callable[[Recipe], FundamentalsInputs]

    def stages(self, panel: Panel, settings: MonitorSettings, compute: Callable[..., Any]) -> Monitor:
        """Return the monitor's result for prices prepared from this release."""
        return compute(run_monitor, panel, settings, self.economy())

    def history(self, result: Monitor, panel: Panel, recipe: Recipe) -> StageHistory:
        """Return that result with what it takes to speak of the regions as a whole."""
        return stage_history(result, panel, self.weights(), self.national(recipe))

    @classmethod
    def in_library(cls, request: Request, reference: str) -> Self:
        inputs = request.workspace.inputs
        parts = (inputs.panel, inputs.economy, inputs.weights, inputs.national, inputs.fundamentals)
        readers: list[Any] = [partial(part, reference) for part in parts]
        return cls(request.workspace.stored_panel(reference), *readers)
