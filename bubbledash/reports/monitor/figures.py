"""Stages and risk as maps and charts."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.monitor import Monitor, band_codes
from bubbledash.errors import InputError
from bubbledash.panel import Panel, periods
from bubbledash.reports.charts.episodes import shade_scenario
from bubbledash.reports.charts.map_frames import Detail, MapFrames
from bubbledash.reports.charts.signals import price_over_rows, spells
from bubbledash.reports.charts.time_axis import TimeAxis
from bubbledash.reports.monitor.findings import StageHistory, stage_history
from bubbledash.reports.monitor.styles import RISK_COLOURS, STAGE_COLOURS, STAGE_STYLES, about


def stage_frames(result: Monitor, panel: Panel) -> MapFrames:
    history = _with_stages(result, panel)
    details = [
        Detail("Since", result.since, names=history.when),
        Detail("Above the seven-year low", 100 * result.rise, 0, "%"),
        Detail("Change on the year", 100 * result.growth, 1, "%"),
        Detail("Below the five-year high", -100 * result.from_high, 0, "%"),
    ]
    return MapFrames(history.regions, result.codes, STAGE_COLOURS, details)


def risk_frames(result: Monitor, panel: Panel) -> MapFrames:
    history = _with_stages(result, panel)
    if not history.shows("risk"):
        raise InputError(f"{result.withheld['risk']} So only stages are shown.")
    # Each wording is made once, for whole thousandths.
    steps = (np.arange(1000) + 0.5) / 1000
    words, places = np.unique([about(step) for step in steps], return_inverse=True)

    def worded(label: str, chances: pd.DataFrame) -> Detail:
        found = places[np.minimum(1000 * chances.fillna(0).to_numpy(), 999).astype(int)]
        return Detail(label, history.framed(found).where(history.tested), names=words.tolist())

    details = [
        worded("Chance", result.risk),
        Detail("Range from", 100 * result.risk_low, 0, "%"),
        Detail("Range to", 100 * result.risk_high, 0, "%"),
        Detail("Stage", result.codes, names=list(STAGE_COLOURS)),
        Detail("Change on the year", 100 * result.growth, 1, "%"),
        Detail(
            "Caution",
            result.unfamiliar.where(result.unfamiliar == 1) - 1,
            names=["outside the model's experience"],
        ),
    ]
    return MapFrames(
        history.regions, history.framed(band_codes(result.risk.to_numpy())), RISK_COLOURS, details
    )


def _with_stages(result: Monitor, panel: Panel) -> StageHistory:
    if not result.has_stages:
        raise InputError(why_no_stages(result))
    return stage_history(result, panel)


def why_no_stages(result: Monitor) -> str:
    reason = next(iter(result.skipped.values()), "")
    if len(result.skipped) > 1:
        return f"These data have no stages, in any of their {len(result.skipped):,} series. {reason}"
    return f"These data have no stages. {reason}".strip()


def price_and_stages(result: Monitor, series: Any, value: str = "Price", height: int = 380) -> go.Figure:
    """Return a series' price, with its stages beneath it."""
    strip = spells(result.codes[[series]], STAGE_STYLES)
    figure = price_over_rows(result.data[series], strip, {series: "Stage"}, value, height, rows_share=0.1)
    begun = result.data.index[result.data[series].notna().cummax()]
    if 1 < len(begun) < len(result.data) and periods.is_dated(begun):
        figure.update_xaxes(range=TimeAxis(begun).whole)
    return shade_scenario(figure, result.data.index, result.provenance)
