"""What a release changed. `?dataset=` is the later release, and `?since=` the one that it is compared with."""

from typing import Any

import pandas as pd
from dash import html

from bubbledash.analytics.changes import ReleaseChanges
from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.errors import BubbledashError, InputError
from bubbledash.methods.changes import library_changes
from bubbledash.notes import grave_notes
from bubbledash.reports import display
from bubbledash.reports.changes import figures
from bubbledash.reports.changes.findings import Story
from bubbledash.reports.monitor.styles import METHOD_LINE, one_in
from bubbledash.services.library.datasets import EXAMPLE, Dataset
from bubbledash.web import components as ui
from bubbledash.web.components import Column
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.framework.page import Page, Section
from bubbledash.web.framework.view import View

PATH = "/changes"
_CAUSE = "A revision, if the new figures put the region in its new stage already at the earlier date."


def _earlier(view: View) -> dict[str, Dataset]:
    """Return the releases before the open one by their vintage, the newest first."""
    if view.dataset == EXAMPLE:
        return {}
    return {release.vintage: release for release in view.workspace.dataset(view.dataset).earlier}


def _since(view: View) -> Dataset:
    if not (earlier := _earlier(view)):
        raise InputError("These data have no earlier release to compare with.")
    # A choice that was made for another dataset or release gives way. The title names the dates.
    return earlier.get(view.get("since"), next(iter(earlier.values())))


def changes_of(view: View) -> ReleaseChanges:
    request, old, settings = view.request(), _since(view).pinned, view.settings(MonitorSettings)
    if (key := (PATH, old)) not in view.memo:
        view.memo[key] = library_changes(request, old, settings)
    return view.memo[key]


def story_of(view: View) -> Story:
    changes = changes_of(view)
    if PATH not in view.memo:
        published = view.workspace.stored_panel(view.dataset)
        view.memo[PATH] = Story(changes, published, view.workspace.views.watched_in(published))
    return view.memo[PATH]


def headline(view: View) -> Any:
    if not _earlier(view):
        return _nothing_earlier(view)
    story = story_of(view)
    warnings = grave_notes(story.changes.notes)
    return [
        ui.finding(story.headline, f"{story.watch_line} {story.stage_lines} {story.risk_line}".strip()),
        ui.alert(" ".join(warnings), "warning") if warnings else None,
    ]


def _nothing_earlier(view: View) -> list[Any]:
    advice = "Drop another release of it here, older or newer, to see which regions changed stage and why."
    if view.dataset == EXAMPLE:
        title = "Changes need two releases of a dataset"
        advice = "Drop two files here, such as last quarter's and this quarter's."
    else:
        dataset = view.workspace.dataset(view.dataset)
        title = f"{dataset.name} has no release before {dataset.vintage}"
    others = [
        html.Li(html.A(f"What changed in {each.name}", href=view.link(PATH, dataset=each.id)))
        for each in view.workspace.datasets()
        if each.other_releases and each.is_prices
    ]
    advice = advice if view.workspace.is_analyst else "This page fills when an analyst adds the next one."
    return [ui.finding(title, advice), html.Ul(others) if others else None]


def controls(view: View) -> Any:
    try:
        earlier = _earlier(view)
    except BubbledashError:
        earlier = {}
    since = None
    if earlier:
        options = [{"value": vintage, "label": f"Release {vintage}"} for vintage in earlier]
        since = field("since", "Compared with", dropdown("since", options, _since(view).vintage), "")
    return ui.toolbar(ui.dataset_control(view), since, ui.upload_button("Add a release"))


def moves(view: View) -> Any:
    story = story_of(view)
    if story.moves.empty:
        return None
    shown = (
        f"The first {figures.MOST_MOVES}; the table has all. "
        if len(story.moves) > figures.MOST_MOVES
        else ""
    )
    return ui.chart(
        figures.stage_moves(story),
        "Who moved",
        story.changes.provenance,
        METHOD_LINE,
        subtitle=f"{shown}Each arrow points to the new stage.",
        sets="series",
    )


def prices(view: View) -> Any:
    story = story_of(view)
    if (series := view.asked_series(story.changes.data.columns)) is None:
        series = figures.leading_series(story)
    return ui.chart(
        figures.both_releases(story, series),
        f"{story.names[series]} in both releases",
        story.panel.provenance,
        "",
        subtitle=html.A("Its stage, and the chance of a fall", href=view.link("/region", series=series)),
        follows_series=True,
    )


def _chance(risk: float) -> str:
    return display.BLANK if pd.isna(risk) else one_in(risk)


def stage_table(view: View) -> Any:
    story = story_of(view)
    old, new = story.labels
    columns = [
        Column("series", story.nouns[0].capitalize(), names=story.names),
        Column("before", old, str.capitalize),
        Column("after", new, str.capitalize),
        Column("cause", "Cause", str.capitalize, _CAUSE),
    ]
    if story.shows_risk:
        columns += [
            Column(name, f"Chance of a bust, {label}", _chance, "A fall of over 20% within five years.")
            for name, label in (("risk_before", old), ("risk_after", new))
        ]
    return ui.card("Changes of stage", ui.table(story.moves, columns)) if len(story.moves) else None


def revisions(view: View) -> Any:
    story = story_of(view)
    columns = [
        Column("series", story.nouns[0].capitalize(), names=story.names),
        Column("change", "Largest revision", lambda share: display.change(share, 1)),
        Column("period", "For"),
        Column("before", "Was", display.number, "On the new release's base."),
        Column("after", "Is", display.number),
    ]
    table = ui.table(story.largest_revisions, columns) if len(story.largest_revisions) else None
    lines = [f"{story.revision_line} {story.past_stages_line}", *story.coverage_lines]
    return ui.card("Revisions", [html.P(line) for line in lines], table)


def takeaway(view: View) -> Any:
    changes = changes_of(view)
    return [ui.downloads("changes", changes), ui.notes(changes.notes)]


def _compared(section: Section) -> Section:
    return lambda view: section(view) if _earlier(view) else None


PAGE = Page(
    PATH,
    "What changed",
    order=2,
    sections=[
        headline,
        _compared(moves),
        controls,
        *map(_compared, (prices, stage_table, revisions, takeaway)),
        _compared(lambda view: ui.settings_fold(view, MonitorSettings)),
    ],
    results={"changes": changes_of},
)
