"""The briefing, with what every method says of its region."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.analytics.stamping import StampSettings
from bubbledash.errors import InputError
from bubbledash.methods import Request, all_layers
from bubbledash.methods.beside_stages import scoreboard_at, second_opinion, valuation_of, whole_history
from bubbledash.methods.changes import ReleaseData, changes_between
from bubbledash.methods.comparison import compare
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.reports.briefing import Document, compose
from bubbledash.reports.comparison import briefing_section
from bubbledash.reports.exports.audit import Audit
from bubbledash.reports.map_model import MapAtDate, MapHistory
from bubbledash.reports.monitor.box import Box
from bubbledash.reports.monitor.findings import StagesAtDate

# Giving one of these asks for exuberance, since they mean nothing to the stages.
STAMPING_ONLY = [name for name in StampSettings.model_fields if name not in MonitorSettings.model_fields]


def news_for(
    now: MapAtDate[MapHistory],
    old: ReleaseData,
    new: ReleaseData,
    recipe: Recipe,
    compute: Callable[..., Any],
) -> ReleaseChanges | str | None:
    """Return what the release changed, or why that is unknown. A briefing on a past date has no news."""
    history = now.history
    if now.position < history.latest:
        return None
    settings = history.result.settings
    if not isinstance(settings, MonitorSettings):  # releases are always compared by their stages
        settings = MonitorSettings()
    try:
        return changes_between(old, new, recipe, settings, compute)
    except InputError as error:
        return f"The earlier release could not be compared. {error}"


def briefing_of(
    now: MapAtDate[MapHistory],
    request: Request,
    audit: Callable[[], Audit],
    news: ReleaseChanges | str | None = None,
    received: str = "",
    wait: float | None = None,
    layer: str = "",
    release: ReleaseData | None = None,
) -> Document:
    """Return the briefing on the request's series, or else the leading one. Other methods get `wait` seconds.

    With the `layer` "risk" or "scenario", its map is that one. With the `release` that its stages are of, it is
    the box of a stability report. The `audit` is taken last, so that it lists every input.
    """
    history = now.history
    series = request.series if request.series in history.series else history.series[now.ranking[0]]
    box = _box(now, request, release) if release and isinstance(now, StagesAtDate) else None
    found = compare(replace(request, series=series, date=now.date), wait)
    methods = briefing_section(found, history.names[history.series.index(series)])
    watched = request.workspace.views.watched_in(request.panel)
    drawn = None
    if layer in ("risk", "scenario") and history.geography:
        shown = all_layers()[layer][1]
        drawn = shown.title, shown.frames(history.result, history.panel)
    asked = request.series if box else series
    return compose(
        now, received, [methods], asked, watched=watched, news=news, audit=audit(), layer=drawn, box=box
    )


def _box(now: StagesAtDate, request: Request, release: ReleaseData) -> Box:
    history = now.history
    board = scoreboard_at(now, release, valuation_of(release, request.recipe, request.compute))
    whole = whole_history(history, release, request.compute) if history.has_whole else None
    then = whole.at_position(now.position) if whole and whole.tested[now.position, 0] else None
    return Box(now, board, then, second_opinion(history, request))
