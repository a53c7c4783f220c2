"""`/`: where house prices are exuberant, since when, and how sure we are."""

from typing import Any

from dash import html
from flask import Response

from bubbledash.analytics.factors import FactorSettings, run_decomposition
from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.analytics.stamping.settings import METHODS
from bubbledash.errors import BubbledashError
from bubbledash.panel.changes import some_of
from bubbledash.reports import stamping, words
from bubbledash.reports.briefing import briefing
from bubbledash.reports.episode_figures import timeline
from bubbledash.reports.film import Film
from bubbledash.reports.overview import figures, findings, layers
from bubbledash.reports.overview.findings import Situation
from bubbledash.reports.overview.result import Overview
from bubbledash.reports.status import StatusTable, status_table
from bubbledash.services.jobs import NotReadyError
from bubbledash.services.workspace import EXAMPLE
from bubbledash.web import components as ui
from bubbledash.web import routes
from bubbledash.web.components.controls import dropdown, field
from bubbledash.web.components.download import download_button
from bubbledash.web.components.time_map import by_date, slider_position, time_map, time_slider
from bubbledash.web.page import Page
from bubbledash.web.view import View

_TESTS = {"sieve": "Robust", "monte-carlo": "Textbook"}
_LAYERS = {
    "status": "Status",
    "distance": "Distance above band",
    "start": "Episode start",
    "growth": "Price growth",
    "source": "National or local",
}
_MAP_HEIGHT = 440


def statuses(view: View) -> StatusTable:
    panel = view.panel
    return status_table(view.compute(run_stamping, panel, view.settings(StampSettings)), panel)


def situation(view: View) -> Situation:
    table = statuses(view)
    return Situation.at(table, table.position(view.get("date")))


def _slider(table: StatusTable) -> dict[str, Any]:
    return {"index": table.stamps.data.index[table.first :], "latest": table.latest - table.first}


def _method(table: StatusTable) -> str:
    return stamping.method_line(table.stamps.settings)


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
            "The library has no house prices yet, so this page shows simulated ones. FHFA's indexes for every US state and metro are free, or you can bring your own file."
        ),
    ]
    return html.Section(
        [html.Div(invitation), download_button(view, "fhfa"), ui.upload_button()], className="card offer"
    )


def headline(view: View) -> Any:
    table = statuses(view)
    every, position = findings.situations(table), slider_position(view, **_slider(table))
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
            html.P(every[0].small_print, className="hint"),
        ],
        className="stack home-finding",
    )


def _layer(view: View, table: StatusTable) -> tuple[Film, str, str, str]:
    """The chosen film, with its title, explanation and method."""
    chosen, method = view.choice("layer", _LAYERS), _method(table)
    if chosen == "source":
        settings = FactorSettings()
        film = layers.source(table, view.compute(run_decomposition, view.panel, settings))
        explanation = [
            "National: a factor that regions share is explosive. Local: the region's own part is. This is a "
            "separate test with its own settings, so it can differ from the status. ",
            html.A("See the factors", href=view.link("/factors")),
        ]
        return (
            film,
            "Where each boom comes from",
            explanation,
            "Horie and Yamamoto's factor decomposition (CS2), sieve bootstrap, 95% band",
        )
    draw, title, explanation = {
        "status": (
            layers.status,
            "Where prices are exuberant",
            "Exuberant: prices are accelerating faster than chance explains.",
        ),
        "distance": (
            layers.distance,
            "How far the statistic is above its band",
            "The further above, the less likely that chance explains the rise. It does not measure overvaluation.",
        ),
        "start": (
            layers.start,
            "When the current episode began",
            "Counted back from the map's date. Point at a region for the exact period.",
        ),
        "growth": (
            layers.growth,
            f"Change in {findings.subject(table)} {findings.growth_span(table)}",
            "Fast growth alone is not exuberance: the test looks for growth that feeds on itself.",
        ),
    }[chosen]
    return draw(table), title, explanation, "" if chosen == "growth" else method


def the_map(view: View) -> Any:
    table = statuses(view)
    if table.geography is None:
        return _timeline(view, table)
    view.get("layer")
    switch = ui.toolbar(ui.segmented(view, "layer", "Show", _LAYERS))
    try:
        film, title, explanation, method = _layer(view, table)
    except BubbledashError as error:
        return ui.card(
            "This view cannot be drawn", switch, ui.alert(str(error)), time_slider(view, **_slider(table))
        )
    except NotReadyError as pending:
        # The switch stays, so that the reader can go back while the factors are found.
        if pending.status.state == "running":
            view.poll(f"{pending.status.progress:.1f}")
        progress = ui.job_status(pending.status, "Separating national from local")
        return ui.card("Where each boom comes from", switch, progress, time_slider(view, **_slider(table)))
    provenance, latest = table.stamps.provenance, table.latest - table.first
    return time_map(
        view,
        film,
        title,
        provenance,
        method,
        latest=latest,
        subtitle=explanation,
        above=switch,
        height=_MAP_HEIGHT,
    )


