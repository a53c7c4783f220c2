"""Long memory's record."""

from typing import Any

from bubbledash.analytics.memory import (
    LongMemory,
    MemorySettings,
    SideBySide,
    run_long_memory,
    run_side_by_side,
)
from bubbledash.methods import Method, explanation
from bubbledash.methods.registry import Call, Download, plain_call
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports import memory as report
from bubbledash.reports.charts.signals import or_leading


def without_breaks(panel: Panel) -> LongMemory:
    """Return the default result less the slow search for breaks, which the signals do not use."""
    return run_long_memory(panel, MemorySettings(breaks=0))


def _figure(result: LongMemory, series: Any) -> Any:
    return report.price_and_band(result, or_leading(result, series))


def chosen(view: ResolvedView) -> SideBySide:
    return view.compute(
        run_side_by_side, view.request(series=view.series()).alone, view.settings(MemorySettings)
    )


def _call_on_chosen(view: ResolvedView) -> Call:
    recipe = view.settings(Recipe).replace(only=[view.series()])
    return Call("memory", "long_memory", recipe, view.settings(MemorySettings))


def whole_panel(view: ResolvedView) -> SideBySide:
    return view.compute(run_side_by_side, view.panel, view.settings(MemorySettings))


METHOD = Method(
    key="long-memory",
    name="Long memory",
    order=6,
    question="Did growth persist beyond ordinary momentum?",
    explanation=explanation("memory"),
    downloads={
        "long-memory": Download(chosen, _call_on_chosen),
        "long-memory-panel": Download(whole_panel, plain_call("memory", "long_memory", MemorySettings)),
    },
    settings=MemorySettings,
    run=run_side_by_side,
    command="memory",
    summary="Estimate each series' long memory d, and date the spells with d above 1 beside the GSADF episodes.",
    tables_shown=2,
    figures={LongMemory: _figure, SideBySide: lambda both, series: _figure(both.memory, series)},
    finding=report.series_finding,
    method_line=report.method_line,
    misses_many=True,
    remarks=lambda result, series: (
        f"It needs a window of {result.summary.at[series, 'window']} periods.",
        "This test misses many booms in a sample of the usual length, so its silence is weak evidence.",
    ),
    own_result=lambda request: request.compute(without_breaks, request.alone),
)
