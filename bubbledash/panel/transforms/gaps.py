"""Gaps inside a series: interpolating short ones, or keeping the longest or the latest stretch without any."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.geo.labels import some_places
from bubbledash.notes import Note
from bubbledash.panel.alignment import neighbours
from bubbledash.panel.core import Data, Panel, as_panel, runs, unbroken_span
from bubbledash.panel.periods import Frequency, frequency_of, label, year_length
from bubbledash.panel.transforms.selection import some_periods, with_values, without_blanks
from bubbledash.wording import count, extent

# The unbroken history that a stage needs.
HISTORY_YEARS = 7
# The kind of the note that says that a series' longest stretch is not its latest.
ENDS_EARLY = "ends-early"
_SHORT_GAP = {Frequency.QUARTERLY: 2, Frequency.MONTHLY: 3, Frequency.WEEKLY: 4, Frequency.DAILY: 5}


def short_gap(index: pd.Index) -> int:
    """Return the most periods in a row that are filled by default."""
    frequency = frequency_of(index)
    return _SHORT_GAP.get(frequency, 1) if frequency else 1


def filled(frame: pd.DataFrame, max_gap: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the frame with straight lines across short interior gaps, and the cells that were filled."""
    values = frame.to_numpy(copy=True)
    before, after = neighbours(values)
    cells = np.isnan(values) & (before >= 0) & (after < len(values)) & (after - before - 1 <= max_gap)
    rows, columns = np.nonzero(cells)
    low, high = values[before[cells], columns], values[after[cells], columns]
    values[cells] = low + (high - low) * (rows - before[cells]) / (after[cells] - before[cells])
    return with_values(frame, values), cells


def fill_gaps(panel: Data, max_gap: int | None = None) -> Panel:
    """Return the panel with straight lines across short interior gaps. Starts and ends stay ragged.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.
    max_gap : int, optional
        The most periods in a row to fill. By default 5 days, 4 weeks, 3 months, 2 quarters, or one longer period.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> fill_gaps(pd.Series([1, None, 3], name="York")).frame["York"].tolist()
    [1.0, 2.0, 3.0]
    """
    panel = as_panel(panel)
    max_gap = short_gap(panel.frame.index) if max_gap is None else max_gap
    frame, cells = filled(panel.frame, max_gap)
    if not cells.any():
        return panel
    unit = panel.frequency.unit if panel.frequency else "period"
    note = (
        f"Gaps of up to {count(max_gap, unit)} are filled by a straight line in "
        f"{some_places(panel, frame.columns[cells.any(axis=0)])} (at {some_periods(frame.index, cells.any(axis=1))}). "
        "The Gaps setting can use the longest unbroken stretch instead."
    )
    return panel.transformed(frame, "short gaps filled", note)


def longest_stretch(panel: Data) -> Panel:
    """Return each series' longest stretch without a gap, the latest on a tie.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> longest_stretch(pd.Series([1, None, 3, 4], name="York")).frame["York"].tolist()
    [3.0, 4.0]
    """
    panel = as_panel(panel)
    frame = panel.frame
    broken = _broken(frame)
    if not len(broken):
        return panel
    values = frame.to_numpy(copy=True)
    notes, ends_early = [], []
    for column in broken:
        span, note = unbroken_span(
            some_places(panel, [frame.columns[column]]), values[:, column], frame.index
        )
        notes.append(str(note))
        if not np.isnan(values[span.stop :, column]).all():
            ends_early.append(frame.columns[column])
        values[: span.start, column] = values[span.stop :, column] = np.nan
    if len(broken) > 1:
        names = some_places(panel, frame.columns[broken])
        notes = [f"{names} have gaps; the longest unbroken stretch of each is used."]
        if ends_early:
            notes[0] += f" That drops the latest values of {some_places(panel, ends_early)}."
    note = Note(notes[0], ENDS_EARLY if ends_early else "general")
    return _cut(panel, values, "longest", len(broken), [note])


def latest_stretch(panel: Panel) -> Panel:
    """Return each series' latest stretch without a gap that is long enough for a stage, or else its longest."""
    frame = panel.frame
    broken = _broken(frame)
    if not len(broken):
        return panel
    values = frame.to_numpy(copy=True)
    needed = HISTORY_YEARS * year_length(frame.index)
    current, stale = {}, {}
    for column in broken:
        stretches = [slice(*run) for run in runs(~np.isnan(values[:, column]))]
        long_enough = [each for each in stretches if each.stop - each.start >= needed]
        span = long_enough[-1] if long_enough else unbroken_span("", values[:, column], frame.index)[0]
        if span == stretches[-1]:
            current[frame.columns[column]] = span
        else:
            stale[frame.columns[column]] = span
        values[: span.start, column] = values[span.stop :, column] = np.nan
    return _cut(panel, values, "latest", len(broken), _latest_notes(panel, current, stale))


def _latest_notes(panel: Panel, current: dict[Any, slice], stale: dict[Any, slice]) -> list[Note]:
    """Return notes on the series that keep their latest stretch, and on those in which that is too short."""
    index, notes = panel.frame.index, []
    if current:
        text = f"Stages for {some_places(panel, current)} use only the prices since the last gap"
        if len(current) == 1:
            text += f", {extent(index[next(iter(current.values()))])}"
        notes.append(
            Note(
                f"{text}. Other methods use the longest unbroken stretch.", "gaps", "info", "everyone", "gaps"
            )
        )
    if stale:
        text = f"No current stage for {some_places(panel, stale)}: under {HISTORY_YEARS} years of prices since a gap."
        if len(stale) == 1:
            text += f" Those after {label(index[next(iter(stale.values())).stop - 1])} are left out."
        notes.append(Note(text, "left-out", "caution", "everyone"))
    return notes


def _broken(frame: pd.DataFrame) -> np.ndarray:
    """Return the positions of the series that have a gap."""
    present = ~np.isnan(frame.to_numpy())
    return np.flatnonzero(present[0] + (present[1:] & ~present[:-1]).sum(axis=0) > 1)


def _cut(panel: Panel, values: np.ndarray, which: str, n_broken: int, notes: list[Note]) -> Panel:
    step = f"{which} unbroken stretch" + (f" of {n_broken} series" if n_broken < values.shape[1] else "")
    return without_blanks(panel.transformed(with_values(panel.frame, values), step, *notes), "no values")
