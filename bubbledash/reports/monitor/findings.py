"""Where the danger is at a date, in a ranking and in plain sentences."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor import STAGES, Monitor, Weights, recent_stalls
from bubbledash.analytics.monitor.risk import ELEVATED
from bubbledash.analytics.monitor.stages import BOOM, FALLING, MILD, QUIET, RISING, STALLED
from bubbledash.analytics.scenarios import changes_since_data, first_supposed
from bubbledash.notes import as_notes
from bubbledash.panel import Panel
from bubbledash.reports import display
from bubbledash.reports.charts.signals import spells
from bubbledash.reports.columns import Column
from bubbledash.reports.map_model import BriefingText, MapAtDate, MapHistory, Meaning, Summary
from bubbledash.reports.monitor import beside_map, styles, table
from bubbledash.reports.monitor.region import RegionSummary
from bubbledash.reports.monitor.styles import BUST, about, between, in_sentence, moved, one_in
from bubbledash.reports.monitor.whole import Whole

HINDSIGHT = "Stages use only earlier prices, as since revised."
# Stalls count double in choosing the headline: a bust has followed them about twice as often as a running boom.
_WEIGHTS = {STALLED: 2, BOOM: 1, FALLING: 1}
# Notes on the data that matter more to today's finding than the record of past warnings does.
_DOUBTS = ("spliced", "index-end")
_ORDER = (STALLED, BOOM, FALLING, RISING, MILD, QUIET)
_TIMELINE_ROWS = 12
# The characters that the names of the regions that changed stage may take.
_ROOM_IN_BRIEFING = 90
_STATES = {
    STALLED: "booms had stalled",
    BOOM: "{} were booming",
    FALLING: "{} were falling",
    RISING: "{} were rising",
}


@dataclass(frozen=True, eq=False)
class StageHistory(MapHistory):
    """Each region's stage at each date."""

    COLOURS = styles.STAGE_COLOURS
    NO_CLASS = "No stage"
    COUNTED = (STALLED, BOOM, RISING, MILD, FALLING)
    COUNTS_TITLE = "Number of {many} in each stage"
    ROWS_TITLE = "Every {one} at every date"
    TIMELINE_TITLE = "Stages through time"

    monitor: Monitor
    weights: Weights | None = None
    # The publisher's separate table that holds the nation's index.
    national: Panel | None = None

    @property
    def result(self) -> Monitor:
        return self.monitor

    @cached_property
    def whole(self) -> Whole:
        return Whole(self)

    @property
    def has_whole(self) -> bool:
        """Whether there are regions to take together."""
        return bool((self.tested.any(axis=0) & self.counted).sum() > 1)

    @property
    def method_line(self) -> str:
        return styles.METHOD_LINE

    @property
    def meanings(self) -> list[Meaning]:
        defined = styles.meanings(self.result.settings)
        return [Meaning(self.COLOURS[label], label, text) for label, text in defined.items()]

    @property
    def notes(self) -> list[str]:
        return [*self.result.withheld.values(), *self.result.notes]

    @property
    def row_order(self) -> np.ndarray:
        return self.at().ranking

    def timeline(self) -> tuple[pd.DataFrame, pd.Index, dict[Any, str]]:
        columns = self.at().ranking[:_TIMELINE_ROWS]
        codes = self.result.codes.iloc[self.first :, columns]
        names = {self.series[column]: self.names[column] for column in columns}
        return spells(codes, styles.STAGE_STYLES), codes.index, names

    def at_position(self, position: int) -> "StagesAtDate":
        return StagesAtDate(self, position)

    def at(self, date: str | None = None) -> "StagesAtDate":
        return self.at_position(self.position(date))

    @cached_property
    def codes(self) -> np.ndarray:
        return self.result.codes.to_numpy()

    @cached_property
    def when(self) -> list[str]:
        """Each date as a sentence gives it. One that lies in a scenario says so."""
        marks = [" (scenario)" if at >= self.supposed else "" for at in range(len(self.index))]
        return [display.date(period) + mark for period, mark in zip(self.index, marks, strict=True)]

    @cached_property
    def supposed(self) -> int:
        """The position at which a scenario begins, or the number of periods if there is none."""
        return first_supposed(self.index, self.result.provenance)

    @cached_property
    def since_data(self) -> pd.DataFrame:
        """In a scenario, each price's change from the last observed one."""
        return changes_since_data(self.result.data, self.result.provenance)

    @property
    def prices(self) -> str:
        """What the values are called."""
        return "real prices" if self.panel.known_traits.prices == "real" else "prices"

    def roughness(self, column: int | None = None) -> str:
        """Return what follows a chance whose record is weak: in any of these regions, or in one."""
        is_us = column is not None and self.regions.get(self.series[column]) == "country:USA"
        abroad = self.result.data_kind.startswith("elsewhere")
        return " Outside the US, a rough guide only." if abroad and not is_us else ""

    @cached_property
    def opening_layer(self) -> str:
        """The map's first layer. It is the one whose strongest colours go to the regions with most at stake."""
        if self.geography and (self.since_data.round(2) < 0).any(axis=None):
            return "scenario"
        return "risk" if self.shows("risk") and self.geography else "stage"

    def date_at(self, position: float) -> str:
        return display.BLANK if np.isnan(position) else self.when[int(position)]

    def shows(self, figure: str) -> bool:
        """Return whether "risk" or "bad_case" has earned its place on such data."""
        return figure not in self.result.withheld


