"""Cuts a grid into blocks: dated rows, the columns of values, and the labels of both."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.numbers import MISSING, NUMBER, TEXT, Numbers
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.axis import Axis, NoSeriesError
from bubbledash.readers.layout.block import Block, periods_across
from bubbledash.readers.layout.column_labels import column_labels, without_frequency
from bubbledash.readers.layout.fiscal import FiscalYear
from bubbledash.readers.layout.headers import header_cells, header_rows, lowest
from bubbledash.readers.layout.labels import SECTION, mostly
from bubbledash.readers.layout.numeric_labels import numeric_labels
from bubbledash.readers.layout.rows import group_rows
from bubbledash.readers.options import AmbiguityError
from bubbledash.wording import in_words

_MOST_HEADER_ROWS = 60
_MOST_BLOCKS = 5_000
_FEWEST_AMONG_WORDS = 6
_FLAG = re.compile(r"[bcdefprsu]{1,3}|[(\[]\w{1,2}[)\]]|[PRE]|[()*]*")


@dataclass
class Layout:
    """A sheet's blocks, the titles around them, and what was passed over."""

    blocks: list[Block] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    rejected: dict[str, str] = field(default_factory=dict)
    date_order: str = ""
    remark_columns: set[int] = field(default_factory=set)


def find_layout(grid: Grid, numbers: Numbers, axes: list[Axis], fiscal_year: str | None) -> Layout:
    cutter = _Cutter(grid, numbers, axes, fiscal_year)
    for axis, span in cutter.side_by_side():
        cutter.cut(axis, span)
    if not cutter.layout.blocks:
        examples = list(cutter.layout.rejected.values())[:2]
        raise NoSeriesError(
            " ".join(["No time series was found: there are dates but no numbers beside them.", *examples])
        )
    return cutter.layout


def not_numeric(grid: Grid, name: str, row: int, column: int) -> str:
    return f"{name} is not numeric: {grid.place(row, column)} has '{grid.cell(row, column)[:40]}'."


