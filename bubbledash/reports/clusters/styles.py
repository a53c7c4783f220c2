"""The colour and hover text of each market, shared by every figure."""

from collections import Counter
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
}
_WAYS = {"up": "rise", "down": "decline"}
# For groups with no verdict, the largest first. They differ in hue and in lightness, and none is red or blue.
_NEUTRAL = (
    *(theme.NO_SIGNAL, "#8fc7b5", "#d9cb86", "#a898c8", "#5a6675", "#4f8a6b"),
    *("#a8934a", "#2f3a47", "#c48fbb", "#9aa5b1", "#6b5a2a", "#5b4a86"),
)


def shades(ramp: tuple[str, ...], count: int) -> list[str]:
    return sample_colorscale(list(ramp), np.linspace(0, 1, count).tolist() if count > 1 else [0.5])


def categories(result: Clusters) -> tuple[pd.Series, dict[str, str]]:
    """Return each market's label, and the labels' colours in order. A falling market is never shown as exuberant."""
    series = result.series
    group = result.groups.loc[series["group"]].set_axis(series.index)
    explosive, way = series.index.isin(result.flagged.index), series["direction"].map(_WAYS)
    moving = ("explosive " + way).where(
        group["grade"] == "strong", way + ", " + group["grade"].map(str) + " evidence"
    )
    status = moving.where(explosive, "no signal" if result.settings.replications else "not tested")
    colours: dict[tuple[int, str], str] = {}
    for name, ramp in _RAMPS.items():
        groups = np.unique(series["group"][status == name])
        colours |= {
            (group, name): colour for group, colour in zip(groups, shades(ramp, len(groups)), strict=False)
        }
    quiet = Counter(zip(series["group"][~explosive], status[~explosive], strict=True))
    colours |= {key: colour for (key, _), colour in zip(quiet.most_common(), _NEUTRAL, strict=False)}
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
