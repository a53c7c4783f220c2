"""The parts of the map and a region's page that give another index's view."""

from typing import Any

from dash import html

from bubbledash.methods.beside_stages import second_opinion
from bubbledash.methods.monitor import monitored, stages_of
from bubbledash.reports.monitor.second_opinion import SecondOpinion
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.components.time_map import by_date, slider_position
from bubbledash.web.framework.view import View
from bubbledash.web.pages.monitor.shown_map import STAGES, shown_map


def _opinion(view: View) -> SecondOpinion | None:
    """Return the second opinion once it is ready. No reader waits for it."""
    if not monitored(view).has_stages:
        return None
    history = stages_of(view)
    try:
        return second_opinion(history, view.request())
    except NotReadyError as pending:
        if pending.status.state == "running":
            view.poll("second opinion")
        return None


def _by_date(view: View, opinion: SecondOpinion, texts: list[str]) -> html.Span:
    own = opinion.own
    return by_date(texts, slider_position(view, own.index[own.first :], own.latest - own.first), steady=False)


def on_the_map(view: View) -> Any:
    opinion = _opinion(view) if shown_map(view).subject is STAGES else None
    if opinion is None:
        return None
    texts = [opinion.agreement(at) or "There is none at this date." for at in opinion.own.shown]
    line = html.P([html.Strong("A second opinion. "), _by_date(view, opinion, texts)])
    return html.Section(line, className="card second-opinion follows-date")


def on_a_region(view: View) -> Any:
    opinion, series = _opinion(view), view.series()
    if opinion is None or opinion.own.series.index(series) not in opinion.pairs:
        return None
    column = opinion.own.series.index(series)
    chart = ui.chart(
        opinion.figure(column),
        f"{view.names[series]} in two indexes",
        opinion.other.panel.provenance,
        "",
        subtitle=_by_date(view, opinion, [opinion.on_region(column, at) for at in opinion.own.shown]),
    )
    verdict = _by_date(view, opinion, [opinion.verdict(column, at) for at in opinion.own.shown])
    return html.Div(ui.fold(verdict, chart), className="follows-date")
