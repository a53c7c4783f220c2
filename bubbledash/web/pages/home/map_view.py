"""The home page's map, and the chosen region beside it."""

from typing import Any

import pandas as pd
from dash import html

from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.errors import BubbledashError
from bubbledash.methods import all_layers
from bubbledash.reports import stamping
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.charts.film import Film
from bubbledash.reports.overview import figures, findings
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.overview.status import StatusTable, status_table
from bubbledash.services.jobs import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.components.time_map import by_date, slider_position, time_map, time_slider
from bubbledash.web.view import View

_HEIGHT = 470


def statuses(view: View) -> StatusTable:
    panel = view.panel
    return status_table(view.compute(run_stamping, panel, view.settings(StampSettings)), panel)


def situation(view: View) -> Situation:
    table = statuses(view)
    return Situation.at(table, table.position(view.get("date")))


def step(view: View, table: StatusTable) -> int:
    """The slider's position, for parts that follow it in the browser."""
    return slider_position(view, table.stamps.data.index[table.first :], table.latest - table.first)


def film_of(view: View, key: str, index: pd.Index) -> tuple[Film, Any]:
    """Return a layer at these periods, and the result that it shows."""
    method, layer = all_layers()[key]
    result = method.result(view.request(view.settings(StampSettings)))
    return layer.film(result, view.panel).over(index), result


def the_map(view: View) -> Any:
    table = statuses(view)
    stamps, latest = table.stamps, table.latest - table.first
    slider = time_slider(view, stamps.data.index[table.first :], latest)
    if table.geography is None:
        return _timeline(view, table, slider)
    switch = ui.toolbar(
        ui.segmented(view, "layer", "Show", {key: layer.label for key, (_, layer) in all_layers().items()})
    )
    # The switch stays in sight whatever happens, so that the reader can go back.
    try:
        chosen = view.choice("layer", all_layers())
        method, layer = all_layers()[chosen]
        film, result = film_of(view, chosen, stamps.data.index[table.first :])
    except BubbledashError as error:
        return ui.card("This view cannot be drawn", switch, ui.alert(str(error)), slider)
    except NotReadyError as pending:
        if pending.status.state == "running":
            view.poll(f"{pending.status.progress:.2f}")
        progress = ui.job_status(pending.status)
        return ui.card(layer.title, switch, progress, slider)
    return time_map(
        view,
        film,
        layer.title,
        stamps.provenance,
        method.method_line(result),
        latest=latest,
        subtitle=layer.explanation,
        above=switch,
        selected=table.series[findings.situations(table)[step(view, table)].column(view.query.get("series"))],
        height=_HEIGHT,
    )


def _timeline(view: View, table: StatusTable, slider: html.Div) -> Any:
    stamps, rows = table.stamps, dict(zip(table.series, table.names, strict=True))
    chart = ui.chart(
        timeline(
            stamping.phases(stamps, stamps.episodes),
            stamps.data.index,
            rows,
            row_height=15 if len(rows) > 20 else 32,
        ),
        "Episodes in each series",
        stamps.provenance,
        stamping.method_line(stamps.settings),
        subtitle=[
            "No series matches a US state, a US metro or a country, so there is no map. ",
            html.A("Regions can be set on the Data page.", href=view.link("/data")),
        ],
        sets="series",
        below=slider,
    )
    return html.Div(chart, className="time-map follows-date")


def region(view: View) -> Any:
    """The chosen region, or else the most exuberant at the date."""
    table = statuses(view)
    stamps, every, position = table.stamps, findings.situations(table), step(view, table)
    column = every[position].column(view.get("series"))
    series, name = table.series[column], table.names[column]
    if str(series) != view.get("series"):
        view.get("date")  # The default region changes with the date.
    options = [
        {"value": str(key), "label": label} for key, label in zip(table.series, table.names, strict=True)
    ]
    options.sort(key=lambda option: option["label"].casefold())
    search = ui.toolbar(
        field("series", "Find a region by name", dropdown("series", options, str(series)), "")
    )
    if series in stamps.skipped:
        card = ui.card(f"{name} could not be tested", search, html.P(stamps.skipped[series]))
    else:
        query = {"series": str(series), **stamps.settings.to_query()}
        links = [
            html.A("Full analysis", href=view.link("/date-stamping", **query)),
            html.A("Compare the methods", href=view.link("/compare", series=str(series))),
        ]
        status = by_date([each.of_region(column) for each in every], position)
        evidence = html.P(stamping.series_evidence(stamps, series), className="evidence")
        card = ui.chart(
            figures.region_chart(table, series, _HEIGHT - 70),
            name,
            stamps.provenance,
            stamping.method_line(stamps.settings),
            follows_series=True,
            above=[search, html.P(status, className="region-status"), evidence],
            below=html.P(links, className="links"),
        )
    return html.Div(card, className="beside-map follows-date", **{"data-chosen": str(series)})
