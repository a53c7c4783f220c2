"""A rectangle of values with its dates and labels."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.ordinals import with_named_ordinals
from bubbledash.readers.cells.written_dates import Spelling, period_without_year
from bubbledash.readers.layout.labels import Labels
from bubbledash.readers.layout.period_numbers import RANKS, periods_in_heading
from bubbledash.readers.layout.rows import RowGroups


@dataclass(frozen=True, eq=False)
class Block:
    """Values at `rows` by `columns` of a grid. A piece of a series is one group of rows in one column."""

    rows: np.ndarray
    days: np.ndarray
    per_year: np.ndarray
    groups: RowGroups
    columns: np.ndarray
    column_labels: Labels

    @property
    def n_pieces(self) -> int:
        return self.groups.count * len(self.columns)


def periods_across(block: Block) -> list[Block]:
    """Return a block for each month or quarter across the top, if years run down the side; else the block."""
    if (block.per_year != 1).any():
        return [block]
    for name, line in block.column_labels.items():
        inverse, distinct = pd.factorize(line)
        if len(distinct) > 24:
            continue
        periods = _periods_named(name, distinct.tolist())
        n_within_year = sum(bool(period and period.per_year > 1) for period in periods)
        if n_within_year >= max(2, 0.6 * len(distinct)):
            return [_columns_of_period(block, inverse == n, name, period) for n, period in enumerate(periods)]
    return [block]


def _periods_named(name: str, headers: list[str]) -> list[Spelling | None]:
    """Return the period of the year that each header names, or None. The numbers 1 to 12 are months."""
    if set(headers) == {str(n) for n in range(1, 13)} and name not in vocabulary.PLACE:
        headers = [f"M{text}" for text in headers]
    if name not in vocabulary.PLACE and name not in RANKS:
        headers = with_named_ordinals(headers, periods_in_heading(name))[0]
    return [period_without_year(text) for text in headers]


def _columns_of_period(block: Block, own: np.ndarray, name: str, period: Spelling | None) -> Block:
    """Return the `own` columns as a block. If they have a period, it dates them and its label `name` is dropped."""
    labels = {other: line[own] for other, line in block.column_labels.items()}
    if not period:
        return replace(block, columns=block.columns[own], column_labels=labels)
    del labels[name]
    days = (block.days.astype("M8[M]") + period.month - 1).astype("M8[D]")
    per_year = np.full_like(block.per_year, period.per_year)
    return replace(block, days=days, per_year=per_year, columns=block.columns[own], column_labels=labels)
