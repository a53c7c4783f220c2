"""Reads a row or column of dates as a whole, since only the others show what 1991.1 or 01/02/03 means."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from bubbledash.notes import Note
from bubbledash.panel.periods import Frequency
from bubbledash.readers.cells import calendars
from bubbledash.readers.cells.ordinals import with_named_ordinals
from bubbledash.readers.cells.written_dates import (
    DAILY,
    FIRST_YEAR,
    LAST_YEAR,
    Spelling,
    bare,
    calendar_day,
    full_year,
    nth_period,
    spelled,
    with_numbered_months,
)

FREQUENCIES = {frequency.per_year: frequency for frequency in Frequency}

_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_SHAPES = {
    "year": re.compile(r"(\d{4})"),
    "iso": re.compile(r"(\d{4})[-/._ ] ?(\d\d?)[-/._ ] ?(\d\d?)"),
    "packed": re.compile(r"(\d{4})(\d\d)(\d\d)"),
    "triple": re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)"),
    "decimal": re.compile(r"(\d{4})[.,](\d+)"),
    "span": re.compile(r"(\d{4}) ?[-/–] ?(\d{4})"),
    "pair": re.compile(r"(\d{4})(?: ?[-/:_ –] ?(\d\d?)|(\d\d))"),
    "reversed": re.compile(r"(\d\d?)[-/.:_ ] ?(\d{4})"),
    "serial": re.compile(r"(\d{5})(?:[.,]\d+)?"),
}
_EVE = re.compile(r"(?:[T ]2[1-3]:00|(?:-2[89]|-3[01])[T ](?:1[3-9]|20):[03]0):00(\.0+)? ?(Z|UTC|\+00:?00)$")
_EXCEL_EPOCH = date(1899, 12, 30)

# The groups of digits in each text of one shape, by the position of the text.
DigitGroups = dict[int, tuple[str, ...]]


@dataclass
class Dates:
    """What each text of a line means, or None.

    `only_numbers` is set if the texts could as well be amounts. `orders` are the day and month orders that
    fit where the file does not show which is meant, and `example` is a text that they read differently.
    """

    periods: list[Spelling | None]
    only_numbers: bool = False
    notes: list[Note] = field(default_factory=list)
    orders: tuple[str, ...] = ()
    order: str = ""
    example: int = 0
    fiscal: calendars.Fiscal = ""

    def note(self, text: str, setting: str | None = None) -> None:
        self.notes.append(Note(text, "dates", setting=setting))


def first_days(periods: Sequence[Spelling | None]) -> np.ndarray:
    """Return the first day of each period, and NaT for None."""
    parts = np.array([period[:4] if period else (0, 0, 1, 1) for period in periods], int).reshape(-1, 4)
    return days_of(parts[:, 0], parts[:, 2], parts[:, 3])


def days_of(years: np.ndarray, months: np.ndarray, days: np.ndarray) -> np.ndarray:
    first = ((years.astype(np.int64) - 1970) * 12 + months - 1).astype("M8[M]").astype("M8[D]")
    return np.where(years > 0, first + (days - 1).astype("m8[D]"), np.datetime64("NaT"))


def spacing(days: np.ndarray) -> int:
    """Return the periods in a year, judged from the gaps between dates: 1, 2, 4, 12, 52 or 365."""
    days = np.unique(days)
    if len(days) < 2:
        return 12
    gaps = np.diff(days).astype(int)
    months = np.unique(days.astype("M8[M]").astype(int))
    # Series may date one month by different days, but most gaps are then still a month long.
    if np.median(gaps) < 26 and not _first_and_last_days(days):
        return 52 if np.median(gaps) >= 6 and (gaps % 7 == 0).mean() > 0.7 else DAILY
    steps = np.diff(months)
    for step in (12, 6, 3):
        if len(steps) and (steps % step == 0).mean() >= 0.9:
            return 12 // step
    return 12


def _first_and_last_days(days: np.ndarray) -> bool:
    month = days.astype("M8[M]")
    return len(days) > 4 and bool(((days == month) | ((days + 1).astype("M8[M]") != month)).all())


def read_dates(texts: Sequence[str], order: str | None = None) -> Dates:
    """Return the dates that a line's distinct texts stand for."""
    dates = Dates([None] * len(texts))
    stamps = calendars.unix_days(texts)
    if stamps:
        for position, stamp in stamps.items():
            dates.periods[position] = calendar_day(stamp.year, stamp.month, stamp.day)
        dates.only_numbers = True
        dates.note("The dates were read as Unix times, which count from 1970.")
        return dates
    western, example = calendars.in_western_years(texts)
    if example:
        dates.note(f"Dates such as {example} were read as {western[texts.index(example)]}.")
    named, per_year = with_named_ordinals(western)
    if per_year:
        dates.note(f"The ordinal numbers were read as {FREQUENCIES[per_year].unit}s.")
    texts, dates.fiscal = calendars.without_fiscal_marks(with_numbered_months(named))
    shapes = _read_words_and_sort_digits(dates, texts)
    for position, (year, month, day) in (shapes["iso"] | shapes["packed"]).items():
        dates.periods[position] = calendar_day(int(year), int(month), int(day))
    for position, (year,) in shapes["year"].items():
        dates.periods[position] = Spelling(int(year), 1)
    _move_to_local_midnight(dates, texts)
    _read_rolling_spans(dates)
    _read_spans(dates, shapes["span"])
    _read_pairs(dates, shapes["pair"] | {at: parts[::-1] for at, parts in shapes["reversed"].items()})
    _read_decimals(dates, shapes["decimal"], shapes["year"])
    _read_serials(dates, shapes["serial"], shapes["year"])
    _read_triples(dates, shapes["triple"], order)
    _check_years(dates)
    return dates


