"""Where the danger is at a date, in a ranking and in plain sentences."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.monitor import STAGES, Monitor, recent_stalls
from bubbledash.analytics.monitor.stages import BOOM, FALLING, MILD, RISING, STALLED
from bubbledash.notes import as_notes
from bubbledash.panel import Panel
from bubbledash.reports import display
from bubbledash.reports.charts.signals import spells
from bubbledash.reports.columns import Column
from bubbledash.reports.map_model import BriefingText, MapAtDate, MapHistory, Meaning, RankingRow, Summary
from bubbledash.reports.monitor import styles
from bubbledash.reports.monitor.region import RegionSummary
from bubbledash.reports.monitor.styles import BUST, about, between, in_sentence, moved, one_in

HINDSIGHT = "Stages use only earlier prices, as since revised."
# Stalls count double in choosing the headline: a bust has followed them about twice as often as a running boom.
_WEIGHTS = {STALLED: 2, BOOM: 1, FALLING: 1}
# Notes on the data that matter more to today's finding than the record of past warnings does.
_DOUBTS = ("spliced", "index-end")
_TIMELINE_ROWS, _LEADERS = 12, 5
# The characters that the names of the regions that changed stage may take.
_ROOM_ON_PAGE, _ROOM_IN_BRIEFING = 50, 90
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

    @property
    def result(self) -> Monitor:
        return self.monitor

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
        """Each date as a sentence gives it."""
        return [display.date(period) for period in self.index]

    @property
    def prices(self) -> str:
        """What the values are called."""
        return "real prices" if self.panel.known_traits.prices == "real" else "prices"

    @property
    def roughness(self) -> str:
        """What follows a chance where its record is weak."""
        return " Outside the US, a rough guide only." if self.result.data_kind.startswith("elsewhere") else ""

    def date_at(self, position: float) -> str:
        return display.BLANK if np.isnan(position) else self.when[int(position)]

    def shows(self, figure: str) -> bool:
        """Return whether "risk" or "bad_case" has earned its place on such data."""
        return figure not in self.result.withheld


@lru_cache(maxsize=4)
def stage_history(result: Monitor, panel: Panel) -> StageHistory:
    return StageHistory(
        panel, list(result.data.columns), result.data.index, result.codes.notna().to_numpy(), result
    )


@dataclass(frozen=True, eq=False)
class StagesAtDate(MapAtDate[StageHistory]):
    @property
    def when(self) -> str:
        return self.history.when[self.position]

    @property
    def verb(self) -> str:
        return "was" if self.position < self.history.latest else "is"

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

    @property
    def in_bust(self) -> bool:
        return self.leading_stages[:1] == [FALLING]

    @cached_property
    def ranking(self) -> np.ndarray:
        """The columns by their chance of a bust or, where that is withheld, by stage and rise.

        Where falls are the main story, the deepest come first.
        """
        codes = self.history.codes[self.position]
        if self.history.shows("risk"):
            tier, size = np.where(self.staged, 1, 4), self.row("risk")
        else:
            tier, size = (
                np.select([~self.staged, codes >= BOOM, codes == RISING], [4, 1, 2], 3),
                self.row("rise"),
            )
        if self.in_bust:
            falling = self.having(FALLING)
            tier, size = np.where(falling, 0, tier), np.where(falling, -self.row("from_high"), size)
        return np.lexsort((-size, tier))

    @property
    def leader(self) -> int:
        return int(self.ranking[0])

    def _leaders(self, most: int) -> tuple[str, list[RankingRow]]:
        """Return what the ranking measures, and its first lines."""
        history, first = self.history, self.ranking[self.staged[self.ranking]][:most]
        places = [(history.series[at], history.names[at], self.row("stage")[at].capitalize()) for at in first]
        if history.shows("risk") and not self.in_bust:
            risk, low, high = (self.row(name)[first] for name in ("risk", "risk_low", "risk_high"))
            rows = zip(places, first, risk, low, high, strict=True)
            usual = one_in(history.result.usual_rate)
            return (
                f"Chance of a 20% fall within five years. Usually {usual}.{history.roughness}",
                [
                    RankingRow(*place, one_in(chance), (start, end), self.chance(at))
                    for place, at, chance, start, end in rows
                ],
            )
        sizes = np.abs(self.row("from_high" if self.in_bust else "rise")[first])
        shares = sizes / sizes.max(initial=1)
        return (
            "Fall from the five-year high" if self.in_bust else "Rise from the seven-year low",
            [
                RankingRow(*each, display.percent(size), (0, at))
                for each, size, at in zip(places, sizes, shares, strict=True)
            ],
        )

    def _where(self, marked: np.ndarray) -> str:
        if marked.sum() == 1:
            return in_sentence(self.named(marked)[0])
        total = display.count(self.staged.sum(), *self.history.nouns)
        return f"all {total}" if marked.sum() == self.staged.sum() else f"{marked.sum():,} of {total}"

    @cached_property
    def headline(self) -> str:
        prices, opening = self.history.prices, f"In {self.when},"
        if not self.staged.any():
            return f"{opening} no {self.history.nouns[0]} has a stage"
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
        growth, prices = moved(float(np.median(self.row("growth")[self.staged]))), self.history.prices
        if self.staged.sum() == 1:
            return f"{self._where(self.staged)} was in no boom or bust: {prices} were {growth} on the year"
        return f"no {self.history.nouns[0]} was in a boom or a bust: {prices} were typically {growth} on the year"

    @cached_property
    def others(self) -> str:
        """The stages of danger that the headline leaves out."""
        clauses: list[str] = []
        for stage in self.leading_stages[1:]:
            marked = self.having(stage)
            where = self._where(marked) if marked.sum() == 1 else f"{marked.sum():,}"
            if not clauses and marked.sum() > 1:
                where = display.count(marked.sum(), *self.history.nouns)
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
        if not self.history.shows("risk") or not self.staged.any():
            return ""
        column = int(np.where(self.staged, self.row("risk"), -1).argmax())
        which = (
            f"highest in {in_sentence(self.history.names[column])}:" if self.staged.sum() > 1 else "put at"
        )
        usual = one_in(self.history.result.usual_rate)
        against = f"against {usual} usually.{self.history.roughness}"
        return f"The chance of {BUST} {self.verb} {which} {self.chance(column)}, {against}"

    @cached_property
    def caveat(self) -> str:
        """The one thing that could change a decision."""
        history, result = self.history, self.history.result
        if self.position < history.latest:
            return (
                f"{HINDSIGHT} The chances were fitted with hindsight." if history.shows("risk") else HINDSIGHT
            )
        doubt = next((note for note in as_notes(result.notes) if note.kind in _DOUBTS), "")
        if doubt or history.age_warning:
            return f"{doubt} {history.age_warning}".strip()
        stalls = recent_stalls(result.only(history.counted), self.position)
        if stalls.first is None:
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
            lines[heading] = listed if fits else display.count(len(names), *self.history.nouns)
        return lines

    def table(self) -> pd.DataFrame:
        """Return a row for each series, in the order of the ranking."""
        history = self.history
        numbers = ("since", "rise", "growth", "from_high", "risk", "bad_case")
        rows = pd.DataFrame(
            {"series": history.series, "region": history.names} | {n: self.row(n) for n in numbers}
        )
        rows["stage"] = pd.Series(self.row("stage")).fillna("no stage").str.capitalize()
        before = self.history.result.stage.shift().to_numpy()[self.position]
        rows["was"] = pd.Series(before).where(before != self.row("stage")).fillna("").str.capitalize()
        rows["range"] = [
            between(low, high) + (", outside the model's experience" if unfamiliar == 1 else "")
            for low, high, unfamiliar in zip(
                *map(self.row, ("risk_low", "risk_high", "unfamiliar")), strict=True
            )
        ]
        rows["risk_and_range"] = rows["risk"].map(one_in) + " (" + rows["range"] + ")"
        return rows.iloc[self.ranking]

    def briefing_rows(self) -> pd.DataFrame:
        rows = self.table()
        return rows[rows["stage"] != self.history.NO_CLASS]

    @property
    def table_title(self) -> str:
        return f"Every {self.history.nouns[0]}, {self.when}"

    def columns(self, brief: bool = False) -> list[Column]:
        history = self.history
        stage, since = Column("stage", "Stage"), Column("since", "Since", history.date_at)
        rise = Column("rise", "Above seven-year low", display.change)
        if brief:
            columns = [Column("region", history.nouns[0].capitalize()), stage, since, rise]
            columns.append(Column("growth", "On the year", display.change))
            if history.shows("risk"):
                columns.append(Column("risk_and_range", "Chance of a 20% fall in five years"))
            return columns
        columns = [
            Column("series", "Region", names=dict(zip(history.series, history.names, strict=True))),
            stage,
            Column("was", "Just changed from"),
            since,
            rise,
            Column("growth", "On the year", lambda share: display.change(share, 1)),
            Column("from_high", "From five-year high", display.change),
        ]
        if history.shows("risk"):
            columns.append(Column("risk", "Chance of a bust", one_in, f"The chance of {BUST}."))
            columns.append(Column("range", "Range", hint="Where the true chance is likely to lie."))
        if history.shows("bad_case"):
            hint = "One outcome in 20 should be worse than this."
            columns.append(Column("bad_case", "Bad case, three years", display.change, hint))
        return columns

    def _changes_in(self, room: int) -> dict[str, str] | str:
        return self.change_lines(room) or f"No {self.history.nouns[0]} changed stage."

    def summary(self) -> Summary:
        measure, rows = self._leaders(_LEADERS)
        changes = self._changes_in(_ROOM_ON_PAGE)
        return Summary(f"Most at stake, {self.when}", measure, rows, remark=self.others, changes=changes)

    def briefing_text(self, column: int) -> BriefingText:
        region = RegionSummary(self, column)
        return BriefingText(
            lede=" ".join(filter(None, [self.others, self.risk, self.caveat])),
            map_title=f"Stage of the cycle, {self.when}",
            source_line=styles.METHOD_LINE,
            changes_title=f"What changed in {self.when}",
            changes=self._changes_in(_ROOM_IN_BRIEFING),
            table_title="Where most is at stake",
            region=(f"{region.finding}. {region.past}", region.risk),
            limits=list(styles.LIMITS),
            annex_title="The stages",
            annex=[styles.METHOD, styles.meanings(self.history.result.settings)],
        )

    def exported(self) -> tuple[Monitor, tuple[str, ...]]:
        return self.history.result, ("latest", "history")
