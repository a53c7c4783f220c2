"""`/clusters`: which groups of markets are explosive together."""

from typing import Any

from dash import html

from bubbledash.analytics.clusters import (
    Clusters,
    ClusterSettings,
    RollingClusters,
    run_rolling_clusters,
)
from bubbledash.analytics.clusters.settings import MIN_PERIODS
from bubbledash.errors import SettingsError
from bubbledash.methods.clusters import METHOD
from bubbledash.panel.recipe import Recipe
from bubbledash.panel.regions import markets_only
from bubbledash.reports import clusters as report
from bubbledash.reports import display
from bubbledash.reports.charts import maps
from bubbledash.settings import AUTOMATIC
from bubbledash.web import components as ui
from bubbledash.web.page import Page
from bubbledash.web.pages.clusters import tables
from bubbledash.web.view import View

_IN_TOOLBAR = ("start", "end", "n_groups", "divide_by")


def clusters(view: View) -> Clusters:
    return METHOD.result(view.request(view.settings(ClusterSettings)))


def rolling(view: View) -> RollingClusters:
    """The page's window and number of groups, slid back over the history before its sample."""
    result = clusters(view)
    history = markets_only(view.workspace.panel(view.dataset, view.settings(Recipe).replace(start=None)))
    window = view.get("window", str(min(len(result.data), max(len(history.frame) // 2, MIN_PERIODS))))
    if not window.strip().isdecimal():
        raise SettingsError(f"The window must be a whole number of periods, not '{window}'.")
    settings = result.settings.replace(n_groups=max(result.n_groups, 2))
    return view.compute(run_rolling_clusters, history, settings, int(window))


def _chosen(view: View) -> Any:
    """The market that the user picked, if any."""
    return {str(series): series for series in view.panel.frame.columns}.get(view.get("series"))


def controls(view: View) -> Any:
    divisors = {AUTOMATIC: "Nothing"} | {dataset.id: dataset.name for dataset in view.workspace.datasets()}
    return [
        ui.toolbar(
            ui.dataset_control(view),
            ui.text_control(view, "start", "From", "Recent window"),
            ui.text_control(view, "end", "To", "Last period"),
            *ui.setting_controls(view, ClusterSettings, "n_groups", hints=False),
            ui.choice_control(view, "divide_by", "Divide by rents or incomes", divisors),
        ),
        ui.settings_fold(view, ClusterSettings, without=_IN_TOOLBAR),
        ui.data_warning(view),
    ]


def headline(view: View) -> Any:
    result = clusters(view)
    which = "these" if view.get("start") else "a recent window of"
    window = (
        f"The method assumes one regime, so it uses {which} {len(result.data):,} periods. "
        "Other dates under From and To can give other groups."
    )
    if result.skipped:
        window += f" {display.count(len(result.skipped), 'series', 'series')} left out: see the notes."
    return ui.finding(
        report.finding(result), report.evidence(result, view.names), window, provenance=result.provenance
    )


def where(view: View) -> Any:
    result, regions, chosen = clusters(view), view.panel.regions, _chosen(view)
    frame = result.provenance, report.method_line(result.settings)
    root = ui.term(
        "root", "The slope of a market's price on its own last value: its first-order autoregressive root."
    )
    line = ui.chart(
        report.root_line(result, view.names, chosen),
        "Markets with similar roots form a group",
        *frame,
        subtitle=["Each dot is a market, placed by its ", root, ". Height only keeps the dots apart."],
        sets="series",
    )
    if not maps.has_map(regions):
        return line
    unmapped = sum(series not in regions for series in result.series.index)
    off_map = f" {display.count(unmapped, 'market')} could not be placed on the map." if unmapped else ""
    subtitle = f"Group 1 has the highest root. Click a region to see its prices.{off_map}"
    figure = report.group_map(result, regions, chosen)
    return [ui.chart(figure, "Where the groups are", *frame, subtitle=subtitle, sets="series"), line]


def choose_market(view: View) -> Any:
    names = view.names
    markets = sorted(clusters(view).series.index, key=lambda series: names[series].casefold())
    choices = {AUTOMATIC: "None"} | {str(series): names[series] for series in markets}
    return ui.toolbar(ui.choice_control(view, "series", "Highlight a market", choices, wide=True))


def paths(view: View) -> Any:
    result, chosen = clusters(view), _chosen(view)
    charts = []
    for group, figure in report.group_paths(result, view.names, chosen).items():
        title, figures = report.group_finding(result, group)
        charts.append(ui.chart(figure, title, result.provenance, "", subtitle=figures))
    picked = None
    if chosen is not None:
        link = html.A("Date its episodes", href=view.link("/date-stamping", series=chosen))
        picked = ui.alert([html.Span(report.market_finding(result, chosen, view.names)), link], "info")
    return html.Div([picked, html.Div(charts, className="multiples")], className="stack follows-series")


def verdicts(view: View) -> Any:
    result, names = clusters(view), view.names
    return [
        ui.card("Each group's test", tables.groups(result), subtitle=report.WHY_P_VALUES_DIFFER),
        ui.card(
            "Each market, alone and pooled",
            tables.membership(result, names),
            subtitle=report.pooling_finding(result, names),
        ),
    ]


def number_of_groups(view: View) -> Any:
    result = clusters(view)
    return ui.columns(
        ui.chart(
            report.criterion_curve(result),
            report.choice_finding(result),
            result.provenance,
            f"information criterion, penalty (nT)^−{result.settings.penalty_exponent:g} per group",
            subtitle="This choice is fragile: even bubble-free markets split into groups. Try others under Groups.",
        ),
        ui.card(
            "Is each group uniform?",
            tables.hausman(result),
            subtitle="Hausman tests split each group further. If its parts differ, one more group is tried.",
        ),
    )


def choose_window(view: View) -> Any:
    clusters(view)
    return ui.toolbar(ui.text_control(view, "window", "Rolling window, in periods"))


def movement(view: View) -> Any:
    result = rolling(view)
    return ui.chart(
        report.rolling_chart(result, view.names, _chosen(view)),
        report.rolling_finding(result),
        result.provenance,
        f"{result.settings.n_groups} groups in rolling windows of {result.window} periods; descriptive, not a test",
        subtitle=[
            html.Strong("Descriptive only. "),
            "The markets are grouped anew in each window. Group 1 has that window's highest root, explosive or not.",
        ],
        below=ui.downloads("rolling-clusters", result),
    )


def takeaway(view: View) -> Any:
    result = clusters(view)
    return [
        ui.downloads("clusters", result),
        ui.repeat_lines(view, "clusters", "cluster", result.settings, recent=True),
        ui.notes([*result.notes, *result.skipped.values()]),
    ]


PAGE = Page(
    "/clusters",
    "Clusters",
    order=4,
    sections=[
        controls,
        headline,
        where,
        choose_market,
        paths,
        verdicts,
        number_of_groups,
        choose_window,
        movement,
        takeaway,
    ],
    results={"clusters": clusters, "rolling-clusters": rolling},
)
