"""Long tables: which columns say what series a row belongs to."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.notes import Note
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.numbers import Numbers
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.axis import Axis, named_frequency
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


@dataclass(frozen=True, eq=False)
class RowGroups:
    """The group of each row, the labels of each group, and the grid's columns that gave them."""

    of_row: np.ndarray
    count: int
    labels: Labels
    columns: frozenset[int]
    notes: list[Note]


class NumericLabels(NamedTuple):
    labels: list[int]
    ignored: list[int]


def numeric_labels(
    grid: Grid,
    numbers: Numbers,
    axis: Axis,
    rows: np.ndarray,
    numeric: np.ndarray,
    worded: np.ndarray,
    names: np.ndarray,
) -> NumericLabels:
    """Return the columns of numbers that are not values: codes, which are labels, and row counters and the like."""
    found = NumericLabels([], [])
    dates = axis.keys[rows]
    n_dates = count_distinct(dates)
    long = len(rows) > 1.5 * n_dates
    named = combine((grid.codes[rows, c] for c in worded if names[c] not in vocabulary.REMARK), len(rows))
    n_named = named.max() + 1
    key = combine([named, dates], len(rows))
    observed = [column for column in numeric if names[column] in vocabulary.OBSERVATION]
    for column in numeric:
        name, before = names[column], column < min(axis.columns)
        last = column == numeric[-1] and len(found.labels) + len(found.ignored) == len(numeric) - 1
        telling = name in vocabulary.CODE or name in vocabulary.REMARK or vocabulary.names_time(name)
        if column in observed or last or not (long or before or telling or observed):
            continue
        codes = grid.codes[rows, column]
        values = numbers.roughly(pd.unique(codes))
        values = values[~np.isnan(values)]
        whole = bool((values == np.round(values)).all())
        amount = vocabulary.names_measure(name) or name in vocabulary.VALUE
        counter = whole and len(values) == len(rows) and (before or name in vocabulary.CODE) and not amount
        fixed = n_named * 2 <= len(rows) and count_distinct(named, codes) == n_named
        counts_rows = counter and (np.ptp(values) == len(rows) - 1 or not name or name.startswith("Unnamed"))
        repeats_date = whole and vocabulary.names_time(name) and _is_part_of_date(values)
        flags = name in vocabulary.REMARK and len(values) < 10
        if counts_rows or (not amount and (repeats_date or flags)):
            found.ignored.append(column)
        elif (long and fixed and not amount) or (whole and name in vocabulary.CODE and (long or fixed)):
            found.labels.append(column)
        elif (
            long
            and whole
            and len(values) * 2 <= len(rows)
            and _tells_apart(key, codes, amount or not (before or name))
        ):
            found.labels.append(column)
            key = combine([key, codes], len(rows))
        elif observed:
            found.ignored.append(column)
    return found


def _is_part_of_date(values: np.ndarray) -> bool:
    return bool(((values <= 53) | ((values > 1800) & (values < 2200))).all())


def _tells_apart(key: np.ndarray, codes: np.ndarray, doubtful: bool) -> bool:
    """Return whether codes separate rows that clash. If they may be amounts, each must also span many dates."""
    if key.max() + 1 > 0.8 * len(key):
        return False
    return not doubtful or count_distinct(codes) <= 2 * np.bincount(key).max()


def group_rows(
    grid: Grid, axis: Axis, rows: np.ndarray, worded: list[int], names: np.ndarray, sections: np.ndarray
) -> RowGroups:
    dates = axis.keys[rows]
    mixed = len(np.unique(axis.per_year[rows])) > 1
    columns: dict[str, int] = {}
    for column in worded:
        name = names[column]
        frequency = (
            mixed
            and name in vocabulary.FREQUENCY
            and mostly(grid.text(pd.unique(grid.codes[rows, column])), named_frequency)
        )
        if not frequency and (name not in vocabulary.REMARK or _is_key(name)):
            columns[unused(name or f"\0{grid.column_name(column)}", columns)] = column
    extra = [] if axis.labels is None else [axis.labels[rows]]
    base = combine([dates, *extra], len(rows))
    lines = dict(
        zip(columns, fill_merged([grid.codes[rows, c] for c in columns.values()], base, 0), strict=True)
    )
    sizes = {name: len(pd.unique(line)) for name, line in lines.items()}
    lines = {name: line for name, line in lines.items() if sizes[name] <= max(1, 0.6 * len(rows))}
    notes = _unify_spellings(grid, lines, base)

    kept = [name for name in lines if _is_key(name)]
    rest = {name: lines[name] for name in sorted(lines, key=sizes.__getitem__) if name not in kept}
    # A source or a status tells series apart only if nothing else does, and then for most of their dates.
    rest[SECTION] = sections
    key = combine([base, *(lines[name] for name in kept)], len(rows))
    kept += needed(key, rest)
    lines[SECTION] = sections
    if len(rows) > 1.5 * count_distinct(base, *(lines[name] for name in kept)):
        remarks = {names[c]: grid.codes[rows, c] for c in worded if names[c] in vocabulary.REMARK}
        lines |= remarks
        kept += needed(combine([base, *(lines[name] for name in kept)], len(rows)), remarks)

    of_row = combine([*extra, *(lines[name] for name in kept)], len(rows))
    first = np.unique(of_row, return_index=True)[1]
    steady = {name: line[first] for name, line in lines.items() if (line == line[first][of_row]).all()}
    labels = {name: grid.text(line) for name, line in steady.items()}
    if extra:
        labels["\0measure"] = extra[0][first]
    used = frozenset(columns[name] for name in steady if name in columns)
    changing = {name: lines[name] for name in columns if name in lines and name not in steady}
    notes += [note for name, line in changing.items() if (note := _splice_note(grid, name, line, of_row))]
    return RowGroups(of_row, len(first), split_compounds(labels), used, notes)


def _unify_spellings(grid: Grid, lines: dict[str, np.ndarray], base: np.ndarray) -> list[Note]:
    """Give a label typed in two ways (AK, ak.) its commonest spelling, unless rows would then clash."""
    notes = []
    for name, line in lines.items():
        inverse, codes = pd.factorize(line)
        texts = grid.text(codes)
        plain = [_essence(text) for text in texts]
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


def _essence(label: str) -> str:
    """Return a label without its case, spaces, footnote marks and leftover markup."""
    plain = unicodedata.normalize("NFKC", _MARKUP.sub("", label))
    return "".join(plain.casefold().rstrip(".").split()) or label


def _splice_note(grid: Grid, name: str, line: np.ndarray, of_row: np.ndarray) -> Note | None:
    """Return a caution if a label changes within a series, as it does at a new base year."""
    texts = [text for text in grid.text(pd.unique(line)[:11]) if len(text) > 2]
    if not 2 <= len(texts) <= 10 or name in vocabulary.REMARK or vocabulary.names_time(name):
        return None
    changes = np.flatnonzero((line[1:] != line[:-1]) & (of_row[1:] == of_row[:-1]))
    if not 0 < len(changes) <= 2 * (of_row.max() + 1):
        return None
    before, after = grid.text(line[changes[0] : changes[0] + 2])
    if not before or not after:
        return None
    text = f"Rows labelled '{before}' and '{after}' were read as one series. Check that they continue each other."
    return Note(text, "spliced", "caution")


def _is_key(name: str) -> bool:
    """Return whether a column's name shows that it tells series apart, even if their dates never meet."""
    return name not in vocabulary.REMARK and (
        name in vocabulary.PLACE or name in vocabulary.DIMENSION or name in vocabulary.TITLE
    )
