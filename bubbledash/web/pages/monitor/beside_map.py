"""The card beside the map: a ranking or key figures, and what changed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from dash import html

from bubbledash.analytics.stamping import StampSettings
from bubbledash.analytics.stamping.settings import METHODS
from bubbledash.errors import BubbledashError
from bubbledash.methods import all_layers
from bubbledash.methods.changes import earlier_releases
from bubbledash.reports import display
from bubbledash.reports.map_model import MapAtDate, MapHistory, Meaning, RankingRow, Summary
from bubbledash.reports.monitor.styles import STICKY
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.components.text import flat
from bubbledash.web.components.time_map import hover_details
from bubbledash.web.framework.view import View
from bubbledash.web.pages.monitor.shown_map import STAGE_LAYERS, ShownMap, shown_map

_LEADERS = 5
_TESTS = {"sieve": "Robust", "monte-carlo": "Textbook"}


def beside_map(view: View) -> Any:
    shown = shown_map(view)
    now = shown.now
    summary = now.summary(shown.layer)
    if shown.layer not in STAGE_LAYERS and now.history.geography:
        summary = _ranked_by_layer(view, shown, summary)
    parts: list[Any] = [html.H2(summary.title)]
    if summary.measure:
        parts.append(html.P(summary.measure, className="subtitle"))
    if summary.ranking:
        parts.append(html.Ol([_ranked(view, now, row) for row in summary.ranking], className="stakes"))
    if summary.figures:
        parts.append(ui.figures(*summary.figures))
    if summary.remark:
        parts.append(html.P(summary.remark, className="others"))
    if summary.changes:
        parts += _changes(view, summary.changes)
    if shown.subject.offers_tests:
        parts.append(_test_switch(view))
    if shown.layer in STAGE_LAYERS:
        hint = html.P(STICKY, className="hint")
        parts.append(ui.fold("What each stage means", legend(now.history.meanings), hint))
    return html.Div(html.Section(flat(parts, _hover(shown)), className="card"), className="beside-map")


def _hover(shown: ShownMap) -> html.Div | None:
    """Return the date's numbers for a large map, which is itself not drawn again for each date."""
    if not shown.history.geography:
        return None
    try:
        frames = shown.frames()[0]
    except (BubbledashError, NotReadyError):
        return None
    return hover_details(frames, shown.now.position - shown.history.first) if frames.is_large else None


def _ranked_by_layer(view: View, shown: ShownMap, summary: Summary) -> Summary:
    """Return the summary with the regions that lead on another method's layer. The map says why it has none."""
    history, position = shown.history, shown.now.position
    when = display.date(history.index[position])
    layer = all_layers()[shown.layer][1].worded_for(view.panel)
    try:
        frames = shown.frames()[0]
    except (BubbledashError, NotReadyError) as error:
        if isinstance(error, NotReadyError) and error.status.state == "running":
            view.poll("layer")
        return Summary(f"{layer.label}, {when}", figures=summary.figures)
    names = dict(zip(history.series, history.names, strict=True))
    rows = [
        RankingRow(series, names.get(series, str(series)), frames.colours[label], "" if size else label, size)
        for series, label, size in frames.leaders(position - history.first, _LEADERS)
    ]
    measure = "" if rows else f"No {history.nouns[0]} stands out at this date."
    return replace(
        summary, title=f"{layer.label}, {when}", measure=measure, ranking=rows, remark="", changes=""
    )


def legend(meanings: Sequence[Meaning]) -> html.Dl:
    """Return a list of each colour, its name and its meaning."""
    parts = []
    for colour, label, text in meanings:
        parts += [html.Dt([_swatch(colour), label]), html.Dd(text)]
    return html.Dl(parts, className="statuses")


def _swatch(colour: str) -> html.I:
    return html.I(className="swatch", style={"background": colour})


def _ranked(view: View, now: MapAtDate[MapHistory], row: RankingRow) -> html.Li:
    name = html.A(row.name, href=view.link("/region", series=str(row.series), date=now.date))
    place = html.Span([name, html.Small(row.label) if row.label else None], className="place")
    bar = html.Span()
    if row.span:
        low, high = (f"{100 * edge:.0f}%" for edge in row.span)
        bar = html.Span(className="span", style={"--low": low, "--high": high}, title=row.detail)
    return html.Li(
        [_swatch(row.colour), place, bar, html.Strong(row.size)], className="" if row.span else "plain"
    )


def _changes(view: View, changes: Mapping[str, str] | str) -> list[Any]:
    link = None
    if earlier_releases(view):
        link = html.A("Compare releases", href=view.link("/changes"), className="release-link")
    if isinstance(changes, str):
        lines = html.Li(changes)
    else:
        lines = [html.Li([html.Strong(f"{heading}: "), names]) for heading, names in changes.items()]
    return [html.H3(["What changed", link]), html.Ul(lines, className="changed")]


def _test_switch(view: View) -> Any:
    # The first choice is the one in force when the URL names no method.
    usual = StampSettings.PRESETS.get(view.get("preset", ""), {}).get("method", "sieve")
    named = (usual, *_TESTS, view.get("method", usual))
    tests = {name: _TESTS.get(name, METHODS.get(name, name)) for name in named}
    return ui.toolbar(ui.segmented(view, "method", "Test", tests))
