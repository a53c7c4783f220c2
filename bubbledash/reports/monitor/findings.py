"""Where the danger is at a date, in a ranking and in plain sentences."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor import STAGES, Monitor, recent_stalls
from bubbledash.analytics.monitor.stages import BOOM, FALLING, RISING, STALLED
from bubbledash.notes import as_notes
from bubbledash.panel import Panel
from bubbledash.reports import display
from bubbledash.reports.charts.regions_over_time import Roster
from bubbledash.reports.monitor.styles import about, between, one_in

BUST = "a fall of over 20% within five years"
HINDSIGHT = "Stages use only earlier prices, as since revised."
_WITH_ARTICLE = re.compile(
    r"US|USA|UK|United [A-Z].*|Netherlands|Philippines|District of Columbia|.* Republic"
)
# Stalls count double in choosing the headline: a bust has followed them about twice as often as a running boom.
_WEIGHTS = {STALLED: 2, BOOM: 1, FALLING: 1}
# Notes on the data that matter more to today's finding than the record of past warnings does.
_DOUBTS = ("spliced", "index-end")
_STATES = {
    STALLED: "booms had stalled",
    BOOM: "{} were booming",
    FALLING: "{} were falling",
    RISING: "{} were rising",
}


@dataclass(frozen=True, eq=False)
class Cycle(Roster):
    """The monitor's result, with its places."""

    result: Monitor

    @cached_property
    def codes(self) -> np.ndarray:
        return self.result.codes.to_numpy()

    @cached_property
    def when(self) -> list[str]:
        """Each date as a sentence gives it."""
        return [display.date(period) for period in self.index]

    @property
    def prices(self) -> str:
        """What the values are called."""
        return "real prices" if self.panel.traits.get("prices") == "real" else "prices"

    @property
    def roughness(self) -> str:
        """What follows a chance where its record is weak."""
        return " Outside the US, a rough guide only." if self.result.data_kind.startswith("elsewhere") else ""

    def date_at(self, position: float) -> str:
        return display.BLANK if np.isnan(position) else self.when[int(position)]

    def shows(self, figure: str) -> bool:
        """Return whether "risk" or "bad_case" has earned its place on such data."""
        return figure not in self.result.withheld

    def at(self, date: str | None = None) -> "Outlook":
        return Outlook(self, self.position(date))

    @cached_property
    def outlooks(self) -> list["Outlook"]:
        """One for each date that has results."""
        return [Outlook(self, position) for position in self.shown]


@lru_cache(maxsize=4)
def cycle_of(result: Monitor, panel: Panel) -> Cycle:
    return Cycle(panel, list(result.data.columns), result.data.index, result.codes.notna().to_numpy(), result)


def in_sentence(name: str) -> str:
    """Return a place's name with the article that English gives a few of them."""
    return f"the {name}" if _WITH_ARTICLE.fullmatch(name) else name


def moved(growth: float) -> str:
    """Return a change on the year as "up 4%", "down 4%" or "flat"."""
    if abs(growth) < 0.005:
        return "flat"
    return f"{'up' if growth > 0 else 'down'} {display.percent(abs(growth))}"


