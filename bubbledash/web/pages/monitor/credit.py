"""The part of a region's page that sets debt beside prices."""

from typing import Any

from dash import html

from bubbledash.analytics.cycles import find_cycles
from bubbledash.analytics.monitor.debt import Debt
from bubbledash.analytics.monitor.economy import partners
from bubbledash.geo.gazetteer import is_drawn, region_name
from bubbledash.methods.monitor import economy_of, stages_of
from bubbledash.panel import Panel
from bubbledash.reports.monitor.credit import UNUSED, debt_in_words, price_and_debt
from bubbledash.reports.stamping import value_name
from bubbledash.web import components as ui
from bubbledash.web.components.time_map import by_date, slider_position
from bubbledash.web.framework.view import View


def _other_place(prices: Panel, debt: Panel, series: Any, column: Any) -> str:
    """Return the name of the place whose debt this is, unless it is the series' own or is not known."""
    code = debt.regions.get(column, "")
    if not is_drawn(code) or code == prices.regions.get(series) or str(column) == str(series):
        return ""
    return region_name(code)


def credit(view: View) -> Any:
    economy = economy_of(view)
    if economy.credit is None:
        return None
    history, series, unit = stages_of(view), view.series(), economy.credit_unit
    result, column = history.result, partners(history.panel, economy.credit).get(series)
    if column is None or series in result.skipped or not result.has_stages:
        return None
    prices, values = result.data[series], economy.credit.frame[column]
    debt, sentences = Debt.of(values, history.index, unit == "money"), []
    whose = _other_place(history.panel, economy.credit, series, column)
    for now in history.shown:
        cycles = find_cycles(prices.to_numpy()[: now + 1])
        sentences.append(
            debt_in_words(debt.in_booms(cycles, now, result.per_year), cycles, history.when, unit, whose)
        )
    step = slider_position(view, history.index[history.first :], history.latest - history.first)
    chart = ui.chart(
        price_and_debt(prices, values, value_name(history.panel), unit),
        f"{view.names[series]}: debt and prices",
        history.panel.provenance,
        f"debt from {economy.credit.provenance.name}, {column}",
        subtitle=UNUSED[unit],
    )
    sentence = html.P(by_date(sentences, step, steady=False))
    return html.Section([sentence, ui.fold("Debt beside prices", chart)], className="card follows-date")
