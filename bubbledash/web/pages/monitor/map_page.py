"""`/`: the map. It opens on stages, and on exuberance where the address asks for that or there are no stages."""

from functools import partial
from typing import Any

from dash import html
from flask import Response

from bubbledash.analytics.monitor import MonitorSettings
from bubbledash.errors import BubbledashError
from bubbledash.geo.regions import off_the_map
from bubbledash.methods import all_layers
from bubbledash.methods.auditing import briefing_audit
from bubbledash.methods.briefing import briefing_of, news_for
from bubbledash.methods.monitor import monitored, release_of
from bubbledash.methods.release_data import ReleaseData
from bubbledash.reports.briefing import as_html, as_pdf, as_word
from bubbledash.reports.charts.map_history import every_region, leaders_timeline
from bubbledash.reports.monitor.figures import why_no_stages
from bubbledash.reports.monitor.findings import StagesAtDate
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.services.workspace import EXAMPLE
from bubbledash.web import components as ui
from bubbledash.web.components.data_controls import level_switch, series_list, unknown_series
from bubbledash.web.components.text import flat, unopened_fold
from bubbledash.web.components.time_map import by_date, slider_position, time_map, time_slider
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages.monitor.beside_map import beside_map, legend
from bubbledash.web.pages.monitor.scoreboard import scoreboard_parts
from bubbledash.web.pages.monitor.second_opinion import on_the_map
from bubbledash.web.pages.monitor.shown_map import (
    EXUBERANCE,
    EXUBERANCE_LAYERS,
    MAIN_LAYERS,
    SCENARIO_LAYER,
    STAGE_LAYERS,
    ShownMap,
    asked_layer,
    shown_map,
)
from bubbledash.web.pages.monitor.through_time import counts_chart
from bubbledash.web.pages.monitor.what_if import PATH as SCENARIO_PATH
from bubbledash.web.pages.monitor.what_if import read_scenario, scenario_notice, what_if
from bubbledash.web.server import routes
from bubbledash.web.server.warm_up import WarmUp

_HEIGHT = 400
_BRIEFING_PATIENCE = 10
_BRIEFING_WRITERS = {"html": lambda document: as_html(document).encode(), "docx": as_word, "pdf": as_pdf}


def controls(view: View) -> Any:
    briefing = ui.download_link("Briefing", "/download/briefing.html", "button primary")
    word = ui.download_link("Word", "/download/briefing.docx")
    pdf = ui.download_link("PDF", "/download/briefing.pdf")
    actions = html.Div([briefing, word, pdf], className="actions")
    bar = ui.toolbar(ui.dataset_control(view), _search(view), actions)
    return html.Div(bar, className="home-controls", **{"data-opens": "/region"})


def _search(view: View) -> Any:
    try:
        return series_list(view.names, "", "Find a region", view.panel.regions, placeholder="Find a region")
    except BubbledashError:
        return None  # the headline gives the reason


def headline(view: View) -> Any:
    shown, provenance = shown_map(view), view.panel.provenance
    every, step = shown.history.every_date, slider_position(view, shown.index, shown.latest)
    title, caveats = by_date([each.headline for each in every], step), [each.caveat for each in every]
    if not shown.subject.has_track_record:
        finding = ui.finding(title, by_date(caveats, step), provenance=provenance)
    elif provenance.simulated and not shown.history.panel.provenance.scenario:
        finding = ui.finding(title, provenance=provenance)
    else:
        record = html.A("Track record", href=view.link("/record"))
        finding = ui.finding(
            title, [by_date(caveats, step, steady=False), " ", record], provenance=provenance
        )
    leaders = [each.leader_line for each in every]
    # A phone has the ranking below the map, out of sight.
    leader = html.P(by_date(leaders, step), className="leader") if any(leaders) else None
    return html.Div(flat(finding, leader), className="home-finding")


def first_data(view: View) -> Any:
    if view.workspace.default_dataset() != EXAMPLE:
        return None
    return html.Div([ui.download_button(view, "fhfa"), ui.upload_button()], className="offer")