def _read_words_and_sort_digits(dates: Dates, texts: Sequence[str]) -> dict[str, DigitGroups]:
    """Read the dates that have letters, and return the digits of the others under each key of `_SHAPES`."""
    shapes: dict[str, DigitGroups] = {shape: {} for shape in _SHAPES}
    n_numbers = 0
    for position, text in enumerate(texts):
        plain = re.sub(r"^X(?=\d{4})", "", bare(text[:60]))
        for shape, pattern in _SHAPES.items():
            match = pattern.fullmatch(plain)
            if match:
                shapes[shape][position] = tuple(filter(None, match.groups()))
                n_numbers += bool(re.fullmatch(r"\d+([.,]\d+)?", plain))
                break
        else:
            dates.periods[position] = spelled(text)
    n_worded = sum(map(len, shapes.values())) - n_numbers + sum(bool(p and p.year) for p in dates.periods)
    dates.only_numbers = n_numbers > n_worded
    return shapes


def _check_years(dates: Dates) -> None:
    """Drop the dates whose year is out of range, and note how two-digit years were read."""
    short_years = []
    for position, period in enumerate(dates.periods):
        if period is None:
            continue
        if period.year and not FIRST_YEAR <= period.year <= LAST_YEAR:
            dates.periods[position] = None
        elif period.short_year:
            short_years.append(period.year)
    if short_years:
        dates.note(f"Two-digit years were read as {min(short_years)} to {max(short_years)}.")


def _move_to_local_midnight(dates: Dates, texts: Sequence[str]) -> None:
    """Move late UTC times to the next day: midnight on 1 January in Paris is 23:00 on 31 December in UTC."""
    late = {at: period for at, period in enumerate(dates.periods) if period and _EVE.search(texts[at])}
    for position, period in late.items():
        day = (first_days([period])[0] + 1).item()
        dates.periods[position] = Spelling(day.year, DAILY, day.month, day.day)
    if late:
        dates.note("Times such as 23:00 UTC were read as local midnight, the start of the next day.")


def _read_rolling_spans(dates: Dates) -> None:
    """Date Jan-Mar by its last month where it stands among Feb-Apr and Mar-May."""
    spans = {at: period for at, period in enumerate(dates.periods) if period and period.span_of_months}
    if sum(period.per_year == 12 for period in spans.values()) > 0.5 * len(spans):
        for at, period in spans.items():
            if period.per_year == 4:
                dates.periods[at] = period._replace(per_year=12, month=period.month + 2)


