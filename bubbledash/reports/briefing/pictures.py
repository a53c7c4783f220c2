"""Charts as PNG files, drawn without a browser. `colours` gives each label's colour, in the legend's order."""

import io
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
import pandas as pd
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from bubbledash.geo.shapes import Shapes
from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports.briefing.projection import projected
from bubbledash.reports.charts import theme

Colours = Mapping[str, str]
Arguments = ParamSpec("Arguments")
_WIDTH, _DPI, _TEXT = 7.3, 200, 7.5
# Matplotlib is not safe across threads.
_drawing = threading.Lock()


def _png(draw: Callable[Arguments, Figure]) -> Callable[Arguments, bytes]:
    @wraps(draw)
    def saved(*args: Arguments.args, **kwargs: Arguments.kwargs) -> bytes:
        with _drawing, io.BytesIO() as file:
            draw(*args, **kwargs).savefig(file, format="png", dpi=_DPI, facecolor="white")
            return file.getvalue()

    return saved


def _figure(height: float, colours: Colours) -> Figure:
    figure = Figure((_WIDTH, height), layout="constrained")
    keys = [Patch(fc=colour, ec=theme.BAND, lw=0.4, label=label) for label, colour in colours.items()]
    if keys:
        figure.legend(handles=keys, loc="outside right center", fontsize=_TEXT, frameon=False, handlelength=1)
    return figure


def _edges(index: pd.Index) -> np.ndarray:
    """Return where each period starts, in years, and where the last one ends."""
    if periods.is_dated(index):
        times = periods.start_times(index)
        starts = np.asarray(times.year + (times.day_of_year - 1) / 365.25)
    else:
        starts = np.arange(1.0, len(index) + 1)
    return np.append(starts, starts[-1] + (np.diff(starts)[-1] if len(starts) > 1 else 1))


def _tidy(axes: Axes, edges: np.ndarray) -> None:
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(theme.BAND)
    axes.tick_params(labelsize=_TEXT, colors=theme.MUTED, length=0)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.set(xlim=(edges[0], edges[-1]), axisbelow=True)


def _strips(axes: Axes, codes: pd.DataFrame, colours: Colours) -> None:
    """Draw a row for each column of `codes`, which are positions in `colours`."""
    edges, shades = _edges(codes.index), ListedColormap(list(colours.values()))
    for row, values in enumerate(codes.to_numpy(float).T):
        axes.pcolormesh(
            edges, [row - 0.4, row + 0.4], [values], cmap=shades, vmin=-0.5, vmax=len(colours) - 0.5
        )
    _tidy(axes, edges)
    axes.set(ylim=(codes.shape[1] - 0.5, -0.5), yticks=[])


@_png
def region_map(shapes: Shapes, labels: Mapping[Any, str], colours: Colours) -> Figure:
    """Return the map with each series in its label's colour."""
    every = [*shapes.dots, *(feature["properties"]["series"] for feature in shapes.geojson["features"])]
    blank = {"No data": theme.NO_DATA} if set(every) - set(labels) else {}
    figure = _figure(2.9, {**colours, **blank})
    axes = figure.add_subplot(aspect="equal")
    axes.set_axis_off()

    def colour(series: Any) -> str:
        return colours.get(labels.get(series, ""), theme.NO_DATA)

    outlines, fills = [], []
    for feature in shapes.geojson["features"]:
        rings = [projected(shapes, ring) for part in feature["geometry"]["coordinates"] for ring in part]
        if drawn := [Path(ring, closed=True) for ring in rings if np.isfinite(ring).all()]:
            outlines.append(Path.make_compound_path(*drawn))
            fills.append(colour(feature["properties"]["series"]))
    axes.add_collection(PathCollection(outlines, facecolors=fills, edgecolors=theme.BAND, linewidths=0.3))
    if shapes.dots:
        x, y = np.vstack([projected(shapes, [dot]) for dot in shapes.dots.values()]).T
        size = 9 if len(labels) > 100 else 24
        axes.scatter(x, y, size, [colour(series) for series in shapes.dots], edgecolors=theme.INK, lw=0.4)
    axes.margins(0.01)
    return figure


@_png
def timeline(codes: pd.DataFrame, names: Sequence[str], colours: Colours) -> Figure:
    """Return a numbered row for each series. A name that the font cannot write is left to the table."""
    figure = _figure(max(1.5, 0.4 + 0.24 * len(names)), colours)
    axes = figure.add_subplot()
    _strips(axes, codes, colours)
    letters = font_manager.get_font(font_manager.findfont(font_manager.FontProperties())).get_charmap()
    labels = [
        display.shortened(name, 28) if all(ord(letter) in letters for letter in name) else f"Row {row}"
        for row, name in enumerate(names, 1)
    ]
    axes.set_yticks(range(len(names)), labels, parse_math=False)
    return figure


@_png
def counts(index: pd.Index, numbers: Mapping[str, np.ndarray], colours: Colours, below: str) -> Figure:
    """Return the number of regions with each label through time, stacked. The label `below` hangs under zero."""
    figure = _figure(1.55, {label: colours[label] for label in numbers})
    axes, edges, top = figure.add_subplot(), _edges(index), np.zeros(len(index))
    for label, found in numbers.items():
        base, end = (0 * top, -found) if label == below else (top, top + found)
        axes.stairs(end, edges, baseline=base, fill=True, color=colours[label])
        top = top if label == below else end
    _tidy(axes, edges)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(lambda number, _: f"{abs(number):,.0f}")
    axes.grid(axis="y", color=theme.GRID)
    return figure


@_png
def price(prices: pd.Series, codes: pd.Series, colours: Colours, fan: np.ndarray | None = None) -> Figure:
    """Return a price, with a strip of its codes beneath it.

    The `fan` has a column for each year from the last price on, and rows for two bands' edges and the middle.
    """
    figure = _figure(1.9, colours)
    line, strip = figure.subplots(2, sharex=True, height_ratios=[8, 1])
    edges = _edges(prices.index)
    line.plot((edges[:-1] + edges[1:]) / 2, prices.to_numpy(), color=theme.INK, lw=1.4)
    _tidy(line, edges)
    line.spines["bottom"].set_visible(False)
    line.grid(axis="y", color=theme.GRID)
    _strips(strip, codes.to_frame(), colours)
    if fan is not None:
        year = 1 if periods.is_dated(prices.index) else periods.year_length(prices.index)
        times = edges[-2:].mean() + year * np.arange(fan.shape[1])
        for low, high, opacity in ((*fan[:2], 0.16), (*fan[2:4], 0.26)):
            line.fill_between(times, low, high, color=theme.NATIONAL, alpha=opacity, lw=0)
        line.plot(times, fan[4], color=theme.NATIONAL, lw=1.2, ls="--")
        line.set_xlim(edges[0], times[-1])
    return figure
