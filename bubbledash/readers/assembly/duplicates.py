"""Two values for one series and period: two places of one name, or a question for the user."""

import numpy as np
import pandas as pd

from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.table import Cells

_FEWEST_CLASHES = 3


def namesakes(grid: Grid, cells: Cells, series: np.ndarray, at: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return for each cell which of the places that share its name it belongs to, counting from 0.

    `at` numbers each pair of series and period. A name is shared if it has other values in most periods, and
    the file keeps the two apart: on lines of their own, or in runs of rows that each pass through the dates.
    """
    twin = np.zeros(len(series), np.int32)
    spread = pd.Series(values).groupby(at)
    clashing = (spread.transform("max") > spread.transform("min")).to_numpy()
    n_clashing, n_cells = np.bincount(series, clashing), np.bincount(series)
    shared = np.flatnonzero((n_clashing >= 2 * _FEWEST_CLASHES) & (n_clashing > 0.4 * n_cells))
    # If most names repeat down a long table, it is a label that is missing.
    if not grid.flipped and len(shared) > 0.5 * (n_cells > 0).sum():
        return twin
    members = pd.Series(series).groupby(series).indices
    for number in shared:
        own = members[number]
        found = pd.factorize(cells.columns[own], sort=True)[0] if grid.flipped else _runs(cells.days[own])
        if not pd.MultiIndex.from_arrays([found, at[own]]).has_duplicates:
            twin[own] = found
    return twin


def _runs(days: np.ndarray) -> np.ndarray:
    """Return which pass through the dates each row is in, or zeros if their order does not show it."""
    steps = np.sign(np.diff(days).astype(np.int64))
    back = steps == -np.sign(steps.sum())
    if not (steps == 0).any():
        if back.sum() * _FEWEST_CLASHES < len(days) / 2:
            return np.r_[0, np.cumsum(back)]
    elif not back.any() and len(set(np.unique(days, return_counts=True)[1])) == 1:
        return pd.Series(days).groupby(days).cumcount().to_numpy()
    return np.zeros(len(days), np.int32)
