"""One module for each method, whose `METHOD` is its record. Everything that lists methods reads `all_methods`."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.core.result import Result
from bubbledash.errors import InputError
from bubbledash.methods.registry import Layer, Method, Request, run_now
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.signals import price_and_signals
from bubbledash.wording import some_of

__all__ = [
    "Layer",
    "Method",
    "Request",
    "all_layers",
    "all_methods",
    "explanation",
    "figure_of",
    "following_settings",
    "run_now",
]


@cache
def all_methods() -> dict[str, Method]:
    """Return the records by key, in the menu's order."""
    modules = (importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    found = [module.METHOD for module in modules if hasattr(module, "METHOD")]
    return {method.key: method for method in sorted(found, key=lambda method: method.order)}


def all_layers() -> dict[str, tuple[Method, Layer]]:
    return {layer.key: (method, layer) for method in all_methods().values() for layer in method.layers}


def following_settings() -> list[str]:
    """Return the names of the methods' own settings that follow the user from page to page."""
    return [name for method in all_methods().values() for name in method.following]


def explanation(name: str) -> str:
    """Return the text of a file in `explanations/`."""
    return (Path(__file__).with_name("explanations") / f"{name}.md").read_text(encoding="utf-8")


def figure_of(result: Result, series: Any = None) -> go.Figure:
    """Return a result's main figure, for `Result.plot`."""
    known = list(result.signal_codes.columns)
    if series is not None and series not in known:
        raise InputError(result.skipped.get(series, f"There is no series {series!r}, only {some_of(known)}."))
    figures = {kind: draw for method in all_methods().values() for kind, draw in method.figures.items()}
    figure = figures.get(type(result), price_and_signals)(result, series)
    return theme.watermarked(figure, result.provenance)