def _timeline(view: View, table: StatusTable) -> Any:
    stamps = table.stamps
    rows = dict(zip(table.series, table.names, strict=True))
    explanation = [
        "No series matches a US state, a US metro or a country, so there is no map. ",
        html.A("Match regions on the Data page", href=view.link("/data")),
    ]
    chart = ui.chart(
        timeline(stamps.episodes, stamps.data.index, rows, row_height=15 if len(rows) > 20 else 28),
        "Episodes in each series",
        stamps.provenance,
        _method(table),
        subtitle=explanation,
        sets="series",
        below=time_slider(view, **_slider(table)),
    )
    return html.Div(chart, className="time-map follows-date")


def region(view: View) -> Any:
    """The chosen region, or else the most exuberant at the date."""
    table = statuses(view)
    stamps, keys = table.stamps, [str(series) for series in table.series]
    position = slider_position(view, **_slider(table))
    if (chosen := view.get("series")) in keys:
        column = keys.index(chosen)
    else:
        view.get("date")
        column = int(Situation.at(table, table.first + position).ranking[0])
    series, name = table.series[column], table.names[column]
    options = sorted(
        ({"value": k, "label": n} for k, n in zip(keys, table.names, strict=True)),
        key=lambda o: o["label"].casefold(),
    )
    search = ui.toolbar(
        field("series", "Find a region by name", dropdown("series", options, keys[column]), "")
    )
    if series in stamps.skipped:
        card = ui.card(name, search, html.P(stamps.skipped[series]))
    else:
        links = [
            html.A(
                "Full analysis", href=view.link("/date-stamping", series=series, **stamps.settings.to_query())
            )
        ]
        card = ui.chart(
            figures.region_chart(table, series, _MAP_HEIGHT - 20),
            name,
            stamps.provenance,
            _method(table),
            follows_series=True,
            above=[
                search,
                html.P(
                    by_date([each.of_region(column) for each in findings.situations(table)], position),
                    className="region-status",
                ),
                html.P(stamping.series_evidence(stamps, series), className="evidence"),
            ],
            below=html.P(links, className="links"),
        )
    return html.Div(card, className="beside-map follows-date", **{"data-chosen": keys[column]})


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
    provenance, method, (one, many) = table.stamps.provenance, _method(table), findings.nouns(table)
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
            f"Every {one}'s status at every date",
            provenance,
            method,
            subtitle=f"In order of first exuberance. Click to open that {one} at that date.",
        ),
    ]
    return html.Div(charts, className="stack follows-date")


def as_table(view: View) -> Any:
    try:
        now = situation(view)
    except BubbledashError:
        return None
    table, names = now.table, dict(zip(now.table.series, now.table.names, strict=True))
    rows = table.at(now.position)
    columns = [
        ui.Column("series", "Region", names=names),
        ui.Column("status", "Status"),
        ui.Column("since", "Episode began"),
        ui.Column("statistic", "Statistic", words.number, "How explosive prices are at this date"),
        ui.Column("band", "Band", words.number, "What chance alone seldom exceeds"),
        ui.Column("distance", "Distance", words.number, "The statistic less the band"),
        ui.Column("growth", f"Change {findings.growth_span(table)}", lambda share: words.change(share, 1)),
        ui.Column("p_value", "p-value", words.p_value, "Of the whole-sample test"),
        ui.Column(
            "q_value", "q-value", words.p_value, "The p-value, allowing for the number of regions tested"
        ),
    ]
    if view.get("layer") == "source" and table.geography:
        try:
            film = _layer(view, table)[0]
        except BubbledashError:
            pass
        else:
            rows = rows.assign(source=rows["series"].map(film.labels(now.position - table.first)))
            columns.insert(2, ui.Column("source", "National or local"))
    off_map = [name for series, name in names.items() if table.regions and series not in table.regions]
    return ui.card(
        f"The map as a table, {now.date}" if table.geography else f"Every series in {now.date}",
        ui.table(rows, columns),
        ui.downloads("map", Overview.of(now)),
        subtitle=f"Listed here, but not on the map: {some_of(off_map)}." if off_map else None,
    )


def how_to_read(view: View) -> Any:
    table = statuses(view)
    legend = []
    for status, meaning in findings.definitions(table).items():
        swatch = html.I(style={"background": layers.COLOURS.get(status, "none")})
        legend += [html.Dt([swatch, status.label]), html.Dd(meaning)]
    stricter = ui.view_button("Allow for changing volatility too", {"method": "wild-sieve"})
    return [
        ui.columns(
            ui.card("What each status means", html.Dl(legend, className="statuses")),
            ui.card(
                "How sure are we?",
                html.Ul([html.Li(text) for text in findings.CAVEATS], className="caveats"),
                stricter if table.stamps.settings.method == "sieve" else None,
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
    return routes.attachment(briefing(now, received=saved[:10]).encode(), stem, "html")


def register(app: Any) -> None:
    app.server.add_url_rule("/download/briefing.html", view_func=download_briefing)


PAGE = Page(
    "/",
    "Map",
    order=1,
    sections=[
        controls,
        offer,
        date_notice,
        headline,
        the_map,
        region,
        over_time,
        as_table,
        how_to_read,
        settings,
    ],
    results={"map": overview},
    register=register,
)
