"""Groups dates into distinct busts and spells of warning, and finds which spell preceded each bust."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor.outcomes import bust_ahead, worst_so_far
from bubbledash.analytics.monitor.trailing import trailing_high

# Marked dates further apart than this belong to separate spells.
PAUSE_YEARS = 2
BUST_OUTCOMES = ("warned", "warned late", "missed", "too early to judge")
WARNED, LATE, MISSED, TOO_EARLY = BUST_OUTCOMES
WARNING_OUTCOMES = ("bust followed", "false alarm", "still open")
RIGHT, FALSE_ALARM, OPEN = WARNING_OUTCOMES


class Bust(NamedTuple):
    """Row positions. From `first` to `last`, prices are down by a bust's size within the horizon."""

    top: int
    first: int
    last: int
    trough: int


def spells(marked: np.ndarray, per_year: int) -> list[np.ndarray]:
    """Return the marked positions of one series, split where they pause for over two years."""
    dates = np.flatnonzero(marked)
    return np.split(dates, 1 + np.flatnonzero(np.diff(dates) > PAUSE_YEARS * per_year)) if len(dates) else []


def find_busts(prices: np.ndarray, fall: float, periods: int) -> list[Bust]:
    """Return one series' busts. A fall from a top that precedes the end of another bust is part of that one."""
    known = np.nan_to_num(prices)
    highs = trailing_high(known, periods + 1)
    found: list[Bust] = []
    for date in np.flatnonzero(prices / np.where(highs > 0, highs, np.nan) - 1 < -fall).tolist():
        top = date - int(known[max(0, date - periods) : date + 1][::-1].argmax())
        if found and top <= found[-1].last:
            found[-1] = found[-1]._replace(last=date)
        else:
            found.append(Bust(top, date, date, date))
    stops = [bust.top for bust in found[1:]] + [len(prices)]
    return [
        bust._replace(trough=bust.top + int(np.nanargmin(prices[bust.top : min(stop, bust.last + periods)])))
        for bust, stop in zip(found, stops, strict=False)
    ]


@dataclass(frozen=True, eq=False)
class History:
    """The realised falls and busts against which warnings are scored. Arrays are periods by series."""

    prices: pd.DataFrame
    staged: np.ndarray
    per_year: int
    fall: float
    worst: np.ndarray
    followed: np.ndarray
    busts: list[list[Bust]]

    @classmethod
    def of(
        cls, prices: pd.DataFrame, staged: np.ndarray, per_year: int, fall: float, years: int
    ) -> "History":
        values, periods = prices.to_numpy(), years * per_year
        busts = [find_busts(column, fall, periods) for column in values.T]
        worst, followed = worst_so_far(values, periods), bust_ahead(values, fall, periods)
        return cls(prices, staged, per_year, fall, worst, np.where(staged, followed, np.nan), busts)

    def judge(self, warned: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return a row for each bust, and a row for each spell of the marked warnings."""
        busts, warnings = [], []
        for column, name in enumerate(self.prices.columns):
            own = spells(warned[:, column], self.per_year)
            warnings += [(name, *self._warning(column, spell)) for spell in own]
            after = -1
            for bust in self.busts[column]:
                busts.append((name, *self._bust(column, bust, own, after)))
                after = bust.last
        return (
            self._table(busts, ("top", "trough", "first_warning"), ("fall", "lead_years")),
            self._table(warnings, ("start", "end"), ("worst_change",)),
        )

    def _warning(self, column: int, spell: np.ndarray) -> tuple[int, int, float, str]:
        worst = np.fmin.reduce(self.worst[spell, column])
        if worst < -self.fall:
            return spell[0], spell[-1], worst, RIGHT
        return spell[0], spell[-1], worst, OPEN if np.isnan(self.followed[spell[-1], column]) else FALSE_ALARM

    def _bust(
        self, column: int, bust: Bust, own: list[np.ndarray], after: int
    ) -> tuple[int, int, int, float, float, str]:
        """A spell warned of a bust if prices fell by a bust's size from one of its dates before they had done so."""
        prices, right = self.prices.to_numpy()[:, column], self.worst[:, column] < -self.fall
        starts = [spell[0] for spell in own if right[spell[(spell >= after) & (spell < bust.first)]].any()]
        dates, fall = (bust.top, bust.trough), prices[bust.trough] / prices[bust.top] - 1
        # With no stage yet at the top, a timely warning was impossible.
        if not self.staged[: bust.top + 1, column].any():
            return *dates, -1, fall, np.nan, TOO_EARLY
        if not starts:
            return *dates, -1, fall, np.nan, MISSED
        lead = (bust.top - starts[0]) / self.per_year
        return *dates, starts[0], fall, lead, WARNED if lead >= 0 else LATE

    def _table(self, rows: list[tuple], dates: tuple[str, ...], numbers: tuple[str, ...]) -> pd.DataFrame:
        table = pd.DataFrame(rows, columns=["series", *dates, *numbers, "outcome"])
        table = table.astype(dict.fromkeys(numbers, float)).sort_values(
            dates[0], ascending=False, kind="stable"
        )
        periods = pd.Series(self.prices.index)
        for name in dates:
            table[name] = periods.reindex(table[name].astype(int)).array
        return table.reset_index(drop=True)