def notices(view: View) -> Any:
    """Return a notice where the page shows something other than what the address asks for."""
    shown, asked = shown_map(view), view.get("date")
    date = shown.now.date
    texts = []
    if shown.subject is EXUBERANCE and asked_layer(view) not in EXUBERANCE_LAYERS:
        texts.append(f"{why_no_stages(monitored(view))} So the page shows exuberance.")
    if asked and asked != date:
        texts.append(f"These data have no period {asked} with results, so the nearest is shown: {date}.")
    return [ui.alert(" ".join(texts), "info") if texts else None, unknown_series(view)]


def _switch(view: View, shown: ShownMap) -> Any:
    """Return the buttons for the main layers, and a list of the others."""
    labels = {key: layer.worded_for(view.panel).label for key, (_, layer) in all_layers().items()}
    main = {key: labels.pop(key) for key in (SCENARIO_LAYER, *MAIN_LAYERS)}
    if not (shown.history.result.provenance.scenario and shown.history.geography):
        del main[SCENARIO_LAYER]
    if not shown.history.geography:
        del main["risk"]
        return ui.segmented(view, "layer", "Show", main, chosen=shown.layer)
    others = [ui.view_button(label, {"layer": key}, "quiet") for key, label in labels.items()]
    return [
        ui.segmented(view, "layer", "Show", main, chosen=shown.layer),
        html.Details([html.Summary(labels.get(shown.layer, "More")), html.Div(others)], className="more"),
    ]


def the_map(view: View) -> Any:
    shown = shown_map(view)
    switch, provenance = flat(_switch(view, shown), level_switch(view)), shown.history.panel.provenance
    slider = time_slider(view, shown.index, shown.latest, shown.subject.slider_hint)
    if shown.history.geography is None:
        link = html.A("Match these series to places for a map", href=view.link("/data", show=view.dataset))
        chart = ui.chart(
            leaders_timeline(shown.history),
            shown.history.TIMELINE_TITLE,
            provenance,
            shown.history.method_line,
            sets="series",
            above=html.Div(switch, className="map-tools"),
            below=[slider, html.P(link, className="hint")],
        )
        return html.Div(chart, className="time-map follows-date")
    method, layer = all_layers()[shown.layer]
    layer = layer.worded_for(view.panel)
    # The switch stays in sight whatever happens, so that the reader can go back.
    try:
        frames, result = shown.frames()
    except BubbledashError as error:
        blocked = ui.alert(str(error), "info")
    except NotReadyError as pending:
        if pending.status.state == "running":
            view.poll(f"{pending.status.progress:.2f}")
        blocked = ui.job_status(pending.status)
    else:
        return time_map(
            view,
            frames,
            layer.title,
            result.provenance if result.provenance.scenario else view.panel.provenance,
            method.method_line(result),
            latest=shown.latest,
            subtitle=layer.explanation,
            above=switch,
            height=_HEIGHT,
            hint=shown.subject.slider_hint,
            with_details=not frames.is_large,
        )
    card = ui.card(layer.title, html.Div(switch, className="map-tools"), blocked, slider)
    return html.Div(card, className="time-map")


def over_time(view: View) -> Any:
    history = shown_map(view).history
    if len(history.series) == 1:
        return None
    one, footer = history.nouns[0], (history.panel.provenance, history.method_line)
    charts = [counts_chart(view, history)]
    title = history.ROWS_TITLE.format(one=one)
    if view.get("rows"):
        charts.append(ui.fold(title, ui.chart(every_region(history), title, *footer), opened=True))
    else:
        charts.append(unopened_fold(title, "rows"))
    return html.Div(charts, className="stack follows-date")


