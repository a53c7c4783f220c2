"""The situation at a date, in counts and plain sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import special

from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.stamping import diagnostics
from bubbledash.analytics.stamping.result import WATCH_LEVEL
from bubbledash.reports import display
from bubbledash.reports.charts.regions_over_time import Roster
from bubbledash.reports.stamping.exuberance.status import LABELS, StatusTable
from bubbledash.wording import some_of

_SUBJECTS = {"real": "real house prices", "nominal": "nominal house prices", "ratio": "house-price ratios"}
_FLAWS = {"momentum": "momentum in prices", "volatility": "rising volatility", "trend": "a steady trend"}
# Each diagnostic flags one sound series in twenty, so only a larger share counts against the test.
_FLAWED_SHARE = 0.1
_NAMED = 3
_TILE_CHARACTERS = 46
_SLOW_GROWTH = 0.02

MEANING = "Exuberant: a lasting run-up that chance does not explain, with prices still rising."
HINDSIGHT = (
    "Past dates use today's data and estimates. Prices are revised, and the bands and the whole-sample test "
    "draw on later years, so this is not what anyone could have seen at the time."
)
WHY_TESTS_DIFFER = (
    "The robust test allows for the momentum in house prices. The textbook Monte Carlo test assumes none, "
    "so it flags far more regions, bubble or not."
)
CAVEATS = (
    "Exuberance is a warning sign, not proof of a bubble: incomes, rents or interest rates may justify the rise. "
    "Nor does it say when, or whether, prices will fall.",
    HINDSIGHT,
    "Among many regions, some strong episodes are chance: about one bubble-free region in twenty gets one.",
    "The test detects acceleration. Prices that have stopped rising at a high level give no signal, and the "
    "robust test can miss a boom, even a steep one, by taking it for momentum.",
)


def subject(table: Roster) -> str:
    if table.panel.provenance.simulated:
        return "simulated prices"
    return _SUBJECTS.get(table.panel.traits.get("prices", ""), "prices")


def _briefly(names: Sequence[str]) -> str:
    """Return as many names as fit under a key figure."""
    texts = (display.in_words(names, most) for most in range(_NAMED, 0, -1))
    return next((text for text in texts if len(text) <= _TILE_CHARACTERS), "listed with the table")


def definitions(table: StatusTable) -> dict[Signal, str]:
    """Return what each status means under the table's settings."""
    stamps, frequency = table.stamps, table.frequency
    needed = sorted(set(stamps.summary["min_duration"]))
    length = display.count(needed[-1], frequency.unit if frequency else "period")
    length = length if len(needed) == 1 else f"{needed[0]} to {length}, by the length of the series,"
    band = (
        "the log log t band" if stamps.settings.band == "log-log" else f"the {stamps.settings.level:.0%} band"
    )
    return {
        Signal.CONFIRMED: f"Prices are rising, the statistic has been above {band} for {length} or more, "
        "and chance gives an episode like this at most 1 time in 20.",
        Signal.INDICATIVE: "The same, but chance could explain it: its evidence is moderate or weak.",
        Signal.WATCH: f"Prices are rising, and the statistic is above the {WATCH_LEVEL:.0%} band, "
        f"or above {band} but not yet for long enough.",
        Signal.COOLING: "Still above the band after a boom, but prices are no higher than a year before.",
        Signal.DECLINE: "Above the band for long enough, with prices falling. This is a bust, not a bubble.",
        Signal.NO_SIGNAL: "None of these. It does not show that prices are sound.",
        Signal.NO_DATA: "No prices at this date, or too few so far to test.",
    }


@dataclass(frozen=True)
class Chance:
    """How many regions a bubble-free world would put above the band at one date, on average.

    `rate` is known for a pointwise band only. `flaws` name what the data have and the test ignores.
    """

    rate: float | None
    flaws: tuple[str, ...]

    @classmethod
    def of(cls, table: StatusTable) -> "Chance":
        stamps, settings = table.stamps, table.stamps.settings
        found = {} if stamps.diagnostics.empty else diagnostics.problems(stamps.diagnostics, settings)
        flaws = [
            f"{_FLAWS.get(flaw, flaw)} (found in {display.count(len(names), *table.nouns)})"
            for flaw, names in found.items()
            if len(names) > _FLAWED_SHARE * len(stamps.summary)
        ]
        return cls(1 - settings.level if settings.band == "pointwise" else None, tuple(flaws))

    def figure(self, tested: int) -> str:
        if self.rate is None:
            return display.BLANK
        expected = self.rate * tested
        return display.number(expected, 2 if 0 < expected < 1 else 1) + (
            " or more" if self.flaws and tested else ""
        )

    def could_give(self, count: int, tested: int) -> bool:
        """Return whether so many crossings are unremarkable even among independent regions, at 5%."""
        return (
            self.rate is not None and tested > 1 and bool(special.bdtrc(count - 1, tested, self.rate) > 0.05)
        )

    @property
    def caveat(self) -> str:
        """What the reader must know before setting a count against chance."""
        if self.rate is None:
            return "Only a pointwise band has a known rate of false alarms at one date."
        clusters = "Regions move together, so false alarms come in clusters."
        if not self.flaws:
            return clusters
        return f"Expect more false alarms: the band does not allow for {some_of(self.flaws)}. {clusters}"


