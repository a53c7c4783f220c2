"""Resamples series to another time index, by averaging or interpolation. Nothing is ever extrapolated."""

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.panel import periods
from bubbledash.panel.periods import Frequency

_OWN_SPAN = {Frequency.ANNUAL: "Y", Frequency.QUARTERLY: "Q"}


def neighbours(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows of each cell's latest and next values: -1 and the row count where there is none."""
    rows = np.arange(len(values), dtype=np.int32)[:, None]
    missing = np.isnan(values)
    before = np.maximum.accumulate(np.where(missing, -1, rows), axis=0)
    after = np.minimum.accumulate(np.where(missing, len(values), rows)[::-1], axis=0)[::-1]
    return before, after


def _day_bounds(index: pd.Index) -> tuple[np.ndarray, np.ndarray]:
    """Return each period's first day and the day after its last, as day numbers."""
    frequency = periods.frequency_of(index)
    days = periods.start_times(index).to_numpy().astype("datetime64[D]")
    if frequency is None or not frequency.whole_months:
        first = days.astype(np.int64)
        return first, first + (7 if frequency is Frequency.WEEKLY else 1)
    length = 12 // frequency.per_year
    months = days.astype("datetime64[M]")
    # A fiscal year knows its own span; a date stands for the calendar period that holds it.
    if not (isinstance(index, pd.PeriodIndex) and index.freqstr[0] == _OWN_SPAN.get(frequency)):
        months = months - months.astype(np.int64) % length
    first, stop = (edge.astype("datetime64[D]").astype(np.int64) for edge in (months, months + length))
    return first, stop


def covering_index(index: pd.Index, frequency: Frequency) -> pd.Index:
    """Return every period of this frequency from the index's start to its end. A week is named by its Monday."""
    first, stop = _day_bounds(index)
    days = pd.DatetimeIndex(np.arange(first[0], stop[-1]).astype("datetime64[D]"))
    if frequency is Frequency.WEEKLY:
        days = days - pd.to_timedelta(days.day_of_week, unit="D")
    return periods.period_index(days, frequency).unique().rename(index.name)


def averaged(
    frame: pd.DataFrame, target: pd.Index, frequency: Frequency | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return means over the target's periods, and where a period has readings but too few to give one.

    Months and longer periods must all be there. Days and weeks skip holidays, so half of them are enough,
    if the series runs from the start of the period to its end. `frequency` is the target's, which a
    single week cannot show.
    """
    values = frame.to_numpy()
    present = ~np.isnan(values)
    own_first, own_stop = _day_bounds(frame.index)
    first, stop = _day_bounds(target)
    if frequency is Frequency.WEEKLY:
        stop = first + 7
    own = periods.frequency_of(frame.index)
    # Publishers date a week by its first day or its last, so it counts where its date falls.
    middles = own_first if own is Frequency.WEEKLY else (own_first + own_stop - 1) / 2
    edges = np.column_stack([np.searchsorted(middles, first), np.searchsorted(middles, stop)])
    zeroed = np.where(present, values, 0.0)
    sums = np.array([zeroed[low:high].sum(axis=0) for low, high in edges])
    counts = np.array([present[low:high].sum(axis=0) for low, high in edges])
    expected = ((stop - first) * (periods.periods_per_year(frame.index) or 0) / 365.25)[:, None]
    if own and own.whole_months:
        enough = counts >= np.round(expected)
    else:
        slack = 3 if own is Frequency.DAILY else 6
        begins = own_first[present.argmax(axis=0)] - slack
        ends = own_stop[len(values) - 1 - present[::-1].argmax(axis=0)] + slack
        enough = (counts >= expected / 2) & (begins <= first[:, None]) & (ends >= stop[:, None])
    means = np.where(enough & (counts > 0), sums / np.maximum(counts, 1), np.nan)
    return means, ~enough & (counts > 0)


def _interpolated(frame: pd.DataFrame, target: pd.Index) -> np.ndarray:
    """Return straight lines between the middles of periods. Steps would put a saw-tooth into a ratio."""
    known, wanted = (np.add(*_day_bounds(index)) / 2 for index in (frame.index, target))
    columns = [np.interp(wanted, known, column, left=np.nan, right=np.nan) for column in frame.to_numpy().T]
    return np.column_stack(columns)


def aligned(frame: pd.DataFrame, target: pd.Index) -> tuple[np.ndarray, str | None]:
    """Return the frame's values in the target's periods, and what was done to get them there, if anything."""
    if frame.index.equals(target):
        return frame.to_numpy(), None
    if periods.is_dated(frame.index) != periods.is_dated(target):
        raise InputError("One dataset has dates and the other has none, so their periods cannot be matched.")
    if not periods.is_dated(target):
        return frame.reindex(target).to_numpy(), None
    own, wanted = periods.frequency_of(frame.index), periods.frequency_of(target)
    if own and own.per_year < (wanted or Frequency.DAILY).per_year:
        how = f"is {own}: it is interpolated between the middles of its {own.unit}s, and not beyond them"
        return _interpolated(frame, target), how
    differs = own and wanted and own is not wanted
    how_averaged = f"is {own}: it is averaged over each whole {wanted.unit}" if differs and wanted else None
    return averaged(frame, target)[0], how_averaged
