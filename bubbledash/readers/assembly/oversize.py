"""Refuses a large text file that holds too many series or periods to analyse, from excerpts of it."""

import csv
import io
import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from bubbledash.errors import InputError, LimitError
from bubbledash.panel.core import MAX_PERIODS, MAX_SERIES
from bubbledash.readers.assembly.series import assemble
from bubbledash.readers.files.grid import Grid, from_text_rows
from bubbledash.readers.files.text import TextFile
from bubbledash.readers.layout.table import Table
from bubbledash.readers.options import ReadOptions

# A smaller file is quicker to read whole.
LARGE_BYTES = 24 * 2**20
_EXCERPT_BYTES = 3 * 2**20
_HEAD_LINES = 12
_EDGE_COLUMNS = 24
_MOST_LINES = MAX_PERIODS + 2_000


def refuse_oversized(text: TextFile, file: str, sheet: str, options: ReadOptions) -> None:
    """Raise LimitError if a part of the file is already over a limit. Leave any other fault to the full reading."""
    if len(text.data) < LARGE_BYTES:
        return
    n_periods = n_series = 0
    options = options.replace(duplicates="first")
    with suppress(InputError, csv.Error):
        for grid in _excerpts(text):
            with suppress(InputError):
                n_periods, n_series = assemble(Table(grid, file, sheet, options)).panel.frame.shape
            if n_series > MAX_SERIES or n_periods > MAX_PERIODS:
                break
    if n_series > MAX_SERIES:
        raise LimitError(
            f"There are at least {n_series:,} series; the limit is {MAX_SERIES:,}. "
            "Export fewer, or name some with --only on the command line."
        )
    if n_periods > MAX_PERIODS:
        raise LimitError(
            f"There are at least {n_periods:,} periods; the limit is {MAX_PERIODS:,}. "
            "Export fewer, or choose some with --start and --end on the command line."
        )


def _excerpts(text: TextFile) -> Iterator[Grid]:
    """Yield some whole lines, and then for a wide table both ends of many lines."""
    some = TextFile(_some_lines(text.data), text.encoding)()
    yield some
    if some.codes.shape[1] > 4 * _EDGE_COLUMNS and text.data.count(b"\n") > MAX_SERIES:
        lines = io.TextIOWrapper(
            io.BytesIO(text.data), text.encoding or some.guessed_encoding or "utf-8", "replace"
        )
        rows = islice(csv.reader(lines, delimiter=some.delimiter), _MOST_LINES)
        ends = (row[:_EDGE_COLUMNS] + row[_EDGE_COLUMNS:][-_EDGE_COLUMNS:] for row in rows)
        yield from_text_rows(iter(lambda: list(islice(ends, 1000)), []))


def _some_lines(data: bytes) -> bytes:
    """Return the first lines, and others from all over the file. A fixed stride could keep meeting one series."""
    stream = io.BytesIO(data)
    head = b"".join(islice(stream, _HEAD_LINES))
    n_lines = _EXCERPT_BYTES * data.count(b"\n") // len(data)
    rng, places = random.Random(0), range(len(head), len(data) + 1)
    starts = sorted({data.rfind(b"\n", 0, place) + 1 for place in rng.choices(places, k=n_lines)})
    return head + b"".join(data[start : data.find(b"\n", start) + 1] for start in starts)
