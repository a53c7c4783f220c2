"""Composes a briefing from a map at a date."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import pandas as pd

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.notes import as_notes, grave_notes
from bubbledash.reports import display
from bubbledash.reports.briefing.document import Block, Document, Section
from bubbledash.reports.briefing.drawings import Drawings
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.reports.charts.map_frames import MapFrames
from bubbledash.reports.columns import as_text
from bubbledash.reports.exports.audit import Audit
from bubbledash.reports.map_model import MapAtDate, MapHistory
from bubbledash.reports.monitor.box import Box

_TABULATED, _IN_A_BOX = 10, 7
_NOTES = 5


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
    box: Box | None = None,
) -> Document:
    """Return the briefing, with a section on `series` or else on the leading region.

    `received` is the day on which the data arrived, and `extra` goes in the annex. `news` is what the release
    changed, which comes first, as do the `watched` series in the table. `layer` is the title and frames of a map
    to draw in place of that of the history's own classes. With a `box`, it is about the whole unless `series`
    is given.
    """
    history, result = now.history, now.history.result
    column = history.series.index(series) if series in history.series else int(now.ranking[0])
    text = now.briefing_text(column)
    draw = Drawings(history, now.position, text.source_line)
    before, after = text.region
    table_title = f"Your watch list (★), then {text.table_title.lower()}" if watched else text.table_title
    the_map = draw.layer(*layer) if layer else draw.where(text.map_title, now.ranking)
    table = as_text(_leading(now, watched, _IN_A_BOX if box else _TABULATED), now.columns(brief=True))
    region = Section(history.names[column], [before, draw.price(column), *filter(None, [after])])
    changes = Section(text.changes_title, [text.changes, *draw.counts()])
    limits = Section("How far to trust this", [text.limits])
    if box:
        exposure = [Section("", [the_map]), Section(table_title, [table, *filter(None, [box.exposure])])]
        has_region = series in history.series or box.whole is None
        sections = _box_sections(box, exposure, changes, region if has_region else None, bool(news))
    else:
        sections = [Section("", [the_map]), changes, Section(table_title, [table]), region, limits]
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
            *([limits] if box else []),
            *extra,
            _data(history, result, received, notes[:_NOTES]),
            _record(history, audit or Audit()),
        ],
    )


def _box_sections(
    box: Box, exposure: list[Section], changes: Section, region: Section | None, has_news: bool
) -> list[Section]:
    """Return the two pages. A region displaces the whole's chart and the counts, and news displaces the counts."""
    opening = []
    if box.whole:
        (before, after), history = box.on_the_whole, box.whole.history
        chart = [] if region else [Drawings(history, box.whole.position, history.method_line).price(0)]
        opening = [Section(box.whole_title, [before, *chart, *filter(None, [after])])]
    if region or has_news:
        changes = Section(changes.title, changes.blocks[:1])
    if has_news and not region:
        exposure = exposure[::-1]  # the table fills the first page, where the map would not fit
    closing = [Section("Valuation and credit", box.valuation_and_credit)]
    if box.severe_case:
        closing.append(Section("A severe case", [box.severe_case]))
    closing.append(Section("The chief doubt", box.chief_doubt))
    return [*opening, *exposure, changes, *filter(None, [region]), *closing]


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


def _leading(now: MapAtDate[MapHistory], watched: Collection[Any], most: int) -> pd.DataFrame:
    """Return the watched regions' rows, starred, and then those of the leaders."""
    history, rows = now.history, now.briefing_rows()
    names = {name for series, name in zip(history.series, history.names, strict=True) if series in watched}
    own = rows["region"].isin(names)
    starred = rows[own].assign(region=lambda each: each["region"] + " ★")
    return pd.concat([starred, rows[~own].head(max(most - len(starred), most // 2))])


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
