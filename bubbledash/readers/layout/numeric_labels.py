"""Finds the columns of numbers that hold no values: codes, row counters, flags and parts of the date."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.numbers import Numbers
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.axis import Axis
from bubbledash.readers.layout.labels import combine, count_distinct


class NumericLabels(NamedTuple):
    """The columns of numbers that label series, and those that are neither labels nor values."""

    labels: list[int]
    ignored: list[int]


@dataclass(frozen=True, eq=False)
class _Column:
    """A column of numbers: its heading, the code of each cell, and the value of each distinct cell."""

    name: str
    before_dates: bool
    codes: np.ndarray
    values: np.ndarray

    @property
    def whole(self) -> bool:
        return bool((self.values == np.round(self.values)).all())

    @property
    def headed_as_amount(self) -> bool:
        return vocabulary.names_measure(self.name) or self.name in vocabulary.VALUE

    def is_bookkeeping(self) -> bool:
        """Return whether it counts the rows, repeats a part of the date or holds flags."""
        if self.headed_as_amount:
            return False
        is_flag = self.name in vocabulary.REMARK and len(self.values) < 10
        return is_flag or self._counts_rows() or self._repeats_date()

    def _counts_rows(self) -> bool:
        n_rows = len(self.codes)
        if not self.whole or len(self.values) != n_rows:
            return False
        if not self.before_dates and self.name not in vocabulary.CODE:
            return False
        return np.ptp(self.values) == n_rows - 1 or not self.name or self.name.startswith("Unnamed")

    def _repeats_date(self) -> bool:
        if not self.whole or not vocabulary.names_time(self.name):
            return False
        could_be_year = (self.values > 1800) & (self.values < 2200)
        return bool(((self.values <= 53) | could_be_year).all())

    def is_code(self, named: np.ndarray, is_long: bool) -> bool:
        """Return whether it holds codes, by its heading or by having one value for each series in `named`."""
        n_named = named.max() + 1
        one_a_series = n_named * 2 <= len(named) and count_distinct(named, self.codes) == n_named
        if is_long and one_a_series and not self.headed_as_amount:
            return True
        return self.whole and self.name in vocabulary.CODE and (is_long or one_a_series)

    def tells_apart(self, key: np.ndarray) -> bool:
        """Return whether it separates rows that share a key. If it may hold amounts, each must span many dates."""
        if not self.whole or len(self.values) * 2 > len(key):
            return False
        if key.max() + 1 > 0.8 * len(key):
            return False
        may_be_amounts = self.headed_as_amount or not (self.before_dates or self.name)
        return not may_be_amounts or count_distinct(self.codes) <= 2 * np.bincount(key).max()


def numeric_labels(
    grid: Grid,
    numbers: Numbers,
    axis: Axis,
    rows: np.ndarray,
    numeric: np.ndarray,
    worded: np.ndarray,
    names: np.ndarray,
) -> NumericLabels:
    """Return those of the `numeric` columns that hold no values. At least one is always left as values."""
    found = NumericLabels([], [])
    dates = axis.keys[rows]
    is_long = len(rows) > 1.5 * count_distinct(dates)
    named = combine((grid.codes[rows, c] for c in worded if names[c] not in vocabulary.REMARK), len(rows))
    key = combine([named, dates], len(rows))
    headed_as_values = [position for position in numeric if names[position] in vocabulary.OBSERVATION]
    for position in numeric:
        only_one_left = len(found.labels) + len(found.ignored) == len(numeric) - 1
        if position in headed_as_values or only_one_left:
            continue
        name = names[position]
        before_dates = position < min(axis.columns)
        if not (is_long or before_dates or headed_as_values or _heads_no_values(name)):
            continue
        codes = grid.codes[rows, position]
        values = numbers.roughly(pd.unique(codes))
        column = _Column(name, before_dates, codes, values[~np.isnan(values)])
        if column.is_bookkeeping():
            found.ignored.append(position)
        elif column.is_code(named, is_long):
            found.labels.append(position)
        elif is_long and column.tells_apart(key):
            found.labels.append(position)
            key = combine([key, codes], len(rows))
        elif headed_as_values:
            found.ignored.append(position)
    return found


def _heads_no_values(name: str) -> bool:
    return name in vocabulary.CODE or name in vocabulary.REMARK or vocabulary.names_time(name)
