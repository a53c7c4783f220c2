"""The chart of how many regions, or how many people, were in each class at each date."""

from typing import Any

from dash import html

from bubbledash.reports.charts.map_history import counts_over_time
from bubbledash.reports.map_model import MapHistory
from bubbledash.reports.monitor.findings import StageHistory
from bubbledash.web import components as ui
from bubbledash.web.framework.view import View


def counts_chart(view: View, history: MapHistory) -> Any:
    many = history.nouns[1]
    title, method = history.COUNTS_TITLE.format(many=many), history.method_line
    shares, switch, remark = None, None, None
    if isinstance(history, StageHistory) and history.weights:
        whole = history.whole
        label = "Weighted" if history.weights.kind == "own" else whole.unit.capitalize()
        choices = {"weighted": label, "regions": many.capitalize()}
        switch = html.Div(ui.segmented(view, "count", "Count", choices), className="map-tools")
        if view.choice("count", choices) == "weighted":
            shares, title = whole.over_time, f"Share of {whole.unit} in each stage"
            method, remark = f"{method}; {whole.weighting}", whole.remark
            if shares.line:
                remark = f"Exposed is at elevated or high risk. {remark}".strip()
    elif isinstance(history, StageHistory):
        remark = html.A(history.whole.remark, href=view.link("/data", show=view.dataset))
    figure = counts_over_time(history, shares=shares)
    return ui.chart(
        figure, title, history.panel.provenance, method, subtitle=remark, sets="date", above=switch
    )
