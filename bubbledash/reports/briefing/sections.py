"""What a briefing says. It is about stages, or about exuberance where that was asked for or there are none."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.core.signals import Signal
from bubbledash.geo.shapes import shapes_of
from bubbledash.notes import as_notes, grave_notes
from bubbledash.reports import display, stamping
from bubbledash.reports.briefing.document import Block, Document, Picture, Section
from bubbledash.reports.changes.findings import Story
from bubbledash.reports.charts.regions_over_time import Roster
from bubbledash.reports.exports.audit import Audit
from bubbledash.reports.monitor import styles
from bubbledash.reports.monitor.figures import stage_counts
from bubbledash.reports.monitor.findings import Outlook
from bubbledash.reports.monitor.region import Standing
from bubbledash.reports.stamping.exuberance import findings, layers
from bubbledash.reports.stamping.exuberance.findings import Situation
from bubbledash.reports.stamping.exuberance.status import LABELS

Now: TypeAlias = Outlook | Situation
_TABULATED = 10
_ROOM_FOR_NAMES = 90
_NOTES = 5


@dataclass(frozen=True, eq=False)
class _Drawings:
    """The pictures of a result's `codes`, which are positions in `colours`. They end at the briefing's date."""

    roster: Roster
    position: int
    codes: np.ndarray
    colours: Mapping[str, str]
    method: str

    def _picture(self, name: str, title: str, *arguments: Any) -> Picture:
        # Matplotlib takes half a second to load, which only a briefing should pay.
        from bubbledash.reports.briefing import pictures

        source = display.footer(self.roster.panel.provenance, self.method)
        return Picture(getattr(pictures, name)(*arguments), title, source)

    @property
    def _so_far(self) -> pd.DataFrame:
        return self.roster.framed(np.where(self.roster.tested, self.codes, np.nan)).iloc[: self.position + 1]

    def where(self, title: str, ranking: np.ndarray) -> Picture:
        roster, names = self.roster, list(self.colours)
        if shapes := shapes_of(roster.panel):
            labels = {series: names[int(code)] for series, code in self._so_far.iloc[-1].dropna().items()}
            return self._picture("region_map", title, shapes, labels, self.colours)
        first = ranking[:_TABULATED]
        rows = self._so_far.iloc[roster.first :, first]
        return self._picture("timeline", title, rows, [roster.names[at] for at in first], self.colours)

    def counts(self, codes: Sequence[int], below: int) -> list[Picture]:
        roster, rows, names = self.roster, self._so_far.iloc[self.roster.first :], list(self.colours)
        if len(roster.series) == 1:
            return []
        numbers = {names[code]: roster.count(rows.to_numpy() == code) for code in codes}
        title = f"Number of {roster.nouns[1]}, through time"
        return [self._picture("counts", title, rows.index, numbers, self.colours, names[below])]

    def price(self, column: int) -> Picture:
        panel, codes = self.roster.panel, self._so_far.iloc[:, column]
        title = f"{self.roster.names[column]}: {stamping.value_name(panel).lower()}"
        return self._picture(
            "price", title, panel.frame[codes.name].reindex(codes.index), codes, self.colours
        )


def compose(
    now: Now,
    received: str = "",
    extra: Sequence[Section] = (),
    series: Any = None,
    *,
    watched: Collection[Any] = (),
    news: ReleaseChanges | str | None = None,
    audit: Audit | None = None,
) -> Document:
    """Return the briefing, with a section on `series` or else on the leading region.

    `received` is the day on which the data arrived, and `extra` goes in the annex. `news` is what the release
    changed, which comes first, as do the `watched` series in the table.
    """
    roster = now.cycle if isinstance(now, Outlook) else now.table
    column = roster.series.index(series) if series in roster.series else int(now.ranking[0])
    if isinstance(now, Outlook):
        result: Any = now.cycle.result
        lede, sections, annex = _on_stages(now, column, watched, isinstance(news, ReleaseChanges))
    else:
        result = now.table.stamps
        lede, sections, annex = _on_exuberance(now, column, watched)
    provenance = roster.panel.provenance
    simulated = ["Simulated data. These are not real prices."] if provenance.simulated else []
    notes = [
        note for note in as_notes(result.notes) if note.audience == "everyone" and note.gravity != "grave"
    ]
    return Document(
        kicker=f"{provenance.name} · written on {datetime.now(UTC):%Y-%m-%d} by Bubbledash {version('bubbledash')}",
        headline=now.headline,
        lede=lede,
        warning=" ".join([*simulated, *grave_notes(roster.panel.notes)]),
        sections=[_on_release(news, now, watched), *sections] if news else sections,
        annex=[
            *annex,
            *extra,
            _data(roster, result, received, notes[:_NOTES]),
            _record(roster, audit or Audit()),
        ],
    )


def _on_release(news: ReleaseChanges | str, now: Now, watched: Collection[Any]) -> Section:
    title = "Since the last release"
    if isinstance(news, str):
        return Section(title, [news])
    story = Story(news, (now.cycle if isinstance(now, Outlook) else now.table).panel, watched)
    figures = " ".join([story.revision_line, *story.coverage_lines, *story.warnings])
    if not isinstance(now, Outlook):
        return Section(title, [figures])
    return Section(title, [f"{story.headline}. {story.watch_line} {story.stage_lines}", figures])


def _leading(rows: pd.DataFrame, roster: Roster, watched: Collection[Any]) -> pd.DataFrame:
    """Return the watched regions' rows, starred, and then those of the leaders."""
    names = {name for series, name in zip(roster.series, roster.names, strict=True) if series in watched}
    own = rows["region"].isin(names)
    starred = rows[own].assign(region=lambda each: each["region"] + " ★")
    return pd.concat([starred, rows[~own].head(max(_TABULATED - len(starred), _TABULATED // 2))])


def _table_title(title: str, watched: Collection[Any]) -> str:
    return f"Your watch list (★), then {title.lower()}" if watched else title


def _on_stages(
    now: Outlook, column: int, watched: Collection[Any], after_news: bool
) -> tuple[str, list[Section], list[Section]]:
    cycle, standing = now.cycle, Standing(now, column)
    draw = _Drawings(cycle, now.position, cycle.codes, styles.STAGE_COLOURS, styles.METHOD_LINE)
    rows = _leading(now.table().query("stage != 'No stage'"), cycle, watched)
    table = {
        cycle.nouns[0].capitalize(): rows["region"],
        "Stage": rows["stage"],
        "Since": rows["since"].map(cycle.date_at),
        "Above seven-year low": rows["rise"].map(display.change),
        "On the year": rows["growth"].map(display.change),
    }
    if cycle.shows("risk"):
        table["Chance of a 20% fall in five years"] = (
            rows["risk"].map(styles.one_in) + " (" + rows["range"] + ")"
        )
    stages = list(stage_counts(cycle))
    history = draw.counts(stages, stages[-1])
    changes = now.change_lines(_ROOM_FOR_NAMES) or f"No {cycle.nouns[0]} changed stage."
    sections = [
        Section("", [draw.where(f"Stage of the cycle, {now.when}", now.ranking)]),
        Section("", history) if after_news else Section(f"What changed in {now.when}", [changes, *history]),
        Section(_table_title("Where most is at stake", watched), [pd.DataFrame(table)]),
        Section(
            standing.name, [f"{standing.finding}. {standing.history}", draw.price(column), standing.risk]
        ),
        Section("How far to trust this", [list(styles.LIMITS)]),
    ]
    method = Section("The stages", [styles.METHOD, styles.meanings(cycle.result.settings)])
    return " ".join(filter(None, [now.others, now.risk, now.caveat])), sections, [method]


def _on_exuberance(
    now: Situation, column: int, watched: Collection[Any]
) -> tuple[str, list[Section], list[Section]]:
    table = now.table
    method = stamping.method_line(table.stamps.settings)
    colours = {LABELS[status]: colour for status, colour in layers.COLOURS.items()}
    draw = _Drawings(
        table, now.position, table.status, colours, "a test for accelerating prices (see the annex)"
    )
    rows = _leading(table.at(now.position), table, watched)
    texts = {
        "Region": rows["region"],
        "Status": rows["status"],
        "Episode began": rows["since"].replace("", display.BLANK),
        findings.growth_title(table): rows["growth"].map(lambda share: display.change(share, 1)),
    }
    moves = {"Entered exuberance": now.entered, "Left exuberance": now.left}
    changes = {move: f"{display.in_words(names, 8)}." for move, names in moves.items() if names}
    history = draw.counts(range(Signal.NO_SIGNAL), Signal.DECLINE)
    sections = [
        Section("", [draw.where(f"Where prices are exuberant, {now.date}", now.ranking)]),
        Section(f"What changed in {now.date}", [changes or "No region entered or left.", *history]),
        Section(_table_title("The highest readings", watched), [pd.DataFrame(texts)]),
        Section(table.names[column], [now.of_region(column), draw.price(column)]),
        Section("How far to trust this", [[findings.CAVEATS[0], findings.CAVEATS[-1]]]),
    ]
    meanings = {LABELS[status]: meaning for status, meaning in findings.definitions(table).items()}
    annex = Section(
        "The test", [f"In force: {method}.", meanings, [*findings.CAVEATS[1:-1], now.small_print]]
    )
    return " ".join(filter(None, [now.support, findings.MEANING, table.age_warning])), sections, [annex]


def _record(roster: Roster, audit: Audit) -> Section:
    facts: dict[str, list[str]] = {}
    for name, text in audit.rows(roster.panel.provenance):
        facts.setdefault(name.capitalize(), []).append(text)
    return Section("To check or repeat this", [{term: "; ".join(texts) for term, texts in facts.items()}])


def _data(roster: Roster, result: Any, received: str, notes: Sequence[str]) -> Section:
    provenance, drawn = roster.panel.provenance, roster.regions
    off_map = [
        name for key, name in zip(roster.series, roster.names, strict=True) if drawn and key not in drawn
    ]
    facts = {
        "Source": f"{provenance.name} ({provenance.source})" if provenance.source else provenance.name,
        "Coverage": f"{display.count(len(roster.series), 'series', 'series')}, from {roster.dates[0]}",
        "Vintage": f"Data to {roster.dates[-1]}" + (f", received on {received}" if received else ""),
        "Transforms": "; ".join(provenance.transforms) or "None",
        "Own settings": ", ".join(f"{name} = {value}" for name, value in result.settings.to_query().items()),
        "Not on the map": display.in_words(off_map, 5) if off_map else "",
    }
    blocks: list[Block] = [{term: text for term, text in facts.items() if text}]
    return Section("Data", [*blocks, list(notes)] if notes else blocks)
