"""Stages and risk as maps and charts."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.monitor import Monitor, band_codes
from bubbledash.analytics.monitor.stages import BOOM, FALLING, MILD, RISING, STALLED
from bubbledash.errors import InputError
from bubbledash.panel import Panel
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.counts import stacked_counts
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.heat_map import heat_map
from bubbledash.reports.charts.map_frames import Detail, Film
from bubbledash.reports.charts.signals import price_over_rows, spells
from bubbledash.reports.monitor.findings import Cycle, Outlook, cycle_of
from bubbledash.reports.monitor.styles import RISK_COLOURS, STAGE_COLOURS, STAGE_STYLES, about

_ROWS_AT_STAKE = 12


def stage_film(result: Monitor, panel: Panel) -> Film:
    cycle = _with_stages(result, panel)
    details = [
        Detail("Since", result.since, names=cycle.when),
        Detail("Above the seven-year low", 100 * result.rise, 0, "%"),
        Detail("Change on the year", 100 * result.growth, 1, "%"),
        Detail("Below the five-year high", -100 * result.from_high, 0, "%"),
    ]
    return Film(cycle.regions, result.codes, STAGE_COLOURS, details)


def risk_film(result: Monitor, panel: Panel) -> Film:
    cycle = _with_stages(result, panel)
    if not cycle.shows("risk"):
        raise InputError(f"{result.withheld['risk']} So only stages are shown.")
    # Each wording is made once, for whole thousandths.
    steps = (np.arange(1000) + 0.5) / 1000
    words, places = np.unique([about(step) for step in steps], return_inverse=True)

    def worded(label: str, chances: pd.DataFrame) -> Detail:
        found = places[np.minimum(1000 * chances.fillna(0).to_numpy(), 999).astype(int)]
        return Detail(label, cycle.framed(found).where(cycle.tested), names=words.tolist())

    details = [
        worded("Chance", result.risk),
        worded("At least", result.risk_low),
        worded("At most", result.risk_high),
        Detail("Stage", result.codes, names=list(STAGE_COLOURS)),
        Detail(
            "Caution",
            result.unfamiliar.where(result.unfamiliar == 1) - 1,
            names=["outside the model's experience"],
        ),
    ]
    return Film(cycle.regions, cycle.framed(band_codes(result.risk.to_numpy())), RISK_COLOURS, details)


def _with_stages(result: Monitor, panel: Panel) -> Cycle:
    if not result.has_stages:
        raise InputError(why_no_stages(result))
    return cycle_of(result, panel)


def why_no_stages(result: Monitor) -> str:
    return f"These data have no stages. {next(iter(result.skipped.values()), '')}".strip()


def stage_counts(cycle: Cycle) -> dict[int, np.ndarray]:
    """Return the number of regions in each stage but quiet, by date, in the order that they stack."""
    return {
        stage: cycle.count(cycle.codes[cycle.first :] == stage)
        for stage in (STALLED, BOOM, RISING, MILD, FALLING)
    }


def counts_over_time(cycle: Cycle, height: int = 280) -> go.Figure:
    """Return bars that stack up from zero, with falls hanging below it. Each bar's `customdata` is its date."""
    counts = {STAGE_STYLES[stage]: found for stage, found in stage_counts(cycle).items()}
    return stacked_counts(cycle, counts, STAGE_STYLES[FALLING], height)


def price_and_stages(result: Monitor, series: Any, value: str = "Price", height: int = 380) -> go.Figure:
    """Return a series' price, with its stages beneath it."""
    strip = spells(result.codes[[series]], STAGE_STYLES)
    return price_over_rows(result.data[series], strip, {series: "Stage"}, value, height, rows_share=0.1)


def most_at_stake(outlook: Outlook) -> go.Figure:
    """Return the stages through time of the series with most at stake, for data that have no map."""
    cycle, columns = outlook.cycle, outlook.ranking[:_ROWS_AT_STAKE]
    codes = cycle.result.codes.iloc[cycle.first :, columns]
    rows = {cycle.series[column]: cycle.names[column] for column in columns}
    return timeline(spells(codes, STAGE_STYLES), codes.index, rows, row_height=26)


def every_stage(cycle: Cycle) -> go.Figure:
    """Return a row for each series, by what is at stake at the latest date."""
    codes = np.nan_to_num(cycle.codes, nan=len(STAGE_COLOURS)).astype(np.int8)
    return heat_map(cycle, codes, STAGE_COLOURS | {"No stage": theme.NO_DATA}, cycle.at().ranking)