def _read_spans(dates: Dates, found: DigitGroups) -> None:
    years = {at: int(first) for at, (first, last) in found.items() if (int(last) - int(first)) % 100 == 1}
    for position, year in years.items():
        dates.periods[position] = Spelling(year, 1)
    if years:
        if len(years) > 1:
            dates.fiscal = "spanned"
        dates.note("Years that span two calendar years are labelled by the first.")


def _read_pairs(dates: Dates, found: DigitGroups) -> None:
    """Read a year and a number, which may count months, quarters or half-years, or be the next year."""
    pairs = {at: (int(year), int(number)) for at, (year, number) in found.items()}
    if len(pairs) > 1 and all((year + 1) % 100 == number for year, number in pairs.values()):
        _read_spans(dates, found)
        return
    numbers = {number for _, number in pairs.values()}
    several_years = len({year for year, _ in pairs.values()}) > 1
    unpadded = all(len(number) == 1 for _, number in found.values())
    per_year = 12
    if numbers in ({1, 2}, {1, 2, 3, 4}) and (several_years or (unpadded and len(numbers) == 4)):
        per_year = len(numbers)
        dates.note(f"The number beside each year was read as its {FREQUENCIES[per_year].unit}.")
    elif len(numbers) > 40 and max(numbers) <= 53:
        per_year = 52
    for position, (year, number) in pairs.items():
        dates.periods[position] = nth_period(year, per_year, number)


def _read_decimals(dates: Dates, found: DigitGroups, years: DigitGroups) -> None:
    """Read decimals: 1991.1 is a quarter among 1991.4, October among 1991.09, and a fraction among 1991.25."""
    fractions = {at: (int(year), round(float(f"0.{digits}"), 6)) for at, (year, digits) in found.items()}
    if not fractions:
        return
    fractions |= {at: (int(year), 0.0) for at, (year,) in years.items()}
    seen = {fraction for _, fraction in fractions.values()} - {0}
    if not seen:
        for position, (year, _) in fractions.items():
            dates.periods[position] = Spelling(year, 1)
        return
    pairs = _decimals_as_pairs(found, fractions, seen)
    if pairs:
        _read_pairs(dates, pairs)
        return
    first = min(year for year, fraction in fractions.values() if fraction)
    for position, (year, fraction) in fractions.items():
        # The tenth of a month absorbs rounding: 1991.08 is February.
        month = min(int(fraction * 12 + 0.1) + 1, 12)
        dates.periods[position] = Spelling(year, 12, month) if year >= first else Spelling(year, 1)
    dates.note("The dates were read as years with a decimal fraction.")


def _decimals_as_pairs(
    found: DigitGroups, fractions: dict[int, tuple[int, float]], seen: set[float]
) -> DigitGroups:
    """Return each year and its quarter or month, if the `seen` fractions count those; else nothing."""
    for scale, per_year in ((10, 4), (100, 12)):
        if len(seen) > 1 and seen <= {number / scale for number in range(1, per_year + 1)}:
            return {
                at: (str(year), str(round(part * scale))) for at, (year, part) in fractions.items() if part
            }
    if len(seen) > 4 and all(len(digits) <= 2 and 0 < int(digits) <= 12 for _, digits in found.values()):
        return found
    return {}


def _read_serials(dates: Dates, found: DigitGroups, years: DigitGroups) -> None:
    """Read five digits as a year and its quarter (19911), or as Excel's count of days."""
    serials = {at: int(digits) for at, (digits,) in found.items()}
    if not serials:
        return
    if all(1 <= serial % 10 <= 4 and 18_000 < serial < 21_000 for serial in serials.values()):
        _read_pairs(dates, {at: (digits[:4], digits[4]) for at, (digits,) in found.items()})
        return
    if min(serials.values()) < 10_400:
        serials |= {at: int(digits) for at, (digits,) in years.items()}
    for position, serial in serials.items():
        day = _EXCEL_EPOCH + timedelta(days=serial)
        dates.periods[position] = Spelling(day.year, DAILY, day.month, day.day) if day.year < 2100 else None
    dates.note("Numbers such as 36526 were read as Excel dates, which count days from 1900.")


