"""Tells a column of quarters or months by its rhythm, whatever language names them."""

import numpy as np
import pandas as pd

from bubbledash.readers.cells.numbers import Numbers

_FEWEST_YEARS = 5
_MOST_ROWS = 5_000
_MOST_COLUMNS = 40


def numbered_periods(
    codes: np.ndarray, numbers: Numbers, column: int, years: np.ndarray
) -> np.ndarray | None:
    """Return each row's quarter or month, from 1, if the column's labels come round in order once a year.

    Four regions or house types come round too, so the values must also run on from one year into the next.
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
