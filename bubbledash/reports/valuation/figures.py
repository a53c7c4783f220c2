"""Valuation gaps in charts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from bubbledash.analytics.valuation import MEASURES, Valuation
from bubbledash.errors import InputError
from bubbledash.reports.charts import theme
from bubbledash.reports.charts.map_frames import Detail, MapFrames
from bubbledash.reports.charts.time_axis import TimeAxis

LINE_COLOURS = {"income": theme.INK, "rent": theme.LOCAL, "mortgage": theme.CATEGORIES[2]}
_EDGES = (-0.15, -0.05, 0.05, 0.15, 0.30)
# Brown to teal, since red and blue stand for episodes.
_BANDS = {
    "Over 30% above": "#6b3d08",
    "15–30% above": "#bf812d",
    "5–15% above": "#ecd49c",
    "Within 5%": theme.NO_SIGNAL,
    "5–15% below": "#80cdc1",
    "Over 15% below": "#01665e",
}


def gaps(result: Valuation, series: Any = None, height: int = 340) -> go.Figure:
    """Return a region's gaps through time, dotted where the income or rent is an estimate."""
    series = result.names[0] if series is None else series
    own = pd.DataFrame({measure: result.gaps[measure][series] for measure in result.latest(series).index})
    axis, known = TimeAxis(own.index), own.dropna(how="all").index
    figure = theme.new_figure(
        height,
        xaxis={**axis.layout, "range": axis.span(known[0], known[-1])},
        yaxis={"title": "Gap to the average so far", "tickformat": "+.0%", "zeroline": True},
        yaxis_zerolinecolor=theme.BAND,
        hovermode="x unified",
        showlegend=True,
    )
    for measure in map(str, own.columns):
        estimated, label = result.estimated[measure][series], MEASURES[measure]
        line = {"color": LINE_COLOURS[measure], "width": 2.2}
        shared = {"x": axis.x, "mode": "lines", "legendgroup": measure}
        figure.add_scatter(y=own[measure].mask(estimated).to_numpy(), name=label, line=line, **shared)
        if estimated.any():
            joined = own[measure].where(estimated | estimated.shift(-1, fill_value=False)).to_numpy()
            dotted = line | {"dash": "dot"}
            figure.add_scatter(y=joined, name=f"{label}, estimated", line=dotted, showlegend=False, **shared)
    return figure


def fullest(result: Valuation) -> str:
    """Return the measure that the most regions have at the latest date of any."""
    summary = result.summary
    latest = summary["measure"][summary["period"] == summary["period"].max()]
    return max(result.gaps, key=lambda measure: (latest == measure).sum())


def frames(result: Valuation, regions: Mapping[Any, str], measure: str = "income") -> MapFrames:
    """Return the map of one measure's gap. The hover box has every measure."""
    if measure not in result.gaps:
        raise InputError(f"These regions have no data for {MEASURES[measure].lower()}.")
    gap = result.gaps[measure].reindex(columns=list(dict.fromkeys([*result.names, *result.skipped])))
    gap = gap.loc[gap.first_valid_index() :]
    bands = pd.DataFrame(len(_EDGES) - np.digitize(gap, _EDGES), gap.index, gap.columns).where(gap.notna())
    details = [Detail(MEASURES[key], 100 * each, 0, "%") for key, each in result.gaps.items()]
    estimated = result.estimated[measure].map({True: 0, False: np.nan}.get)
    details.append(Detail("Rents" if measure == "rent" else "Incomes", estimated, names=["estimated"]))
    return MapFrames(regions, bands, _BANDS, details, Detail(MEASURES[measure], 100 * gap, 0, "%"))
