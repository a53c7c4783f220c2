"""Classifies each episode by the share of its move that the fundamental explains."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals.ranges import moved_ends, share_range
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods

EXPLAINED, UNEXPLAINED, INCONCLUSIVE = "explained", "unexplained", "inconclusive"
ENOUGH = 0.5
_KEPT = ["series", "start", "peak", "end", "duration", "direction", "evidence", "ongoing"]


def judged_episodes(ratio: Stamps, residual: Stamps, fundamental: pd.DataFrame) -> pd.DataFrame:
    """Return both tests' episodes, each with the share of the ratio's move that the fundamental made, and a verdict.

    A quiet residual alone is no explanation, since a noisy fundamental also hides a bubble from the test. So the
    share decides, unless the residual is explosive. It is inconclusive only where there is no share, or where a
    large one could not be tested.
    """
    index, tables = fundamental.index, []
    others = _spans(residual, index)
    for test, stamps in (("ratio", ratio), ("residual", residual)):
        verdicts, shares = [], []
        for name, direction, start, end in _spans(stamps, index):
            share = _share(ratio.data[name].to_numpy(), fundamental[name].to_numpy(), direction, start, end)
            overlaps = any(o[:2] == (name, direction) and o[2] <= end and o[3] >= start for o in others)
            tested = residual.statistic[name].iloc[start : end + 1].notna().mean() >= ENOUGH
            if overlaps or share < ENOUGH:
                verdicts.append(UNEXPLAINED)
            else:
                verdicts.append(EXPLAINED if tested and share >= ENOUGH else INCONCLUSIVE)
            shares.append(share)
        table = stamps.episodes[_KEPT].assign(
            verdict=pd.array(verdicts, "str"), fundamental_share=np.array(shares)
        )
        table.insert(1, "test", test)
        table["grade"] = stamps.episodes["grade"]
        tables.append(table)
    order = {name: position for position, name in enumerate(fundamental.columns)}
    both = pd.concat(tables, ignore_index=True)
    return both.sort_values("series", key=lambda names: names.map(order), kind="stable", ignore_index=True)


def with_ranges(
    episodes: pd.DataFrame, ratio: pd.DataFrame, draws: Callable[[str], np.ndarray]
) -> pd.DataFrame:
    """Return the episodes with the range of each share. `draws` gives a region's other fundamentals, in columns."""
    ranges, year = np.full((len(episodes), 2), np.nan), periods.year_length(ratio.index)
    for name, own in episodes.dropna(subset="fundamental_share").groupby("series"):
        logs, others = ratio[name].to_numpy(), draws(str(name))
        for row in own.itertuples():
            start, end = ratio.index.get_loc(row.start), ratio.index.get_loc(row.end)
            ends = moved_ends(logs, start - 1, _furthest(logs, str(row.direction), start, end), year)
            slopes = [_slope(logs, others, first, last) for first, last in ends]
            ranges[row.Index] = share_range(row.fundamental_share, np.array(slopes))
    return episodes.assign(share_from=ranges[:, 0], share_to=ranges[:, 1])


def _spans(stamps: Stamps, index: pd.Index) -> list[tuple[Any, str, int, int]]:
    table = stamps.episodes
    starts, ends = (index.get_indexer(pd.Index(table[edge])) for edge in ("start", "end"))
    return list(zip(table["series"], table["direction"], starts, ends, strict=True))


def _share(ratio: np.ndarray, fundamental: np.ndarray, direction: str, start: int, end: int) -> float:
    """Return the slope of the fundamental on the ratio, from just before the episode to the ratio's furthest point.

    That is its share of the ratio's variance. The two end points alone would leave it to their noise.
    """
    furthest = _furthest(ratio, direction, start, end)
    return float(_slope(ratio, fundamental, start - 1, furthest)) if furthest >= start else np.nan


def _furthest(ratio: np.ndarray, direction: str, start: int, end: int) -> int:
    """Return the row at which the ratio has gone furthest in the direction: the one before `start` if it never does."""
    return start - 1 + int((ratio[start - 1 : end + 1] * (1 if direction == "rising" else -1)).argmax())


def _slope(ratio: np.ndarray, fundamentals: np.ndarray, first: int, last: int) -> np.ndarray:
    path = slice(first, last + 1)
    centred = ratio[path] - ratio[path].mean()
    return centred @ (fundamentals[path] - fundamentals[path].mean(axis=0)) / (centred @ centred)
