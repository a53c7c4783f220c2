"""The home page on exuberance: where prices are accelerating, since when, and how sure that is."""

from typing import Any

import plotly.graph_objects as go
from dash import html

from bubbledash.analytics.stamping import StampSettings, run_stamping
from bubbledash.analytics.stamping.settings import METHODS
from bubbledash.reports import display, stamping
from bubbledash.reports.charts.episodes import timeline
from bubbledash.reports.stamping.exuberance import figures, findings, layers
from bubbledash.reports.stamping.exuberance.findings import Situation
from bubbledash.reports.stamping.exuberance.result import Overview
from bubbledash.reports.stamping.exuberance.status import LABELS, StatusTable, status_table
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.components.time_map import HINDSIGHT, by_date
from bubbledash.web.pages.monitor.story import Story, legend

_TESTS = {"sieve": "Robust", "monte-carlo": "Textbook"}
_TIMELINE_ROWS = 20


class Exuberance(Story):
    SETTINGS = StampSettings
    SLIDER_HINT = HINDSIGHT

    @property
    def roster(self) -> StatusTable:
        view = self.view
        return status_table(view.compute(run_stamping, view.panel, view.settings(StampSettings)), view.panel)

    @property
    def now(self) -> Situation:
        return Situation.at(self.roster, self.roster.position(self.view.get("date")))

    @property
    def method_line(self) -> str:
        return stamping.method_line(self.roster.stamps.settings)

    def headline(self) -> Any:
        table = self.roster
        every = findings.situations(table)
        return ui.finding(
            by_date([each.headline for each in every], self.step),
            by_date([f"{each.support} {table.age_warning}".strip() for each in every], self.step),
            provenance=table.stamps.provenance,
        )

    def beside_map(self) -> list[Any]:
        view, now = self.view, self.now
        # The first choice is the one in force when the URL names no method.
        usual = StampSettings.PRESETS.get(view.get("preset", ""), {}).get("method", "sieve")
        named = (usual, *_TESTS, view.get("method", usual))
        tests = {name: _TESTS.get(name, METHODS.get(name, name)) for name in named}
        return [
            html.H2(f"Signals, {now.date}"),
            ui.figures(*now.figures),
            ui.toolbar(ui.segmented(view, "method", "Test", tests)),
        ]

    def timeline(self) -> tuple[go.Figure, str]:
        table = self.roster
        stamps, first = table.stamps, Situation.at(table, table.latest).ranking[:_TIMELINE_ROWS]
        rows = {table.series[column]: table.names[column] for column in sorted(first)}
        bars = stamping.phases(stamps, stamps.episodes[stamps.episodes["series"].isin(rows)])
        return timeline(bars, stamps.data.index, rows, row_height=26), "Episodes through time"

    def over_time(self) -> dict[str, go.Figure]:
        table = self.roster
        one, many = table.nouns
        return {
            f"Number of {many} with a signal, over time": figures.count_over_time(table),
            f"The status of every {one} at every date": figures.heat_map(table),
        }

    def table(self) -> list[Any]:
        now = self.now
        table = now.table
        rows = table.at(now.position)
        columns = [
            ui.Column("series", "Region", names=dict(zip(table.series, table.names, strict=True))),
            ui.Column("status", "Status"),
            ui.Column("since", "Episode began"),
            ui.Column("statistic", "Statistic", display.number, "How explosive prices are at this date"),
            ui.Column("band", "Band", display.number, "What chance alone seldom exceeds"),
            ui.Column("distance", "Distance", display.number, "The statistic less the band"),
            ui.Column("growth", findings.growth_title(table), lambda share: display.change(share, 1)),
            ui.Column("p_value", "p-value", display.p_value, "Of the whole-sample test"),
            ui.Column(
                "q_value",
                "q-value",
                display.p_value,
                "The p-value, allowing for the number of regions tested",
            ),
        ]
        if self.layer == "source" and table.geography:
            try:
                found = self.film()[0].labels(now.position - table.first)
                rows = rows.assign(source=rows["series"].map(found))
                columns.insert(2, ui.Column("source", "National or local"))
            except NotReadyError as pending:
                # The map shows the progress, or the reason for a failure.
                if pending.status.state == "running":
                    self.view.poll("sources")
        return [
            html.H2(f"The map as a table, {now.date}" if table.geography else f"Every series in {now.date}"),
            [
                html.P([html.Strong(f"{move}: "), who], className="subtitle")
                for move, who in now.changes.items()
            ],
            ui.table(rows, columns),
            ui.downloads("map", Overview.of(now), Overview.TABLES),
        ]

    def guide(self) -> list[Any]:
        table = self.roster
        meanings = findings.definitions(table).items()
        caveats = [*findings.CAVEATS, findings.WHY_TESTS_DIFFER, findings.situations(table)[0].small_print]
        return [
            ui.fold(
                "What each status means",
                legend(
                    [(layers.COLOURS.get(status, "none"), LABELS[status], text) for status, text in meanings]
                ),
            ),
            ui.fold("How sure are we?", html.Ul([html.Li(text) for text in caveats], className="caveats")),
            ui.notes(table.stamps.notes),
        ]