class Stake(NamedTuple):
    """A region's line in a ranking. `span` is where its bar starts and ends, from 0 to 1."""

    series: Any
    name: str
    stage: str
    size: str
    span: tuple[float, float]
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Outlook:
    cycle: Cycle
    position: int

    @property
    def when(self) -> str:
        return self.cycle.when[self.position]

    @property
    def date(self) -> str:
        """The period as an address gives it."""
        return self.cycle.dates[self.position]

    @property
    def verb(self) -> str:
        return "was" if self.position < self.cycle.latest else "is"

    def row(self, name: str) -> np.ndarray:
        """Return one of the result's frames at this date."""
        return getattr(self.cycle.result, name).to_numpy()[self.position]

    @cached_property
    def staged(self) -> np.ndarray:
        """The regions that have a stage. Totals count only where there is nothing else."""
        tested = self.cycle.tested[self.position]
        return tested & self.cycle.counted if (tested & self.cycle.counted).any() else tested

    def having(self, stage: int) -> np.ndarray:
        return self.staged & (self.cycle.codes[self.position] == stage)

    @cached_property
    def leading_stages(self) -> list[int]:
        """The stages of danger that any region is in, the one that matters most first."""
        weights = {stage: weight * self.having(stage).sum() for stage, weight in _WEIGHTS.items()}
        return sorted((stage for stage in weights if weights[stage]), key=lambda stage: -weights[stage])

    @property
    def in_bust(self) -> bool:
        return self.leading_stages[:1] == [FALLING]

    @cached_property
    def ranking(self) -> np.ndarray:
        """The columns by their chance of a bust or, where that is withheld, by stage and rise.

        Where falls are the main story, the deepest come first.
        """
        codes = self.cycle.codes[self.position]
        if self.cycle.shows("risk"):
            tier, stake = np.where(self.staged, 1, 4), self.row("risk")
        else:
            tier, stake = (
                np.select([~self.staged, codes >= BOOM, codes == RISING], [4, 1, 2], 3),
                self.row("rise"),
            )
        if self.in_bust:
            falling = self.having(FALLING)
            tier, stake = np.where(falling, 0, tier), np.where(falling, -self.row("from_high"), stake)
        return np.lexsort((-stake, tier))

    @property
    def leader(self) -> int:
        return int(self.ranking[0])

    def stakes(self, most: int) -> tuple[str, list[Stake]]:
        """Return what the ranking measures, and its first lines."""
        cycle, first = self.cycle, self.ranking[self.staged[self.ranking]][:most]
        places = [(cycle.series[at], cycle.names[at], self.row("stage")[at].capitalize()) for at in first]
        if cycle.shows("risk") and not self.in_bust:
            risk, low, high = (self.row(name)[first] for name in ("risk", "risk_low", "risk_high"))
            rows = zip(places, first, risk, low, high, strict=True)
            return (
                f"Chance of a 20% fall within five years. Usually {one_in(cycle.result.usual_rate)}.{cycle.roughness}",
                [
                    Stake(*place, one_in(chance), (start, end), self.chance(at))
                    for place, at, chance, start, end in rows
                ],
            )
        sizes = np.abs(self.row("from_high" if self.in_bust else "rise")[first])
        shares = sizes / sizes.max(initial=1)
        return (
            "Fall from the five-year high" if self.in_bust else "Rise from the seven-year low",
            [
                Stake(*each, display.percent(size), (0, at))
                for each, size, at in zip(places, sizes, shares, strict=True)
            ],
        )

    def named(self, marked: np.ndarray) -> list[str]:
        return [self.cycle.names[column] for column in self.ranking[marked[self.ranking]]]

    def _where(self, marked: np.ndarray) -> str:
        if marked.sum() == 1:
            return in_sentence(self.named(marked)[0])
        total = display.count(self.staged.sum(), *self.cycle.nouns)
        return f"all {total}" if marked.sum() == self.staged.sum() else f"{marked.sum():,} of {total}"

    @cached_property
    def headline(self) -> str:
        prices, opening = self.cycle.prices, f"In {self.when},"
        if not self.staged.any():
            return f"{opening} no {self.cycle.nouns[0]} has a stage"
        stage = next(iter(self.leading_stages), RISING)
        if not (marked := self.having(stage)).any():
            return f"{opening} {self._calm}"
        typically = "typically " if marked.sum() > 1 else ""
        size = display.percent(abs(np.median(self.row("from_high" if stage == FALLING else "rise")[marked])))
        if stage == STALLED:
            booms = "booms" if marked.sum() > 1 else "the boom"
            return (
                f"{opening} {booms} had stalled in {self._where(marked)}, "
                f"with {prices} {typically}still {size} above their seven-year low"
            )
        against = "below their five-year high" if stage == FALLING else "above their seven-year low"
        standing = f"and stood {typically}{size} {against}"
        return f"{opening} {_STATES[stage].format(prices)} in {self._where(marked)}, {standing}"

    @property
    def _calm(self) -> str:
        growth, prices = moved(float(np.median(self.row("growth")[self.staged]))), self.cycle.prices
        if self.staged.sum() == 1:
            return f"{self._where(self.staged)} was in no boom or bust: {prices} were {growth} on the year"
        return (
            f"no {self.cycle.nouns[0]} was in a boom or a bust: {prices} were typically {growth} on the year"
        )

    @cached_property
    def others(self) -> str:
        """The stages of danger that the headline leaves out."""
        clauses: list[str] = []
        for stage in self.leading_stages[1:]:
            marked = self.having(stage)
            where = self._where(marked) if marked.sum() == 1 else f"{marked.sum():,}"
            if not clauses and marked.sum() > 1:
                where = display.count(marked.sum(), *self.cycle.nouns)
            # Slight falls are not counted, and a reader of the table would see them.
            state = "prices were falling markedly" if stage == FALLING else _STATES[stage].format("prices")
            clauses.append(f"{state} in {where}")
        sentence = ", and ".join(clauses)
        if sentence.count("prices were") > 1:
            sentence = sentence.replace(", and prices were", ", and")
        return f"{sentence[:1].upper()}{sentence[1:]}." if clauses else ""

    def chance(self, column: int) -> str:
        """Return a region's risk as a natural frequency, with its interval."""
        risk, low, high = (self.row(name)[column] for name in ("risk", "risk_low", "risk_high"))
        return about(risk) if high < 0.01 else f"{about(risk)} (range {between(low, high)})"

    @cached_property
    def risk(self) -> str:
        """The highest chance of a bust, against the usual one."""
        if not self.cycle.shows("risk") or not self.staged.any():
            return ""
        column = int(np.where(self.staged, self.row("risk"), -1).argmax())
        which = f"highest in {in_sentence(self.cycle.names[column])}:" if self.staged.sum() > 1 else "put at"
        usual = one_in(self.cycle.result.usual_rate)
        against = f"against {usual} usually.{self.cycle.roughness}"
        return f"The chance of {BUST} {self.verb} {which} {self.chance(column)}, {against}"

    @cached_property
    def caveat(self) -> str:
        """The one thing that could change a decision."""
        cycle, result = self.cycle, self.cycle.result
        if self.position < cycle.latest:
            return (
                f"{HINDSIGHT} The chances were fitted with hindsight." if cycle.shows("risk") else HINDSIGHT
            )
        doubt = next((note for note in as_notes(result.notes) if note.kind in _DOUBTS), "")
        if doubt or cycle.age_warning:
            return f"{doubt} {cycle.age_warning}".strip()
        stalls = recent_stalls(result.only(cycle.counted), self.position)
        if stalls.first is None:
            return "A stage is a warning, not a forecast."
        since = f"stalled since {cycle.when[stalls.first]}"
        if stalls.stalled == 1:
            return f"The one boom that {since} has {'ended' if stalls.busts else 'not, so far, ended'} in a bust."
        booms = f"of the {stalls.stalled:,} booms that {since}"
        if stalls.busts:
            return (
                f"So far, {stalls.busts:,} {booms} {'have' if stalls.busts > 1 else 'has'} ended in a bust."
            )
        # Rounded down, so that a fall just short of a bust does not read as one.
        return f"So far, none {booms} has ended in a bust: their deepest fall is {int(-100 * stalls.worst_fall)}%."

    @cached_property
    def changes(self) -> dict[str, list[str]]:
        """The regions that are newly in each stage, the most dangerous stage first."""
        now, before = self.cycle.codes[self.position], self.cycle.codes[max(self.position - 1, 0)]
        new = (now != before) & ~np.isnan(before)
        order = [*_WEIGHTS, *range(RISING, -1, -1)]
        moves = {STAGES[stage]: self.named(new & self.having(stage)) for stage in order}
        return {stage: names for stage, names in moves.items() if names}

    def change_lines(self, room: int) -> dict[str, str]:
        """Return a heading for each of `changes`, with its names if they fit in `room` characters, or their number."""
        lines = {}
        for stage, names in self.changes.items():
            listed = display.in_words(names, len(names))
            fits = len(listed) <= room or len(names) == 1
            heading = f"Now {'in a boom' if stage == 'boom' else stage}"
            lines[heading] = listed if fits else display.count(len(names), *self.cycle.nouns)
        return lines

    def table(self) -> pd.DataFrame:
        """Return a row for each series, by what is at stake."""
        cycle = self.cycle
        numbers = ("since", "rise", "growth", "from_high", "risk", "bad_case")
        rows = pd.DataFrame(
            {"series": cycle.series, "region": cycle.names} | {n: self.row(n) for n in numbers}
        )
        rows["stage"] = pd.Series(self.row("stage")).fillna("no stage").str.capitalize()
        before = self.cycle.result.stage.shift().to_numpy()[self.position]
        rows["was"] = pd.Series(before).where(before != self.row("stage")).fillna("").str.capitalize()
        rows["range"] = [
            between(low, high) + (", outside the model's experience" if unfamiliar == 1 else "")
            for low, high, unfamiliar in zip(
                *map(self.row, ("risk_low", "risk_high", "unfamiliar")), strict=True
            )
        ]
        return rows.iloc[self.ranking]
