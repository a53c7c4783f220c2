"""Regions taken together: their weights, the shares at risk and in each stage, and one index of them all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from bubbledash.analytics.cycles import find_cycles
from bubbledash.analytics.monitor.economy import last_months
from bubbledash.analytics.monitor.risk import ELEVATED
from bubbledash.analytics.monitor.stages import STAGES
from bubbledash.errors import InputError
from bubbledash.panel import periods
from bubbledash.wording import some_of

BySeries: TypeAlias = pd.Series | Mapping[Any, float] | pd.DataFrame


@dataclass(frozen=True, eq=False)
class Weights:
    """How much each series counts: a dated frame, or one number for each. `source` names the data."""

    values: pd.Series | pd.DataFrame
    kind: Literal["people", "homes", "own"]
    source: str

    def at_dates(self, prices: pd.DataFrame) -> np.ndarray:
        """Return the weights in the prices' shape. A series that has none gets zero."""
        return np.nan_to_num(_in_shape(self.values, prices))


def checked_weights(weights: BySeries | None, prices: pd.DataFrame) -> np.ndarray:
    """Return a caller's weights in the prices' shape. Every series must have one."""
    if weights is None:
        return np.ones(prices.shape)
    if not isinstance(weights, pd.Series | pd.DataFrame | Mapping):
        raise InputError("Give the weights by the series' names, as a dictionary, a Series or a dated frame.")
    found = _in_shape(pd.Series(weights) if isinstance(weights, Mapping) else weights, prices)
    lacking = prices.columns[np.isnan(found).all(axis=0)]
    if len(lacking):
        raise InputError(f"There is no weight for {some_of(lacking)}. Give 0 to leave a series out.")
    if not found.any():
        raise InputError("The weights are all zero.")
    return found


def _in_shape(weights: pd.Series | pd.DataFrame, prices: pd.DataFrame) -> np.ndarray:
    """Return each period's latest weight. The first stands for the time before it."""
    table = weights.to_frame().T if isinstance(weights, pd.Series) else weights
    table = table.set_axis(table.columns.map(str), axis=1)
    if table.columns.has_duplicates:
        raise InputError(f"There are two weights for {some_of(table.columns[table.columns.duplicated()])}.")
    try:
        table = table.reindex(columns=prices.columns.map(str)).astype(float)
    except (TypeError, ValueError):
        raise InputError("The weights must be numbers.") from None
    if (table < 0).any(axis=None) or np.isinf(table).any(axis=None):
        raise InputError("A weight cannot be negative or infinite.")
    if len(table) == 1:
        return np.repeat(table.to_numpy(), len(prices), axis=0)
    if not (periods.is_dated(table.index) and periods.is_dated(prices.index)):
        raise InputError("Weights that change need a row for each date, and prices that are dated.")
    table = table.sort_index().ffill().bfill()
    starts = periods.start_times(table.index)
    rows = np.searchsorted(12 * starts.year + starts.month - 1, last_months(prices.index), "right")
    return table.to_numpy()[np.maximum(rows - 1, 0)]


def totals(codes: pd.DataFrame, risk: pd.DataFrame, weights: np.ndarray) -> pd.DataFrame:
    """Return `Monitor.aggregate`, for weights in the shape of the frames."""
    stages, chances = codes.to_numpy(), risk.to_numpy()

    def mean(values: np.ndarray, known: np.ndarray) -> np.ndarray:
        counting = np.where(known, weights, 0)
        return _ratio((counting * np.where(known, values, 0)).sum(axis=1), counting.sum(axis=1))

    staged, rated = ~np.isnan(stages), ~np.isnan(chances)
    columns = {"risk": mean(chances, rated), "elevated": mean(chances >= ELEVATED, rated)}
    columns |= {name: mean(stages == code, staged) for code, name in enumerate(STAGES)}
    return pd.DataFrame(columns, codes.index)


def weighted_index(prices: pd.DataFrame, weights: np.ndarray) -> pd.Series:
    """Return an index from 100 that chains the weighted mean of log changes, so a late starter makes no jump.

    It is blank until most of the series have begun.
    """
    changes = np.log(prices.where(prices > 0)).diff().to_numpy()
    counting = np.where(np.isnan(changes), 0, weights)
    steps = _ratio((counting * np.nan_to_num(changes)).sum(axis=1), counting.sum(axis=1))
    steps[~np.logical_or.accumulate(covers_most(~np.isnan(changes), weights))] = np.nan
    known = ~np.isnan(steps)
    known[:-1] |= known[1:]
    return pd.Series(np.where(known, 100 * np.exp(np.nancumsum(steps)), np.nan), prices.index)


def covers_most(known: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return, for each date, whether half of the series that are ever known are, by weight or by number."""
    counting = weights * known.any(axis=0)
    halves = [2 * (each * known).sum(axis=1) >= each.sum(axis=1) for each in (counting, counting > 0)]
    return halves[0] | halves[1]


def last_peak(prices: np.ndarray) -> int | None:
    """Return the position of the latest top that has been left behind, if there is one."""
    tops = [cycle.top for cycle in find_cycles(prices) if not cycle.ongoing]
    return tops[-1] if tops else None


def _ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.full(len(below), np.nan), where=below > 0)
