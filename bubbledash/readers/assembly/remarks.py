"""What a publisher writes beside its values, such as FHFA's warnings of thin samples."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from bubbledash.geo.labels import spelt_out
from bubbledash.notes import Note, as_notes
from bubbledash.panel import periods
from bubbledash.panel.core import Panel
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout.table import Cells, Table
from bubbledash.wording import in_words, period_range

_MOST_REMARKS = 8
_MOST_NAMED = 30
_THIN = vocabulary.Vocabulary("samples?|transactions|observations|few|fewer|unreliable|caution")


def remark_notes(
    table: Table, cells: Cells, series: np.ndarray, names: list[str], frequency: periods.Frequency
) -> list[Note]:
    """Return a note for each remark in a column of notes, naming the series and periods that it stands beside."""
    grid, notes = table.grid, []
    n_values = np.bincount(series)
    for column in table.layout.remark_columns:
        codes = grid.codes[cells.rows, column]
        for code in pd.unique(codes[codes > 0])[:200]:
            remark = str(grid.text(code)).lstrip("*† ").removeprefix("Note:").strip(" .")
            if len(remark.split()) < 3:
                continue
            beside = np.flatnonzero(codes == code)
            places = _places(cells.days[beside], series[beside], n_values, names, frequency)
            text = f'The publisher says of {in_words(places, _MOST_NAMED)}: "{remark[:300]}".'
            if remark in _THIN:
                notes.append(Note(text, "thin-sample", "caution", "everyone"))
            else:
                notes.append(Note(text, "remark"))
            if len(notes) == _MOST_REMARKS:
                return notes
    return notes


def _places(
    days: np.ndarray, series: np.ndarray, n_values: np.ndarray, names: list[str], frequency: periods.Frequency
) -> list[str]:
    """Return the name of each series that has a remark, with its dates unless the remark is on all of them."""
    order = np.lexsort((days, series))
    numbers, starts, sizes = np.unique(series[order], return_index=True, return_counts=True)
    ends = days[order][np.stack([starts, starts + sizes - 1], axis=1)]
    labels = periods.period_index(ends.ravel().astype("M8[s]"), frequency)
    n_steps = np.round(np.diff(ends).ravel().astype(int) * frequency.per_year / 365.25)
    places = [names[number] for number in numbers]
    for at in np.flatnonzero(sizes < n_values[numbers])[: _MOST_NAMED + 1]:
        partly = "at times in " if sizes[at] <= n_steps[at] else ""
        places[at] += f" ({partly}{period_range(labels[2 * at], labels[2 * at + 1])})"
    return places


def thin_sample_remarks(panel: Panel, series: Hashable) -> list[str]:
    """Return what the publisher says of one series' thin sample, from its panel's notes."""
    name = spelt_out(str(series), panel.provenance)
    naming = re.compile(
        rf'(?:says of|[,;]| and) {re.escape(name)}( \([^()]*\))?(?:(?:[,;]| and) .*?)?: (".*")'
    )
    found = (naming.search(note) for note in as_notes(panel.notes) if note.kind == "thin-sample")
    return [f"The publisher warns{match[1] or ''}: {match[2]}." for match in found if match]
