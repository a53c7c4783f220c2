"""Precedents: past situations whose run-up and slowing resemble a present one, with what followed each."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.cycles import find_cycles
from bubbledash.analytics.monitor.outcomes import bust_ahead
from bubbledash.analytics.monitor.risk import BUST_FALL, BUST_YEARS
from bubbledash.errors import InputError, SettingsError
from bubbledash.panel import Data, Panel, as_panel, for_stages, periods
from bubbledash.panel.growth import price_levels
from bubbledash.wording import some_of

# The changes over these years are compared. The short ones measure the slowing, and the long ones the run-up.
_YEARS_BACK = np.array([1, 2, 3, 5])
# Regions boom together, so no more than two precedents come from within three years of each other.
_SAME_TIME_YEARS, _MOST_AT_ONE_TIME = 3, 2
_CHANGES = [f"change_{years}y" for years in range(1, BUST_YEARS + 1)]


class Precedent(NamedTuple):
    """`path` is the change from the price at `date`, by the years before and after it."""

    dataset: str
    series: Any
    date: Any
    distance: float
    path: pd.Series

    @property
    def worst_change(self) -> float:
        return float(self.path.loc[0:].min())

    @property
    def is_bust(self) -> bool:
        return self.worst_change < -BUST_FALL


def analogues(data: Data, series: Any, date: Any = None, among: Any = None, *, most: int = 6) -> pd.DataFrame:
    """Return the past situations that most resemble one series' at a date, and what followed each.

    Only what was known at the date is used, so each lies at least five years before it. There is at most one from
    each cycle of a series, and two from any three years. They are chosen by resemblance alone: they illustrate,
    and do not forecast.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Real prices, analysed as given.
    series
        The name of the series to find precedents for.
    date : optional
        Such as "2007Q1". By default, the series' latest.
    among : optional
        Where to search in place of `data`: other data, a list of them, or a list of names of series in `data`.
    most : int
        How many to return, at most.

    Returns
    -------
    DataFrame
        A row for each, the closest first: its `series`, `date` and `dataset`, the `distance` between the log changes
        over 1, 2, 3 and 5 years, the changes that followed (`change_1y` to `change_5y`), the `worst_change` within
        five years, and whether that was a `bust`.

    Examples
    --------
    >>> wave = pd.Series(100 + 30 * np.sin(np.arange(40) * np.pi / 6), pd.period_range("1980", periods=40, freq="Y"))
    >>> analogues(wave.rename("A"), "A", most=2)[["series", "bust"]].to_numpy().tolist()
    [['A', True], ['A', True]]
    """
    panel = as_panel(for_stages(data))
    _, found = precedents(panel, series, date, _pools(panel, among), most)
    rows = [
        (each.series, each.date, each.distance, *each.path.loc[range(1, BUST_YEARS + 1)], each.worst_change)
        for each in found
    ]
    table = pd.DataFrame(rows, columns=["series", "date", "distance", *_CHANGES, "worst_change"])
    return table.assign(bust=[each.is_bust for each in found], dataset=[each.dataset for each in found])


def precedents(
    panel: Panel, series: Any, date: Any, pools: Sequence[Panel], most: int = 6
) -> tuple[pd.Series, list[Precedent]]:
    """Return the series' own path over the five years to the date, and its closest precedents in the pools."""
    if series not in panel.frame:
        raise InputError(f"There is no series {series!r}, only {some_of(panel.frame.columns)}.")
    if most < 1:
        raise SettingsError(f"Ask for at least one precedent, not {most}.")
    index, per_year = panel.frame.index, periods.year_length(panel.frame.index)
    prices = price_levels(panel)[series].iloc[periods.between(index, None, date)]
    known = np.flatnonzero(prices > 0)
    at = int(known[-1]) if len(known) else 0
    own = _changes_before(prices.to_numpy(), per_year)[at] if len(known) else np.array([np.nan])
    if np.isnan(own).any():
        raise InputError(f"A precedent needs the five years of prices before the date, which {series} lacks.")
    found = sorted(
        (each for pool in pools for each in _closest_in_each_cycle(pool, own, index[: at + 1])),
        key=lambda each: each[0],
    )
    chosen: list[Precedent] = []
    times: list[float] = []
    for _, time, make in found:
        if sum(abs(time - other) <= _SAME_TIME_YEARS for other in times) >= _MOST_AT_ONE_TIME:
            continue
        precedent = make()
        is_repeat = any(precedent[1:4] == other[1:4] for other in chosen)
        if not is_repeat:
            chosen.append(precedent)
            times.append(time)
        if len(chosen) == most:
            break
    return _path(prices.to_numpy()[: at + 1], at, per_year), chosen


