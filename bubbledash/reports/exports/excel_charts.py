"""A result's main charts as native Excel charts, drawn from cells so that they can be restyled."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.comparison import Comparison
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.monitor import Monitor
from bubbledash.errors import BubbledashError
from bubbledash.panel import Panel, periods
from bubbledash.panel.growth import largest_run_up
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.signals import STYLES
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.monitor.styles import STAGE_STYLES
from bubbledash.reports.result_regions import ResultRegions

_FIRST_DATA_COLUMN, _ROWS_PER_CHART, _LABELS = 13, 20, 10
_SIGNALS = {code: style for code, style in STYLES.items() if code is not Signal.NO_SIGNAL}
_STAGES = {code: style for code, style in STAGE_STYLES.items() if code}


@dataclass(frozen=True)
class Chart:
    """One Excel chart: `lines` over stacked `bars`, which then are shading. `colours` is by column."""

    title: str
    lines: pd.DataFrame
    bars: pd.DataFrame
    colours: Mapping[str, str]


def charts_of(result: Result, series: Any = None) -> list[Chart]:
    """Return the count of series in each state by date, then the lines of one series' figure."""
    stages = result.new_stages if isinstance(result, ReleaseChanges) else result
    codes, styles = (
        (stages.codes, _STAGES) if isinstance(stages, Monitor) else (result.signal_codes, _SIGNALS)
    )
    if codes.empty or isinstance(result, Comparison):
        return []
    regions = ResultRegions(Panel(codes), list(codes.columns), codes.index, codes.notna().to_numpy())
    states = {label: codes == code for code, (label, _) in styles.items() if (codes == code).any(axis=None)}
    colours, blank, charts = dict(styles.values()), pd.DataFrame(index=codes.index), []
    if states and codes.shape[1] > 1:
        counts = pd.DataFrame(
            {label: regions.count(at.to_numpy()) for label, at in states.items()}, codes.index
        )
        charts.append(Chart(f"Number of {regions.nouns[1]}, through time", blank, counts, colours))
    if series not in codes:
        data = getattr(result, "data", None)
        shared = data[codes.columns.intersection(data.columns)] if isinstance(data, pd.DataFrame) else blank
        series = largest_run_up(shared) if shared.shape[1] else codes.columns[0]
    shading = blank.assign(**{label: at[series].where(at[series]) for label, at in states.items()})
    name = regions.names[regions.series.index(series)]
    for axis, lines, line_colours in _lines_of(result, series, codes.index):
        bars = shading.dropna(axis=1, how="all").astype(float)
        charts.append(Chart(f"{name}: {axis}" if axis else name, lines, bars, colours | line_colours))
    return charts


def _lines_of(result: Result, series: Any, index: pd.Index) -> list[tuple[str, pd.DataFrame, dict[str, str]]]:
    """Return the title, the lines through time and their colours, for each axis of the result's own figure."""
    try:
        figure = result.plot(series)
    except BubbledashError:
        return []
    times, found = TimeAxis(index).x, dict[str, list[Any]]()
    for trace in figure.select_traces({"type": "scatter"}):
        points = pd.Index([] if trace.x is None else trace.x)
        timed = len(points) > 2 and points.is_unique and points.isin(times).any()
        if timed and trace.name and trace.mode in (None, "lines"):
            found.setdefault(f"yaxis{(trace.yaxis or 'y')[1:]}", []).append(trace)
    groups = []
    for axis, traces in found.items():
        named = {html.unescape(trace.name): trace for trace in traces}
        lines = {name: pd.Series(t.y, t.x, float).reindex(times).to_numpy() for name, t in named.items()}
        colours = {name: str(trace.line.color) for name, trace in named.items()}
        title = figure.layout[axis].title.text if axis in figure.layout else ""
        groups.append((html.unescape(title or ""), pd.DataFrame(lines, index), colours))
    return groups


def add_sheet(book: Any, charts: Sequence[Chart], source: str, write: Callable[..., None]) -> None:
    """Add the sheet "charts", with each chart's figures to its right. `write` puts a value in a cell."""
    sheet, column = book.add_worksheet("charts"), _FIRST_DATA_COLUMN
    write(sheet, 0, 0, source)
    for number, chart in enumerate(charts):
        table = pd.concat([chart.lines, chart.bars], axis=1)
        table.insert(0, chart.title, periods.labels(table.index), allow_duplicates=True)
        for at, (heading, values) in enumerate(table.items(), column):
            for row, value in enumerate([heading, *values.tolist()], 1):
                write(sheet, row, at, value)
        sheet.insert_chart(2 + number * _ROWS_PER_CHART, 0, _drawn(book, chart, column))
        column += table.shape[1] + 1


def _drawn(book: Any, chart: Chart, first: int) -> Any:
    """Return the Excel chart. Its names refer to cells, since Excel would read a name like "=A1" as a formula."""
    last_row, shaded = len(chart.lines) + 1, bool(chart.lines.shape[1])
    lines, bars = book.add_chart({"type": "line"}), book.add_chart({"type": "column", "subtype": "stacked"})
    for at, name in enumerate([*chart.lines, *chart.bars], first + 1):
        cells = {
            "name": ["charts", 1, at],
            "categories": ["charts", 2, first, last_row, first],
            "values": ["charts", 2, at, last_row, at],
        }
        colour = chart.colours[name] if re.fullmatch("#[0-9a-fA-F]{6}", chart.colours[name]) else theme.BAND
        if at - first <= chart.lines.shape[1]:
            lines.add_series(cells | {"line": {"color": colour, "width": 1.75}})
        else:
            fill = {"color": colour, "transparency": 60 if shaded else 0}
            bars.add_series(cells | {"fill": fill, "gap": 0, "y2_axis": shaded})
    drawn = lines if shaded else bars
    if shaded and chart.bars.shape[1]:
        bars.set_y2_axis(
            {"min": 0, "max": 1, "label_position": "none", "line": {"none": True}, "major_tick_mark": "none"}
        )
        lines.combine(bars)
    step = int(np.ceil(len(chart.lines) / _LABELS))
    drawn.set_title({"name": ["charts", 1, first], "name_font": {"size": 12}})
    drawn.set_x_axis(
        {
            "interval_unit": step,
            "major_tick_mark": "none",
            "label_position": "low",
            "num_font": {"rotation": -45},
        }
    )
    drawn.set_y_axis({"major_gridlines": {"visible": True, "line": {"color": theme.GRID}}})
    drawn.set_legend({"position": "bottom"})
    drawn.set_size({"width": 780, "height": 380})
    return drawn
