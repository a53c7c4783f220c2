"""A table's columns, specified once for pages, briefings, papers and the terminal."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from bubbledash.panel import periods
from bubbledash.reports.display import BLANK


@dataclass(frozen=True)
class Column:
    """One column of a table. `show` formats a value. With `names`, its cells are series, and link to them."""

    field: str
    title: str
    show: Callable[[Any], str] | None = None
    hint: str = ""
    names: Mapping[Any, str] | None = None
    sort_by: str = ""  # the numbers that order a column of text, such as the low end of a range
    shade_by: str = ""  # each cell's place in its own history, from 0 to 1

    def text(self, value: Any) -> str:
        if self.names is not None:
            return self.names.get(value, str(value))
        return self.show(value) if self.show else periods.label(value) or BLANK


class Table(NamedTuple):
    """Rows, the columns to show of them, and the sentence that stands in if there are no rows."""

    rows: pd.DataFrame
    columns: Sequence[Column]
    empty: str = "Nothing to list."


def as_text(rows: pd.DataFrame, columns: Sequence[Column]) -> pd.DataFrame:
    """Return these columns under their titles, with each cell as it is shown."""
    return pd.DataFrame({column.title: rows[column.field].map(column.text) for column in columns})
