"""Finds the dates in a grid: down a column, across a row, or split into year and period."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.notes import Note
from bubbledash.readers.cells import calendars, vocabulary
from bubbledash.readers.cells.dates import FREQUENCIES, Dates, days_of, read_dates, spacing
from bubbledash.readers.cells.numbers import BLANK, NUMBER, TEXT, Numbers
from bubbledash.readers.cells.written_dates import (
    DAILY,
    Spelling,
    nth_period,
    period_without_year,
    spelled,
    with_numbered_months,
)
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout.period_numbers import (
    numbered_periods,
    ordinal_periods,
    periods_counted,
    periods_in_heading,
)

_DATE_LIKE = (
    r"(^|[^\d.,])(1[2-9]|2[01])\d\d(\D|$)|^\d{5}([.,]0+)?$"
    r"|^(1[89]|20)\d\d((\d\d){1,2}|[1-4]q)$|^\d\d?[-/. ]+\d\d?[-/. ]+\d\d"
    r"|^\d\d?\.\d{4}$|^\d{0,2}[-/. ]?[a-zà-ÿ]{3,9}[-/. ',]*\d\d(\D|$)|^\d\d[-/ ][a-zà-ÿ]{3}$"
    r"|^\d?\d?[-:. ]?[qhmt]\d\d?[-/ ']*(\d\d)?$"
)
_LABELLED_DATE = re.compile(r"(.*?[^\W\d].*?)[ _.:-]*((?:1[89]|20)\d\d(?:[-_ .:]?[A-Za-z]{0,2}\d\d?){0,2})")
_FREQUENCY_NAMES = {
    1: "a|y|annual\\w*|annuel\\w*|yearly|year",
    2: "s|h|half \\w+|semi ?annual\\w*|semestr\\w+",
    4: "q|t|quarter\\w*|trimestr\\w+",
    12: "m|month\\w*|mensu\\w+",
}
_MOST_COLUMNS_TRIED = 2_000
_MOST_DISTINCT_DATES = 100_000


@dataclass
class Axis:
    """The period of each row of a grid: its first day (NaT if the row has none) and its periods a year.

    `columns` hold the dates. `labels` is the text before each date in cells such as "Index 2020K1".
    """

    columns: list[int]
    days: np.ndarray
    per_year: np.ndarray
    dates: Dates
    name: str = ""
    labels: np.ndarray | None = None
    fault: str = ""
    example: int = 0
    n_periods: int = field(init=False)

    def __post_init__(self) -> None:
        self.n_periods = len(pd.unique(self.keys[self.dated]))

    @property
    def dated(self) -> np.ndarray:
        return ~np.isnat(self.days)

    @property
    def keys(self) -> np.ndarray:
        """A number for each row that tells 1991 from 1991Q1."""
        return np.where(self.dated, self.days.astype(np.int64), 0) * 512 + self.per_year

    @property
    def weight(self) -> float:
        """How likely these dates are to be the ones that the values belong to."""
        if self.name in vocabulary.NOT_THE_PERIOD:
            return 0.01 * self.n_periods
        if vocabulary.names_time(self.name):
            return 1.5 * self.n_periods
        if self.dates.only_numbers:
            return 0.7 * self.n_periods
        return self.n_periods


def find_axes(grid: Grid, numbers: Numbers, order: str | None) -> tuple[Grid, list[Axis]]:
    """Return the grid, turned so that time runs down it, and each of its lines of dates from left to right."""
    date_like = grid.matches(f"{_DATE_LIKE}|{calendars.PATTERN}")
    best: tuple[float, Grid, list[Axis]] = (0, grid, [])
    for turned in (grid, grid.flip()):
        if 1.5 * len(turned.codes) > best[0]:
            axes = _AxisFinder(turned, numbers, order).axes(date_like)
            weight = max((axis.weight for axis in axes), default=0)
            if weight > best[0]:
                best = (weight, turned, axes)
    if not best[2]:
        raise NoSeriesError(
            "No time series was found: no row or column holds two or more dates, such as 1991, 1991Q1 or 1991-01."
        )
    return best[1:]


class NoSeriesError(InputError):
    """A sheet holds no time series, as a cover or a list of notes does not."""


def fill_down(values: np.ndarray, present: np.ndarray) -> np.ndarray:
    """Return the values, with each that is not `present` replaced by the last one above it that is."""
    positions = np.arange(len(values))
    last = np.maximum.accumulate(np.where(present, positions, -1))
    return values[np.where(last < 0, positions, last)]


def named_frequency(text: str) -> int:
    """Return the periods in a year for a label such as Q, Quarterly or "Q: Quarterly", or 0."""
    said = vocabulary.words(text.split(":")[0])
    return next((per_year for per_year, name in _FREQUENCY_NAMES.items() if re.fullmatch(name, said)), 0)


def _date_last(text: str) -> str:
    """Return "Q1;price;2020;[zł]" as "price ; [zł] 2020Q1"."""
    parts = {part: spelled(part) for part in text.split(";")}
    year = next((period.year for period in parts.values() if period and period.year), "")
    within = next((period for period in parts.values() if period and period.per_year in (4, 12)), None)
    rest = " ; ".join(
        part for part, period in parts.items() if not period or period.per_year == 1 > period.year
    )
    if not year:
        return text
    if not within:
        return f"{rest} {year}"
    if within.per_year == 4:
        return f"{rest} {year}Q{within.month // 3 + 1}"
    return f"{rest} {year}M{within.month:02}"


def _table(periods: list[Spelling | None]) -> np.ndarray:
    """Return a row of year, periods a year, month and day for each period, with year 0 for None."""
    return np.array([period[:4] if period else (0, 0, 1, 1) for period in periods], np.int16).reshape(-1, 4)


class _AxisFinder:
    def __init__(self, grid: Grid, numbers: Numbers, order: str | None) -> None:
        self.grid, self.numbers, self.order = grid, numbers, order

    def axes(self, date_like: np.ndarray) -> list[Axis]:
        codes = self.grid.codes
        like = date_like[codes].sum(axis=0)
        other_numbers = ((self.numbers.kinds == NUMBER) & ~date_like)[codes].sum(axis=0)
        candidates = np.flatnonzero((like >= 1) & (other_numbers <= like))
        tried = candidates[np.argsort(-like[candidates], kind="stable")[:_MOST_COLUMNS_TRIED]]
        axes = (self._axis(int(column)) for column in np.sort(tried))
        return [axis for axis in axes if axis and axis.n_periods >= 2]

    def _name(self, column: int, first_row: int) -> str:
        """Return the nearest text above a column's first value."""
        above = self.grid.codes[max(0, first_row - 12) : first_row, column]
        above = above[self.numbers.kinds[above] == TEXT]
        return str(self.grid.text(above[-1])) if len(above) else ""

    def _axis(self, column: int) -> Axis | None:
        inverse, distinct = pd.factorize(self.grid.codes[:, column])
        if len(distinct) > _MOST_DISTINCT_DATES or self._are_amounts(distinct):
            return None
        texts = self.grid.text(distinct).tolist()
        dates, labels = read_dates(texts, self.order), None
        if (
            sum(bool(period and period.year) for period in dates.periods) < 0.5 * len(texts)
            and self.grid.flipped
        ):
            dates, labels = self._labelled(texts, dates)
        table = _table(dates.periods)[inverse]
        has_year = table[:, 0] > 0
        if not has_year.any():
            return None
        first = int(np.argmax(has_year))
        name = self._name(column, first)
        body = self.grid.codes[first : len(has_year) - np.argmax(has_year[::-1]), column]
        amounts = (self.numbers.kinds[body] == NUMBER).sum()
        if (table[:, 1] > 0).sum() < 0.8 * amounts or has_year.sum() < 0.05 * (body > 0).sum():
            return None
        columns, filled = [column], np.zeros(len(table), bool)
        alone = ~has_year & (table[:, 1] > 1)
        if alone.any():
            table[alone, 0] = fill_down(table[:, 0], has_year)[alone]
            filled = alone
        elif (table[has_year, 1] == 1).mean() > 0.9:
            columns += self._add_periods(table, column, first, filled, dates)
        self._fill_merged_dates(table, columns)
        self._apply_frequency(table, first)
        days = days_of(table[:, 0], table[:, 2], table[:, 3])
        if dates.only_numbers and not self._evenly_spaced(days, table[:, 1], name, len(columns) > 1):
            return None
        axis = Axis(columns, days, table[:, 1], dates, name, None if labels is None else labels[inverse])
        axis.example = int(np.argmax(inverse == dates.example))
        axis.fault = self._out_of_turn(axis, filled)
        return axis

    def _fill_merged_dates(self, table: np.ndarray, columns: list[int]) -> None:
        """Repeat a date that is written once at the top of each of equal groups of labelled rows."""
        dated = np.flatnonzero(table[:, 0] > 0)
        strides = np.diff(dated)
        if len(strides) < 2 or strides[0] < 2 or (strides != strides[0]).any():
            return
        below = (dated[:, None] + np.arange(1, strides[0])).ravel()
        if below[-1] >= len(table):
            return
        rows = np.append(below, max(dated[0] - 1, 0))
        kinds = self.numbers.kinds[self.grid.codes[rows]]
        fits = (
            (kinds[:, columns] == BLANK).all(axis=1)
            & (kinds == NUMBER).any(axis=1)
            & (kinds == TEXT).any(axis=1)
        )
        # Values above the first date would mean that dates stand in the middle of their groups.
        if fits[:-1].mean() > 0.4 and not fits[-1]:
            table[below[fits[:-1]]] = np.repeat(table[dated], strides[0] - 1, axis=0)[fits[:-1]]

    def _are_amounts(self, codes: np.ndarray) -> bool:
        """Return whether the numbers step too unevenly to be dates. This rules out most lines quickly."""
        values = np.sort(self.numbers.point[codes])
        values = values[~np.isnan(values)]
        if len(values) < max(20, 0.5 * len(codes)):
            return False
        counts = np.unique(np.diff(values).round(2), return_counts=True)[1]
        return np.sort(counts)[-8:].sum() < 0.7 * len(values)

    def _labelled(self, texts: list[str], unlabelled: Dates) -> tuple[Dates, np.ndarray | None]:
        """Return the dates in column names, as in price_2020, "Index 2020K1" or "Q1;price;2020", and the rest."""
        texts = [_date_last(text) if text.count(";") > 1 else text for text in texts]
        matches = [_LABELLED_DATE.fullmatch(text) if len(text) < 200 else None for text in texts]
        if len({match[2] for match in matches if match}) < max(3, 0.1 * len(texts)):
            return unlabelled, None
        labels = np.array([match[1] if match else "" for match in matches], object)
        if len(set(labels)) > 0.5 * len(texts):
            return unlabelled, None
        return read_dates([match[2] if match else "" for match in matches], self.order), labels

    def _evenly_spaced(self, days: np.ndarray, per_year: np.ndarray, name: str, split: bool) -> bool:
        """Return whether numbers that could be dates step as dates do. Prices and codes do not."""
        distinct = np.unique(days[~np.isnat(days)])
        named = vocabulary.names_time(name) and not vocabulary.names_measure(name)
        if len(distinct) < 2 or (len(distinct) < 3 and not (named or split or self.grid.flipped)):
            return False
        years = np.unique(distinct.astype("M8[Y]").astype(int)) + 1970
        if named and per_year.max() < DAILY and years[0] >= 1600 and years[-1] <= 2100:
            return True
        if split:
            return len(years) == 1 or bool((np.diff(years) == 1).mean() >= 0.8)
        gaps = np.diff(distinct).astype(int)
        if spacing(distinct) > 12:
            return named and bool(np.median(gaps) <= 7)
        usual = np.median(gaps)
        steps = (30.4, 91.3, 182.6, 365.2, 1826, 3652)
        even = sum((np.abs(gaps - step) < 3).mean() for step in steps if step <= max(usual + 3, 366))
        return bool(even >= 0.8 and len(distinct) >= (2 if usual < 370 else 4))

    def _nearby(self, column: int) -> list[int]:
        width = self.grid.codes.shape[1]
        return sorted(
            set(range(max(0, column - 20), min(width, column + 21))) - {column},
            key=lambda c: abs(c - column - 0.1),
        )

    def _add_periods(
        self, table: np.ndarray, column: int, first: int, filled: np.ndarray, dates: Dates
    ) -> list[int]:
        """Join years to the quarters or months in another column, and return the columns used."""
        has_year = table[:, 0] > 0
        blank = self.grid.codes[:, column] == 0
        years = np.where(has_year | blank, fill_down(table[:, 0], ~blank), 0)
        found = {other: self._periods(other, column, first, years) for other in self._nearby(column)}
        usable = {other: parts for other, parts in found.items() if parts is not None}
        if not usable and self.grid.codes.shape[1] >= 3:
            usable = self._ordinal_periods(column, first, years, dates) or self._periods_by_order(
                column, first, years, dates
            )
        if not usable:
            return []
        finest = max(usable, key=lambda other: usable[other][:, 1].max())
        parts = usable[finest]
        given = (parts[:, 1] > 0) & (years > 0)
        table[(self.grid.codes[:, finest] > 0) & ~given] = (0, 0, 1, 1)
        table[given] = parts[given]
        table[given, 0] = np.where(parts[given, 0] > 0, parts[given, 0], years[given])
        filled |= given & blank
        for other in self._nearby(column):
            if vocabulary.DAY.is_all_of(self._name(other, first)):
                day = self.numbers.point[self.grid.codes[:, other]]
                valid = given & (day >= 1) & (day <= 31)
                table[valid, 1], table[valid, 3] = DAILY, day[valid]
                return [*usable, other]
        return list(usable)

    def _ordinal_periods(
        self, column: int, first: int, years: np.ndarray, dates: Dates
    ) -> dict[int, np.ndarray]:
        """Return the nearest column of ordinals such as 1º that count periods, with each row's period; or nothing."""
        for other in self._nearby(column)[:8]:
            found = ordinal_periods(
                self.grid, self.numbers, column, other, years > 0, self._name(other, first)
            )
            if found:
                text = f"The labels in {self.grid.column_name(other)} were read as {FREQUENCIES[found.per_year].unit}s."
                dates.notes.append(Note(text, "dates", "info" if found.is_stated else "caution"))
                return {other: _table(found.periods)[found.of_row]}
        return {}

    def _periods_by_order(
        self, column: int, first: int, years: np.ndarray, dates: Dates
    ) -> dict[int, np.ndarray]:
        """Return the nearest column whose labels repeat in order each year, with each row's period; or nothing."""
        for other in self._nearby(column)[:8]:
            name = self._name(other, first)
            if name in vocabulary.PLACE or name in vocabulary.DIMENSION:
                continue
            counts = numbered_periods(self.grid.codes, self.numbers, other, years)
            if counts is None:
                continue
            unit = FREQUENCIES[counts.max()].unit
            start = self.grid.cell(int(np.argmax(counts == 1)), other)
            text = f"The labels in {self.grid.column_name(other)} were read as {unit}s, '{start}' first."
            dates.notes.append(Note(text, "dates", "caution"))
            return {other: self._counted(years, int(counts.max()), counts)}
        return {}

    def _periods(self, other: int, column: int, first: int, years: np.ndarray) -> np.ndarray | None:
        """Return the period within the year that the `other` column gives for each row, if that is what it holds."""
        codes = self.grid.codes[:, other]
        beside_year = (years > 0) & (codes > 0)
        inside = codes[beside_year]
        if not len(inside) or len(pd.unique(inside[:2000])) > 60 or len(pd.unique(inside)) < 2:
            return None
        numbers = self.numbers.point[inside]
        if np.isfinite(numbers).mean() < 0.9:
            return self._worded_periods(codes, beside_year)
        name = self._name(other, first)
        per_year = periods_counted(name, numbers, next_to_years=abs(other - column) == 1)
        if not per_year:
            return None
        counts = self.numbers.point[codes]
        if periods_in_heading(name):
            return self._counted(years, per_year, counts)
        stated = self._stated_frequency(first)
        return self._counted(years, np.where(stated > 0, stated, per_year), counts)

    def _worded_periods(self, codes: np.ndarray, beside_year: np.ndarray) -> np.ndarray | None:
        """Return each row's period from a column of texts such as Q1 or March, or None if most name none."""
        inverse, distinct = pd.factorize(codes)
        texts = with_numbered_months(self.grid.text(distinct[:500]).tolist())
        periods = [period_without_year(text) for text in texts]
        parts = _table(periods + [None] * len(distinct[500:]))[inverse]
        per_year = parts[beside_year, 1]
        if (per_year > 0).mean() > 0.7 and (per_year > 1).any():
            return parts
        return None

    @staticmethod
    def _counted(years: np.ndarray, per_year: np.ndarray | int, counts: np.ndarray) -> np.ndarray:
        numbers = np.where(np.isin(counts, np.arange(54)), counts, 99).astype(np.int64)
        inverse, distinct = pd.factorize((years.astype(np.int64) * 100 + per_year) * 100 + numbers)
        keys = [(int(key) // 10_000, int(key) // 100 % 100, int(key) % 100) for key in distinct]
        annual = [key[1:] == (12, 13) for key in keys]
        return _table(
            [
                Spelling(key[0], 1) if whole else nth_period(*key)
                for key, whole in zip(keys, annual, strict=True)
            ]
        )[inverse]

    def _stated_frequency(self, first: int) -> np.ndarray:
        """Return each row's periods a year from a column that states the frequency, or zeros."""
        codes = self.grid.codes
        for column in range(min(codes.shape[1], 0 if self.grid.flipped else 40)):
            if self._name(column, first) in vocabulary.FREQUENCY:
                inverse, distinct = pd.factorize(codes[:, column])
                if len(distinct) < 20:
                    return np.array([named_frequency(text) for text in self.grid.text(distinct)])[inverse]
        return np.zeros(len(codes), np.int16)

    def _apply_frequency(self, table: np.ndarray, first: int) -> None:
        """Make a full date stand for its year or quarter, on rows that say they are annual or quarterly."""
        stated = self._stated_frequency(first)
        coarser = (stated > 0) & (stated < 12) & (table[:, 1] >= 12)
        table[coarser, 1] = stated[coarser]

    def _out_of_turn(self, axis: Axis, filled: np.ndarray) -> str:
        """Return an error message if periods do not follow the year written once above them, or ''."""
        rows = np.flatnonzero(axis.dated & (axis.per_year > 1))
        if not filled.any() or len(rows) < 3:
            return ""
        steps = np.sign(np.diff(axis.days[rows]).astype(int))
        same_kind = np.diff(axis.per_year[rows]) == 0
        wrong = filled[rows[1:]] & same_kind & (steps == -np.sign(steps.sum())) & (steps != 0)
        if not wrong.any():
            return ""
        place = self.grid.place(rows[1:][wrong][0], axis.columns[0])
        return (
            f"The year in {place} is not clear: the periods do not follow the year before them. Write it out."
        )
