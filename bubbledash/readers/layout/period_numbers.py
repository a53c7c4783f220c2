"""Recognises a column of quarters or months beside the years, by its numbers or by the order of its labels."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.numbers import Numbers
from bubbledash.readers.cells.ordinals import with_named_ordinals
from bubbledash.readers.cells.written_dates import Spelling, period_without_year
from bubbledash.readers.files.grid import Grid

_FEWEST_YEARS = 5
_MOST_ROWS = 5_000
_MOST_COLUMNS = 40
_MOST_LABELS = 16
_LARGEST_SEASON = 0.06
_PERIOD_NAMES = ((vocabulary.MONTH, 12), (vocabulary.QUARTER, 4), (vocabulary.HALF, 2), (vocabulary.WEEK, 52))
# Other things that ordinals count.
RANKS = vocabulary.Vocabulary(
    r"(quart|quint|dec|cuart)il\w*|rank\w*|tiers?|class|floor|rooms?|arrondissements?|bezirk|wards?|zon[ae]"
)


def periods_in_heading(name: str) -> int:
    """Return the periods in a year for a heading such as Month or Quarter, or 0."""
    return next((per_year for kind, per_year in _PERIOD_NAMES if name in kind), 0)


def periods_counted(name: str, numbers: np.ndarray, next_to_years: bool) -> int:
    """Return the periods in a year that a column of numbers under this heading counts, or 0 if it counts none."""
    seen = set(np.unique(numbers[~np.isnan(numbers)]).tolist())
    headed = periods_in_heading(name)
    unheaded_count = not name and next_to_years and seen in ({1, 2}, {1, 2, 3, 4}, set(range(1, 13)))
    if not (headed or unheaded_count or name in vocabulary.PERIOD) or vocabulary.names_measure(name):
        return 0
    if np.isin(numbers, np.arange(54 if headed == 52 else 14)).mean() < 0.9:
        return 0
    if headed == 4 and seen in ({3, 6, 9, 12}, {1, 4, 7, 10}):
        # The quarters are given by their first or last month.
        return 12
    if headed:
        return headed
    largest = max(number for number in seen if number < 54)
    if largest <= 2:
        return 2
    if largest <= 4:
        return 4
    return 12


def numbered_periods(
    codes: np.ndarray, numbers: Numbers, column: int, years: np.ndarray
) -> np.ndarray | None:
    """Return each row's quarter or month, from 1, if the column's labels repeat in order once a year.

    Four regions or house types repeat so too, so the values must also run on from one year into the next.
    """
    rows = np.flatnonzero((years > 0) & (codes[:, column] > 0))[:_MOST_ROWS]
    labels = codes[rows, column]
    per_year = len(pd.unique(labels))
    if per_year not in (4, 12) or len(np.unique(years[rows])) < _FEWEST_YEARS:
        return None
    # Where each period lists several series, the first of them stands for all.
    rows = rows[np.r_[True, labels[1:] != labels[:-1]]]
    if np.median(np.sign(np.diff(years[rows]))[np.diff(years[rows]) != 0]) < 0:
        rows = rows[::-1]
    labels, turns = codes[rows, column], np.diff(years[rows]) == 1
    if not turns.any():
        return None
    order = labels[np.argmax(turns) + 1 :][:per_year]
    counted = numbers.point[order]
    if len(set(order)) < per_year or (
        np.isfinite(counted).all() and (counted != np.arange(per_year) + 1).any()
    ):
        return None
    number = np.zeros(len(numbers.kinds), np.int16)
    number[order] = np.arange(per_year) + 1
    follows = np.diff(number[labels]) == np.where(turns, 1 - per_year, 1)
    if follows.mean() < 0.9:
        return None
    others = [other for other in range(codes.shape[1]) if other != column][:_MOST_COLUMNS]
    values = numbers.roughly(codes[rows[:, None], others])
    runs_on = any(_runs_on(line, turns & follows, per_year) for line in values.T)
    return number[codes[:, column]] if runs_on else None


class OrdinalPeriods(NamedTuple):
    """The period that each distinct label names, and each row's label. `is_stated` if a heading names the unit."""

    periods: list[Spelling | None]
    of_row: np.ndarray
    per_year: int
    is_stated: bool


