"""Reads a path of house prices that someone supposes, such as a supervisor's stress scenario."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.panel import periods
from bubbledash.readers import Reading, ReadOptions, read_files
from bubbledash.readers.cells import vocabulary

_INFLATION = vocabulary.Vocabulary("inflation")
# A stress test's tables start after their jump-off, so a first row is no base there.
_STRESS_TABLE = b"scenario name"


class SupposedPath(NamedTuple):
    """Real changes from each step to the next, the steps in a year, and how the file was understood."""

    changes: list[float]
    steps_a_year: int
    account: str

    @property
    def text(self) -> str:
        """The changes as an address or a flag gives them."""
        return ",".join(map(str, self.changes))


def read_path(files: Sequence[tuple[str, bytes]], base: float | None = None) -> SupposedPath:
    """Return the real changes in the file that runs latest.

    They start from `base`, or else from the period before it in an earlier file, or else from its own first row.
    A column of inflation, in per cent a year, is taken out.
    """
    if not 1 <= len(files) <= 2:
        raise InputError("Choose the scenario's file, and at most one more that holds the prices before it.")
    readings = sorted(((read_files([file]), file) for file in files), key=lambda each: _last_time(each[0]))
    reading, file = readings[-1]
    levels, per_year = _levels(reading, file[0]), periods.year_length(reading.panel.frame.index)
    if base is None and len(readings) == 2:
        base = _level_before(_levels(readings[0][0], readings[0][1][0]), levels)
    if base is None and _STRESS_TABLE in file[1][:200].lower():
        raise InputError(
            f"{file[0]} starts after the fall has begun, so its first row is no base. Choose it together with the "
            "table of historic data, or type the level of prices just before it."
        )
    if base is not None and not base > 0:
        raise InputError(f"The level before the file starts must be above 0, not {base}.")
    changes = np.log(levels / levels.shift(fill_value=base or np.nan))
    what = f"'{reading.chosen.get('value', levels.name)}' from {base or levels.iloc[0]:g}"
    inflation = _inflation(reading, file)
    if inflation is None:
        if reading.panel.known_traits.prices == "nominal":
            raise InputError(
                f"{file[0]} holds nominal prices. Add a column of inflation, in per cent a year."
            )
        account = (
            f"Read {what}, as real prices. If they include inflation, add a column of it in per cent a year."
        )
    else:
        changes -= np.log1p(inflation.reindex(levels.index) / 100) / per_year
        account = f"Read {what}, and took out '{inflation.name}' as per cent a year."
    changes = changes if base else changes.iloc[1:]
    if changes.empty or changes.isna().any():
        raise InputError(f"{file[0]} needs a price, and any inflation, in each of at least two periods.")
    return SupposedPath(np.expm1(changes).round(5).tolist(), per_year, account)


def _last_time(reading: Reading) -> pd.Timestamp:
    index = reading.panel.frame.index
    if periods.periods_per_year(index) is None:
        raise InputError(f"{reading.panel.provenance.name} has no regular dates, such as years or quarters.")
    return periods.start_times(index)[-1]


def _levels(reading: Reading, name: str) -> pd.Series:
    panel = reading.panel
    prices = [series for series in panel.frame if str(series) not in _INFLATION]
    if len(prices) != 1:
        raise InputError(f"{name} holds {len(prices):,} series of prices. A scenario is one national path.")
    levels = panel.frame[prices[0]].dropna()
    if panel.known_traits.form or (levels <= 0).any():
        raise InputError(f"{name} holds changes. Give the level of prices in each period, such as an index.")
    return levels


def _level_before(history: pd.Series, path: pd.Series) -> float:
    earlier = history[periods.start_times(history.index) < periods.start_times(path.index)[0]]
    if len(earlier) < 2 or periods.following(earlier.index, 1)[0] != path.index[0]:
        raise InputError(
            f"The earlier file has no price for the period before {periods.label(path.index[0])}."
        )
    return float(earlier.iloc[-1])


def _inflation(reading: Reading, file: tuple[str, bytes]) -> pd.Series | None:
    """Return the file's inflation, which is read as a series or as another measure, or None if it has none."""
    for series in reading.panel.frame:
        if str(series) in _INFLATION:
            return reading.panel.frame[series]
    for measure in reading.choices.get("value", ()):
        if measure in _INFLATION:
            return read_files([file], ReadOptions(value=measure)).panel.frame.iloc[:, 0].rename(measure)
    return None