@dataclass(frozen=True, eq=False)
class Situation:
    table: StatusTable
    position: int
    chance: Chance

    @classmethod
    def at(cls, table: StatusTable, position: int) -> "Situation":
        return cls(table, position, Chance.of(table))

    @property
    def date(self) -> str:
        return self.table.dates[self.position]

    @cached_property
    def ranking(self) -> np.ndarray:
        """The columns of the regions, by status and then by distance above the band."""
        table, at = self.table, self.position
        order = np.lexsort((table.band[at] - table.statistic[at], table.status[at]))
        return order[table.counted[order]]

    def column(self, series: str | None) -> int:
        """Return the column of the series with this name, or else of the top region."""
        keys = [str(name) for name in self.table.series]
        return keys.index(series) if series in keys else int(self.ranking[0])

    def named(self, marked: np.ndarray) -> list[str]:
        names = self.table.names
        return [names[column] for column in self.ranking[marked[self.ranking]].tolist()]

    def having(self, status: Signal) -> list[str]:
        return self.named(self.table.status[self.position] == status)

    @property
    def tested(self) -> int:
        return int(self.table.count(self.table.tested[self.position]))

    @property
    def crossing(self) -> int:
        """The number of regions above the band, for any length of time and in either direction."""
        return int(self.table.count(self.table.statistic[self.position] > self.table.band[self.position]))

    @property
    def entered(self) -> list[str]:
        return self.named(self.table.exuberant[self.position] & ~self._exuberant_before)

    @property
    def left(self) -> list[str]:
        """The regions that are no longer exuberant, without those whose data stop."""
        table, at = self.table, self.position
        return self.named(self._exuberant_before & ~table.exuberant[at] & table.tested[at])

    @property
    def changes(self) -> dict[str, str]:
        """Who entered and who left, in full."""
        moves = {"Entered exuberance": self.entered, "Left exuberance": self.left}
        return {move: display.in_words(names, len(names)) + "." for move, names in moves.items() if names}

    @property
    def _exuberant_before(self) -> np.ndarray:
        return self.table.exuberant[self.position - 1] & (self.position > 0)

    @cached_property
    def headline(self) -> str:
        strong, weaker = self.having(Signal.CONFIRMED), self.having(Signal.INDICATIVE)
        opening, prices = f"In {self.date},", subject(self.table)
        if not self.tested:
            return f"{opening} no {self.table.nouns[0]} could be tested"
        if strong:
            more = f", and may have been in {len(weaker):,} more" if weaker else ""
            return f"{opening} {prices} were exuberant in {self._where(strong)}{more}"
        if weaker:
            return f"{opening} {prices} may have been exuberant in {self._where(weaker)}"
        if self.tested == 1:
            return f"{opening} {prices} showed no exuberance in {self.named(self.table.tested[self.position])[0]}"
        return f"{opening} {prices} were exuberant in none of {self._all}{self._bust}"

    @property
    def _bust(self) -> str:
        falling = self.table.status[self.position] == Signal.DECLINE
        strong = self.table.grade[self.position] == "strong"
        sure, unsure = self.table.count(falling & strong), self.table.count(falling & ~strong)
        if not sure:
            return f"; {unsure:,} may have been in explosive decline" if unsure else ""
        more = f", and {unsure:,} more may have been" if unsure else ""
        return f"; {sure:,} {'was' if sure == 1 else 'were'} in explosive decline{more}"

    @property
    def _all(self) -> str:
        return display.count(self.tested, *self.table.nouns)

    def _where(self, names: list[str]) -> str:
        return names[0] if self.tested == 1 else f"{len(names):,} of {self._all}"

    @cached_property
    def support(self) -> str:
        """A sentence on where prices are exuberant, and since when."""
        table, at = self.table, self.position
        ranked = table.status[at, self.ranking]
        if booming := self.ranking[ranked <= Signal.INDICATIVE].tolist():
            sure = self.ranking[ranked == Signal.CONFIRMED].tolist()
            dated = [self._dated(column) for column in (sure or booming)[:_NAMED]]
            rose = "rose" if sure else "may have risen"
            which = "most clearly in" if len(booming) > len(dated) else "in"
            few = (
                " Chance alone could give this many signals."
                if self.chance.could_give(self.crossing, self.tested)
                else ""
            )
            return f"Prices {rose} faster than chance explains, {which} {some_of(dated)}.{few}"
        groups = {"On watch": self.having(Signal.WATCH), "Signs of decline": self.having(Signal.DECLINE)}
        sentences = [f"{label}: {some_of(names)}." for label, names in groups.items() if names]
        if len(earlier := np.flatnonzero(table.any_exuberant[:at])):
            sentences.append(f"The last exuberance before this date was in {table.dates[earlier[-1]]}.")
        return " ".join(sentences) or "No lasting rise was faster than chance explains."

    def _dated(self, column: int) -> str:
        """Return an exuberant region and its start, and say if the boom has paused or is slow."""
        table, at = self.table, self.position
        start, growth = int(table.since[at, column]), table.growth[at, column]
        exuberant = table.exuberant[start : at + 1, column]
        paused = "on and off " if not exuberant[exuberant.argmax() :].all() else ""
        slow = (
            f"; up only {display.percent(growth, 1)} on the year"
            if table.frequency and growth < _SLOW_GROWTH
            else ""
        )
        return f"{table.names[column]} ({paused}since {table.dates[start]}{slow})"

    @cached_property
    def figures(self) -> list[tuple[str, str]]:
        """Key figures, each a value and what it is."""
        sure, unsure, watch = (len(self.having(status)) for status in list(LABELS)[:3])
        before = f" since {self.table.dates[self.position - 1]}" if self.position else ""
        moves = [
            (f"{len(names):,}", f"{verb}{before}" + (f": {_briefly(names)}" if names else ""))
            for verb, names in (("entered", self.entered), ("left", self.left))
        ]
        return [
            (f"{sure:,}", "exuberant, strong evidence"),
            (f"{unsure:,}", "exuberant, weaker evidence"),
            (f"{watch:,}", "on watch"),
            *moves,
            (
                self.chance.figure(self.tested),
                f"would cross the band by chance; {self.crossing:,}\N{NO-BREAK SPACE}did, rising or falling",
            ),
        ]

    @property
    def small_print(self) -> str:
        with_dc = "state:DC" in self.table.regions.values()
        terms = (
            "The band is what bubble-free prices seldom exceed. A region above it is on watch at first, "
            "so it enters later than its episode began."
        )
        return f"{terms} {self.chance.caveat}" + (" DC is counted as a state." if with_dc else "")

    def of_region(self, column: int) -> str:
        """Return a sentence on one region's status."""
        table, at = self.table, self.position
        since, growth = table.since[at, column], table.growth[at, column]
        began = "" if np.isnan(since) else f"; its episode began in {table.dates[int(since)]}"
        status, real = Signal(table.status[at, column]), (", after inflation" if _is_real(table) else "")
        if status is Signal.DECLINE:
            began = f", {table.grade[at, column]} evidence; it began in {table.dates[int(since)]}"
        change = "" if np.isnan(growth) else f" {display.change(growth, 1)} {growth_span(table)}{real}."
        return f"{self.date}: {LABELS[status]}{began}.{change}"


def _is_real(table: StatusTable) -> bool:
    return table.panel.traits.get("prices") == "real"


def growth_title(table: StatusTable) -> str:
    return f"{'Real change' if _is_real(table) else 'Change'} {growth_span(table)}"


def growth_span(table: StatusTable) -> str:
    return "on the year" if table.frequency else f"over {table.year} periods"


@lru_cache(maxsize=4)
def situations(table: StatusTable) -> list[Situation]:
    """Return the situation at each date that has results."""
    chance = Chance.of(table)
    return [Situation(table, position, chance) for position in table.shown]


def counts(table: StatusTable) -> pd.DataFrame:
    """Return the number of regions with each status at each date, and the numbers above the band."""
    chance, tested = Chance.of(table), table.count(table.tested)
    columns = {status.name.lower(): table.count(table.status == status) for status in LABELS}
    columns |= {"tested": tested, "above_band": table.count(table.statistic > table.band)}
    if chance.rate is not None:
        columns["above_band_by_chance"] = np.round(chance.rate * tested, 10)
    return pd.DataFrame(columns, table.stamps.data.index.rename("period")).iloc[table.first :]
