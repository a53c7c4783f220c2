"""Loadings and local booms by region: maps where the series are places, and bars where they are not."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.factors import Decomposition
from bubbledash.panel import Panel
from bubbledash.reports import display
from bubbledash.reports.charts import maps, theme
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.factors.figures import SOURCE_COLOURS, part_episodes
from bubbledash.reports.factors.findings import for_places

_SIGNIFICANCE = {
    "p < 0.01": theme.SEQUENTIAL[4],
    "p < 0.05": theme.SEQUENTIAL[2],
    "p < 0.10": theme.SEQUENTIAL[1],
    "Not significant": theme.NO_SIGNAL,
}
# Red and blue mean rising and falling, which the sign of a loading does not.
_SIGNED = ("#7a4a2a", "#d3b08c", "#f4f4f2", theme.SEQUENTIAL[2], theme.SEQUENTIAL[4])
_EARLY_TO_LATE = ("#032e2a", "#09615a", "#1fa396", "#86d9cd")
_NO_BOOM = "No local episode began"
_MAP_HEIGHT, _BAR_HEIGHT = 380, 16

_PALER = {"national": theme.NATIONAL_INDICATIVE, "local": "#93d3cd", "both": "#8f9aa9"}


def _tests(result: Decomposition, factor: str) -> dict[Any, str]:
    pairs = zip(result.loading_t[factor].items(), result.loading_p[factor], strict=True)
    return {series: f"t = {display.number(t)}, p-value {display.p_value(p)}" for (series, t), p in pairs}


def _significance(result: Decomposition, factor: str) -> pd.Series:
    labels = np.array(list(_SIGNIFICANCE))
    return pd.Series(labels[np.digitize(result.loading_p[factor], [0.01, 0.05, 0.1])], result.loadings.index)


def loading_figure(result: Decomposition, factor: str, regions: Mapping[Any, str]) -> go.Figure:
    """Return the map of a factor's loadings or, without a map, bars that also show significance."""
    loadings, tests = result.loadings[factor], _tests(result, factor)
    if maps.has_map(regions):
        most = float(loadings.abs().max())
        return maps.value_map(
            regions,
            loadings,
            "Loading",
            colours=_SIGNED,
            limits=(-most, most),
            hover=tests,
            height=_MAP_HEIGHT,
        )
    loadings = loadings.sort_values(ascending=False)
    place, significance = pd.Series(range(len(loadings)), loadings.index), _significance(result, factor)
    figure = theme.new_figure(
        90 + _BAR_HEIGHT * len(loadings),
        xaxis_title="Loading",
        yaxis={
            "tickvals": place.tolist(),
            "ticktext": [theme.safe(display.shortened(str(name), 34)) for name in place.index],
        }
        | {"range": [len(place) - 0.4, -0.6], "showgrid": False},
        barmode="overlay",
        showlegend=True,
    )
    for label, colour in _SIGNIFICANCE.items():
        group = significance.index[significance == label]
        figure.add_bar(
            x=loadings.loc[group].tolist(),
            y=place.loc[group].tolist(),
            orientation="h",
            width=0.7,
            name=theme.safe(label),
            marker_color=colour,
            customdata=[[str(name)] for name in group],
            hovertext=[f"<b>{theme.safe(name)}</b><br>{theme.safe(tests[name])}" for name in group],
            hoverinfo="text+x",
        )
    return figure


def significance_figure(result: Decomposition, factor: str, regions: Mapping[Any, str]) -> go.Figure:
    """Return the map of where a factor's loadings are significant: the paper's Figure 10."""
    return maps.category_map(
        regions,
        _significance(result, factor),
        _SIGNIFICANCE,
        hover=_tests(result, factor),
        height=_MAP_HEIGHT,
    )


def start_figure(result: Decomposition, booms: pd.DataFrame, regions: Mapping[Any, str]) -> go.Figure:
    """Return the map (the paper's Figure 11) or timeline of `first_local_booms`, which must have a row."""
    index = result.data.index
    if not maps.has_map(regions):
        ordered = booms.sort_values("position").reset_index()
        return timeline(part_episodes(ordered), index, list(ordered["series"]))
    # Starts come in waves, so equal numbers of dates tell more apart than equal lengths of time.
    starts = np.unique(booms["position"])
    stretches = np.array_split(starts, min(len(_EARLY_TO_LATE), len(starts)))
    labels = [display.period_range(index[stretch[0]], index[stretch[-1]]) for stretch in stretches]
    label_at = {at: label for label, stretch in zip(labels, stretches, strict=True) for at in stretch}
    values, hover = dict.fromkeys(result.local_stamps.summary.index, _NO_BOOM), {}
    for boom in booms.itertuples():
        values[boom.Index] = label_at[boom.position]
        hover[boom.Index] = f"{boom.grade.capitalize()} episode, {display.period_range(boom.start, boom.end)}"
    colours = dict(zip(labels, _EARLY_TO_LATE, strict=False)) | {_NO_BOOM: theme.NO_SIGNAL}
    return maps.category_map(regions, values, colours, hover=hover)


def source_frames(result: Decomposition, panel: Panel) -> MapFrames:
    """Return the map of where each boom comes from. What is outside the balanced block has no data."""
    found = result.boom_sources()
    labels = found.where(result.boom_sources(grade="strong") == found, found + ", moderate or weak evidence")
    colours: dict[str, str] = {}
    for name, colour in SOURCE_COLOURS.items():
        colours |= {name: colour, f"{name}, moderate or weak evidence": _PALER[name]}
    frames = MapFrames.of_labels(panel.regions, labels, colours | {"neither": theme.NO_SIGNAL})
    worded = {for_places(label, panel).capitalize(): colour for label, colour in frames.colours.items()}
    return replace(frames, colours=worded)
