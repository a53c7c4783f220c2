"""What followed the warnings, as charts."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.monitor import RISK_BANDS, TrackRecord, events
from bubbledash.reports.charts import theme
from bubbledash.reports.monitor.styles import RISK_COLOURS, STAGE_COLOURS, one_in
from bubbledash.reports.monitor.track_record_findings import how_often, ranges, years_of

_COLOURS = STAGE_COLOURS | {
    f"{band.capitalize()} risk": colour
    for band, colour in zip(RISK_BANDS, RISK_COLOURS.values(), strict=True)
}
_WARNING_COLOURS = {events.RIGHT: theme.EXUBERANT, events.FALSE_ALARM: theme.BAND, events.OPEN: theme.WATCH}
_BUST_COLOURS = {"Bust, warned in time": theme.DECLINE, "Bust, not warned in time": theme.DECLINE_INDICATIVE}
_SHARES = {"tickformat": ".0%", "rangemode": "tozero"}


def group_names(rates: pd.DataFrame) -> pd.Series:
    """Return each row's name, such as "Boom" or "High risk"."""
    return rates["group"].str.capitalize() + rates["by"].map({"stage": "", "risk": " risk"})


def _whiskers(table: pd.DataFrame) -> dict[str, Any]:
    above, below = (table["high"] - table["rate"]).clip(0), (table["rate"] - table["low"]).clip(0)
    return {"array": above, "arrayminus": below, "color": theme.MUTED, "thickness": 1, "width": 3}


def rates(record: TrackRecord) -> go.Figure:
    """Return a bar for each stage and band: how often a bust followed it."""
    table = record.rates
    names, rows = group_names(table), np.arange(len(table)) + 0.6 * (table["by"] == "risk")
    words = [how_often(rate) for rate in table["rate"]]
    figure = theme.new_figure(
        70 + 25 * len(table),
        xaxis={**_SHARES, "range": [0, 1], "title": "Share of dates that a bust followed"},
        yaxis={
            "tickvals": rows,
            "ticktext": [f"{name}: <b>{word}</b>" for name, word in zip(names, words, strict=True)],
            "range": [rows.max() + 0.6, -0.6],
            "showgrid": False,
        },
        showlegend=False,
    )
    figure.add_bar(
        orientation="h",
        x=table["rate"],
        y=rows,
        width=0.7,
        marker={"color": names.map(_COLOURS), "line": {"color": theme.BAND, "width": 0.5}},
        error_x=_whiskers(table),
        hovertext=[f"{word}<br>Range: {span}" for word, span in zip(words, ranges(table), strict=True)],
        hoverinfo="text",
    )
    if record.usual_rate > 0:
        figure.add_vline(record.usual_rate, line={"color": theme.INK, "width": 1, "dash": "dot"})
    return figure


def by_year(record: TrackRecord, per_year: int) -> go.Figure:
    """Return the warnings that began each year, by outcome, with the busts hanging below."""
    warnings, busts = record.warnings, record.busts
    timely = busts["outcome"] == events.WARNED
    untimely = busts["outcome"].isin([events.LATE, events.MISSED])
    bars = [
        (f"Warning, {outcome}", colour, warnings.loc[warnings["outcome"] == outcome, "start"], 1)
        for outcome, colour in _WARNING_COLOURS.items()
    ]
    bars += [
        (name, colour, busts.loc[marked, "top"], -1)
        for (name, colour), marked in zip(_BUST_COLOURS.items(), (timely, untimely), strict=True)
    ]
    figure = theme.new_figure(340, barmode="relative", xaxis_tickformat="d", showlegend=True)
    tallest = 1
    for name, colour, dates, sign in bars:
        years, counts = np.unique(years_of(dates, per_year), return_counts=True)
        tallest = max(tallest, counts.max(initial=0))
        figure.add_bar(
            x=years,
            y=sign * counts,
            width=0.8,
            name=name,
            marker={"color": colour, "line": {"width": 0}},
            customdata=counts,
            hovertemplate=f"%{{x}}<br>{name}: %{{customdata}}<extra></extra>",
        )
    steps = (size * 10**power for power in range(9) for size in (1, 2, 5))
    step = next(each for each in steps if 4 * each >= tallest)
    ticks = step * np.arange(-9, 10)
    return figure.update_yaxes(
        tickvals=ticks, ticktext=np.abs(ticks), zeroline=True, zerolinecolor=theme.BAND
    )


def calibration(record: TrackRecord) -> go.Figure:
    """Return how often a bust followed, against the risk that was given."""
    table = record.calibration
    figure = theme.new_figure(
        320,
        xaxis={**_SHARES, "title": "Chance given"},
        yaxis={**_SHARES, "title": "Bust followed"},
        showlegend=False,
    )
    reach = [0, min(1.0, 1.15 * table["risk"].max())]
    figure.add_scatter(
        x=reach, y=reach, mode="lines", line={"color": theme.BAND, "dash": "dot"}, hoverinfo="skip"
    )
    return figure.add_scatter(
        x=table["risk"],
        y=table["rate"],
        mode="markers",
        marker={"color": theme.SEQUENTIAL[3], "size": 9},
        error_y=_whiskers(table),
        hovertext=[
            f"Given: {one_in(row.risk)}<br>Followed: {how_often(row.rate)}<br>{row.dates:,} dates"
            for row in table.itertuples()
        ],
        hoverinfo="text",
    )
