"""Time indexes: their frequency, labels and positions.

Years, quarters, months and days are a `PeriodIndex`; weeks are days seven apart. pandas has no half-year
period, so half-years are the strings `1991H1`, which sort in time order.
"""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.errors import InputError

_HALF_YEAR = re.compile(r"(\d{4})-?H([12])", re.IGNORECASE)
_DAYS_A_YEAR = 365.25
_UNDATED_YEAR = 4
_MONTHS = {"Y-DEC": 12, "Q-DEC": 3, "M": 1}


class Frequency(StrEnum):
    ANNUAL = "annual"
    HALF_YEARLY = "half-yearly"
    QUARTERLY = "quarterly"
    MONTHLY = "monthly"
    WEEKLY = "weekly"
    DAILY = "daily"

    @property
    def per_year(self) -> int:
        return dict(zip(Frequency, (1, 2, 4, 12, 52, 365), strict=True))[self]

    @property
    def unit(self) -> str:
        return dict(zip(Frequency, ("year", "half-year", "quarter", "month", "week", "day"), strict=True))[
            self
        ]

    @property
    def whole_months(self) -> bool:
        """Whether every period is a whole number of months, so that a skipped one can be seen."""
        return self.per_year <= 12


_BY_CODE = {"Y": Frequency.ANNUAL, "Q": Frequency.QUARTERLY, "M": Frequency.MONTHLY}


def is_dated(index: pd.Index) -> bool:
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or _is_half_years(index)


def _is_half_years(index: pd.Index) -> bool:
    return len(index) > 0 and all(isinstance(label, str) and _HALF_YEAR.fullmatch(label) for label in index)


def start_times(index: pd.Index) -> pd.DatetimeIndex:
    """Return the first moment of each period of a dated index."""
    if isinstance(index, pd.PeriodIndex) and index.freqstr in _MONTHS and not index.hasnans:
        # A tenth of the time of `to_timestamp`, which pages would call dozens of times.
        months = (index.asi8 * _MONTHS[index.freqstr]).view("datetime64[M]")
        return pd.DatetimeIndex(months.astype("datetime64[us]"), name=index.name)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp(how="start")
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None)
    return pd.DatetimeIndex([_span(label)[0] for label in index])


def frequency_of(index: pd.Index) -> Frequency | None:
    """Return the frequency of a dated index, or None if it has no dates or no usual spacing."""
    if _is_half_years(index):
        return Frequency.HALF_YEARLY
    if not is_dated(index):
        return None
    coded = _BY_CODE.get(index.freqstr[0]) if isinstance(index, pd.PeriodIndex) else None
    if len(index) < 2 or (coded and (np.diff(index.asi8) == 1).all()):
        return coded
    days = np.median(np.diff(start_times(index).to_numpy()) / np.timedelta64(1, "D"))
    return next((f for f in Frequency if abs(days * f.per_year / _DAYS_A_YEAR - 1) < 0.1), None)


def periods_per_year(index: pd.Index) -> int | None:
    """Return the observations in a year. Daily data that skip weekends have about 260."""
    frequency = frequency_of(index)
    if frequency is Frequency.DAILY:
        times = start_times(index)
        return round((len(index) - 1) * _DAYS_A_YEAR / max((times[-1] - times[0]).days, 1))
    return frequency.per_year if frequency else None


def year_length(index: pd.Index) -> int:
    """Return the periods that a change on the year spans: four, if the index has no dates."""
    return periods_per_year(index) or _UNDATED_YEAR


def period_index(times: Iterable[Any], frequency: Frequency) -> pd.Index:
    """Return the periods of this frequency that hold the given moments, one for each."""
    moments = pd.DatetimeIndex(times)
    if frequency is Frequency.HALF_YEARLY:
        return pd.Index([f"{moment.year}H{1 + (moment.month > 6)}" for moment in moments])
    codes = {Frequency.ANNUAL: "Y", Frequency.QUARTERLY: "Q", Frequency.MONTHLY: "M"}
    return moments.to_period(codes.get(frequency, "D"))


