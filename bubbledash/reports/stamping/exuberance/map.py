"""Exuberance as a map through time, and at one date in counts and plain sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.core.signals import Signal
from bubbledash.analytics.stamping import Stamps
from bubbledash.panel import Panel
from bubbledash.panel.growth import growth_on_the_year
from bubbledash.reports import display, stamping
from bubbledash.reports.columns import Column
from bubbledash.reports.map_model import BriefingText, MapAtDate, MapHistory, Meaning, Summary
from bubbledash.reports.stamping.exuberance import findings, layers
from bubbledash.reports.stamping.exuberance.findings import Chance, growth_span, is_real, subject
from bubbledash.reports.stamping.exuberance.result import ExuberanceTables
from bubbledash.reports.stamping.exuberance.status import LABELS, Statuses
from bubbledash.wording import some_of

_NAMED = 3
_TILE_CHARACTERS = 46
_SLOW_GROWTH = 0.02
_TIMELINE_ROWS, _NAMED_IN_BRIEFING = 20, 8


@dataclass(frozen=True, eq=False)
class ExuberanceHistory(Statuses, MapHistory):
    COLOURS = {LABELS[status]: colour for status, colour in layers.COLOURS.items()}  # noqa: RUF012
    NO_CLASS = LABELS[Signal.NO_DATA]
    COUNTED = range(Signal.NO_SIGNAL)
    COUNTS_TITLE = "Number of {many} with a signal, over time"
    ROWS_TITLE = "The status of every {one} at every date"
    TIMELINE_TITLE = "Episodes through time"

    @property
    def result(self) -> Stamps:
        return self.stamps

    @property
    def codes(self) -> np.ndarray:
        return self.status

    @property
    def method_line(self) -> str:
        return stamping.method_line(self.stamps.settings)

    @cached_property
    def chance(self) -> Chance:
        return Chance.of(self)

    @property
    def meanings(self) -> list[Meaning]:
        defined = findings.definitions(self).items()
        return [Meaning(layers.COLOURS.get(status, "none"), LABELS[status], text) for status, text in defined]

    @property
    def caveats(self) -> list[str]:
        return [*findings.CAVEATS, findings.WHY_TESTS_DIFFER, self.at().small_print]

    @property
    def row_order(self) -> np.ndarray:
        """The columns in the order of their first exuberance."""
        began = np.where(self.exuberant.any(axis=0), self.exuberant.argmax(axis=0), len(self.dates))
        return np.lexsort((np.array(self.names), -self.exuberant.sum(axis=0), began))

    def timeline(self) -> tuple[pd.DataFrame, pd.Index, dict[Any, str]]:
        names = {self.series[at]: self.names[at] for at in sorted(self.at().ranking[:_TIMELINE_ROWS])}
        episodes = self.stamps.episodes
        return stamping.phases(self.stamps, episodes[episodes["series"].isin(names)]), self.index, names

    def counts(self) -> dict[int, np.ndarray]:
        every = super().counts()
        return {code: found for code, found in every.items() if found.any() or code == Signal.CONFIRMED}

    def expected_by_chance(self) -> tuple[str, np.ndarray] | None:
        if self.chance.rate is None:
            return None
        label = "Above the band by chance" + (" (at least)" if self.chance.flaws else "")
        return label, findings.counts(self)["above_band_by_chance"].to_numpy()

    def at_position(self, position: int) -> "ExuberanceAtDate":
        return ExuberanceAtDate(self, position)

    def at(self, date: str | None = None) -> "ExuberanceAtDate":
        return self.at_position(self.position(date))


@lru_cache(maxsize=4)
def exuberance_history(stamps: Stamps, panel: Panel) -> ExuberanceHistory:
    """Return the result's signals with their regions. `panel` is the one that was tested."""
    series = [*stamps.data.columns, *stamps.skipped]
    prices, statistic, band, since = (
        frame.reindex(columns=series)
        for frame in (stamps.data, stamps.statistic, stamps.band, stamps.dated.since)
    )
    status = stamps.signal_codes.reindex(columns=series, fill_value=Signal.NO_DATA).to_numpy(np.int8)
    growth = growth_on_the_year(prices, in_logs=panel.known_traits.scale == "log")
    arrays = (frame.to_numpy(float) for frame in (since, statistic, band, growth))
    return ExuberanceHistory(
        panel, series, stamps.data.index, status != Signal.NO_DATA, stamps, status, *arrays
    )


def _briefly(names: Sequence[str]) -> str:
    """Return as many names as fit under a key figure."""
    texts = (display.in_words(names, most) for most in range(_NAMED, 0, -1))
    return next((text for text in texts if len(text) <= _TILE_CHARACTERS), "listed with the table")