def as_table(view: View) -> Any:
    shown = shown_map(view)
    now = shown.now
    rows, columns = now.table(), now.columns()
    if shown.layer == "source" and now.history.geography:
        try:
            found = shown.frames()[0].labels(now.position - now.history.first)
            rows = rows.assign(source=rows["series"].map(found))
            columns.insert(2, ui.Column("source", all_layers()["source"][1].worded_for(view.panel).label))
        except NotReadyError as pending:
            # The map shows the progress, or the reason for a failure.
            if pending.status.state == "running":
                view.poll("sources")
    remarks = [
        html.P([html.Strong(f"{heading}: "), text], className="subtitle")
        for heading, text in now.table_remarks.items()
    ]
    reasons = off_the_map(view.panel)
    parts = [
        html.H2(now.table_title),
        remarks,
        scoreboard_parts(view, now) if isinstance(now, StagesAtDate) else ui.table(rows, columns),
        ui.downloads(
            shown.subject.download,
            *now.exported(),
            shown="scoreboard" if isinstance(now, StagesAtDate) else "",
        ),
    ]
    return html.Section(flat(parts, html.P(reasons, className="hint") if reasons else None), className="card")


def guide(view: View) -> Any:
    shown = shown_map(view)
    history, parts = shown.history, []
    if shown.subject is EXUBERANCE:
        parts.append(ui.fold("What each status means", legend(history.meanings)))
    if history.caveats:
        caveats = html.Ul([html.Li(text) for text in history.caveats], className="caveats")
        parts.append(ui.fold("How sure are we?", caveats))
    parts.append(ui.notes(history.notes))
    if shown.subject.has_command:
        parts.append(ui.repeat_lines(view, shown.subject.download))
    return html.Div(flat(parts), className="folds")


def settings(view: View) -> Any:
    """Return the settings. They need no result, so that one that is refused can be changed."""
    try:
        kind = shown_map(view).subject.settings
    except BubbledashError:
        kind = MonitorSettings
    except NotReadyError as pending:
        kind = MonitorSettings
        if pending.status.state == "running":
            view.poll("stages")
    return ui.settings_fold(view, kind, without=("method", "preset"))


def download_briefing(extension: str) -> Response:
    view = routes.requested_view(more_seconds=30)  # a briefing waits for several results
    shown = shown_map(view)
    provenance = shown.history.panel.provenance
    dataset = None if view.dataset == EXAMPLE else view.workspace.dataset(view.dataset)
    request = view.request(
        view.settings(shown.subject.settings), series=view.asked_series(shown.history.series)
    )
    news = None
    if dataset and dataset.earlier and not provenance.scenario:
        old, new = (ReleaseData.in_library(request, each.pinned) for each in (dataset.earlier[0], dataset))
        news = news_for(shown.now, old, new, request.recipe, view.compute)
    flags = [f"--date={shown.now.date}", *shown.subject.report_flags]
    layer = shown.layer if shown.layer in (*STAGE_LAYERS, SCENARIO_LAYER) else ""
    flags += [f"--layer={layer}"] if layer else []
    flags += [] if request.series is None else [f"--series={request.series}"]
    audit, received = partial(briefing_audit, view, request, flags), dataset.saved[:10] if dataset else ""
    document = briefing_of(
        shown.now, request, audit, news, received, _BRIEFING_PATIENCE, layer, release_of(view)
    )
    stem = f"{provenance.mark or provenance.name[:50]} briefing {shown.now.date}"
    return routes.attachment(_BRIEFING_WRITERS[extension](document), stem, extension)


def register(app: Any) -> None:
    for extension in _BRIEFING_WRITERS:
        address = f"/download/briefing.{extension}"
        app.server.add_url_rule(address, view_func=download_briefing, defaults={"extension": extension})
    app.server.add_url_rule(SCENARIO_PATH, view_func=read_scenario, methods=["POST"])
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
        scenario_notice,
        headline,
        first_data,
        notices,
        the_map,
        beside_map,
        on_the_map,
        what_if,
        over_time,
        as_table,
        guide,
        settings,
    ],
    register=register,
    deferred=[on_the_map, over_time, as_table],
    cached=[headline, the_map, beside_map, on_the_map, over_time, as_table],
)