def following(index: pd.Index, count: int) -> pd.Index:
    """Return the `count` periods after a regular index, in its own form."""
    steps, frequency = np.arange(1, count + 1), frequency_of(index)
    if isinstance(index, pd.PeriodIndex) and frequency is not Frequency.HALF_YEARLY and index.freqstr != "D":
        return pd.PeriodIndex([index[-1] + int(step) for step in steps])
    if not is_dated(index) and index.dtype.kind in "iu":
        return pd.Index(index[-1] + steps * (index[-1] - index[-2]))
    if frequency is None or frequency is Frequency.DAILY:
        raise InputError(
            "The data have no regular periods to carry on. Average them to months or quarters first."
        )
    stride = (
        pd.DateOffset(months=12 // frequency.per_year) if frequency.whole_months else pd.DateOffset(days=7)
    )
    if not isinstance(index, pd.DatetimeIndex):
        return period_index([start_times(index)[-1] + stride * int(step) for step in steps], frequency)
    times = pd.DatetimeIndex([index[-1] + stride * int(step) for step in steps])
    return times + pd.offsets.MonthEnd(0) if index.is_month_end.all() else times


def with_skipped_periods(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with a blank row for each period of a week or more that its index skips."""
    index = frame.index
    if isinstance(index, pd.PeriodIndex) and (np.diff(index.asi8) == 1).all():
        return frame
    frequency = frequency_of(index)
    if frequency is None or frequency is Frequency.DAILY or len(index) < 2:
        return frame
    times = start_times(index)
    if frequency.whole_months:
        months = times.year * 12 + times.month - 1
        step = 12 // frequency.per_year
        offsets, stride = np.asarray(months - months[0]), pd.DateOffset(months=step)
    else:
        step = 7
        offsets, stride = np.asarray((times - times[0]).days), pd.DateOffset(days=step)
    slots = offsets // step
    if (offsets % step).any() or (np.diff(slots) == 0).any() or slots[-1] + 1 == len(index):
        return frame
    absent = pd.DatetimeIndex([times[0] + stride * int(n) for n in np.setdiff1d(np.arange(slots[-1]), slots)])
    if isinstance(index, pd.PeriodIndex):
        extra = absent.to_period(index.freqstr)
    elif isinstance(index, pd.DatetimeIndex):
        extra = absent.tz_localize(index.tz)
    else:
        extra = period_index(absent, frequency)
    return frame.reindex(index.union(extra).rename(index.name))


def label(period: Any) -> str:
    """Return one period as users read it: 1991, 1991H1, 1991Q1, 1991-01 or 1991-01-31."""
    if isinstance(period, pd.Timestamp) and period == period.normalize():
        return period.strftime("%Y-%m-%d")
    return "" if pd.isna(period) else str(period)


def labels(index: Iterable[Any]) -> list[str]:
    return [label(period) for period in index]


def _span(text: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    if half := _HALF_YEAR.fullmatch(text):
        first = pd.Period(year=int(half[1]), month=6 * int(half[2]) - 5, freq="M")
        return first.start_time, (first + 5).end_time
    try:
        if not re.match(r"\d{4}", text):
            raise ValueError(text)
        period = pd.Period(text)
        return period.start_time, period.end_time
    except ValueError:
        raise InputError(f"'{text}' is not a date. Write it as 1991, 1991H1, 1991Q1 or 1991-01.") from None


def between(index: pd.Index, first: Any = None, last: Any = None) -> slice:
    """Return the positions from `first` to `last`, both included.

    On a dated index the bounds may have any frequency: 2005 as the last bound includes 2005Q4.
    """
    if not is_dated(index):
        return slice(_position(index, first, 0), _position(index, last, len(index) - 1) + 1)
    times = start_times(index)
    start = 0 if first is None else times.searchsorted(_span(label(first).strip())[0])
    stop = len(index) if last is None else (times <= _span(label(last).strip())[1]).sum()
    return slice(int(start), int(stop))


def nearest(index: pd.Index, date: str, first: int = 0) -> int:
    """Return the position of the last period up to `date`, which may have any frequency, but at least `first`."""
    return max(between(index, None, date).stop - 1, first)


def _position(index: pd.Index, bound: Any, default: int) -> int:
    if bound is None:
        return default
    try:
        return labels(index).index(label(bound))
    except ValueError:
        raise InputError(f"'{bound}' is not one of the data's periods.") from None


def given_label(value: Any) -> str | None:
    """Return a period that was given as a setting as text, or None for a blank."""
    return None if value is None else label(value).strip() or None