def _pools(panel: Panel, among: Any) -> list[Panel]:
    if among is None:
        return [panel]
    given = list(among) if isinstance(among, list | tuple | set | pd.Index) else [among]
    if given and all(isinstance(each, Panel | pd.DataFrame | pd.Series) for each in given):
        return [as_panel(each) for each in given]
    unknown = [name for name in given if name not in panel.frame]
    if unknown or not given:
        raise InputError(
            f"`among` takes data, or names of series in the data, and not {some_of(unknown or [among])}."
        )
    return [Panel(panel.frame[given], panel.provenance, traits=panel.traits)]


def _changes_before(prices: np.ndarray, per_year: int) -> np.ndarray:
    """Return a row for each date: the log changes over `_YEARS_BACK`, each over the root of its length."""
    logs = np.log(np.where(prices > 0, prices, np.nan))
    changes = np.full((len(logs), len(_YEARS_BACK)), np.nan)
    for column, years in enumerate(_YEARS_BACK):
        lag = int(years) * per_year
        changes[lag:, column] = logs[lag:] - logs[:-lag]
    return changes / np.sqrt(_YEARS_BACK)


def _closest_in_each_cycle(
    pool: Panel, own: np.ndarray, so_far: pd.Index
) -> Iterator[tuple[float, float, Callable[[], Precedent]]]:
    """Yield the closest date in each cycle of each series: its distance, its time in years, and how to make it.

    `so_far` ends at the present.
    """
    levels, per_year = price_levels(pool), periods.year_length(pool.frame.index)
    if periods.is_dated(so_far) != periods.is_dated(levels.index):
        raise InputError("Dated and undated data cannot be compared, since what was known when is unclear.")
    levels = levels.iloc[: _rows_known(levels.index, so_far)]
    if pool.provenance.scenario:
        levels = levels.iloc[: periods.between(levels.index, pool.provenance.scenario_start).start]
    ahead, times = BUST_YEARS * per_year, _in_years(levels.index)

    def precedent(name: Any, prices: np.ndarray, at: int, distance: float) -> Precedent:
        return Precedent(pool.provenance.name, name, levels.index[at], distance, _path(prices, at, per_year))

    for name, prices in zip(levels.columns, levels.to_numpy().T, strict=True):
        distances = np.sqrt(((_changes_before(prices, per_year) - own) ** 2).mean(axis=1))
        outcome_known = ~np.isnan(bust_ahead(np.where(prices > 0, prices, np.nan), BUST_FALL, ahead))
        candidates = np.flatnonzero(outcome_known & ~np.isnan(distances))
        cycle_of = np.searchsorted([cycle.low for cycle in find_cycles(prices)][1:], candidates, side="right")
        for cycle in np.unique(cycle_of):
            within = candidates[cycle_of == cycle]
            at = int(within[distances[within].argmin()])
            yield distances[at], times[at], partial(precedent, name, prices, at, float(distances[at]))


def _rows_known(index: pd.Index, so_far: pd.Index) -> int:
    """Return how many of an index's periods had ended by the end of `so_far`."""
    if not periods.is_dated(index):
        return int((index <= so_far[-1]).sum())
    ends = _in_years(index) + 1 / periods.year_length(index)
    # A fortnight's grace, since periods differ a little in length.
    return int((ends <= _in_years(so_far)[-1] + 1 / periods.year_length(so_far) + 1 / 26).sum())


def _in_years(index: pd.Index) -> np.ndarray:
    if not periods.is_dated(index):
        return np.arange(len(index)) / periods.year_length(index)
    starts = periods.start_times(index)
    return np.asarray(starts.year + (starts.day_of_year - 1) / 365.25)


def _path(prices: np.ndarray, at: int, per_year: int) -> pd.Series:
    rows = np.arange(at - _YEARS_BACK[-1] * per_year, min(at + BUST_YEARS * per_year + 1, len(prices)))
    return pd.Series(prices[rows] / prices[at] - 1, (rows - at) / per_year)