@lru_cache(maxsize=8)
def stage_history(
    result: Monitor, panel: Panel, weights: Weights | None = None, national: Panel | None = None
) -> StageHistory:
    staged = result.codes.notna().to_numpy()
    return StageHistory(
        panel, list(result.data.columns), result.data.index, staged, result, weights, national
    )


@dataclass(frozen=True, eq=False)
class StagesAtDate(MapAtDate[StageHistory]):
    @property
    def when(self) -> str:
        return self.history.when[self.position]

    @property
    def verb(self) -> str:
        if self.position >= self.history.supposed:
            return "would be"
        return "was" if self.position < min(self.history.latest, self.history.supposed - 1) else "is"

    def row(self, name: str) -> np.ndarray:
        """Return one of the result's frames at this date."""
        return getattr(self.history.result, name).to_numpy()[self.position]

    @cached_property
    def staged(self) -> np.ndarray:
        """The regions that have a stage. Totals count only where there is nothing else."""
        tested = self.history.tested[self.position]
        return tested & self.history.counted if (tested & self.history.counted).any() else tested

    def having(self, stage: int) -> np.ndarray:
        return self.staged & (self.history.codes[self.position] == stage)

    @cached_property
    def leading_stages(self) -> list[int]:
        """The stages of danger that any region is in, the one that matters most first."""
        weights = {stage: weight * self.having(stage).sum() for stage, weight in _WEIGHTS.items()}
        return sorted((stage for stage in weights if weights[stage]), key=lambda stage: -weights[stage])

    @cached_property
    def ranking(self) -> np.ndarray:
        """The columns by the danger ahead: their chance of a bust or, where that is withheld, their stage."""
        if not self.history.shows("risk"):
            return self.by_stage
        return np.lexsort((-self.row("risk"), ~self.staged))

    @cached_property
    def by_stage(self) -> np.ndarray:
        """The columns from the strongest colour to the palest, and within a stage by `sizes`."""
        codes = self.history.codes[self.position]
        places = np.select(
            [self.staged & (codes == stage) for stage in _ORDER], range(len(_ORDER)), len(_ORDER)
        )
        return np.lexsort((-np.abs(self.sizes), places))

    @property
    def sizes(self) -> np.ndarray:
        """The chance of a bust or, where that is withheld, the size of the fall or of the rise."""
        if self.history.shows("risk"):
            return self.row("risk")
        return np.where(self.row("codes") == FALLING, self.row("from_high"), self.row("rise"))

    @property
    def leader(self) -> int:
        return int(self.ranking[0])

    def _where(self, marked: np.ndarray) -> str:
        if marked.sum() == 1:
            return in_sentence(self.named(marked)[0])
        total = display.count(self.staged.sum(), *self.history.nouns)
        return f"all {total}" if marked.sum() == self.staged.sum() else f"{marked.sum():,} of {total}"

    @cached_property
    def exposure(self) -> str:
        """How many people are exposed, where there are weights. A scenario is told by its falls."""
        history = self.history
        is_told = history.has_whole and self.position < history.supposed and self.staged.sum() > 1
        return history.whole.finding(self.position) if is_told else ""

    @cached_property
    def headline(self) -> str:
        """The exposure; or the stage that matters most, then how widely the risk is raised or that stage's size."""
        if self.exposure:
            return f"In {self.when}, {self.exposure}"
        if not self.staged.any():
            return f"In {self.when}, no {self.history.nouns[0]} has a stage"
        stage = next(iter(self.leading_stages), RISING)
        marked = self.having(stage)
        if not marked.any():
            return f"In {self.when}, {self._calm}"
        state = _STATES[stage].format(self.history.prices)
        if stage == STALLED and marked.sum() == 1:
            state = "the boom had stalled"
        if stage == FALLING and np.median(self.row("growth")[marked]) > -0.005:
            state = f"{self.history.prices} had not recovered"
        found = f"In {self.when}, {state} in {self._where(marked)}"
        falls = -self.history.since_data.to_numpy()[self.position, self.staged]
        if self.staged.sum() > 1 and np.median(falls) >= 0.01:
            since = self.history.when[self.history.supposed - 1]
            return f"{found}; the typical fall since {since} was {display.percent(np.median(falls))}"
        if self.history.shows("risk") and self.staged.sum() > 1:
            return f"{found}; {self._raised_risk}"
        typically = "typically " if marked.sum() > 1 else ""
        size = display.percent(abs(np.median(self.row("from_high" if stage == FALLING else "rise")[marked])))
        against = "below their five-year high" if stage == FALLING else "above their seven-year low"
        if stage == STALLED:
            return f"{found}, with {self.history.prices} {typically}{size} {against}"
        return f"{found}, and stood {typically}{size} {against}"

    @property
    def _raised_risk(self) -> str:
        raised = self.staged & (self.row("risk") >= ELEVATED)
        against = self.history.whole.count_at_peak(self.position)
        if raised.sum() == 1 and not against:
            band = "a high" if self.row("band")[raised][0] == "high" else "an elevated"
            return f"{in_sentence(self.named(raised)[0])} had {band} risk of a bust"
        who = f"{raised.sum():,}" if raised.any() else "none"
        return f"{who} had an elevated or high risk of a bust{against}"

    @property
    def _calm(self) -> str:
        growth, prices = moved(float(np.median(self.row("growth")[self.staged]))), self.history.prices
        if self.staged.sum() == 1:
            return f"{self._where(self.staged)} was in no boom or bust: {prices} were {growth} on the year"
        return f"no {self.history.nouns[0]} was in a boom or a bust: {prices} were typically {growth} on the year"

    @cached_property
    def others(self) -> str:
        """The stages of danger that the headline leaves out."""
        clauses: list[str] = []
        for stage in self.leading_stages[0 if self.exposure else 1 :]:
            marked = self.having(stage)
            where = self._where(marked) if marked.sum() == 1 else f"{marked.sum():,}"
            if not clauses and marked.sum() > 1:
                where = display.count(marked.sum(), *self.history.nouns)
            # Slight falls are not counted, and a reader of the table would see them.
            state = "prices were falling markedly" if stage == FALLING else _STATES[stage].format("prices")
            clauses.append(f"{state} in {where}")
        first_of_prices = next((at for at, clause in enumerate(clauses) if clause.startswith("prices")), 0)
        for at in range(first_of_prices + 1, len(clauses)):
            if clauses[at - 1].startswith(("prices", "booming", "falling")):
                clauses[at] = clauses[at].removeprefix("prices were ")
        sentence = ", and ".join(filter(None, [", ".join(clauses[:-1]), *clauses[-1:]]))
        return f"{sentence[:1].upper()}{sentence[1:]}." if clauses else ""

    def chance(self, column: int) -> str:
        """Return a region's risk as a natural frequency, with its interval."""
        risk, low, high = (self.row(name)[column] for name in ("risk", "risk_low", "risk_high"))
        return about(risk) if high < 0.01 else f"{about(risk)} (range {between(low, high)})"

    @cached_property
    def risk(self) -> str:
        """The highest chance of a bust, against the usual one."""
        if not self.history.shows("risk") or not self.staged.any():
            return ""
        column = int(np.where(self.staged, self.row("risk"), -1).argmax())
        which = (
            f"highest in {in_sentence(self.history.names[column])}:" if self.staged.sum() > 1 else "put at"
        )
        usual = one_in(self.history.result.usual_rate)
        against = f"against {usual} usually.{self.history.roughness(column)}"
        return f"The chance of {BUST} {self.verb} {which} {self.chance(column)}, {against}"

    @cached_property
    def caveat(self) -> str:
        """The one thing that could change a decision."""
        history = self.history
        return self.caveat_with(history.whole.debt_doubt(self.position) if history.has_whole else "")

    def caveat_with(self, debt_doubt: str) -> str:
        """Return the caveat, given any sentence on how far the figure in question leans on debt."""
        history, result = self.history, self.history.result
        if self.position >= history.supposed:
            return f"Supposed: {result.provenance.scenario}."
        if self.position < min(history.latest, history.supposed - 1):
            return (
                f"{HINDSIGHT} The chances were fitted with hindsight." if history.shows("risk") else HINDSIGHT
            )
        doubt = next((note for note in as_notes(result.notes) if note.kind in _DOUBTS), "")
        if doubt or history.age_warning:
            return f"{doubt} {history.age_warning}".strip()
        if debt_doubt:
            return debt_doubt
        stalls = recent_stalls(result, self.position, history.counted)
        if stalls.first is None or not history.has_whole:
            return "A stage is a warning, not a forecast."
        since = f"stalled since {history.when[stalls.first]}"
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
        now, before = self.history.codes[self.position], self.history.codes[max(self.position - 1, 0)]
        new = (now != before) & ~np.isnan(before)
        moves = {STAGES[stage]: self.named(new & self.having(stage)) for stage in _ORDER}
        return {stage: names for stage, names in moves.items() if names}

    def table(self) -> pd.DataFrame:
        return table.rows(self)

    def briefing_rows(self) -> pd.DataFrame:
        rows = self.table()
        return rows[rows["stage"] != self.history.NO_CLASS]

    @property
    def table_title(self) -> str:
        return f"Every {self.history.nouns[0]}, {self.when}"

    def columns(self, brief: bool = False) -> list[Column]:
        return table.brief_columns(self) if brief else table.columns(self)

    @property
    def leader_line(self) -> str:
        return beside_map.leader_line(self)

    def summary(self, layer: str = "") -> Summary:
        return beside_map.summary(self, layer)

    def briefing_text(self, column: int) -> BriefingText:
        region = RegionSummary(self, column)
        return BriefingText(
            lede=" ".join(filter(None, [self.others, self.risk, self.caveat])),
            map_title=f"Stage of the cycle, {self.when}",
            source_line=styles.METHOD_LINE,
            changes_title=f"What changed in {self.when}",
            changes=beside_map.change_lines(self, _ROOM_IN_BRIEFING),
            table_title="Where most is at stake",
            region=(f"{region.finding}. {region.past}", region.risk),
            limits=list(styles.LIMITS),
            annex_title="The stages",
            annex=[styles.METHOD, styles.meanings(self.history.result.settings)],
        )

    def exported(self) -> tuple[Monitor, tuple[str, ...]]:
        return self.history.result, ("latest", "history")
