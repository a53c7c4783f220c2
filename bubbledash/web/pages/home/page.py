"""`/`: where house prices are exuberant, since when, and how sure we are."""

from typing import Any

from dash import html
from flask import Response

from bubbledash.analytics.stamping import StampSettings
from bubbledash.analytics.stamping.settings import METHODS
from bubbledash.methods.comparing import compare
from bubbledash.reports import display, stamping
from bubbledash.reports.briefing import briefing
from bubbledash.reports.comparison import briefing_section
from bubbledash.reports.overview import figures, findings, layers
from bubbledash.reports.overview.result import Overview
from bubbledash.reports.overview.status import LABELS
from bubbledash.services.jobs import NotReadyError
from bubbledash.services.workspace import EXAMPLE
from bubbledash.web import components as ui
from bubbledash.web import routes
from bubbledash.web.components.time_map import by_date
from bubbledash.web.page import Page
from bubbledash.web.pages.home.map_view import film_of, region, situation, statuses, step, the_map
from bubbledash.web.view import View
from bubbledash.web.warm_up import WarmUp

_TESTS = {"sieve": "Robust", "monte-carlo": "Textbook"}
_BRIEFING_PATIENCE = 10


def controls(view: View) -> Any:
    # The first choice is the one in force when the URL names no method.
    usual = StampSettings.PRESETS.get(view.get("preset", ""), {}).get("method", "sieve")
    asked = view.get("method", usual)
    tests = {name: _TESTS.get(name, METHODS.get(name, name)) for name in (usual, *_TESTS, asked)}
    return html.Div(
        [
            ui.toolbar(
                ui.dataset_control(view),
                ui.segmented(view, "method", "Test", tests),
                html.P(findings.WHY_TESTS_DIFFER, className="hint"),
                ui.download_link("Download briefing", "/download/briefing.html", "button primary"),
            ),
        ],
        className="home-controls",
    )


def offer(view: View) -> Any:
    if view.workspace.default_dataset() != EXAMPLE:
        return None
    invitation = [
        html.H2("Map real prices"),
        html.P(
            "The library has no house prices yet, so this page shows simulated ones. "
            "FHFA's indexes for every US state and metro are free, or you can bring your own file."
        ),
    ]
    return html.Section(
        [html.Div(invitation), ui.download_button(view, "fhfa"), ui.upload_button()], className="card offer"
    )


def headline(view: View) -> Any:
    table = statuses(view)
    every, position = findings.situations(table), step(view, table)
    tiles = zip(*(each.figures for each in every), strict=True)
    return html.Div(
        [
            ui.finding(
                by_date([each.headline for each in every], position),
                by_date([each.support for each in every], position),
                provenance=table.stamps.provenance,
            ),
            ui.figures(
                *(tuple(by_date(texts, position) for texts in zip(*tile, strict=True)) for tile in tiles)
            ),
            html.P([html.Strong(table.age_warning), " ", every[0].small_print], className="hint"),
        ],
        className="stack home-finding",
    )


def date_notice(view: View) -> Any:
    """Says so when a date that followed the reader here is not one of this dataset's."""
    asked, shown = view.get("date"), situation(view).date
    if asked and asked != shown:
        return ui.alert(
            f"These data have no period {asked} with results, so the nearest is shown: {shown}.", "info"
        )
    return None


def over_time(view: View) -> Any:
    table = statuses(view)
    provenance, method = table.stamps.provenance, stamping.method_line(table.stamps.settings)
    one, many = table.nouns
    charts = [
        ui.chart(
            figures.count_over_time(table),
            f"Number of {many} with a signal, over time",
            provenance,
            method,
            subtitle="Click to move the map to that date. Busts hang below zero.",
            sets="date",
        ),
        ui.chart(
            figures.heat_map(table),
            f"The status of every {one} at every date",
            provenance,
            method,
            subtitle=f"In order of first exuberance. Click to open that {one} at that date.",
        ),
    ]
    return html.Div(charts, className="stack follows-date")