@dataclass(frozen=True, eq=False)
class ExuberanceAtDate(MapAtDate[ExuberanceHistory]):
    @property
    def chance(self) -> Chance:
        return self.history.chance

    @cached_property
    def ranking(self) -> np.ndarray:
        """The columns of the regions, by status and then by distance above the band."""
        history, at = self.history, self.position
        order = np.lexsort((history.band[at] - history.statistic[at], history.status[at]))
        return order[history.counted[order]]

    def having(self, status: Signal) -> list[str]:
        return self.named(self.history.status[self.position] == status)

    @property
    def tested(self) -> int:
        return int(self.history.count(self.history.tested[self.position]))

    @property
    def crossing(self) -> int:
        """The number of regions above the band, for any length of time and in either direction."""
        return int(
            self.history.count(self.history.statistic[self.position] > self.history.band[self.position])
        )

    @property
    def entered(self) -> list[str]:
        return self.named(self.history.exuberant[self.position] & ~self._exuberant_before)

    @property
    def left(self) -> list[str]:
        """The regions that are no longer exuberant, without those whose data stop."""
        history, at = self.history, self.position
        return self.named(self._exuberant_before & ~history.exuberant[at] & history.tested[at])

    @property
    def table_remarks(self) -> dict[str, str]:
        """Who entered and who left, in full."""
        moves = {"Entered exuberance": self.entered, "Left exuberance": self.left}
        return {move: display.in_words(names, len(names)) + "." for move, names in moves.items() if names}

    @property
    def _exuberant_before(self) -> np.ndarray:
        return self.history.exuberant[self.position - 1] & (self.position > 0)

    @cached_property
    def headline(self) -> str:
        strong, weaker = self.having(Signal.CONFIRMED), self.having(Signal.INDICATIVE)
        opening, prices = f"In {self.date},", subject(self.history)
        if not self.tested:
            return f"{opening} no {self.history.nouns[0]} could be tested"
        if strong:
            more = f", and may have been in {len(weaker):,} more" if weaker else ""
            return f"{opening} {prices} were exuberant in {self._where(strong)}{more}"
        if weaker:
            return f"{opening} {prices} may have been exuberant in {self._where(weaker)}"
        if self.tested == 1:
            return f"{opening} {prices} showed no exuberance in {self.named(self.history.tested[self.position])[0]}"
        return f"{opening} {prices} were exuberant in none of {self._all}{self._bust}"

    @property
    def _bust(self) -> str:
        falling = self.history.status[self.position] == Signal.DECLINE
        strong = self.history.grade[self.position] == "strong"
        sure, unsure = self.history.count(falling & strong), self.history.count(falling & ~strong)
        if not sure:
            return f"; {unsure:,} may have been in explosive decline" if unsure else ""
        more = f", and {unsure:,} more may have been" if unsure else ""
        return f"; {sure:,} {'was' if sure == 1 else 'were'} in explosive decline{more}"

    @property
    def _all(self) -> str:
        return display.count(self.tested, *self.history.nouns)

    def _where(self, names: list[str]) -> str:
        return names[0] if self.tested == 1 else f"{len(names):,} of {self._all}"

    @cached_property
    def support(self) -> str:
        """A sentence on where prices are exuberant, and since when."""
        history, at = self.history, self.position
        ranked = history.status[at, self.ranking]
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
        if len(earlier := np.flatnonzero(history.any_exuberant[:at])):
            sentences.append(f"The last exuberance before this date was in {history.dates[earlier[-1]]}.")
        return " ".join(sentences) or "No lasting rise was faster than chance explains."

    def _dated(self, column: int) -> str:
        """Return an exuberant region and its start, and say if the boom has paused or is slow."""
        history, at = self.history, self.position
        start, growth = int(history.since[at, column]), history.growth[at, column]
        exuberant = history.exuberant[start : at + 1, column]
        paused = "on and off " if not exuberant[exuberant.argmax() :].all() else ""
        slow = (
            f"; up only {display.percent(growth, 1)} on the year"
            if history.frequency and growth < _SLOW_GROWTH
            else ""
        )
        return f"{history.names[column]} ({paused}since {history.dates[start]}{slow})"

    @cached_property
    def figures(self) -> list[tuple[str, str]]:
        """Key figures, each a value and what it is."""
        sure, unsure, watch = (len(self.having(status)) for status in list(LABELS)[:3])
        before = f" since {self.history.dates[self.position - 1]}" if self.position else ""
        moves = [
            (f"{len(names):,}", f"{verb}{before}" + (f": {_briefly(names)}" if names else ""))
            for verb, names in (("entered", self.entered), ("left", self.left))
        ]
        return [
            (f"{sure:,}", "exuberant, strong evidence"),
            (f"{unsure:,}", "exuberant, moderate or weak evidence"),
            (f"{watch:,}", "on watch"),
            *moves,
            (
                self.chance.figure(self.tested),
                f"would cross the band by chance; {self.crossing:,}\N{NO-BREAK SPACE}did, rising or falling",
            ),
        ]

    @property
    def small_print(self) -> str:
        with_dc = "state:DC" in self.history.regions.values()
        terms = (
            "The band is what bubble-free prices seldom exceed. A region above it is on watch at first, "
            "so it enters later than its episode began."
        )
        return f"{terms} {self.chance.caveat}" + (" DC is counted as a state." if with_dc else "")

    def of_region(self, column: int) -> str:
        """Return a sentence on one region's status."""
        history, at = self.history, self.position
        since, growth = history.since[at, column], history.growth[at, column]
        began = "" if np.isnan(since) else f"; its episode began in {history.dates[int(since)]}"
        status, real = Signal(history.status[at, column]), (", after inflation" if is_real(history) else "")
        if status is Signal.DECLINE:
            began = f", {history.grade[at, column]} evidence; it began in {history.dates[int(since)]}"
        change = "" if np.isnan(growth) else f" {display.change(growth, 1)} {growth_span(history)}{real}."
        return f"{self.date}: {LABELS[status]}{began}.{change}"

    @property
    def caveat(self) -> str:
        return f"{self.support} {self.history.age_warning}".strip()

    def summary(self, layer: str = "") -> Summary:
        return Summary(f"Signals, {self.date}", figures=self.figures)

    @property
    def table_title(self) -> str:
        return (
            f"The map as a table, {self.date}" if self.history.geography else f"Every series in {self.date}"
        )

    def table(self) -> pd.DataFrame:
        history, position = self.history, self.position
        summary = history.stamps.summary.reindex(history.series)
        table = pd.DataFrame(
            {
                "series": history.series,
                "region": history.names,
                "period": history.dates[position],
                "status": [LABELS[code] for code in history.status[position]],
                "since": [
                    "" if np.isnan(start) else history.dates[int(start)] for start in history.since[position]
                ],
                "statistic": history.statistic[position],
                "band": history.band[position],
                "distance": history.statistic[position] - history.band[position],
                "growth": history.growth[position],
                "p_value": summary[history.stamps.settings.verdict_column("p_value")].to_numpy(),
                "q_value": summary[history.stamps.settings.verdict_column("q_value")].to_numpy(),
                "grade": history.grade[position],
            }
        )
        return table.iloc[np.lexsort((-table["distance"].to_numpy(), history.status[position]))]

    def columns(self, brief: bool = False) -> list[Column]:
        history = self.history
        status, since = Column("status", "Status"), Column("since", "Episode began")
        growth = Column("growth", findings.growth_title(history), lambda share: display.change(share, 1))
        if brief:
            return [Column("region", "Region"), status, since, growth]
        return [
            Column("series", "Region", names=dict(zip(history.series, history.names, strict=True))),
            status,
            since,
            Column("statistic", "Statistic", display.number, "How explosive prices are at this date"),
            Column("band", "Band", display.number, "What chance alone seldom exceeds"),
            Column("distance", "Distance", display.number, "The statistic less the band"),
            growth,
            Column("p_value", "p-value", display.p_value, "Of the whole-sample test"),
            Column(
                "q_value",
                "q-value",
                display.p_value,
                "The p-value, allowing for the number of regions tested",
            ),
        ]

    def briefing_text(self, column: int) -> BriefingText:
        history, caveats = self.history, findings.CAVEATS
        moves = {"Entered exuberance": self.entered, "Left exuberance": self.left}
        changes = {
            move: f"{display.in_words(names, _NAMED_IN_BRIEFING)}." for move, names in moves.items() if names
        }
        meanings = {each.label: each.text for each in history.meanings}
        return BriefingText(
            lede=" ".join(filter(None, [self.support, findings.MEANING, history.age_warning])),
            map_title=f"Where prices are exuberant, {self.date}",
            source_line="a test for accelerating prices (see the annex)",
            changes_title=f"What changed in {self.date}",
            changes=changes or "No region entered or left.",
            table_title="The highest readings",
            region=(self.of_region(column), ""),
            limits=[caveats[0], caveats[-1]],
            annex_title="The test",
            annex=[f"In force: {history.method_line}.", meanings, [*caveats[1:-1], self.small_print]],
        )

    def exported(self) -> tuple[ExuberanceTables, tuple[str, ...]]:
        return ExuberanceTables.of(self), ExuberanceTables.TABLES
