"""`/clusters`: which groups of markets are explosive together."""

from typing import Any

from dash import html

from bubbledash.analytics.clusters import (
    Clusters,
    ClusterSettings,
    leading_window,
)
from bubbledash.errors import InputError, SettingsError
from bubbledash.methods.clusters import clusters, rolling, shown_window, windows_of
from bubbledash.panel import periods
from bubbledash.reports import clusters as report
from bubbledash.reports import display
from bubbledash.reports.charts import maps
from bubbledash.reports.clusters import tables
from bubbledash.reports.clusters.findings import rolling_method_line
from bubbledash.web import components as ui
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages import common

_MOVEMENT = "How markets moved between groups"


def controls(view: View) -> Any:
    return common.method_controls(view, ClusterSettings)


def _root_line(view: View, result: Clusters, title: str) -> Any:
    root = ui.term(
        "root", "The slope of a market's price on its own last value: its first-order autoregressive root."
    )
    return ui.chart(
        report.root_line(result, view.names, view.series()),
        title,
        result.provenance,
        report.method_line(result.settings),
        subtitle=["Each dot is a market. Those with a similar ", root, " form a group."],
        sets="series",
    )


def overview(view: View) -> Any:
    result, regions = clusters(view), view.panel.regions
    title = report.members_finding(result, view.names)
    finding = ui.finding(
        report.finding(result), report.evidence(result, windows_of(view)), provenance=result.provenance
    )
    if not maps.has_map(regions):
        return [finding, _root_line(view, result, title)]
    absent = len(result.skipped) + sum(series not in regions for series in result.series.index)
    return [
        finding,
        ui.chart(
            report.group_map(result, regions, view.series()),
            title,
            result.provenance,
            report.method_line(result.settings),
            subtitle=f"{absent:,} series left out or not on the map: see the table and notes."
            if absent
            else None,
            sets="series",
        ),
    ]


def paths(view: View) -> Any:
    result, series = clusters(view), view.series()
    link = html.A("Date its episodes", href=view.link("/date-stamping", series=series))
    return ui.chart(
        report.group_paths(result, view.names, series),
        report.market_finding(result, series, view.names),
        result.provenance,
        "",
        subtitle=[
            "Coloured as above. The test looks for growth that speeds up, not for the largest rise. ",
            link,
            ".",
        ],
        follows_series=True,
    )


def history(view: View) -> Any:
    if (windows := windows_of(view)) is None:
        return None
    shown = shown_window(view, windows)
    spans = {
        periods.label(row.end): display.period_range(row.start, row.end) for row in windows[::-1].itertuples()
    }
    choice = ui.choice_control(view, "ending", "Window", spans, periods.label(leading_window(windows)["end"]))
    return ui.chart(
        report.windows_chart(windows, shown),
        report.windows_finding(windows),
        view.panel.provenance,
        "each window's p-value, times the number of windows",
        subtitle="Markets in an explosive group, window by window. Click one, or set From and To under More settings.",
        sets="ending",
        below=ui.toolbar(choice),
    )


def verdicts(view: View) -> Any:
    result, names = clusters(view), view.names
    return [
        ui.card("Each group's test", ui.table(*tables.groups(result))),
        ui.fold("Why the paper's p-values differ", html.P(report.WHY_P_VALUES_DIFFER)),
        ui.fold(
            "Each market, alone and pooled",
            html.P(report.pooling_finding(result, names)),
            ui.table(*tables.membership(result, names)),
        ),
    ]


def grouping(view: View) -> Any:
    result = clusters(view)
    criterion = ui.chart(
        report.criterion_curve(result),
        report.choice_finding(result),
        result.provenance,
        f"information criterion, penalty (nT)^−{result.settings.penalty_exponent:g} per group",
        subtitle="This choice is fragile: even bubble-free markets split into groups. Try others under Groups.",
    )
    uniformity = ui.card(
        "Is each group uniform?",
        ui.table(*tables.hausman(result)),
        subtitle="Hausman tests split each group further. If its parts differ, one more group is tried.",
    )
    roots = _root_line(view, result, "The markets by root") if maps.has_map(view.panel.regions) else None
    return ui.fold("How the groups were formed", roots, ui.columns(criterion, uniformity))


def movement(view: View) -> Any:
    clusters(view)
    control = ui.toolbar(ui.text_control(view, "window", "Rolling window, in periods"))
    try:
        result = rolling(view)
    except (InputError, SettingsError) as error:
        return ui.fold(_MOVEMENT, control, ui.alert(str(error)), opened=True)
    chart = ui.chart(
        report.rolling_chart(result, view.names, view.series()),
        report.rolling_finding(result),
        result.provenance,
        rolling_method_line(result),
        subtitle=[
            html.Strong("Descriptive only. "),
            "The markets are grouped anew in each window. Group 1 has that window's highest root, explosive or not.",
        ],
        below=ui.downloads("rolling-clusters", result),
    )
    return ui.fold(_MOVEMENT, control, chart, opened=bool(view.get("window")))


def takeaway(view: View) -> Any:
    result = clusters(view)
    return [
        ui.downloads("clusters", result),
        ui.repeat_lines(view, "clusters"),
        ui.notes([*result.notes, *result.skipped.values()]),
    ]


PAGE = Page(
    "/clusters",
    "Clusters",
    order=4,
    sections=[controls, overview, paths, history, verdicts, grouping, movement, takeaway],
)
