"""Long tables: which columns say what series a row belongs to."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bubbledash.notes import Note
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.axis import Axis, named_frequency
from bubbledash.readers.layout.flags import OF_INFLATION, is_flag
from bubbledash.readers.layout.labels import (
    SECTION,
    Labels,
    combine,
    count_distinct,
    fill_merged,
    mostly,
    needed,
    split_compounds,
    unused,
)

_MARKUP = re.compile(r"</?[a-z]+>|&nbsp;|\x1b\[[\d;]*m|[*†]")
_STATUS = vocabulary.Vocabulary(r"provis\w+|prelim\w+|vorlaufig|voorlopig\w*|revised")
# A flag under such a heading changes what the values mean.
_OF_BASIS = vocabulary.Vocabulary(r"base|rebased|break|method\w*|currency|forecast|project\w+")


@dataclass(frozen=True, eq=False)
class RowGroups:
    """The group of each row, the labels of each group, and the grid's columns that gave them."""

    of_row: np.ndarray
    count: int
    labels: Labels
    columns: frozenset[int]
    notes: list[Note]


def group_rows(
    grid: Grid, axis: Axis, rows: np.ndarray, worded: list[int], names: np.ndarray, sections: np.ndarray
) -> RowGroups:
    """Return the rows grouped into series by the labels in the `worded` columns.

    `names` has each column's heading, and `sections` the code of the heading above each row.
    """
    columns = _label_columns(grid, axis, rows, worded, names)
    beside_dates = [] if axis.labels is None else [axis.labels[rows]]
    base = combine([axis.keys[rows], *beside_dates], len(rows))
    lines, sizes = _repeating_labels(grid, rows, columns, base)
    notes = _unify_spellings(grid, lines, base)
    keys = _key_labels(lines, sizes, sections, base)
    lines[SECTION] = sections
    # A source or a status tells series apart only if nothing else does, and then for most of their dates.
    if len(rows) > 1.5 * count_distinct(base, *(lines[name] for name in keys)):
        remarks = {names[c]: grid.codes[rows, c] for c in worded if names[c] in vocabulary.REMARK}
        lines |= remarks
        keys += needed(combine([base, *(lines[name] for name in keys)], len(rows)), remarks)

    of_row = combine([*beside_dates, *(lines[name] for name in keys)], len(rows))
    first = np.unique(of_row, return_index=True)[1]
    labels = _constant_labels(grid, lines, of_row, first)
    used = frozenset(columns[name] for name in labels if name in columns)
    for name in columns:
        if name in lines and name not in labels:
            notes += _splice_notes(grid, name, lines[name], of_row)
    if beside_dates:
        labels["\0measure"] = beside_dates[0][first]
    return RowGroups(of_row, len(first), split_compounds(labels), used, notes)


def _label_columns(
    grid: Grid, axis: Axis, rows: np.ndarray, worded: list[int], names: np.ndarray
) -> dict[str, int]:
    """Return the columns that may label series, by name: all but remarks and those that state a row's frequency."""
    mixes_frequencies = len(np.unique(axis.per_year[rows])) > 1
    columns: dict[str, int] = {}
    for column in worded:
        name = names[column]
        states_frequency = (
            mixes_frequencies
            and name in vocabulary.FREQUENCY
            and mostly(grid.text(pd.unique(grid.codes[rows, column])), named_frequency)
        )
        if not states_frequency and name not in vocabulary.REMARK:
            columns[unused(name or f"\0{grid.column_name(column)}", columns)] = column
    return columns


def _repeating_labels(
    grid: Grid, rows: np.ndarray, columns: dict[str, int], base: np.ndarray
) -> tuple[Labels, dict[str, int]]:
    """Return the cell codes of the columns whose labels repeat, and the number of distinct labels in each column."""
    filled = fill_merged([grid.codes[rows, column] for column in columns.values()], base, 0)
    lines = dict(zip(columns, filled, strict=True))
    sizes = {name: len(pd.unique(line)) for name, line in lines.items()}
    most = max(1, 0.6 * len(rows))
    return {name: line for name, line in lines.items() if sizes[name] <= most}, sizes


def _key_labels(lines: Labels, sizes: dict[str, int], sections: np.ndarray, base: np.ndarray) -> list[str]:
    """Return the labels that tell series apart: those whose heading says so, and the fewest others needed."""
    keys = [name for name in lines if _is_key(name)]
    others = {name: lines[name] for name in sorted(lines, key=sizes.__getitem__) if name not in keys}
    others[SECTION] = sections
    return keys + needed(combine([base, *(lines[name] for name in keys)], len(base)), others)


def _constant_labels(grid: Grid, lines: Labels, of_row: np.ndarray, first: np.ndarray) -> Labels:
    """Return each group's text for the labels that never change within a group. `first` is its first row."""
    return {
        name: grid.text(line[first]) for name, line in lines.items() if (line == line[first][of_row]).all()
    }


def _unify_spellings(grid: Grid, lines: dict[str, np.ndarray], base: np.ndarray) -> list[Note]:
    """Give a label typed in two ways (AK, ak.) its commonest spelling, unless rows would then clash."""
    notes = []
    for name, line in lines.items():
        inverse, codes = pd.factorize(line)
        texts = grid.text(codes)
        plain = [_normalised(text) for text in texts]
        if len(set(plain)) == len(plain):
            continue
        usual = (
            pd.Series(np.bincount(inverse)).groupby(np.array(plain, object)).transform("idxmax").to_numpy()
        )
        unified = lines | {name: codes[usual][inverse]}
        if count_distinct(base, *unified.values()) == count_distinct(base, *lines.values()):
            lines[name] = unified[name]
            odd = int(np.argmax(usual != np.arange(len(usual))))
            text = f"Labels such as '{texts[odd]}' and '{texts[usual[odd]]}' were read as the same."
            notes.append(Note(text, "names"))
    return notes


def _normalised(label: str) -> str:
    """Return a label without its case, spaces, footnote marks and leftover markup."""
    plain = unicodedata.normalize("NFKC", _MARKUP.sub("", label))
    return "".join(plain.casefold().rstrip(".").split()) or label


def _splice_notes(grid: Grid, name: str, line: np.ndarray, of_row: np.ndarray) -> list[Note]:
    """Return a note if a label changes within a series: a caution, as at a new base year, unless it is a flag."""
    distinct = grid.text(pd.unique(line)[:11]).tolist()
    texts = [text for text in distinct if len(text) > 2]
    flag = is_flag(name, distinct)
    if not (flag or 2 <= len(texts) <= 10) or name in vocabulary.REMARK or vocabulary.names_time(name):
        return []
    changes = np.flatnonzero((line[1:] != line[:-1]) & (of_row[1:] == of_row[:-1]))
    if not 0 < len(changes) <= 2 * (of_row.max() + 1):
        return []
    before, after = grid.text(line[changes[0] : changes[0] + 2])
    if not before or not after:
        return []
    column = name.strip()[1:] if name.startswith("\0") else f"the column '{name.strip()}'"
    text = f"Within a series, {column} changes from '{before}' to '{after}'."
    if (flag and name not in _OF_BASIS and name not in OF_INFLATION) or any(
        each in _STATUS for each in texts
    ):
        return [Note(f"{text} The rows on both sides were read.", "remark")]
    return [Note(f"{text} Check that the two parts continue each other.", "spliced", "caution")]


def _is_key(name: str) -> bool:
    """Return whether a column's name shows that it tells series apart, even if their dates never meet."""
    return name not in vocabulary.REMARK and (
        name in vocabulary.PLACE or name in vocabulary.DIMENSION or name in vocabulary.TITLE
    )
