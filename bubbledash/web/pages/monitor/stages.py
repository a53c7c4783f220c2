"""The home page on stages and the risk of a fall."""

from typing import Any

import plotly.graph_objects as go
from dash import html

from bubbledash.analytics.monitor import Monitor, MonitorSettings, run_monitor
from bubbledash.reports import display
from bubbledash.reports.monitor import figures, styles
from bubbledash.reports.monitor.findings import BUST, Cycle, Outlook, cycle_of
from bubbledash.services.library.datasets import EXAMPLE
from bubbledash.web import components as ui
from bubbledash.web.components.time_map import by_date
from bubbledash.web.framework.view import View
from bubbledash.web.pages.monitor.story import Story, legend, swatch

_LEADERS = 5
_ROOM_FOR_NAMES = 50


def monitored(view: View) -> Monitor:
    return view.compute(run_monitor, view.panel, view.settings(MonitorSettings))


class Stages(Story):
    SETTINGS = MonitorSettings
    method_line = styles.METHOD_LINE

    @property
    def roster(self) -> Cycle:
        return cycle_of(monitored(self.view), self.view.panel)

    @property
    def now(self) -> Outlook:
        return self.roster.at(self.view.get("date"))

    def headline(self) -> Any:
        every, provenance = self.roster.outlooks, self.view.panel.provenance
        title = by_date([each.headline for each in every], self.step)
        if provenance.simulated:
            return ui.finding(title, provenance=provenance)
        record = html.A("Track record", href=self.view.link("/record"))
        return ui.finding(
            title, [by_date([each.caveat for each in every], self.step, steady=False), " ", record]
        )

    def beside_map(self) -> list[Any]:
        now = self.now
        measure, rows = now.stakes(_LEADERS)
        items = []
        for row in rows:
            name = html.A(row.name, href=self.view.link("/region", series=str(row.series), date=now.date))
            mark = swatch(styles.STAGE_COLOURS[row.stage])
            mark.title = row.stage
            low, high = (f"{100 * edge:.0f}%" for edge in row.span)
            bar = html.Span(className="span", style={"--low": low, "--high": high}, title=row.detail)
            items.append(html.Li([mark, name, bar, html.Strong(row.size)]))
        defined = styles.meanings(now.cycle.result.settings)
        meanings = [(styles.STAGE_COLOURS[name], name, text) for name, text in defined.items()]
        changes = [
            html.Li([html.Strong(f"{heading}: "), names])
            for heading, names in now.change_lines(_ROOM_FOR_NAMES).items()
        ]
        return [
            html.H2(f"Most at stake, {now.when}"),
            html.P(measure, className="subtitle"),
            html.Ol(items, className="stakes"),
            html.P(now.others, className="others") if now.others else None,
            html.H3(["What changed", self._release_link()]),
            html.Ul(changes or html.Li(f"No {now.cycle.nouns[0]} changed stage."), className="changed"),
            ui.fold("What each stage means", legend(meanings), html.P(styles.STICKY, className="hint")),
        ]

    def _release_link(self) -> html.A | None:
        view = self.view
        if view.dataset == EXAMPLE or not view.workspace.dataset(view.dataset).earlier:
            return None
        return html.A("Compare releases", href=view.link("/changes"), className="release-link")

    def timeline(self) -> tuple[go.Figure, str]:
        return figures.most_at_stake(self.roster.at()), "Stages through time"

    def over_time(self) -> dict[str, go.Figure]:
        cycle = self.roster
        one, many = cycle.nouns
        return {
            f"Number of {many} in each stage": figures.counts_over_time(cycle),
            f"Every {one} at every date": figures.every_stage(cycle),
        }

    def table(self) -> list[Any]:
        now = self.now
        cycle = now.cycle
        rows = now.table()
        columns = [
            ui.Column("series", "Region", names=dict(zip(cycle.series, cycle.names, strict=True))),
            ui.Column("stage", "Stage"),
            ui.Column("was", "Just changed from"),
            ui.Column("since", "Since", cycle.date_at),
            ui.Column("rise", "Above seven-year low", display.change),
            ui.Column("growth", "On the year", lambda share: display.change(share, 1)),
            ui.Column("from_high", "From five-year high", display.change),
        ]
        if cycle.shows("risk"):
            columns += [
                ui.Column("risk", "Chance of a bust", styles.one_in, f"The chance of {BUST}."),
                ui.Column("range", "Range", hint="Where the true chance is likely to lie."),
            ]
        if cycle.shows("bad_case"):
            hint = "One outcome in 20 should be worse than this."
            columns.append(ui.Column("bad_case", "Bad case, three years", display.change, hint))
        return [
            html.H2(f"Every {cycle.nouns[0]}, {now.when}"),
            ui.table(rows, columns),
            ui.downloads("stages", cycle.result, ("latest", "history")),
        ]

    def guide(self) -> list[Any]:
        result = self.roster.result
        return [
            ui.notes([*result.withheld.values(), *result.notes]),
            ui.repeat_lines(self.view, "monitor", "monitor", result.settings),
        ]
