"""The rows above a block of values: which of them label its columns, and whether the fields line up."""

import numpy as np

from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.numbers import BLANK, NUMBER, TEXT
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.axis import Axis
from bubbledash.wording import in_words

_LONGEST_LABEL = 60


def header_rows(
    grid: Grid, kinds: np.ndarray, above: np.ndarray, numeric: np.ndarray, axis: Axis
) -> np.ndarray:
    """Return the rows above the data that label its columns, leaving out titles."""
    head: list[int] = []
    parted = False
    for row in above[::-1]:
        filled = np.flatnonzero(kinds[row, numeric] != BLANK)
        if not len(filled):
            parted = bool(head)
            continue
        alone = len(filled) == 1
        sentence = alone and len(grid.cell(row, numeric[filled[0]])) > _LONGEST_LABEL and not grid.flipped
        keyed = kinds[row, axis.columns[0]] == TEXT and len(numeric) == 1
        at_left = alone and filled[0] == 0 and len(numeric) > 1 and not grid.flipped
        # A centred title lands over any one column.
        centred = (
            alone and len(numeric) > 2 and len(grid.cell(row, numeric[filled[0]])) > 20 and not grid.flipped
        )
        title = at_left or centred or (not keyed and (sentence or (alone and parted)))
        if not (head and title):
            head.append(row)
    return np.array(head[::-1], int)


def header_cells(
    grid: Grid, kinds: np.ndarray, head: np.ndarray, rows: np.ndarray, axis: Axis
) -> tuple[np.ndarray, list[Note]]:
    """Return the header's text, once it is known that each row's fields line up with it, and a note on short rows."""
    cells = grid.text(grid.codes[head])
    if grid.widths is None:
        return cells, []
    if grid.flipped:
        # Here the dates are the header, and each series is a line of the file.
        lines = np.flatnonzero((kinds[rows] == NUMBER).any(axis=0))
        lines = lines[lines > max(axis.columns)]
        expected = int(grid.widths[axis.columns].max())
        return cells, _check_widths(grid.widths, kinds.T, lines, expected)
    widths = grid.widths[rows]
    expected = int(grid.widths[head].max()) if len(head) else int(np.median(widths))
    if len(head) == 1 and (widths == expected + 1).all() and grid.codes[rows, expected:].any():
        dated = axis.columns[0] == 0 and any(map(vocabulary.PERIOD.is_all_of, cells[0]))
        if not dated and not vocabulary.names_time(cells[0, axis.columns[0]]):
            # R writes no name over the row names.
            return np.roll(cells, 1, axis=1), []
    return cells, _check_widths(grid.widths, kinds, rows, expected)


def _check_widths(widths: np.ndarray, kinds: np.ndarray, lines: np.ndarray, expected: int) -> list[Note]:
    if not len(lines):
        return []
    beyond = kinds[lines, expected:]
    over, spilled = (beyond != BLANK).any(axis=1), (beyond == NUMBER).any(axis=1)
    if not spilled.any() and not over.all():
        spilled = over & (kinds[lines, expected - 1] == TEXT)
    if spilled.any():
        line = lines[np.argmax(spilled)]
        raise InputError(
            f"Row {line + 1} has {widths[line]} fields where {expected} are expected, so its values cannot be "
            "matched to columns. Look for a separator inside a number or a name, and put quotes around it."
        )
    short = lines[widths[lines] < min(expected, np.median(widths[lines]))]
    where = in_words([f"row {line + 1}" for line in short], most=3)
    text = f"There are fewer fields than columns in {where}; the last were taken as blank."
    return [Note(text, "bad-cell", "caution")] if where else []


def lowest(cells: np.ndarray, width: int) -> np.ndarray:
    """Return the lowest text in each column."""
    names = np.full(width, "", object)
    for line in cells:
        names = np.where(line != "", line, names)
    return names
