"""A rectangle of values with its dates and labels."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.written_dates import spelled
from bubbledash.readers.layout.labels import Labels
from bubbledash.readers.layout.rows import RowGroups


@dataclass(frozen=True, eq=False)
class Block:
    """Values at `rows` by `columns` of a grid. A series is one group of rows in one column."""

    rows: np.ndarray
    days: np.ndarray
    per_year: np.ndarray
    groups: RowGroups
    columns: np.ndarray
    column_labels: Labels


def periods_across(block: Block) -> list[Block]:
    """Return a block for each month or quarter across the top, if years run down the side; else the block."""
    if (block.per_year != 1).any():
        return [block]
    for name, line in block.column_labels.items():
        inverse, distinct = pd.factorize(line)
        if len(distinct) > 24:
            continue
        counted = set(distinct) == {str(n) for n in range(1, 13)} and name not in vocabulary.PLACE
        periods = [spelled(f"M{text}" if counted else text) for text in distinct]
        periods = [period if period and not period.year else None for period in periods]
        if sum(bool(period and period.per_year > 1) for period in periods) < max(2, 0.6 * len(distinct)):
            continue
        blocks = []
        for position, period in enumerate(periods):
            own = inverse == position
            labels = {
                other: values[own]
                for other, values in block.column_labels.items()
                if other != name or not period
            }
            part = replace(block, columns=block.columns[own], column_labels=labels)
            if period:
                days = (block.days.astype("M8[M]") + period.month - 1).astype("M8[D]")
                part = replace(part, days=days, per_year=np.full_like(block.per_year, period.per_year))
            blocks.append(part)
        return blocks
    return [block]