def _read_triples(dates: Dates, found: DigitGroups, order: str | None) -> None:
    """Read dates such as 01/02/03 in the given order, or else in the one that fits them best."""
    if not found:
        return
    readings = _best_fitting(found, [order] if order else _possible_orders(found))
    days = {name: first_days([period for period in periods if period]) for name, periods in readings.items()}
    likely = _continuing_orders(days, dates.periods) or _likely_orders(days)
    if len({_period_numbers(days[name]) for name in likely}) > 1:
        if len(found) < 0.2 * len(dates.periods):
            return
        dates.orders = tuple(likely)
        meanings = zip(found, *(readings[name] for name in likely), strict=True)
        dates.example = next(at for at, *periods in meanings if len(set(periods)) > 1)
    elif len(likely) < len(readings):
        dates.note(
            f"The dates were read {likely[0].replace('-', ' ')}, as only that spaces them evenly.",
            "date_order",
        )
    dates.order = likely[0]
    for position, period in zip(found, readings[likely[0]], strict=True):
        dates.periods[position] = period


def _possible_orders(found: DigitGroups) -> list[str]:
    """Return the orders of day, month and year to try. The year can be first only if both ends have two digits."""
    if all(len(parts[0]) == 2 and len(parts[2]) == 2 for parts in found.values()):
        return list(_ORDERS)
    return [name for name in _ORDERS if name != "year-first"]


def _best_fitting(found: DigitGroups, orders: list[str]) -> dict[str, list[Spelling | None]]:
    """Return the dates under each of the orders that give the fewest impossible ones."""
    readings = {name: [_in_order(parts, name) for parts in found.values()] for name in orders}
    fewest = min(periods.count(None) for periods in readings.values())
    return {name: periods for name, periods in readings.items() if periods.count(None) == fewest}


def _continuing_orders(days: dict[str, np.ndarray], others: list[Spelling | None]) -> list[str]:
    """Return the orders under which typed dates fill the periods next to the line's other dates, such as date cells."""
    known = first_days([period for period in others if period and period.year and period.per_year >= 12])
    if len(days) < 2 or len(known) < 3:
        return []
    per_year, n_skipped = spacing(known), _n_skipped(known)

    def continues(typed: np.ndarray) -> bool:
        both = np.concatenate([known, typed])
        is_distinct = len(set(_period_numbers(both))) == len(set(_period_numbers(known))) + len(set(typed))
        return spacing(both) == per_year and is_distinct and _n_skipped(both) <= n_skipped

    return [name for name, typed in days.items() if continues(typed)]


def _n_skipped(days: np.ndarray) -> int:
    numbers = set(_period_numbers(days))
    return max(numbers) - min(numbers) + 1 - len(numbers)


def _likely_orders(days: dict[str, np.ndarray]) -> list[str]:
    """Return the orders under which the dates have few gaps, or all of them if there is none."""
    likely = [name for name in days if _is_unbroken(days[name])] or list(days)
    # Among two-digit triples, 01/01/91 to 01/01/99 is years and not days of 2001; year-first needs proof.
    if len(likely) > 1 and "year-first" in likely and spacing(days["year-first"]) == DAILY:
        likely.remove("year-first")
    return likely


def _in_order(parts: tuple[str, ...], order: str) -> Spelling | None:
    year, month, day = (parts[position] for position in _ORDERS[order])
    period = calendar_day(full_year(year), int(month), int(day))
    return period and period._replace(short_year=len(year) <= 2)


def _period_numbers(days: np.ndarray) -> tuple[int, ...]:
    per_year = spacing(days)
    if per_year > 12:
        return tuple(days.astype(int) // (7 if per_year == 52 else 1))
    return tuple(days.astype("M8[M]").astype(int) // (12 // per_year))


def _is_unbroken(days: np.ndarray) -> bool:
    """Return whether the dates fill most of the periods that they span."""
    numbers = set(_period_numbers(days))
    return bool(numbers) and len(numbers) >= 0.6 * (max(numbers) - min(numbers) + 1)
