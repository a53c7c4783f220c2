"""PSY-IVX's part of `/fundamentals`."""

from typing import Any

from bubbledash.analytics.ivx import IvxSettings, PsyIvx
from bubbledash.methods import fundamentals_inputs
from bubbledash.methods.ivx import result_of
from bubbledash.notes import grave_notes
from bubbledash.reports import ivx as report
from bubbledash.reports.charts.episodes import timeline
from bubbledash.web import components as ui
from bubbledash.web.components import Column
from bubbledash.web.framework.view import View
from bubbledash.web.pages import common
from bubbledash.web.pages.fundamentals import inputs as data

SETTINGS = IvxSettings


def overview(result: PsyIvx, series: str, name: str) -> list[Any]:
    warnings = grave_notes(result.notes)
    return [
        ui.finding(
            report.finding(result, series, name),
            report.latest(result, series),
            provenance=result.provenance,
            series=series,
        ),
        ui.alert(" ".join(warnings), "warning") if warnings else None,
        ui.chart(
            report.ratio_and_fundamental(result, series),
            "Prices against rents, and their fundamental",
            result.provenance,
            report.method_line(result),
            subtitle="Compare how the lines move, not their levels.",
        ),
    ]


def detail(view: View) -> Any:
    result, series = result_of(view), fundamentals_inputs.region(view)
    if series in result.skipped:
        return None
    title = "What rents and rates leave, and how explosive it is"
    return ui.chart(report.sequence(result, series), title, result.provenance, "PSY-IVX")


def regions(view: View) -> Any:
    result, names = result_of(view), fundamentals_inputs.names(view)
    columns = [
        Column("series", "Region", names=names),
        common.START,
        common.END,
        common.GRADE,
        common.DIRECTION,
    ]
    table = ui.table(result.episodes, [*columns, common.ONGOING], empty="No episodes.")
    rising = report.graded(result.episodes)
    if len(result.summary) == 1 or rising.empty:
        return ui.card("Episodes", table)
    rows = {series: names[series] for series in sorted(set(rising["series"]), key=names.__getitem__)}
    title = (
        f"Regions in such a spell at their latest date: {rising['ongoing'].sum()} of {len(result.summary)}"
    )
    figure = timeline(rising, result.residual.index, rows, row_height=18)
    return ui.chart(
        figure, title, result.provenance, "PSY-IVX", sets="series", below=ui.fold("Every episode", table)
    )


def takeaway(view: View) -> Any:
    result = result_of(view)
    return [
        ui.downloads("psy-ivx", result),
        data.repeat_lines(view, "psy-ivx", "psy_ivx", result.settings),
        ui.notes(result.notes),
    ]
