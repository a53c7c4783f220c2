"""What a release changed. `?dataset=` is the later release, and `?since=` the one that it is compared with."""

import contextlib
from typing import Any

from dash import html

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.errors import BubbledashError, QuestionError
from bubbledash.methods.changes import changes_of, compared_release, earlier_releases
from bubbledash.notes import grave_notes
from bubbledash.reports import display
from bubbledash.reports.changes import figures, tables
from bubbledash.reports.changes.findings import ReleaseSummary
from bubbledash.reports.monitor.styles import METHOD_LINE
from bubbledash.services.library.datasets import EXAMPLE
from bubbledash.web import components as ui
from bubbledash.web.components import Column
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.framework.page import Page, Section
from bubbledash.web.framework.view import View

PATH = "/changes"


def summary_of(view: View) -> ReleaseSummary:
    changes = changes_of(view)
    published = view.workspace.stored_panel(view.dataset)
    return view.remember(
        PATH, lambda: ReleaseSummary(changes, published, view.workspace.views.watched_in(published))
    )


def headline(view: View) -> Any:
    if not earlier_releases(view):
        return _nothing_earlier(view)
    summary = summary_of(view)
    warnings = grave_notes(summary.changes.notes)
    return [
        ui.finding(
            summary.headline, f"{summary.watch_line} {summary.stage_lines} {summary.risk_line}".strip()
        ),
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
    advice = (
        advice if view.workspace.rights.is_analyst else "This page fills when an analyst adds the next one."
    )
    return [ui.finding(title, advice), html.Ul(others) if others else None]


def controls(view: View) -> Any:
    try:
        earlier = earlier_releases(view)
    except BubbledashError:
        earlier = {}
    since = None
    if earlier:
        options = [{"value": vintage, "label": f"Release {vintage}"} for vintage in earlier]
        with contextlib.suppress(QuestionError):  # The page asks for another in place of a deleted release.
            chosen = compared_release(view).vintage
            since = field("since", "Compared with", dropdown("since", options, chosen), "")
    return ui.toolbar(ui.dataset_control(view), since, ui.upload_button("Add a release"))


def moves(view: View) -> Any:
    summary = summary_of(view)
    if summary.moves.empty:
        return None
    shown = (
        f"The first {figures.MOST_MOVES}; the table has all. "
        if len(summary.moves) > figures.MOST_MOVES
        else ""
    )
    return ui.chart(
        figures.stage_moves(summary),
        "Who moved",
        summary.changes.provenance,
        METHOD_LINE,
        subtitle=f"{shown}Each arrow points to the new stage.",
        sets="series",
    )


def prices(view: View) -> Any:
    summary = summary_of(view)
    if (series := view.asked_series(summary.changes.data.columns)) is None:
        series = figures.leading_series(summary)
    return ui.chart(
        figures.both_releases(summary, series),
        f"{summary.names[series]} in both releases",
        summary.panel.provenance,
        "",
        subtitle=html.A("Its stage, and the chance of a fall", href=view.link("/region", series=series)),
        follows_series=True,
    )


def stage_table(view: View) -> Any:
    summary = summary_of(view)
    return ui.card("Changes of stage", ui.table(*tables.stages(summary))) if len(summary.moves) else None


def revisions(view: View) -> Any:
    summary = summary_of(view)
    columns = [
        Column("series", summary.nouns[0].capitalize(), names=summary.names),
        Column("change", "Largest revision", lambda share: display.change(share, 1)),
        Column("period", "For"),
        Column("before", "Was", display.number, "On the new release's base."),
        Column("after", "Is", display.number),
    ]
    table = ui.table(summary.largest_revisions, columns) if len(summary.largest_revisions) else None
    lines = [f"{summary.revision_line} {summary.past_stages_line}", *summary.coverage_lines]
    return ui.card("Revisions", [html.P(line) for line in lines], table)


def takeaway(view: View) -> Any:
    changes = changes_of(view)
    return [ui.downloads("changes", changes), ui.notes(changes.notes)]


def _compared(section: Section) -> Section:
    return lambda view: section(view) if earlier_releases(view) else None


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
)
