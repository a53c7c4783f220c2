"""Any method's signals as a chart or a map."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.core.signals import Signal
from bubbledash.panel import Panel, runs
from bubbledash.panel.growth import largest_run_up
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.episodes import shade_episodes, timeline
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.charts.time_axis import TimeAxis

Styles = Mapping[Any, tuple[str, str]]
STYLES: Styles = {
    Signal.CONFIRMED: ("Episode, strong evidence", theme.EXUBERANT),
    Signal.INDICATIVE: ("Episode, moderate or weak evidence", theme.INDICATIVE),
    Signal.WATCH: ("Watch", theme.WATCH),
    Signal.COOLING: ("Cooling", theme.COOLING),
    Signal.EXPLAINED: ("Explained by fundamentals", theme.FUNDAMENTAL),
    Signal.DECLINE: ("Fall", theme.DECLINE_INDICATIVE),
    Signal.NO_SIGNAL: ("No signal", theme.NO_SIGNAL),
    Signal.INCONCLUSIVE: ("Inconclusive", theme.BAND),
}


def or_leading(result: Any, series: Any) -> Any:
    """Return the series, or else the one of the result's `data` whose price rose most."""
    return largest_run_up(result.data) if series is None else series


def spells(codes: pd.DataFrame, styles: Styles = STYLES) -> pd.DataFrame:
    """Return a row for each run of a styled code: its series, start, end, label and colour."""
    index, values = codes.index, codes.to_numpy()
    rows = [
        (codes.columns[column], start, stop - 1, *style)
        for code, style in styles.items()
        for column in (values == code).any(axis=0).nonzero()[0]
        for start, stop in runs(values[:, column] == code)
    ]
    table = pd.DataFrame(rows, columns=["series", "start", "end", "label", "colour"])
    return table.assign(**{edge: index[table[edge].to_numpy(int)] for edge in ("start", "end")})


def price_and_signals(result: Any, series: Any = None) -> go.Figure:
    """Return a series of the result's `data`, shaded where the method says something."""
    series, axis = or_leading(result, series), TimeAxis(result.data.index)
    figure = theme.new_figure(380, xaxis=axis.layout, showlegend=True)
    figure.add_scatter(
        x=axis.x, y=result.data[series].to_numpy(), name=theme.safe(series), line_color=theme.INK
    )
    shaded = {signal: style for signal, style in STYLES.items() if signal is not Signal.NO_SIGNAL}
    shade_episodes(figure, spells(result.signal_codes[[series]], shaded), axis)
    return figure


def price_over_rows(
    prices: pd.Series, bars: pd.DataFrame, rows: Mapping[Any, str], value: str, height: int, rows_share: float
) -> go.Figure:
    """Return a price above rows of `spells`, on one time axis. The rows take `rows_share` of the height."""
    figure = timeline(bars, prices.index, rows)
    figure.add_scatter(
        x=TimeAxis(prices.index).x,
        y=prices.to_numpy(),
        yaxis="y2",
        mode="lines",
        name=theme.safe(value),
        line={"color": theme.INK, "width": 2.2},
        showlegend=False,
        hovertemplate="%{x}: %{y:,.2f}<extra></extra>",
    )
    return figure.update_layout(
        height=height,
        yaxis={"domain": [0, rows_share], "showgrid": False, "tickfont": {"size": 12, "color": theme.INK}},
        yaxis2={"domain": [rows_share + 0.04, 1], "title": theme.safe(value), "anchor": "x"},
    )


def signal_frames(result: Any, panel: Panel) -> MapFrames:
    """Return the map of a result's signals. Its legend has those that occur."""
    codes = result.signal_codes
    styles = {signal: style for signal, style in STYLES.items() if (codes == signal).any(axis=None)}
    labels = codes.map({signal: label for signal, (label, _) in styles.items()}.get)
    return MapFrames.of_labels(
        panel.regions, labels, dict(styles.values()) or dict([STYLES[Signal.NO_SIGNAL]])
    )
