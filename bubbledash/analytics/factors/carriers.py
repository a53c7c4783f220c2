"""Regrades a factor's episodes without its "carriers": the few regions that contribute most to its move."""

import math
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.significance import MODERATE
from bubbledash.analytics.factors.leaks import regraded
from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics.stamping import Stamps, run_stamping
from bubbledash.panel import Panel

# The share of an episode's move that must be left without its carriers, for each grade.
LEFT_IF_STRONG, LEFT_IF_MODERATE = 0.5, 0.25


def without_carriers(
    parts: FactorComponents, factor: str, peak: int, window: int
) -> tuple[pd.Index, np.ndarray, float]:
    """Return the √N regions that add most to a factor's move, the factor without them, and the share of the move left.

    The move is from the mean of the window before the peak, as for an episode's direction. Unrelated local moves add
    up to about √N of their number, so dropping that many undoes what chance has made.
    """
    levels, loadings = (parts.data - parts.data.iloc[0]).to_numpy(), parts.loadings.to_numpy()
    column, moves = (
        parts.factors.columns.get_loc(factor),
        levels[peak] - levels[max(peak - window, 0) : peak].mean(axis=0),
    )
    added = np.linalg.pinv(loadings)[column] * moves
    dropped, kept = np.split(np.argsort(-added / added.sum(), kind="stable"), [math.isqrt(len(moves))])
    weights = np.linalg.pinv(loadings[kept])[column]
    return parts.data.columns[dropped], levels[:, kept] @ weights, moves[kept] @ weights / added.sum()


def allow_for_carriers(parts: FactorComponents, stamps: Stamps) -> pd.DataFrame:
    """Return the factors' episodes, each graded no higher than it is without the regions that carry it.

    The factor is estimated again from the other regions and tested again. An episode is at best moderate if under
    half of its move is left, and weak if under a quarter is.
    """
    episodes, index = stamps.episodes, parts.data.index
    p_values, names, shares, paths = episodes["grade_p_value"].to_numpy(copy=True), [], [], {}
    for row, episode in enumerate(episodes.itertuples()):
        window = stamps.summary.at[episode.series, "min_window"]
        dropped, path, share = without_carriers(parts, episode.series, index.get_loc(episode.peak), window)
        names.append("; ".join(map(str, dropped)))
        shares.append(share)
        if not share >= LEFT_IF_MODERATE:
            p_values[row] = 1.0
        elif episode.grade != "weak":
            paths[row] = path
            if share < LEFT_IF_STRONG:
                p_values[row] = MODERATE
    if paths:
        again = run_stamping(Panel(pd.DataFrame(paths, index)), stamps.settings)
        for row in paths:
            p_values[row] = max(
                p_values[row], _least_p_value(again.episodes_of(row), episodes.iloc[row], index)
            )
    return regraded(episodes, p_values).assign(
        own_grade=episodes["grade"],
        carriers=pd.Series(names, episodes.index, "str"),
        move_left=np.array(shares),
    )


def _least_p_value(found: pd.DataFrame, episode: Any, index: pd.Index) -> float:
    """Return the best p-value among the episodes that overlap this one in its direction, or 1."""
    starts, ends = (index.get_indexer(found[edge]) for edge in ("start", "end"))
    overlaps = (starts <= index.get_loc(episode["end"])) & (ends >= index.get_loc(episode["start"]))
    return min(found["grade_p_value"][overlaps & (found["direction"] == episode["direction"])], default=1.0)
