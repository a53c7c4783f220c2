"""`/`: the map. It opens on stages, and on exuberance where the address asks for that or there are no stages."""

from typing import Any

from dash import html
from flask import Response

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.analytics.stamping import StampSettings
from bubbledash.errors import BubbledashError, SettingsError
from bubbledash.geo.regions import off_the_map
from bubbledash.methods import all_layers, stamping
from bubbledash.methods.briefing import STAMPING_ONLY, briefing_of, news_for
from bubbledash.methods.changes import Edition
from bubbledash.reports.briefing import as_html, as_word
from bubbledash.reports.monitor.figures import why_no_stages
from bubbledash.reports.stamping.exuberance.result import Overview
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import EXAMPLE
from bubbledash.web import components as ui
from bubbledash.web.components.data_controls import series_list, unknown_series
from bubbledash.web.components.text import flat
from bubbledash.web.components.time_map import time_map, time_slider
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages.monitor.exuberance import Exuberance
from bubbledash.web.pages.monitor.stages import Stages, monitored
from bubbledash.web.pages.monitor.story import Story
from bubbledash.web.server import routes
from bubbledash.web.server.auditing import briefing_audit
from bubbledash.web.server.warm_up import WarmUp

_HEIGHT = 400
_MAIN_LAYERS = ("stage", "risk", "status")
_OF_EXUBERANCE = {*(layer.key for layer in stamping.METHOD.layers), "source"}
_BRIEFING_PATIENCE = 10


def _asked_layer(view: View) -> str:
    if view.get("layer"):
        return view.choice("layer", all_layers())
    try:
        MonitorSettings.from_query({name: view.get(name) for name in StampSettings.model_fields})
    except SettingsError:
        return "status"  # such as more replications than the stages take
    return "status" if any(view.get(name) for name in STAMPING_ONLY) else "stage"


def story(view: View) -> Story:
    layer = _asked_layer(view)
    if layer in _OF_EXUBERANCE:
        return Exuberance(view, layer)
    if monitored(view).has_stages:
        return Stages(view, layer)
    return Exuberance(view, "status" if layer in _MAIN_LAYERS else layer)


def controls(view: View) -> Any:
    briefing = ui.download_link("Download briefing", "/download/briefing.html", "button primary")
    word = ui.download_link("Word", "/download/briefing.docx")
    bar = ui.toolbar(ui.dataset_control(view), briefing, word)
    return html.Div(bar, className="home-controls", **{"data-opens": "/region"})


def headline(view: View) -> Any:
    return html.Div(story(view).headline(), className="home-finding")


def offer(view: View) -> Any:
    if view.workspace.default_dataset() != EXAMPLE:
        return None
    return html.Div([ui.download_button(view, "fhfa"), ui.upload_button()], className="offer")


def notices(view: View) -> Any:
    """Says where the page shows something other than what the address asks for."""
    told, asked = story(view), view.get("date")
    shown = told.roster.dates[told.roster.position(asked)]
    texts = []
    if isinstance(told, Exuberance) and _asked_layer(view) not in _OF_EXUBERANCE:
        texts.append(f"{why_no_stages(monitored(view))} So the page shows exuberance.")
    if asked and asked != shown:
        texts.append(f"These data have no period {asked} with results, so the nearest is shown: {shown}.")
    return [ui.alert(" ".join(texts), "info") if texts else None, unknown_series(view)]


def _switch(told: Story) -> Any:
    """Return the buttons for the main layers, and a list of the others."""
    labels = {key: layer.label for key, (_, layer) in all_layers().items()}
    main = {key: labels.pop(key) for key in _MAIN_LAYERS}
    if not told.roster.geography:
        del main["risk"]
        return ui.segmented(told.view, "layer", "Show", main, chosen=told.layer)
    others = [ui.view_button(label, {"layer": key}, "quiet") for key, label in labels.items()]
    return [
        ui.segmented(told.view, "layer", "Show", main, chosen=told.layer),
        html.Details([html.Summary(labels.get(told.layer, "More")), html.Div(others)], className="more"),
    ]


