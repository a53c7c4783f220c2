"""Cells that hold no usable value: words, placeholders and slips of the decimal mark. Each becomes a gap."""

import difflib
from collections.abc import Callable

import numpy as np
import pandas as pd

from bubbledash.notes import Note
from bubbledash.panel import periods
from bubbledash.panel.behaviour import some_series
from bubbledash.panel.transforms.gaps import short_gap
from bubbledash.readers.cells.numbers import PLACEHOLDERS
from bubbledash.wording import count, in_words

_FEWEST_TO_JUDGE = 8
_SLIP = 5
_LEAST_BREAK = 0.15
_MOST_CELLS_NAMED = 5


def bad_cells_note(describe: Callable[[int], str], n_cells: int, fault: str) -> Note:
    """Return a note that names the first of the cells that were left blank. `describe` words the nth."""
    named = [describe(n) for n in range(min(n_cells, _MOST_CELLS_NAMED))]
    if n_cells > len(named):
        named.append(f"and {n_cells - len(named):,} more")
    return Note(f"Left blank, as {fault}: {'; '.join(named)}.", "bad-cell", "caution")


def blank_placeholders(frame: pd.DataFrame, is_level: bool) -> tuple[pd.DataFrame, list[Note]]:
    """Return the frame without the numbers that stand for "missing", and notes on them.

    These are -999 and its like in a positive series, and zero or a lone negative among prices far above it.
    """
    values = frame.to_numpy()
    affected = np.flatnonzero((values <= 0).any(axis=0))
    if not len(affected):
        return frame, []
    missing, kept_zeros = np.zeros(values.shape, bool), []
    for column in affected:
        line = values[:, column]
        coded, positive = np.isin(line, PLACEHOLDERS), line[line > 0]
        negative = line[(line < 0) & ~coded]
        if is_level and len(set(negative)) <= 1 and _stays_clear_of_zero(positive):
            missing[:, column] = line <= 0
        elif len(positive) and not len(negative):
            missing[:, column] = coded
            if is_level and (line == 0).any():
                kept_zeros.append(frame.columns[column])
    notes = []
    for value in np.unique(values[missing])[:_MOST_CELLS_NAMED]:
        where = missing & (values == value)
        names, first = frame.columns[where.any(axis=0)], frame.index[where.any(axis=1)][0]
        text = (
            f"{value:g} was read as a missing value in {in_words(names, most=3)} "
            f"({count(int(where.sum()), 'cell')}, the first in {periods.label(first)})."
        )
        notes.append(Note(text, "bad-cell"))
    if kept_zeros:
        text = f"There are zeros in {in_words(kept_zeros, most=3)}. Blank them if they mean no data."
        notes.append(Note(text, "bad-cell", "caution"))
    return frame.mask(missing), notes


def _stays_clear_of_zero(positive: np.ndarray) -> bool:
    if len(positive) < _FEWEST_TO_JUDGE:
        return False
    step = np.median(np.abs(np.diff(np.log(positive))))
    return bool(step < 0.3 and (positive.min() >= 10 or positive.min() > 0.2 * np.median(positive)))


def decimal_slips(values: np.ndarray) -> list[tuple[int, int]]:
    """Return the row and column of each value that is many times off in a series that is otherwise smooth."""
    later, earlier = values[1:], values[:-1]
    jumps = (later > _SLIP * earlier) | (earlier > _SLIP * later)
    found = []
    for column in np.flatnonzero(jumps.any(axis=0)):
        rows = np.flatnonzero(~np.isnan(values[:, column]))
        line = values[rows, column]
        if len(line) < 1.5 * _FEWEST_TO_JUDGE or line.min() <= 0:
            continue
        logs = np.log(line)
        if np.quantile(np.abs(np.diff(logs)), 0.75) > 0.1:
            continue
        # The value at either end is compared with the two beside it.
        before, after = np.r_[logs[2], logs[:-1]], np.r_[logs[1:], logs[-3]]
        off = np.minimum(np.abs(logs - before), np.abs(logs - after)) > np.log(_SLIP)
        found += [(int(row), int(column)) for row in rows[off & (np.abs(before - after) < 0.3)]]
    return found


def break_notes(frame: pd.DataFrame) -> list[Note]:
    """Return a caution if most series leap at one date and stay there, as on a change of base year or currency."""
    values = some_series(frame.to_numpy())
    steps = np.diff(np.log(np.where(values > 0, values, np.nan)), axis=0)
    if isinstance(frame.index, pd.PeriodIndex) and frame.index.freqstr != "D":
        # Years of growth across a long gap are no leap.
        steps[np.diff(frame.index.asi8) > 1 + short_gap(frame.index)] = np.nan
    rows = np.flatnonzero(np.isfinite(steps).any(axis=1))
    if len(rows) < 2 * _FEWEST_TO_JUDGE:
        return []
    # Sorting puts blanks last, so this is each period's median step.
    steps = np.sort(steps[rows])[np.arange(len(rows)), np.isfinite(steps[rows]).sum(axis=1) // 2]
    second, at = np.argsort(np.abs(steps))[-2:]
    if abs(steps[at]) < max(_LEAST_BREAK, 3 * abs(steps[second])):
        return []
    text = (
        f"The values change by {np.expm1(steps[at]):+.0%} at once in {periods.label(frame.index[rows[at] + 1])}. "
        "If the base year or currency changed there, link the two parts, or it will look like a boom or a crash."
    )
    return [Note(text, "spliced", "caution", "everyone")]


def stray_name_notes(frame: pd.DataFrame) -> list[Note]:
    """Return a caution if a series' only value fills a gap in another of a like name."""
    counts = np.isfinite(frame.to_numpy()).sum(axis=0)
    for name in frame.columns[counts == 1][:_MOST_CELLS_NAMED]:
        period = frame[name].first_valid_index()
        gapped = frame.columns[frame.loc[period].isna() & (counts == len(frame) - 1)]
        like = difflib.get_close_matches(name, gapped[:100], 1, 0.5)
        if like:
            text = f"'{name}' has one value, for {periods.label(period)}. Check whether it belongs to '{like[0]}'."
            return [Note(text, "names", "caution")]
    return []
