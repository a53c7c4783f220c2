"""What a publisher writes beside its values, such as FHFA's warnings of thin samples."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from bubbledash.notes import Note, as_notes
from bubbledash.panel import periods
from bubbledash.panel.core import Panel
from bubbledash.panel.listing import in_words, period_range
from bubbledash.panel.names import spelt_out
from bubbledash.readers import vocabulary
from bubbledash.readers.layout.table import Cells, Table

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
            spans = pd.Series(cells.days[beside]).groupby(series[beside]).agg(["min", "max", "size"])
            places: list[str] = []
            for number, first, last, size in spans.itertuples():
                if size == n_values[number] or len(places) > _MOST_NAMED:
                    places.append(names[number])
                else:
                    ends = periods.period_index(np.array([first, last], "M8[s]"), frequency)
                    partly = (
                        "at times in "
                        if size <= round((last - first).days * frequency.per_year / 365.25)
                        else ""
                    )
                    places.append(f"{names[number]} ({partly}{period_range(*ends)})")
            text = f'The publisher says of {in_words(places, _MOST_NAMED)}: "{remark[:300]}".'
            if remark in _THIN:
                notes.append(Note(text, "thin-sample", "caution", "everyone"))
            else:
                notes.append(Note(text, "remark"))
            if len(notes) == _MOST_REMARKS:
                return notes
    return notes


def thin_sample_remarks(panel: Panel, series: Hashable) -> list[str]:
    """Return what the publisher says of one series' thin sample, from its panel's notes."""
    name = spelt_out(str(series), panel.provenance)
    naming = re.compile(
        rf'(?:says of|[,;]| and) {re.escape(name)}( \([^()]*\))?(?:(?:[,;]| and) .*?)?: (".*")'
    )
    found = (naming.search(note) for note in as_notes(panel.notes) if note.kind == "thin-sample")
    return [f"The publisher warns{match[1] or ''}: {match[2]}." for match in found if match]
