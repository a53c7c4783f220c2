"""Each method's result, put in the same terms: a mark for each period of one series."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.clusters import Clusters
from bubbledash.analytics.episodes import down_on_the_year
from bubbledash.analytics.factors import Decomposition
from bubbledash.analytics.fundamentals import Fundamentals
from bubbledash.analytics.fundamentals.verdicts import EXPLAINED, INCONCLUSIVE
from bubbledash.analytics.memory import LongMemory
from bubbledash.analytics.stamping import Stamps, diagnostics
from bubbledash.panel import periods

METHODS = {
    "date-stamping": "Date-stamping",
    "factors": "Factors",
    "clusters": "Clusters",
    "fundamentals": "Fundamentals",
    "long-memory": "Long memory",
}


class Mark(IntEnum):
    """The first two flag a boom, the next four do not, and the last two are no opinion."""

    CONFIRMED = 0
    INDICATIVE = 1
    COOLING = 2
    EXPLAINED = 3
    FALLING = 4
    QUIET = 5
    INCONCLUSIVE = 6
    SILENT = 7


@dataclass(frozen=True, eq=False)
class Voice:
    """`limit` says why the method is silent where it is. `detail` adds to what it found."""

    marks: np.ndarray
    limit: str
    detail: str = ""

    @property
    def flags(self) -> np.ndarray:
        return self.marks <= Mark.INDICATIVE

    @property
    def speaks(self) -> np.ndarray:
        return self.marks <= Mark.QUIET


def silent(index: pd.Index, reason: str) -> Voice:
    return Voice(np.full(len(index), Mark.SILENT), reason)


def _tested(statistic: pd.Series) -> np.ndarray:
    return np.where(statistic.notna(), Mark.QUIET, Mark.SILENT)


def _paint(marks: np.ndarray, index: pd.Index, episodes: pd.DataFrame, mark: Mark | None = None) -> None:
    for episode in episodes.itertuples():
        rising = Mark.CONFIRMED if getattr(episode, "evidence", None) == "confirmed" else Mark.INDICATIVE
        usual = rising if episode.direction == "rising" else Mark.FALLING
        marks[index.get_loc(episode.start) : index.get_loc(episode.end) + 1] = usual if mark is None else mark


def _dated(statistic: pd.Series, episodes: pd.DataFrame, prices: pd.Series) -> np.ndarray:
    """Episodes outlast their booms. As on the map, only a price that is up on the year is in one."""
    marks = _tested(statistic)
    _paint(marks, prices.index, episodes)
    down = down_on_the_year(prices).to_numpy()
    return np.where((marks <= Mark.INDICATIVE) & down, Mark.COOLING, marks)


def _placed(marks: np.ndarray, own: pd.Index, index: pd.Index) -> np.ndarray:
    return pd.Series(marks, own).reindex(index, fill_value=Mark.SILENT).to_numpy()


def of_stamps(result: Stamps, series: Any, index: pd.Index) -> Voice:
    marks = _dated(result.statistic[series], result.episodes_of(series), result.data[series])
    warnings = diagnostics.warnings(
        result.diagnostics.loc[[series]].set_axis(["this series"]), result.settings
    )
    limit = f"Its shortest window takes the first {result.summary.at[series, 'min_window']} periods or more."
    return Voice(_placed(marks, result.data.index, index), limit, " ".join(warnings))


def of_memory(result: LongMemory, series: Any, index: pd.Index) -> Voice:
    """No whole-sample test backs the rolling rule, so its episodes are never more than indicative."""
    marks = _dated(result.lower[series], result.episodes_of(series), result.data[series])
    limit = f"It needs a window of {result.summary.at[series, 'window']} periods."
    detail = "This test misses many booms in a sample of the usual length, so its silence is weak evidence."
    return Voice(_placed(marks, result.data.index, index), limit, detail)


def of_factors(result: Decomposition, series: Any, index: pd.Index) -> Voice:
    if series not in result.data:
        return silent(index, result.left_out.get(series, "This series is not among those decomposed."))
    source, firm = (result.boom_sources(confirmed_only)[series] for confirmed_only in (False, True))
    marks = _tested(source)
    booms = ("national", "local", "both")
    marks[source.isin(booms)], marks[firm.isin(booms)] = Mark.INDICATIVE, Mark.CONFIRMED
    national, local = (int(source.isin((kind, "both")).sum()) for kind in booms[:2])
    detail = f"Flagged periods with a national source: {national}; with a local one: {local}."
    limit = "It uses the periods that the regions share, less its first window."
    details = [detail] * bool(national + local) + list(result.doubts)
    return Voice(_placed(marks, result.data.index, index), limit, " ".join(details))


def of_clusters(result: Clusters, series: Any, index: pd.Index) -> Voice:
    """One verdict for the whole window. It is indicative if steady growth could explain it."""
    if series not in result.series.index:
        return silent(index, result.skipped.get(series, "This series is not among those clustered."))
    own = result.series.loc[series]
    group = result.groups.loc[own["group"]]
    firm = result.settings.rejects(group["p_drift"])
    rising = Mark.CONFIRMED if firm else Mark.INDICATIVE
    mark = Mark.QUIET if not group["explosive"] else rising if own["direction"] == "up" else Mark.FALLING
    detail = f"It is in group {own['group']} of {result.n_groups}, which has {int(group['size'])} series."
    if mark is Mark.INDICATIVE:
        detail += " Steady growth could also explain that group."
    marks = _placed(np.full(len(result.data), mark), result.data.index, index)
    return Voice(marks, "It judges one window as a whole, and gives no dates.", detail)


def of_fundamentals(result: Fundamentals, name: str, index: pd.Index) -> Voice:
    """A flag is a rise that fundamentals don't explain. Each period takes the mark in force at its middle."""
    own, ratio = result.ratio.index, result.episodes_of(name, "ratio").query("direction == 'rising'")
    marks = _tested(result.residual_stamps.statistic[name])
    for verdict, mark in ((EXPLAINED, Mark.EXPLAINED), (INCONCLUSIVE, Mark.INCONCLUSIVE)):
        _paint(marks, own, ratio[ratio["verdict"] == verdict], mark)
    _paint(marks, own, result.episodes_of(name, "residual"))
    at = _edges(own).searchsorted(_edges(index)[:-1] + np.diff(_edges(index)) / 2) - 1
    placed = np.where((at >= 0) & (at < len(own)), marks[np.clip(at, 0, len(own) - 1)], Mark.SILENT)
    first, last = periods.labels(result.ratio[name].dropna().index[[0, -1]])
    limit = f"Its data run from {first} to {last}, and its first window takes some years."
    detail = f"It uses its own {periods.frequency_of(own)} prices and rents for {name}, not this dataset."
    return Voice(placed, limit, detail)


def _edges(index: pd.Index) -> np.ndarray:
    """The start of each period, and about where the last one ends."""
    starts = periods.start_times(index).as_unit("s").to_numpy()
    return np.append(starts, starts[-1] + (starts[-1] - starts[-2]))
