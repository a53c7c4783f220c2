"""`/whole`: the dataset taken as one market, and how much of it is exposed."""

from typing import Any

from dash import html

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.methods.monitor import scoreboard_shown, staged_history, whole_of
from bubbledash.reports.monitor.box import Box
from bubbledash.web import components as ui
from bubbledash.web.components.time_map import by_date, slider_position
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages.monitor.region_page import where_it_stands
from bubbledash.web.pages.monitor.scoreboard import WHOLE_PATH
from bubbledash.web.pages.monitor.through_time import counts_chart
from bubbledash.web.pages.monitor.what_if import scenario_notice, what_if

_NOT_A_SUM = "The chance above is that of the index itself. Regions can bust when it does not."


def controls(view: View) -> Any:
    return ui.toolbar(ui.dataset_control(view))


def summary(view: View) -> Any:
    whole = whole_of(view)
    return where_it_stands(view, whole, whole.series[0])


def exposure(view: View) -> Any:
    whole, history = whole_of(view), staged_history(view)
    step = slider_position(view, whole.index[whole.first :], whole.latest - whole.first)
    texts = [f"{history.at_position(at).headline}. {history.whole.largest_exposed(at)}" for at in whole.shown]
    parts = [
        html.P(by_date(texts, step, steady=False)),
        html.P(_NOT_A_SUM, className="subtitle") if whole.shows("risk") else None,
        counts_chart(view, history),
    ]
    downloads = ui.downloads("whole", whole.result, ("latest", "history"))
    return html.Div([ui.fold("Region by region", *parts), downloads], className="stack follows-date")


def valuation(view: View) -> Any:
    box = Box(staged_history(view).at(view.get("date")), scoreboard_shown(view))
    parts = [
        html.P(each) if isinstance(each, str) else html.Ul(list(map(html.Li, each)))
        for each in box.valuation_and_credit
    ]
    return ui.card(f"Valuation and credit, {box.now.when}", *parts)


def settings(view: View) -> Any:
    return ui.settings_fold(view, MonitorSettings)


PAGE = Page(
    WHOLE_PATH,
    "The whole",
    order=2,
    sections=[controls, ui.data_warning, scenario_notice, summary, what_if, valuation, exposure, settings],
    deferred=[valuation, exposure],
    cached=[summary, valuation, exposure],
)