class _Cutter:
    def __init__(self, grid: Grid, numbers: Numbers, axes: list[Axis], fiscal_year: str | None) -> None:
        self.grid, self.numbers, self.fiscal_year = grid, numbers, fiscal_year
        self.kinds = numbers.kinds[grid.codes]
        self.layout = Layout()
        self.main = max(axes, key=lambda axis: axis.weight)
        # Beside the main dates, numbers that happen to step like years are values.
        self.axes = [
            axis
            for axis in axes
            if axis is self.main
            or not axis.dates.only_numbers
            or vocabulary.names_time(axis.name)
            or _repeats(axis, self.main)
        ]
        self.is_time = np.zeros(grid.codes.shape[1], bool)
        self.is_time[[column for axis in self.axes for column in axis.columns]] = True

    def side_by_side(self) -> list[tuple[Axis, np.ndarray]]:
        """Return each line of dates that has values of its own, with the columns that it governs."""
        width = self.kinds.shape[1]
        numeric = ((self.kinds == NUMBER).sum(axis=0) >= 2) & ~self.is_time
        repeating = self.main.dated.sum() > 1.5 * self.main.n_periods and not self.grid.flipped
        runs: list[list[Axis]] = []
        for axis in self.axes:
            if not runs or (not repeating and numeric[runs[-1][-1].columns[0] : axis.columns[0]].any()):
                runs.append([])
            runs[-1].append(axis)
        leaders = [max(run, key=lambda axis: axis.weight) for run in runs]
        leaders = [
            a
            for a in leaders
            if a is self.main or (a.name not in vocabulary.NOT_THE_PERIOD and numeric[a.columns[0] :].any())
        ]
        starts = [0]
        for axis in leaders[1:]:
            starts.append(int(np.flatnonzero(numeric[: axis.columns[0]]).max(initial=-1)) + 1)
        return [
            (axis, np.arange(*edges)) for axis, edges in zip(leaders, pairwise([*starts, width]), strict=True)
        ]

    def cut(self, axis: Axis, span: np.ndarray) -> None:
        """Add the blocks under one line of dates. A new header starts a new block."""
        others = span[~self.is_time[span]]
        kinds = self.kinds[:, others]
        valued = np.flatnonzero(axis.dated & (kinds == NUMBER).any(axis=1))
        if len(valued) < 2:
            self._reject_text(np.flatnonzero(axis.dated), others[:3])
            return
        self._check_dates(axis)
        first, last = valued[0], valued[-1]
        while first and axis.dated[first - 1]:
            first -= 1
        while last + 1 < len(kinds) and axis.dated[last + 1]:
            last += 1
        rows = first + np.flatnonzero(axis.dated[first : last + 1])
        numeric = self._are_numeric(kinds[rows], rows, others)
        undated = np.flatnonzero(~axis.dated)
        self._check_undated(axis, undated, others[numeric], rows)
        between = undated[(undated > first) & (undated < last)]
        wordy = between[(kinds[between][:, numeric] == TEXT).sum(axis=1) > 0.5 * numeric.sum()]
        headers = [
            row
            for row in wordy
            if not all(map(_FLAG.fullmatch, self.grid.text(self.grid.codes[row, others[numeric]])))
        ]
        if len(headers) > _MOST_BLOCKS:
            raise InputError(f"Rows of text interrupt the dates, first in {self.grid.row_name(headers[0])}.")
        top = 0
        for segment in np.split(rows, np.unique(np.searchsorted(rows, headers))):
            self._add_block(axis, segment, others, top)
            top = segment[-1] + 1
        self.layout.notes += axis.dates.notes
        self.layout.date_order = self.layout.date_order or axis.dates.order

    def _are_numeric(self, kinds: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return which columns hold values: more numbers than words, or many numbers beside a repeated remark."""
        n_numbers, n_texts = (kinds == NUMBER).sum(axis=0), (kinds == TEXT).sum(axis=0)
        numeric = (n_numbers > 0) & (n_numbers >= n_texts)
        for position in np.flatnonzero(~numeric & (n_numbers >= _FEWEST_AMONG_WORDS)):
            distinct = self.numbers.kinds[pd.unique(self.grid.codes[rows, columns[position]])]
            varied = (distinct == NUMBER).sum() > 0.5 * n_numbers[position]
            numeric[position] = varied and (distinct == TEXT).sum() <= 3
        return numeric

    def _check_dates(self, axis: Axis) -> None:
        if axis.fault:
            raise InputError(axis.fault)
        if axis.dates.orders:
            at = axis.example, axis.columns[0]
            raise AmbiguityError(
                f"The date '{self.grid.cell(*at)}' in {self.grid.place(*at)} can be read with the day or the "
                "month first, and the other dates do not settle it.",
                "date_order",
                axis.dates.orders,
            )

    def _check_undated(self, axis: Axis, undated: np.ndarray, numeric: np.ndarray, rows: np.ndarray) -> None:
        """Raise for values beside a mistyped date, and note other undated values, such as a row of totals."""
        undated = undated[undated >= rows[0] - 1]
        filled = self.kinds[undated][:, numeric]
        stray = undated[(filled == NUMBER).sum(axis=1) > (filled == TEXT).sum(axis=1)]
        for row in stray[stray <= rows[-1] + 1][:200]:
            text = " ".join(self.grid.text(self.grid.codes[row, axis.columns[:2]])).strip()
            if row > rows[-1] and any(
                cell in vocabulary.SUMMARY for cell in self.grid.text(self.grid.codes[row, :8])
            ):
                continue
            if len(re.findall(r"\d", text)) >= 3 and not re.search(r"[^\W\d]{4}|[%=]|\d{4}\D+\d{4}", text):
                raise InputError(
                    f"'{text}' in {self.grid.place(row, axis.columns[0])} is not a date. Correct it."
                )
        # Above the first date, numbers are a row of codes unless part of a date stands beside them.
        begun = (self.kinds[np.ix_(stray, axis.columns)] == NUMBER).any(axis=1)
        stray = stray[(stray > rows[0]) | begun]
        if len(stray):
            where = in_words([self.grid.row_name(row) for row in stray], most=3)
            self.layout.notes.append(Note(f"Numbers without a date were left out: {where}.", "left-out"))

    def _add_block(self, axis: Axis, rows: np.ndarray, others: np.ndarray, top: int) -> None:
        grid = self.grid
        above = np.arange(max(top, rows[0] - _MOST_HEADER_ROWS), rows[0])
        above = above[~axis.dated[above] | (self.kinds[above][:, others] == TEXT).all(axis=1)]
        kinds = self.kinds[rows][:, others]
        numeric, has_text = self._are_numeric(kinds, rows, others), (kinds == TEXT).any(axis=0)
        wordy = has_text & ~numeric
        if grid.flipped:
            numeric &= others > min(axis.columns)
        if not numeric.any():
            return
        head = header_rows(grid, self.kinds, above, others[numeric], axis)
        cells, notes = header_cells(grid, self.kinds, head, rows, axis)
        self.layout.notes += notes
        names = lowest(cells, self.kinds.shape[1])
        titles = self._titles(axis, above, head, others)
        self.layout.titles += titles

        if not grid.flipped:
            coded = numeric_labels(grid, self.numbers, axis, rows, others[numeric], others[wordy], names)
            numeric &= ~np.isin(others, coded.labels + coded.ignored)
            numeric &= ~self._side_calculations(kinds, numeric, others, names)
            worded = [*others[wordy].tolist(), *coded.labels]
            self.layout.remark_columns |= {int(c) for c in others[wordy] if names[c] in vocabulary.NOTE}
        else:
            worded = others[(others < max(axis.columns) + 3) & has_text & ~numeric].tolist()
        groups = group_rows(
            grid, axis, rows, sorted(worded), names, self._sections(axis, rows, others[numeric], top)
        )
        if groups.count == 1 and len(self.axes) == 1:
            unused = np.array([c for c in others[has_text & ~numeric] if c not in groups.columns], int)
            headers = names
            if len(head):
                headers = np.array([" ".join(filter(None, parts)) for parts in cells.T], object)
            self._reject_text(rows, unused, headers)

        empty = np.zeros(len(others), bool)
        if groups.count == 1:
            empty = self._empty_series(axis, kinds, others, cells, names)
        columns = others[numeric | empty]
        spacers = others[~numeric & ~has_text & ~empty]
        labels, notes = column_labels(grid, axis, head, cells, columns, spacers)
        self.layout.notes += notes
        if len(np.unique(axis.per_year[rows])) > 1:
            labels = without_frequency(labels, len(columns))
        labels[SECTION + " title"] = np.full(len(columns), titles[-1] if titles else "", object)
        block = Block(rows, axis.days[rows], axis.per_year[rows], groups, columns, labels)
        self._add_on_calendar(block, axis, names, titles)

    def _empty_series(
        self, axis: Axis, kinds: np.ndarray, others: np.ndarray, cells: np.ndarray, names: np.ndarray
    ) -> np.ndarray:
        """Return which columns are headed like a series but hold neither numbers nor text."""
        empty = ~((kinds == TEXT) | (kinds == NUMBER)).any(axis=0) & (others > min(axis.columns))
        n_labels = (cells[:, others] != "").sum(axis=0)
        empty &= (n_labels > int(self.grid.flipped)) | ((n_labels > 0) & (kinds == MISSING).any(axis=0))
        for position in np.flatnonzero(empty):
            empty[position] = names[others[position]] not in vocabulary.REMARK
        return empty

    def _add_on_calendar(self, block: Block, axis: Axis, names: np.ndarray, titles: list[str]) -> None:
        """Add a block to the layout, split by any periods across its top, with fiscal periods on the calendar."""
        parts = periods_across(block)
        periods = self.grid.text(self.grid.codes[block.rows[:24, None], axis.columns]).ravel().tolist()
        if len(parts) > 1:
            periods += names[block.columns[:24]].tolist()
        apart = len(parts) > 1 or len(axis.columns) > 1
        fiscal = FiscalYear(axis, names[axis.columns], titles, periods, apart, self.fiscal_year)
        self.layout.blocks += [replace(p, days=fiscal.on_calendar(p.days, p.per_year)) for p in parts]
        self.layout.notes += fiscal.notes

    def _side_calculations(
        self, kinds: np.ndarray, numeric: np.ndarray, others: np.ndarray, names: np.ndarray
    ) -> np.ndarray:
        """Return which columns are someone's side calculations: a few numbers under no heading, beside a table."""
        headed = names[others] != ""
        if not (numeric & headed).any():
            return np.zeros(len(others), bool)
        n_numbers = (kinds == NUMBER).sum(axis=0)
        scraps = numeric & ~headed & (n_numbers < 0.5 * np.median(n_numbers[numeric & headed]))
        if scraps.any():
            where = in_words([self.grid.column_name(column) for column in others[scraps]], most=3)
            self.layout.notes.append(
                Note(f"A few numbers under no heading were left out: {where}.", "left-out")
            )
        return scraps

    def _titles(self, axis: Axis, above: np.ndarray, head: np.ndarray, others: np.ndarray) -> list[str]:
        codes = self.grid.codes
        if self.grid.flipped:
            around = codes[:8, others[others < min(axis.columns)][-30:]].T
        else:
            start = min(others[0], *axis.columns)
            around = codes[np.setdiff1d(above, head), start : min(start + 8, others[-1] + 1)]
        return self.grid.text(around[self.numbers.kinds[around] == TEXT]).tolist()

    def _sections(self, axis: Axis, rows: np.ndarray, numeric: np.ndarray, top: int) -> np.ndarray:
        """Return for each row the code of the last heading above it: text on a row with no date and no values."""
        lines = top + np.flatnonzero(~axis.dated[top : rows[-1]])
        text = self.kinds[lines] == TEXT
        is_heading = (text.sum(axis=1) == 1) & ~(self.kinds[lines][:, numeric] == NUMBER).any(axis=1)
        lines, text = lines[is_heading], text[is_heading]
        headings = np.concatenate([[0], self.grid.codes[lines, text.argmax(axis=1)]]).astype(np.int32)
        return headings[np.searchsorted(lines, rows)]

    def _reject_text(self, rows: np.ndarray, columns: np.ndarray, names: np.ndarray | None = None) -> None:
        for column in columns[:500]:
            name = (names[column] if names is not None else "") or self.grid.column_name(column)
            wrong = rows[self.kinds[rows, column] == TEXT]
            remark = name in vocabulary.REMARK or name in vocabulary.CODE or vocabulary.names_time(name)
            flags = mostly(self.grid.text(self.grid.codes[wrong, column]), _FLAG.fullmatch, 1)
            aside = name == self.grid.column_name(column) and (
                self.grid.flipped or len(wrong) < 0.1 * len(rows)
            )
            if len(wrong) and not (remark or flags or aside):
                self.layout.rejected[name] = not_numeric(self.grid, name, wrong[0], column)


def _repeats(axis: Axis, main: Axis) -> bool:
    """Return whether a line gives the main dates again, perhaps as the quarter that each day is in."""
    if (axis.keys == main.keys).all():
        return True
    days_later = (main.days - axis.days)[main.dated].astype(np.int64)
    return axis.n_periods == main.n_periods and bool(((days_later >= 0) & (days_later < 366)).all())
