"""From the episodes of factors and local parts to where each region's boom comes from."""

import numpy as np
import pandas as pd

from bubbledash.analytics.episodes import lasting_runs
from bubbledash.analytics.factors.parts import FactorComponents
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import periods
from bubbledash.panel.growth import up_on_the_year

SOURCES = ("neither", "national", "local", "both")
# A boom is listed once this share of the regions are in it at the same time.
WIDESPREAD = 0.2
_NORMAL_QUARTILE = 0.6745


def _directions(episodes: pd.DataFrame, parts: pd.DataFrame, confirmed_only: bool) -> np.ndarray:
    """1 in each part's rising episodes, −1 in its falling ones, and 0 elsewhere."""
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
    """Each price's standard deviation over a year of training. Medians keep any boom in it from counting."""
    changes = np.diff(result.data.loc[: result.training_end].to_numpy(), axis=0)
    spread = np.median(np.abs(changes - np.median(changes, axis=0)), axis=0) / _NORMAL_QUARTILE
    return spread * np.sqrt(periods.year_length(result.data.index))


def boom_masks(
    result: FactorComponents, factors: Stamps, parts: Stamps, confirmed_only: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Periods by series: in a national boom, and in a local one."""
    significant = result.loading_p.to_numpy() < 1 - result.settings.level
    exposure = np.sign(result.loadings.to_numpy()) * significant
    pushes = _directions(factors.episodes, result.factors, confirmed_only)
    # A falling factor lifts the regions that load on it negatively.
    national = (pushes > 0) @ (exposure > 0).T | (pushes < 0) @ (exposure < 0).T
    local = _directions(parts.episodes, result.idiosyncratic, confirmed_only) > 0
    # Parts can cancel: a local part soars when a region merely sits out a national bust.
    rising = up_on_the_year(result.data, _yearly_noise(result)).to_numpy()
    return (
        national & rising & up_on_the_year(result.common).to_numpy(),
        local & rising & up_on_the_year(result.idiosyncratic).to_numpy(),
    )


def boom_sources(
    result: FactorComponents, factors: Stamps, parts: Stamps, confirmed_only: bool
) -> pd.DataFrame:
    national, local = boom_masks(result, factors, parts, confirmed_only)
    labels = np.array(SOURCES, dtype=object)[national + 2 * local]
    tested = factors.statistic.notna().any(axis=1).cummax()
    labels[~tested.to_numpy() & (labels == "neither").all(axis=1)] = None
    return pd.DataFrame(labels, result.data.index, result.data.columns, dtype="str")


def booms(result: FactorComponents, factors: Stamps, parts: Stamps) -> pd.DataFrame:
    index = result.data.index
    national, local = boom_masks(result, factors, parts, confirmed_only=False)
    firm_national, firm_local = boom_masks(result, factors, parts, confirmed_only=True)
    widespread = (national | local).mean(axis=1) >= WIDESPREAD
    least = int(factors.summary["min_duration"].min())
    spells = lasting_runs(widespread, min(least, periods.year_length(index)), 2 * periods.year_length(index))
    masks = {
        "national": national,
        "national_confirmed": firm_national,
        "local": local,
        "local_confirmed": firm_local,
    }
    starts, stops = np.array(spells, dtype=int).reshape(-1, 2).T
    reached = {
        name: np.array([mask[start:stop].any(axis=0) for start, stop in spells], bool).reshape(
            -1, mask.shape[1]
        )
        for name, mask in masks.items()
    }
    reached["both"] = reached["national"] & reached["local"]
    return pd.DataFrame(
        {
            "start": index[starts],
            "end": index[stops - 1],
            "ongoing": stops == len(index),
            **{name: regions.sum(axis=1) for name, regions in reached.items()},
        }
    )
