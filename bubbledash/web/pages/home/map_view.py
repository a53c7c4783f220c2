"""The home page's map, and the chosen region beside it."""

from typing import Any

from dash import html

from bubbledash.analytics.factors import Decomposition, FactorSettings, run_decomposition
from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.errors import BubbledashError
from bubbledash.reports import stamping
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.overview import figures, findings, layers
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.overview.status import StatusTable, status_table
from bubbledash.services.jobs import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.components.time_map import by_date, slider_position, time_map, time_slider
from bubbledash.web.view import View

_HEIGHT = 470
_FILMS = {
    "status": layers.status,
    "distance": layers.distance,
    "start": layers.start,
    "growth": layers.growth,
}
# Each layer's name on the switch, its title and its explanation.
_LAYERS = {
    "status": (
        "Status",
        "Where prices are exuberant",
        f"{findings.MEANING} Click a region.",
    ),
    "distance": (
        "Distance above band",
        "How far the statistic is above its band",
        "The further above, the less likely it is that chance explains the rise. This is not overvaluation.",
    ),
    "start": (
        "Episode start",
        "When the current episode began",
        "Counted back from the map's date. Point at a region for the exact period.",
    ),
    "growth": (
        "Price growth",
        "Change in {subject} {span}",
        "Fast growth alone is not exuberance: the test looks for growth that feeds on itself.",
    ),
    "source": (
        "National or local",
        "Where each boom comes from",
        "National: a factor that regions share is explosive. Local: the region's own part is. "
        "This is a separate test, so it can differ from the status and the figures above.",
    ),
}
_FACTOR_METHOD = "Horie and Yamamoto's factor decomposition, with the defaults of the National or local page"


def statuses(view: View) -> StatusTable:
    panel = view.panel
    return status_table(view.compute(run_stamping, panel, view.settings(StampSettings)), panel)


def situation(view: View) -> Situation:
    table = statuses(view)
    return Situation.at(table, table.position(view.get("date")))


def step(view: View, table: StatusTable) -> int:
    """The slider's position, for parts that follow it in the browser."""
    return slider_position(view, table.stamps.data.index[table.first :], table.latest - table.first)


def decomposition(view: View) -> Decomposition:
    return view.compute(run_decomposition, view.panel, FactorSettings())


def the_map(view: View) -> Any:
    table = statuses(view)
    stamps, latest = table.stamps, table.latest - table.first
    slider = time_slider(view, stamps.data.index[table.first :], latest)
    if table.geography is None:
        return _timeline(view, table, slider)
    switch = ui.toolbar(
        ui.segmented(view, "layer", "Show", {key: texts[0] for key, texts in _LAYERS.items()})
    )
    # The switch stays in sight whatever happens, so that the reader can go back.
    try:
        chosen = view.choice("layer", _LAYERS)
        factors = decomposition(view) if chosen == "source" else None
        film = layers.source(table, factors) if factors else _FILMS[chosen](table)
    except BubbledashError as error:
        return ui.card("This view cannot be drawn", switch, ui.alert(str(error)), slider)
    except NotReadyError as pending:
        if pending.status.state == "running":
            view.poll(f"{pending.status.progress:.2f}")
        progress = ui.job_status(pending.status, "Separating national from local")
        return ui.card(_LAYERS["source"][1], switch, progress, slider)
    _, title, explanation = _LAYERS[chosen]
    return time_map(
        view,
        film,
        title.format(subject=findings.subject(table), span=findings.growth_span(table)),
        stamps.provenance,
        {"growth": "", "source": _FACTOR_METHOD}.get(chosen, stamping.method_line(stamps.settings)),
        latest=latest,
        subtitle=" ".join([explanation, *(factors.doubts if factors else ())]),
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
            html.A("Compare the five methods", href=view.link("/compare", series=str(series))),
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
