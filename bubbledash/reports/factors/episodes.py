"""Episodes chosen and arranged for the maps and for the paper's Table 1."""

from itertools import pairwise
from typing import Any

import pandas as pd

from bubbledash.analytics.factors import Decomposition
from bubbledash.panel import periods
from bubbledash.reports import display


def periods_of_interest(result: Decomposition) -> list[tuple[Any, Any]]:
    """Return the sample cut halfway between one widespread boom and the next. Empty with fewer than two booms."""
    index, booms = result.data.index, result.booms()
    if len(booms) < 2:
        return []
    cuts = (index.get_indexer(booms["end"])[:-1] + index.get_indexer(booms["start"])[1:] + 1) // 2
    return [(index[start], index[stop - 1]) for start, stop in pairwise([0, *cuts, len(index)])]


def first_local_booms(result: Decomposition, span: slice, grade: str = "weak") -> pd.DataFrame:
    """Return, by series, the first local episode that starts within `span` and in which the price itself rose."""
    index, episodes = result.data.index, result.local_episodes
    booming = result.boom_sources(grade=grade).isin(["local", "both"])
    episodes = episodes.assign(position=index.get_indexer(episodes["start"]))
    kept = [
        span.start <= row.position < span.stop
        and booming[row.series].iloc[row.position : row.position + row.duration].any()
        for row in episodes.itertuples()
    ]
    return episodes.loc[kept].drop_duplicates("series").set_index("series")


def side_by_side(left: pd.DataFrame, right: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    """Return two methods' episodes as text. Overlapping episodes of one series share a row."""
    rows: list[dict[str, Any]] = []
    open_rows: dict[Any, list[dict[str, Any]]] = {}
    for side, episodes in (("left", left), ("right", right)):
        for start, episode in zip(index.get_indexer(episodes["start"]), episodes.itertuples(), strict=True):
            stop, own = start + episode.duration, open_rows.setdefault(episode.series, [])
            row = next((r for r in own if side not in r and r["start"] < stop and start < r["stop"]), None)
            if row is None:
                row = {"series": episode.series, "start": start, "stop": stop}
                rows.append(row)
                own.append(row)
            end = "ongoing" if episode.ongoing else periods.label(episode.end)
            row[side] = f"{periods.label(episode.start)} to {end}"
            row[f"{side}_kind"] = f"{episode.direction.capitalize()}, {episode.grade}"
    rows.sort(key=lambda row: (str(row["series"]), row["start"]))
    columns = ["series", "left", "left_kind", "right", "right_kind"]
    return pd.DataFrame(rows, columns=columns, dtype=object).fillna(display.BLANK)
