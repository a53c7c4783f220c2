"""The labels of a block's value columns, from the header above them."""

import numpy as np

from bubbledash.notes import Note
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.axis import Axis, fill_down, named_frequency
from bubbledash.readers.layout.labels import (
    POSITION,
    SECTION,
    Labels,
    combine,
    header_labels,
    mostly,
    split_compounds,
)
from bubbledash.wording import in_words

_MOST_HEADING_LEVELS = 8


def column_labels(
    grid: Grid, axis: Axis, head: np.ndarray, cells: np.ndarray, columns: np.ndarray, spacers: np.ndarray
) -> tuple[Labels, list[Note]]:
    """Return the labels of the value `columns`, and a note if some have the same name.

    `head` are the header's rows and `cells` their text. `spacers` are the columns with nothing below the header.
    """
    names = [next(filter(None, line[sorted(axis.columns)[::-1]]), "") for line in cells]
    corner = names[-1] if names else ""
    own = cells[:, columns]
    if not grid.flipped:
        names = _header_row_names(names, corner)
        _take_titles_from_spacers(own, cells, columns, spacers)
    labels: Labels = {}
    if len(head):
        labels = split_compounds(header_labels(own, names, grid.flipped))
    unnamed = ~(own != "").any(axis=0)
    if unnamed.any():
        labels[POSITION] = _positions(grid, columns, unnamed)
    notes = []
    if grid.flipped:
        labels |= _section_headings(grid, head, columns, spacers)
    else:
        key = combine(labels.values(), len(columns))
        same_name = np.bincount(key)[key] > 1
        if same_name.any():
            labels[POSITION] = _positions(grid, columns, same_name | unnamed)
            where = in_words(labels[POSITION][same_name], most=3)
            notes.append(Note(f"Some columns have the same name, and were kept apart: {where}.", "names"))
    labels[SECTION + " corner"] = np.full(len(columns), corner, object)
    return labels, notes


def _header_row_names(above_dates: list[str], corner: str) -> list[str]:
    """Return each header row's name: its text above the dates, unless that is a title or heads the dates."""
    names = ["" if len(name) > 40 or name == corner else name for name in above_dates]
    if len(names) > 1 and (corner in vocabulary.CODE or corner in vocabulary.NOT_THE_PERIOD):
        names[-1] = corner
    return ["" if _names_the_dates(name) else name for name in names]


def _names_the_dates(name: str) -> bool:
    return (
        vocabulary.names_time(name) and name not in vocabulary.PLACE and name not in vocabulary.NOT_THE_PERIOD
    )


def _take_titles_from_spacers(
    own: np.ndarray, cells: np.ndarray, columns: np.ndarray, spacers: np.ndarray
) -> None:
    """Fill blanks in `own`, in place, with each merged title that starts over a spacer just left of its values."""
    after_spacer = np.isin(columns - 1, spacers)
    for line, whole in zip(own[:-1], cells[:-1], strict=True):
        starts = np.flatnonzero((line == "") & after_spacer)
        line[starts] = whole[columns[starts] - 1]


def _positions(grid: Grid, columns: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Return a label such as "column C" for each marked column, and '' for the others."""
    labels = np.full(len(columns), "", object)
    labels[marked] = [grid.column_name(column) for column in columns[marked]]
    return labels


def _section_headings(grid: Grid, head: np.ndarray, columns: np.ndarray, spacers: np.ndarray) -> Labels:
    """Return, where series run along the file's rows, the last heading above each at every level of indent."""
    labels: Labels = {}
    margin = grid.codes[: head.max(initial=-1) + 1][-_MOST_HEADING_LEVELS:]
    for depth, line in enumerate(grid.text(margin)):
        headings = np.where(np.isin(np.arange(len(line)), spacers), line, "")
        labels[f"{SECTION} {depth}"] = fill_down(headings, headings != "")[columns]
    return labels


def without_frequency(labels: Labels, size: int) -> Labels:
    """Return the labels less those that state a frequency, and less the series keys that merely repeat it."""
    stating = [
        name
        for name, line in labels.items()
        if name in vocabulary.FREQUENCY and mostly(line, named_frequency)
    ]
    keys = [
        name for name, line in labels.items() if len(set(line)) == size and mostly(line, vocabulary.is_code)
    ]
    others = combine((line for name, line in labels.items() if name not in keys), size)
    dropped = stating + keys if stating and others.max() + 1 == size else stating
    return {name: line for name, line in labels.items() if name not in dropped}