def as_table(view: View) -> Any:
    now = situation(view)
    table, names = now.table, dict(zip(now.table.series, now.table.names, strict=True))
    rows = table.at(now.position)
    columns = [
        ui.Column("series", "Region", names=names),
        ui.Column("status", "Status"),
        ui.Column("since", "Episode began"),
        ui.Column("statistic", "Statistic", display.number, "How explosive prices are at this date"),
        ui.Column("band", "Band", display.number, "What chance alone seldom exceeds"),
        ui.Column("distance", "Distance", display.number, "The statistic less the band"),
        ui.Column("growth", findings.growth_title(table), lambda share: display.change(share, 1)),
        ui.Column("p_value", "p-value", display.p_value, "Of the whole-sample test"),
        ui.Column(
            "q_value", "q-value", display.p_value, "The p-value, allowing for the number of regions tested"
        ),
    ]
    if view.get("layer") == "source" and table.geography:
        try:
            found = film_of(view, "source", table.stamps.data.index)[0].labels(now.position)
            rows = rows.assign(source=rows["series"].map(found))
            columns.insert(2, ui.Column("source", "National or local"))
        except NotReadyError as pending:
            # The map shows the progress, or the reason for a failure.
            if pending.status.state == "running":
                view.poll("sources")
    off_map = [name for series, name in names.items() if table.regions and series not in table.regions]
    return ui.card(
        f"The map as a table, {now.date}" if table.geography else f"Every series in {now.date}",
        [html.P([html.Strong(f"{move}: "), who], className="subtitle") for move, who in now.changes.items()],
        ui.table(rows, columns),
        ui.downloads("map", Overview.of(now), Overview.TABLES),
        subtitle=f"Listed here, but not on the map: {display.in_words(off_map, 3)}." if off_map else None,
    )


def guide(view: View) -> Any:
    table = statuses(view)
    legend = []
    for status, meaning in findings.definitions(table).items():
        swatch = html.I(style={"background": layers.COLOURS.get(status, "none")})
        legend += [html.Dt([swatch, LABELS[status]]), html.Dd(meaning)]
    stricter = ui.view_button("Allow for changing volatility too", {"method": "wild-sieve"})
    return [
        ui.columns(
            ui.card("What each status means", html.Dl(legend, className="statuses")),
            ui.card(
                "How sure are we?",
                html.Ul([html.Li(text) for text in findings.CAVEATS], className="caveats"),
                stricter if table.stamps.settings.method == "sieve" and view.workspace.is_analyst else None,
            ),
        ),
        ui.notes(table.stamps.notes),
    ]


def settings(view: View) -> Any:
    return ui.settings_fold(view, StampSettings, without=("method", "preset"))


def overview(view: View) -> Overview:
    return Overview.of(situation(view))


def download_briefing() -> Response:
    view = routes.requested_view("/")
    now = situation(view)
    saved = "" if view.dataset == EXAMPLE else view.workspace.dataset(view.dataset).saved
    provenance = now.table.stamps.provenance
    stem = f"{'simulated' if provenance.simulated else provenance.name[:50]} briefing {now.date}"
    column = now.column(view.get("series"))
    found = compare(
        view.request(now.table.stamps.settings, series=now.table.series[column]), _BRIEFING_PATIENCE
    )
    date = now.table.stamps.data.index[now.position]
    methods = briefing_section(found, now.table.names[column], stamping.value_name(view.panel), date)
    return routes.attachment(briefing(now, saved[:10], [methods]).encode(), stem, "html")


def register(app: Any) -> None:
    app.server.add_url_rule("/download/briefing.html", view_func=download_briefing)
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
        offer,
        ui.data_warning,
        date_notice,
        headline,
        the_map,
        region,
        over_time,
        as_table,
        guide,
        settings,
    ],
    results={"map": overview},
    register=register,
    late=[over_time, as_table],
    kept=[headline, the_map, region, over_time, as_table],
)