def the_map(view: View) -> Any:
    told = story(view)
    switch, provenance = _switch(told), view.panel.provenance
    slider = time_slider(view, told.index, told.latest, told.SLIDER_HINT)
    if told.roster.geography is None:
        figure, title = told.timeline()
        link = html.A("Match these series to places for a map", href=view.link("/data", show=view.dataset))
        chart = ui.chart(
            figure,
            title,
            provenance,
            told.method_line,
            sets="series",
            above=html.Div(switch, className="map-tools"),
            below=[slider, html.P(link, className="hint")],
        )
        return html.Div(chart, className="time-map follows-date")
    method, layer = all_layers()[told.layer]
    # The switch stays in sight whatever happens, so that the reader can go back.
    try:
        film, result = told.film()
    except BubbledashError as error:
        blocked = ui.alert(str(error), "info")
    except NotReadyError as pending:
        if pending.status.state == "running":
            view.poll(f"{pending.status.progress:.2f}")
        blocked = ui.job_status(pending.status)
    else:
        return time_map(
            view,
            film,
            layer.title,
            provenance,
            method.method_line(result),
            latest=told.latest,
            subtitle=layer.explanation,
            above=switch,
            height=_HEIGHT,
            hint=told.SLIDER_HINT,
        )
    card = ui.card(layer.title, html.Div(switch, className="map-tools"), blocked, slider)
    return html.Div(card, className="time-map")


def beside_map(view: View) -> Any:
    search = ui.toolbar(series_list(view.names, "", "Find a region"))
    return html.Div(
        html.Section(flat(story(view).beside_map(), search), className="card"), className="beside-map"
    )


def over_time(view: View) -> Any:
    told = story(view)
    if len(told.roster.series) == 1:
        return None
    (counts_title, counts), (rows_title, rows) = told.over_time().items()
    footer = view.panel.provenance, told.method_line
    charts = [ui.chart(counts, counts_title, *footer, sets="date"), ui.chart(rows, rows_title, *footer)]
    return html.Div(charts, className="stack follows-date")


def as_table(view: View) -> Any:
    told = story(view)
    reasons = off_the_map(view.panel)
    missing = html.P(reasons, className="hint") if reasons else None
    return html.Section(flat(told.table(), missing), className="card")


def guide(view: View) -> Any:
    return html.Div(flat(story(view).guide()), className="folds")


def settings(view: View) -> Any:
    """Needs no result, so that a setting that is refused can be changed."""
    try:
        kind = story(view).SETTINGS
    except BubbledashError:
        kind = MonitorSettings
    except NotReadyError as pending:
        kind = MonitorSettings
        if pending.status.state == "running":
            view.poll("stages")
    return ui.settings_fold(view, kind, without=("method", "preset"))


def download_briefing(extension: str) -> Response:
    view = routes.requested_view("/")
    told, provenance = story(view), view.panel.provenance
    dataset = None if view.dataset == EXAMPLE else view.workspace.dataset(view.dataset)
    request = view.request(view.settings(told.SETTINGS), series=view.asked_series(told.roster.series))
    news = None
    if dataset and dataset.earlier:
        old, new = (Edition.in_library(request, each.pinned) for each in (dataset.earlier[0], dataset))
        news = news_for(told.now, old, new, request.recipe, view.compute)
    flags = [f"--date={told.now.date}", *(["--exuberance"] if isinstance(told, Exuberance) else [])]
    flags += [] if request.series is None else [f"--series={request.series}"]
    audit, received = briefing_audit(view, request, flags), dataset.saved[:10] if dataset else ""
    document = briefing_of(told.now, request, audit, news, received, _BRIEFING_PATIENCE)
    stem = f"{'simulated' if provenance.simulated else provenance.name[:50]} briefing {told.now.date}"
    return routes.attachment(
        as_word(document) if extension == "docx" else as_html(document).encode(), stem, extension
    )


def register(app: Any) -> None:
    for extension in ("html", "docx"):
        address = f"/download/briefing.{extension}"
        app.server.add_url_rule(address, view_func=download_briefing, defaults={"extension": extension})
    services = app.server.extensions["bubbledash"]
    if services.config.precompute:
        warm_up = WarmUp(services)
        services.on_arrival.append(lambda dataset: warm_up.start())
        warm_up.start()


PAGE = Page(
    "/",
    "Map",
    order=1,
    menu="main",
    sections=[
        controls,
        ui.data_warning,
        headline,
        offer,
        notices,
        the_map,
        beside_map,
        over_time,
        as_table,
        guide,
        settings,
    ],
    results={"map": lambda view: Overview.of(Exuberance(view, "status").now), "stages": monitored},
    register=register,
    late=[over_time, as_table],
    kept=[headline, the_map, beside_map, over_time, as_table],
)
