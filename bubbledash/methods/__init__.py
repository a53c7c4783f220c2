"""One module for each method, whose `METHOD` is its record. Everything that lists methods reads `all_methods`."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path
from typing import Any

import plotly.graph_objects as go

from bubbledash.analytics.core.result import Result
from bubbledash.errors import InputError
from bubbledash.geo.regions import series_named
from bubbledash.methods.registry import Layer, Method, Request, run_now
from bubbledash.reports import display
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.signals import or_leading, price_and_signals
from bubbledash.reports.paper import captions
from bubbledash.reports.paper.figure import titled
from bubbledash.reports.paper.places import Places
from bubbledash.reports.paper.tables import paper_table
from bubbledash.reports.paper.writers import as_latex, as_markdown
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
    "latex_of",
    "markdown_of",
    "run_now",
    "titled_figure",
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
    """Return a result's main figure as a page draws it, for one of its series or for None."""
    method = _method_of(result)
    draw = method.figures.get(type(result), price_and_signals) if method else price_and_signals
    return theme.watermarked(draw(result, series), result.provenance)


def titled_figure(result: Result, asked: Any = None) -> go.Figure:
    """Return a result's main figure with its title and source, for `Result.plot`."""
    places = Places(result)
    series = None if asked is None else _series_of(result, asked, places)
    if type(result) in captions.TITLES:
        title = captions.TITLES[type(result)](result, series, places)
    else:
        if series is None:
            series = or_leading(result, None) if hasattr(result, "data") else places.series[0]
        title = _finding(result, series, places.names[series])
    return titled(figure_of(result, series), title, display.footer(result.provenance, _method_line(result)))


def latex_of(result: Result, table: str | None = None) -> str:
    return as_latex(paper_table(result, table, _method_line(result)))


def markdown_of(result: Result, table: str | None = None) -> str:
    return as_markdown(paper_table(result, table, _method_line(result)))


def _method_of(result: Result) -> Method | None:
    """Return the record that draws this class of result or, failing that, the one that has its settings."""
    records = all_methods().values()
    drawing = [method for method in records if type(result) in method.figures]
    return next(iter(drawing or [each for each in records if each.settings is type(result.settings)]), None)


def _series_of(result: Result, asked: Any, places: Places) -> Any:
    known = list(result.signal_codes.columns)
    series = (
        asked if asked in known else series_named(str(asked), places.series, places.names, places.regions)
    )
    if series not in known:
        only = some_of([places.names[each] for each in known])
        raise InputError(result.skipped.get(series, f"There is no series {asked!r}, only {only}."))
    return series


def _finding(result: Result, series: Any, name: str) -> str:
    """Return the method's finding on a series, led by its place if it does not name it."""
    method = _method_of(result)
    if method is None or method.finding is None or series in result.skipped:
        return f"{name}: {result.heading()}"
    sentence = method.finding(result, series, name)
    return sentence if name in sentence else f"{name}: {sentence[0].lower()}{sentence[1:]}"


def _method_line(result: Result) -> str:
    if type(result) in captions.METHOD_LINES:
        return captions.METHOD_LINES[type(result)](result)
    method = _method_of(result)
    return method.method_line(result) if method else ""
