"""Tables with no dates in them, one to a sheet or file that is named for its period, stacked into one."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from bubbledash.readers.cells.dates import read_dates
from bubbledash.readers.cells.numbers import NUMBER, TEXT, parse_numbers
from bubbledash.readers.files.grid import Grid, from_typed_rows
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.limits import check_cells

_FEWEST_PERIODS = 3
_EXTENSION = re.compile(r"\.[A-Za-z]{2,7}$")
_DATE_IN_NAME = re.compile(
    r"(?:(?<![a-z])[qt][1-4][-_ ]?)?(?<!\d)(?:19|20)\d\d(?:[-_ .]?[qtmhk]?\d\d?){0,2}(?!\d)", re.IGNORECASE
)


def dated_names(names: Iterable[str]) -> dict[str, str]:
    """Return the date in each name that has one, if most names have one and no two have the same."""
    stems = {name: without_extension(name) for name in names}
    within = [_last_date_in(stem) for stem in stems.values()]
    for texts in (list(stems.values()), within):
        periods = read_dates(texts).periods
        dated = {
            name: text
            for name, text, period in zip(stems, texts, periods, strict=True)
            if period and period.year
        }
        if len(set(dated.values())) == len(dated) >= max(_FEWEST_PERIODS, 0.6 * len(stems)):
            return dated
    return {}


def without_extension(name: str) -> str:
    """Return the name of a file or sheet without its folder or extension. 'St. Louis' has none."""
    return _EXTENSION.sub("", name.rsplit("/", 1)[-1])


def _last_date_in(name: str) -> str:
    found = _DATE_IN_NAME.findall(name)
    return found[-1] if found else ""


def stacked(tables: dict[str, tuple[str, Grid]]) -> tuple[Grid, list[str]]:
    """Return one grid with a first column of dates, and the names of the tables that went into it.

    Columns are matched by their headings, so they may move from one table to the next.
    """
    columns: dict[tuple[str, int], int] = {}
    records: list[tuple[str, list[int], np.ndarray]] = []
    used: list[str] = []
    titles: list[str] = []
    for name, (date, grid) in tables.items():
        parts = _parts(grid)
        if parts is None:
            continue
        titles, headings, body = parts
        seen: Counter[str] = Counter()
        positions = []
        for heading in headings:
            # A heading may repeat the table's own date.
            heading = " ".join(heading.replace(date, "").split())
            seen[heading] += 1
            positions.append(columns.setdefault((heading, seen[heading]), len(columns) + 1))
        records.append((date, positions, body))
        used.append(name)
    if len(used) < _FEWEST_PERIODS:
        raise NoSeriesError("No time series was found.")
    check_cells(sum(len(body) for *_, body in records), len(columns))
    width = len(columns) + 1
    rows: list[Any] = [[title, *[""] * (width - 1)] for title in titles]
    rows.append(["Date", *(heading for heading, _ in columns)])
    for date, positions, body in records:
        part = np.full((len(body), width), "", object)
        part[:, 0], part[:, positions] = date, body
        rows += part.tolist()
    return from_typed_rows(rows), used


def _parts(grid: Grid) -> tuple[list[str], list[str], np.ndarray] | None:
    """Return a table's titles, the heading of each column and its rows of values; None if it has no values."""
    numbers = parse_numbers(grid)
    kinds = numbers.kinds[grid.codes]
    filled = (grid.codes > 0).sum(axis=1)
    valued = np.flatnonzero((kinds == NUMBER).any(axis=1) & (filled >= min(2, grid.codes.shape[1])))
    if not len(valued):
        return None
    above = grid.text(grid.codes[: valued[0]])
    is_title = (filled[: valued[0]] == 1) & (np.arange(valued[0]) < valued[0] - 1)
    headings = [" ".join(filter(None, cells)) for cells in above[~is_title].T]
    codes = grid.codes[valued]
    body = grid.text(codes).astype(object)
    typed = codes >= len(grid.texts) - grid.n_typed
    body[typed] = numbers.point[codes[typed]].tolist()
    titles = above[is_title][kinds[: valued[0]][is_title] == TEXT].tolist()
    return [title for title in titles if not _DATE_IN_NAME.fullmatch(title)], headings, body
