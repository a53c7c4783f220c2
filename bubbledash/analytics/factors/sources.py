"""Classifies each region's booms as national, local or both, from the episodes of factors and local parts."""

import numpy as np
import pandas as pd

from bubbledash.analytics.core.episodes import lasting_runs
from bubbledash.analytics.core.significance import GRADES, STRONG, rejects
from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods
from bubbledash.panel.growth import up_on_the_year

SOURCES = ("neither", "national", "local", "both")
# A boom is listed once this share of the regions are in it at the same time.
WIDESPREAD = 0.2
_NORMAL_QUARTILE = 0.6745
_COUNTS = (
    "national",
    "national_confirmed",
    "local",
    "local_confirmed",
    "both",
    "national_strong",
    "local_strong",
)
_BOOM_TYPES = {
    "start": int,
    "end": int,
    "ongoing": bool,
    **dict.fromkeys(_COUNTS, int),
    "kind": str,
    "grade": str,
}


def _directions(episodes: pd.DataFrame, parts: pd.DataFrame, confirmed_only: bool, grade: str) -> np.ndarray:
    """Return 1 in each part's rising episodes, −1 in its falling ones, and 0 elsewhere."""
    episodes = episodes[episodes["grade"].isin(GRADES[: GRADES.index(grade) + 1])]
    if confirmed_only:
        episodes = episodes[episodes["evidence"] == "confirmed"]
    signs = np.zeros(parts.shape)
    columns = {name: column for column, name in enumerate(parts.columns)}
    starts = parts.index.get_indexer(episodes["start"])
    for start, name, duration, direction in zip(
        starts, episodes["series"], episodes["duration"], episodes["direction"], strict=True
    ):
        signs[start : start + duration, columns[name]] = 1 if direction == "rising" else -1
    return signs


def _yearly_noise(result: FactorComponents) -> np.ndarray:
    """Return each price's standard deviation over a year of training. Medians keep any boom in it from counting."""
    changes = np.diff(result.data.loc[: result.training_end].to_numpy(), axis=0)
    spread = np.median(np.abs(changes - np.median(changes, axis=0)), axis=0) / _NORMAL_QUARTILE
    return spread * np.sqrt(periods.year_length(result.data.index))


def boom_masks(
    result: FactorComponents,
    factors: Stamps,
    parts: Stamps,
    confirmed_only: bool = False,
    grade: str = "weak",
) -> tuple[np.ndarray, np.ndarray]:
    """Return two masks of periods by series: in a national boom, and in a local one."""
    significant = result.loading_p.to_numpy() < 1 - result.settings.level
    exposure = np.sign(result.loadings.to_numpy()) * significant
    pushes = _directions(factors.episodes, result.factors, confirmed_only, grade)
    # A falling factor lifts the regions that load on it negatively.
    national = (pushes > 0) @ (exposure > 0).T | (pushes < 0) @ (exposure < 0).T
    local = _directions(parts.episodes, result.idiosyncratic, confirmed_only, grade) > 0
    # Parts can cancel: a local part soars when a region merely sits out a national bust.
    rising = up_on_the_year(result.data, _yearly_noise(result)).to_numpy()
    return (
        national & rising & up_on_the_year(result.common).to_numpy(),
        local & rising & up_on_the_year(result.idiosyncratic).to_numpy(),
    )


def boom_sources(
    result: FactorComponents,
    factors: Stamps,
    parts: Stamps,
    confirmed_only: bool = False,
    grade: str = "weak",
) -> pd.DataFrame:
    national, local = boom_masks(result, factors, parts, confirmed_only, grade)
    labels = np.array(SOURCES, dtype=object)[national + 2 * local]
    tested = factors.statistic.notna().any(axis=1).cummax()
    labels[~tested.to_numpy() & (labels == "neither").all(axis=1)] = None
    return pd.DataFrame(labels, result.data.index, result.data.columns, dtype="str")


def booms(result: FactorComponents, factors: Stamps, parts: Stamps) -> pd.DataFrame:
    index, year = result.data.index, periods.year_length(result.data.index)
    masks = {grade: boom_masks(result, factors, parts, grade=grade) for grade in GRADES}
    widespread = np.logical_or(*masks["weak"]).mean(axis=1) >= WIDESPREAD
    spells = lasting_runs(widespread, min(int(factors.summary["min_duration"].min()), year), 2 * year)
    confirmed, rows = boom_masks(result, factors, parts, confirmed_only=True), []
    for start, stop in spells:
        reached = {
            grade: np.array([mask[start:stop].any(axis=0) for mask in pair]) for grade, pair in masks.items()
        }
        kind, grade = _verdict(reached)
        if (kind, grade) == ("national", "strong") and not _survives_many_tests(factors, start, stop):
            grade = "moderate"
        (national, local), firm = reached["weak"], np.array(confirmed)[:, start:stop].any(axis=1).sum(axis=1)
        counts = national.sum(), firm[0], local.sum(), firm[1], (national & local).sum()
        rows.append(
            (start, stop - 1, stop == len(index), *counts, *reached["strong"].sum(axis=1), kind, grade)
        )
    table = pd.DataFrame(rows, columns=list(_BOOM_TYPES)).astype(_BOOM_TYPES)
    return table.assign(start=index[table["start"].to_numpy()], end=index[table["end"].to_numpy()])


def _verdict(reached: dict[str, np.ndarray]) -> tuple[str, str]:
    """Return a boom's kind and grade, from the regions in a national and a local boom of each grade or better."""
    # A boom is not local on the word of a minority, when the rest rose too.
    needed = {"national": WIDESPREAD, "local": max(WIDESPREAD, reached["weak"].any(axis=0).mean() / 2)}
    for side, (kind, share) in enumerate(needed.items()):
        for grade in ("strong", "moderate"):
            if reached[grade][side].mean() >= share:
                return kind, grade
    return "unclear", "weak"


def _survives_many_tests(factors: Stamps, start: int, stop: int) -> bool:
    """Return whether a factor with a strong episode in the spell has a q-value that passes.

    One false factor would make a whole boom look national, and the more factors the likelier that is.
    """
    q_values, position = (
        factors.summary[factors.settings.verdict_column("q_value")],
        factors.data.index.get_loc,
    )
    return any(
        rejects(q_values[episode.series], 1 - STRONG)
        for episode in factors.episodes.itertuples()
        if episode.grade == "strong" and position(episode.start) < stop and start <= position(episode.end)
    )
