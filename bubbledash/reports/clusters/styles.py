"""The colour and hover text of each market, shared by every figure."""

from typing import Any

import numpy as np
import pandas as pd
from plotly.colors import sample_colorscale

from bubbledash.analytics.clusters import Clusters
from bubbledash.reports import display
from bubbledash.reports.charts import theme

# Each runs from the highest root to the lowest.
_RAMPS = {
    "explosive rise": ("#560813", theme.EXUBERANT, "#e0705a"),
    "rise, moderate evidence": ("#c9562a", theme.INDICATIVE, "#f2a584"),
    "rise, weak evidence": ("#f0b89c", theme.WEAK, "#f9e1d4"),
    "explosive decline": ("#0b3564", theme.DECLINE, "#5fa3d0"),
    "decline, moderate evidence": ("#6aa9cb", theme.DECLINE_INDICATIVE, "#aed4e7"),
    "decline, weak evidence": ("#bcdbeb", "#cfe5f1", "#e2eff6"),
    "no signal": ("#9da7b3", "#c3cad2", theme.NO_SIGNAL),
    "not tested": theme.SEQUENTIAL[:0:-1],
}
_WAYS = {"up": "rise", "down": "decline"}
# With no red to stand out against, the greys can be further apart.
_ALL_QUIET = {"no signal": ("#3d4856", "#98a3b0", "#e8ebef")}


def shades(ramp: tuple[str, ...], count: int) -> list[str]:
    return sample_colorscale(list(ramp), np.linspace(0, 1, count).tolist() if count > 1 else [0.5])


def categories(result: Clusters) -> tuple[pd.Series, dict[str, str]]:
    """Return each market's label, and the labels' colours in order. A falling market is never shown as exuberant."""
    series = result.series
    group = result.groups.loc[series["group"]].set_axis(series.index)
    explosive, way = group["explosive"].fillna(False).astype(bool), series["direction"].map(_WAYS)
    moving = ("explosive " + way).where(
        group["grade"] == "strong", way + ", " + group["grade"].map(str) + " evidence"
    )
    status = moving.where(explosive, "no signal" if result.settings.replications else "not tested")
    colours: dict[tuple[int, str], str] = {}
    for name, ramp in (_RAMPS if explosive.any() else _RAMPS | _ALL_QUIET).items():
        groups = np.unique(series["group"][status == name])
        colours |= {
            (group, name): colour for group, colour in zip(groups, shades(ramp, len(groups)), strict=False)
        }
    labels = "Group " + series["group"].astype(str) + ": " + status
    return labels, {f"Group {group}: {name}": colours[group, name] for group, name in sorted(colours)}


def hover_lines(result: Clusters) -> dict[Any, list[str]]:
    lines = {}
    roots, p_values = result.groups["rho"].to_dict(), result.groups["p_bootstrap"].to_dict()
    for name, row in zip(result.series.index, result.series.itertuples(), strict=True):
        lines[name] = [
            f"Own root {display.number(row.rho, 3)}; group's {display.number(roots[row.group], 3)}"
        ]
        if result.settings.replications:
            lines[name].append(
                f"{display.p_equals(p_values[row.group])} pooled, {display.p_value(row.p_alone)} alone"
            )
    return lines
