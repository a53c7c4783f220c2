"""Tables as plain cells, a block of rows at a time, so that writing one takes little memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.result import Result
from bubbledash.analytics.monitor import Monitor
from bubbledash.panel import periods

_BLOCK_CELLS = 100_000


@dataclass(frozen=True)
class Table:
    """A table to write. `parts` yields its rows in order, as one or more frames with the same columns."""

    n_rows: int
    columns: list[Any]
    parts: Callable[[], Iterator[pd.DataFrame]]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "Table":
        return cls(len(frame), list(flat(frame.iloc[:1]).columns), lambda: iter([frame]))

    @property
    def n_cells(self) -> int:
        return self.n_rows * len(self.columns)

    def blocks(self) -> Iterator[pd.DataFrame]:
        """Yield the rows as small flat frames, and report the share done. An empty table yields none."""
        done = 0
        for part in self.parts():
            for rows in runtime.blocks(len(part), _BLOCK_CELLS // max(len(self.columns), 1) + 1):
                runtime.report(done / self.n_rows)
                yield flat(part.iloc[rows])
                done += rows.stop - rows.start


def result_tables(result: Result) -> dict[str, Table]:
    """Return `result.tables()`. The history of many series' stages is never built whole."""
    if not isinstance(result, Monitor) or result.codes.size <= _BLOCK_CELLS or not result.has_stages:
        return {name: Table.of(frame) for name, frame in result.tables().items()}
    n_dates = result.codes.count().to_numpy()
    staged = np.flatnonzero(n_dates)
    groups = [
        staged[some] for some in runtime.blocks(len(staged), _BLOCK_CELLS // 5 // len(result.codes) + 1)
    ]

    def tables_for(group: np.ndarray) -> dict[str, pd.DataFrame]:
        return result.only(np.isin(np.arange(len(n_dates)), group)).tables()

    def in_groups(name: str, first: pd.DataFrame) -> Table:
        n_rows = {"latest": len(staged), "history": int(n_dates.sum())}[name]
        return Table(n_rows, Table.of(first).columns, lambda: (tables_for(group)[name] for group in groups))

    return {name: in_groups(name, first) for name, first in tables_for(staged[:1]).items()}


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """Return a copy with a meaningful index as its first columns, and periods as their labels."""
    index = table.index
    if index.name is None and index.nlevels == 1 and pd.api.types.is_integer_dtype(index):
        frame = table.reset_index(drop=True)
    else:
        unnamed = "period" if periods.is_dated(index) else "name"
        frame = table.reset_index(names=[name or unnamed for name in index.names], allow_duplicates=True)
    for at, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "fiub":
            frame.isetitem(at, mapped(frame.iloc[:, at], _plain))
    return frame


def mapped(column: pd.Series, change: Callable[[Any], Any]) -> pd.Series:
    """Return `change` of each value, worked out once for each distinct name or date."""
    # Among mixed objects, True and 1 would count as one value, and a list as none.
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        return column.map(change)
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return pd.Series(distinct).astype(object).map(change).take(codes).set_axis(column.index)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    return periods.label(value) if isinstance(value, pd.Period | pd.Timestamp) else value
