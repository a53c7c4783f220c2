"""Composes a briefing from a map at a date."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.geo.shapes import shapes_of
from bubbledash.notes import as_notes, grave_notes
from bubbledash.reports import display, stamping
from bubbledash.reports.briefing.document import Block, Document, Picture, Section
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.columns import as_text
from bubbledash.reports.exports.audit import Audit
from bubbledash.reports.map_model import MapAtDate, MapHistory

_TABULATED = 10
_NOTES = 5


@dataclass(frozen=True, eq=False)
class _Drawings:
    """The pictures of a map's history. They end at the briefing's date."""

    history: MapHistory
    position: int
    method: str

    def _picture(self, name: str, title: str, *arguments: Any) -> Picture:
        # Matplotlib takes half a second to load, which only a briefing should pay.
        from bubbledash.reports.briefing import pictures

        source = display.footer(self.history.panel.provenance, self.method)
        return Picture(getattr(pictures, name)(*arguments), title, source)

    @property
    def _so_far(self) -> pd.DataFrame:
        return self.history.framed(np.where(self.history.tested, self.history.codes, np.nan)).iloc[
            : self.position + 1
        ]

    def where(self, title: str, ranking: np.ndarray) -> Picture:
        history, names = self.history, list(self.history.COLOURS)
        if shapes := shapes_of(history.panel):
            labels = {series: names[int(code)] for series, code in self._so_far.iloc[-1].dropna().items()}
            return self._picture("region_map", title, shapes, labels, self.history.COLOURS)
        first = ranking[:_TABULATED]
        rows = self._so_far.iloc[history.first :, first]
        return self._picture(
            "timeline", title, rows, [history.names[at] for at in first], self.history.COLOURS
        )

    def layer(self, title: str, frames: MapFrames) -> Picture:
        title = f"{title}, {display.date(self.history.index[self.position])}"
        labels = frames.over(self.history.index).labels(self.position)
        return self._picture("region_map", title, shapes_of(self.history.panel), labels, frames.colours)

    def counts(self) -> list[Picture]:
        history, rows, names = (
            self.history,
            self._so_far.iloc[self.history.first :],
            list(self.history.COLOURS),
        )
        if len(history.series) == 1:
            return []
        numbers = {names[code]: history.count(rows.to_numpy() == code) for code in history.COUNTED}
        title, below = f"Number of {history.nouns[1]}, through time", names[history.COUNTED[-1]]
        return [self._picture("counts", title, rows.index, numbers, history.COLOURS, below)]

    def price(self, column: int) -> Picture:
        panel, codes = self.history.panel, self._so_far.iloc[:, column]
        title = f"{self.history.names[column]}: {stamping.value_name(panel).lower()}"
        return self._picture(
            "price", title, panel.frame[codes.name].reindex(codes.index), codes, self.history.COLOURS
        )


def compose(
    now: MapAtDate[MapHistory],
    received: str = "",
    extra: Sequence[Section] = (),
    series: Any = None,
    *,
    watched: Collection[Any] = (),
    news: ReleaseChanges | str | None = None,
    audit: Audit | None = None,
    layer: tuple[str, MapFrames] | None = None,
) -> Document:
    """Return the briefing, with a section on `series` or else on the leading region.

    `received` is the day on which the data arrived, and `extra` goes in the annex. `news` is what the release
    changed, which comes first, as do the `watched` series in the table. `layer` is the title and frames of a map
    to draw in place of that of the history's own classes.
    """
    history, result = now.history, now.history.result
    column = history.series.index(series) if series in history.series else int(now.ranking[0])
    text = now.briefing_text(column)
    draw = _Drawings(history, now.position, text.source_line)
    before, after = text.region
    table_title = f"Your watch list (★), then {text.table_title.lower()}" if watched else text.table_title
    sections = [
        Section("", [draw.layer(*layer) if layer else draw.where(text.map_title, now.ranking)]),
        Section(text.changes_title, [text.changes, *draw.counts()]),
        Section(table_title, [as_text(_leading(now, watched), now.columns(brief=True))]),
        Section(history.names[column], [before, draw.price(column), *filter(None, [after])]),
        Section("How far to trust this", [text.limits]),
    ]
    if news:
        sections.insert(0, _on_release(news, now, watched))
    provenance = history.panel.provenance
    simulated = ["Simulated data. These are not real prices."] if provenance.simulated else []
    if provenance.scenario:
        simulated.append(f"Scenario from {provenance.scenario_start}, not a forecast: {provenance.scenario}.")
    notes = [
        note for note in as_notes(result.notes) if note.audience == "everyone" and note.gravity != "grave"
    ]
    return Document(
        kicker=f"{provenance.name} · written on {datetime.now(UTC):%Y-%m-%d} by Bubbledash {version('bubbledash')}",
        headline=now.headline,
        lede=text.lede,
        warning=" ".join([*simulated, *grave_notes(history.panel.notes)]),
        sections=sections,
        annex=[
            Section(text.annex_title, text.annex),
            *extra,
            _data(history, result, received, notes[:_NOTES]),
            _record(history, audit or Audit()),
        ],
    )


def _on_release(news: ReleaseChanges | str, now: MapAtDate[MapHistory], watched: Collection[Any]) -> Section:
    title, history = "Since the last release", now.history
    if isinstance(news, str):
        return Section(title, [news])
    told = ReleaseSummary(news, history.panel, watched)
    figures = " ".join([told.revision_line, *told.coverage_lines, *told.warnings])
    if (
        news.settings != history.result.settings
    ):  # the map is not of the stages, by which releases are compared
        return Section(title, [figures])
    if now.position and news.old_end == history.index[now.position - 1]:
        # "What changed" has this very step, as the page does. A second count of it would differ by revisions.
        return Section(title, [f"{told.revised_stages_line} {figures}".strip()])
    return Section(title, [f"{told.headline}. {told.watch_line} {told.stage_lines}", figures])


def _leading(now: MapAtDate[MapHistory], watched: Collection[Any]) -> pd.DataFrame:
    """Return the watched regions' rows, starred, and then those of the leaders."""
    history, rows = now.history, now.briefing_rows()
    names = {name for series, name in zip(history.series, history.names, strict=True) if series in watched}
    own = rows["region"].isin(names)
    starred = rows[own].assign(region=lambda each: each["region"] + " ★")
    return pd.concat([starred, rows[~own].head(max(_TABULATED - len(starred), _TABULATED // 2))])


def _record(history: MapHistory, audit: Audit) -> Section:
    facts: dict[str, list[str]] = {}
    for name, text in audit.rows(history.panel.provenance):
        facts.setdefault(name.capitalize(), []).append(text)
    return Section("To check or repeat this", [{term: "; ".join(texts) for term, texts in facts.items()}])


def _data(history: MapHistory, result: Any, received: str, notes: Sequence[str]) -> Section:
    provenance, drawn = history.panel.provenance, history.regions
    off_map = [
        name for key, name in zip(history.series, history.names, strict=True) if drawn and key not in drawn
    ]
    facts = {
        "Source": f"{provenance.name} ({provenance.source})" if provenance.source else provenance.name,
        "Coverage": f"{display.count(len(history.series), 'series', 'series')}, from {history.dates[0]}",
        "Vintage": f"Data to {history.dates[-1]}" + (f", received on {received}" if received else ""),
        "Transforms": "; ".join(provenance.transforms) or "None",
        "Own settings": ", ".join(f"{name} = {value}" for name, value in result.settings.to_query().items()),
        "Not on the map": display.in_words(off_map, 5) if off_map else "",
    }
    blocks: list[Block] = [{term: text for term, text in facts.items() if text}]
    return Section("Data", [*blocks, list(notes)] if notes else blocks)