def ordinal_periods(
    grid: Grid, numbers: Numbers, year_column: int, column: int, has_year: np.ndarray, name: str
) -> OrdinalPeriods | None:
    """Return the periods that a column of ordinals counts beside the years, or None if it counts something else."""
    rows = np.flatnonzero(has_year & (grid.codes[:, column] > 0))[:_MOST_ROWS]
    if len(pd.unique(grid.codes[rows, column])) > _MOST_LABELS:
        return None
    if any(name in kind for kind in (vocabulary.PLACE, vocabulary.DIMENSION, RANKS)):
        return None
    of_row, distinct = pd.factorize(grid.codes[:, column])
    # The unit may have a line of its own, as '(trimestre)' has between the years and their quarters.
    between = grid.codes[rows[:1], min(year_column, column) + 1 : max(year_column, column)].ravel()
    units = [text for text in [name, *grid.text(between)] if not vocabulary.names_measure(text)]
    stated = next(filter(None, map(periods_in_heading, units)), 0)
    texts = grid.text(distinct).tolist()
    if stated:
        texts = [f"{text}." if text.isdigit() and len(text) < 3 else text for text in texts]
    texts, per_year = with_named_ordinals(texts, stated)
    if not per_year:
        return None
    periods = [period_without_year(text) for text in texts]
    rows = rows[np.array([bool(period and period.per_year == per_year) for period in periods])[of_row[rows]]]
    if len(rows) < 0.7 * min(_MOST_ROWS, (has_year & (grid.codes[:, column] > 0)).sum()):
        return None
    if not stated and _lists_places(grid, numbers, rows, (year_column, column), per_year):
        return None
    return OrdinalPeriods(periods, of_row, per_year, bool(stated))


def _lists_places(
    grid: Grid, numbers: Numbers, rows: np.ndarray, dating: tuple[int, int], per_year: int
) -> bool:
    """Return whether neighbouring labels' values differ far more than a year's change, as those of places do."""
    labels = grid.codes[rows, dating[1]]
    # Where each period lists several series, the first of them stands for all.
    rows = rows[np.r_[True, labels[1:] != labels[:-1]]]
    others = [other for other in range(grid.codes.shape[1]) if other not in dating][:_MOST_COLUMNS]
    values = numbers.roughly(grid.codes[rows[:, None], others])
    beside, year_later = np.abs(np.diff(values, axis=0)), np.abs(values[per_year:] - values[:-per_year])
    if not np.isfinite(year_later).any() or not np.isfinite(beside).any():
        return False
    # Seasons persist from year to year too, but are small.
    most_seasonal = _LARGEST_SEASON * np.nanmedian(np.abs(values))
    return bool(np.nanmedian(beside) > max(2.5 * np.nanmedian(year_later), most_seasonal))


def _runs_on(line: np.ndarray, turns: np.ndarray, per_year: int) -> bool:
    """Return whether values move as one series does, and not as several series listed year by year."""
    steps = np.diff(line)
    within = np.where(turns, np.nan, steps)
    parts = (
        steps[turns],
        within,
        line[per_year:] - line[:-per_year],
        within[per_year:] - within[:-per_year],
        within[1:] - within[:-1],
    )
    if not all(np.isfinite(part).any() for part in parts):
        return False
    at_turn, step, over_year, year_later, row_later = (np.nanmean(np.abs(part)) for part in parts)
    # Between places, the gaps persist from year to year, and the turn of the year holds a whole year's change.
    return bool(at_turn < min(0.7 * over_year, 2 * step) and year_later > 0.65 * row_later > 0)
