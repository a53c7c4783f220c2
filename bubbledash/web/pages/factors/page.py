"""`/factors`: is the bubble national or local?"""

from typing import Any

from dash import html

from bubbledash.analytics.core.significance import GRADES
from bubbledash.analytics.factors import Decomposition, FactorSettings
from bubbledash.errors import InputError, SettingsError
from bubbledash.methods.factors import decomposition, other_method
from bubbledash.panel import periods
from bubbledash.reports import display
from bubbledash.reports import factors as report
from bubbledash.reports.charts import maps
from bubbledash.reports.factors import tables
from bubbledash.reports.factors.findings import for_places
from bubbledash.reports.stamping import price_and_statistic, value_name
from bubbledash.services.jobs.scheduler import NotReadyError
from bubbledash.web import components as ui
from bubbledash.web.framework.page import Page
from bubbledash.web.framework.view import View
from bubbledash.web.pages import common

_EVIDENCE = {"all": "All", "confirmed": "Strong only"}


def _wording(view: View, result: Decomposition) -> report.Wording:
    return report.Wording(result, view.panel.regions, view.names)


def controls(view: View) -> Any:
    return common.method_controls(view, FactorSettings)


def overview(view: View) -> Any:
    try:
        result = decomposition(view)
    except NotReadyError as pending:
        if pending.status.state != "failed":
            raise
        # The next section meets the same failure, and shows its reason.
        return ui.finding(
            for_places("National cannot be told from local with these data and settings", view.panel)
        )
    text = _wording(view, result)
    shared = ui.term("what regions share", "The common factors: principal components of the price changes.")
    return [
        ui.finding(text.headline(), f"{text.latest()} {text.caveat()}", provenance=result.provenance),
        ui.chart(
            report.sources_over_time(result, text.national),
            f"{text.places.capitalize()} in an episode, by where it comes from",
            result.provenance,
            report.method_line(result),
            subtitle=["Each price is split into ", shared, " and a local remainder."],
            below=[
                ui.table(*tables.booms(text)),
                ui.fold("How the evidence is graded", html.P(text.how_sure())),
            ],
        ),
    ]


def block(view: View) -> Any:
    result, frame = decomposition(view), view.panel.frame
    index = result.data.index
    if not result.skipped and len(index) == len(frame):
        return None
    return ui.fold(
        f"This uses {result.data.shape[1]:,} of {frame.shape[1]:,} series, from {display.extent(index)}",
        html.P(
            "The method needs every series in every period, so it takes the largest complete block, without "
            f"national totals. The data run from {display.extent(frame.index)}. To trade periods "
            "for series, set From and To under More settings."
        ),
        ui.table(*tables.left_out(result)) if result.skipped else None,
    )


def chosen_region(view: View) -> Any:
    result, series = decomposition(view), view.series()
    name = view.names[series]
    if series not in result.data:
        return html.Div(
            ui.alert(f"{name} is left out. {result.skipped.get(series, '')}", "info"),
            className="follows-series",
        )
    return ui.chart(
        report.price_split(result, series, value_name(view.panel)),
        _wording(view, result).region(series),
        result.provenance,
        report.method_line(result, dated=False),
        subtitle="The common and local parts add up to the price. An episode counts only while the price rises.",
        follows_series=True,
        below=_test_fold(result, series),
    )


def _test_fold(result: Decomposition, series: Any) -> Any:
    stamps = result.local_stamps
    if series in stamps.skipped:
        return ui.alert(f"The local part could not be tested. {stamps.skipped[series]}", "info")
    episodes = report.part_episodes(stamps.episodes_of(series))
    figure = price_and_statistic(stamps, series, 400, "Local part", episodes)
    best = min(episodes["grade"], key=GRADES.index, default=None)
    title = f"The local part's best episode is {best}" if best else "The local part has no episode"
    return ui.fold(
        "How explosive is the local part?",
        ui.chart(figure, title, result.provenance, report.method_line(result)),
    )


def _factor_paths(view: View) -> Any:
    result = decomposition(view)
    return ui.chart(
        report.factor_paths(result),
        _wording(view, result).factors(),
        result.provenance,
        report.method_line(result),
        subtitle="A factor is a movement that many regions share, signed so that most rise with it. One unit is its "
        "typical change in a period of the training sample, from which the method learns who moves with it.",
    )


def _loadings(view: View) -> Any:
    result, regions = decomposition(view), view.panel.regions
    numbers = {str(number): name for number, name in enumerate(result.factors.columns, 1)}
    # A link may name a factor that these data or settings no longer have.
    factor = numbers.get(view.get("factor"), numbers["1"])
    method = f"{report.method_line(result, dated=False)}; two-sided t tests"
    charts = [
        ui.chart(
            report.loading_figure(result, factor, regions),
            f"How strongly each region moves with {factor}",
            result.provenance,
            method,
            subtitle="The loading: the change in price for one unit of the factor.",
            sets="series",
        )
    ]
    if maps.has_map(regions):
        charts.append(
            ui.chart(
                report.significance_figure(result, factor, regions),
                _wording(view, result).exposure(factor),
                result.provenance,
                method,
                subtitle="Darker is surer that the loading is not zero.",
                sets="series",
            )
        )
    return [
        ui.toolbar(ui.choice_control(view, "factor", "Who moves with", numbers))
        if len(numbers) > 1
        else None,
        ui.columns(*charts),
        ui.fold("The loadings as a table", ui.table(*tables.loadings(result, factor, view.names))),
    ]


def _choose_period(view: View) -> Any:
    result = decomposition(view)
    first, last = periods.labels(result.data.index[[0, -1]])
    # Read, so that the boxes are drawn again when a button fills them.
    chosen = view.get("began_from"), view.get("began_to")
    spans = [(periods.label(start), periods.label(end)) for start, end in report.periods_of_interest(result)]
    buttons = [
        ui.view_button(f"{start} to {end}", {"began_from": start, "began_to": end})
        for start, end in spans
        if (start, end) != chosen
    ]
    return ui.toolbar(
        ui.text_control(view, "began_from", "Local episodes begun from", first),
        ui.text_control(view, "began_to", "Up to", last),
        ui.segmented(view, "evidence", "Show", _EVIDENCE),
        *buttons,
    )


def _local_starts(view: View) -> Any:
    result = decomposition(view)
    index = result.data.index
    span = periods.between(index, view.get("began_from"), view.get("began_to"))
    if span.start >= span.stop:
        raise SettingsError(
            f"That period is empty. Choose dates from {display.extent(index)}, earlier first."
        )
    grade = "weak" if view.choice("evidence", _EVIDENCE) == "all" else "strong"
    booms = report.first_local_booms(result, span, grade)
    title = _wording(view, result).starts(booms, span)
    if booms.empty:
        return ui.card(title)
    return ui.chart(
        report.start_figure(result, booms, view.panel.regions),
        title,
        result.provenance,
        report.method_line(result),
        subtitle="When each region's first local episode in the period began. Darker is earlier.",
        sets="series",
        below=ui.fold("The start dates as a table", ui.table(*tables.starts(booms, view.names))),
    )


def _roots(view: View) -> Any:
    result = decomposition(view)
    return ui.card(
        "Every episode, and how fast it grew",
        ui.table(*tables.roots(result.factor_episodes, view.names, local=False)),
        ui.table(*tables.roots(result.local_episodes, view.names, local=True)),
        subtitle="A root of 1.10 means that the explosive part grew by 10% a period. Short episodes give only rough "
        "roots, and one at or below 1 has no interval. A falling local episode is a "
        "region dropping behind its common part, and is no bubble.",
    )


def _comparison(view: View) -> Any:
    pair = sorted(
        (decomposition(view), other_method(view)), key=lambda result: result.settings.method == "panic"
    )
    cs, panic = pair
    texts = [_wording(view, result) for result in pair]
    charts = [
        ui.chart(
            report.sources_over_time(result, text.national, 300),
            text.local_tally(),
            result.provenance,
            report.method_line(result),
        )
        for result, text in zip(pair, texts, strict=True)
    ]
    return [
        ui.columns(*charts),
        ui.card(
            f"{cs.settings.method_name} beside PANIC",
            ui.table(*tables.both_methods(cs, panic)),
            ui.table(*tables.both_methods(cs, panic, view.names)),
            html.P(
                "Each method has its own factors: the same number is not the same factor.", className="hint"
            ),
            ui.downloads("factors-compared", other_method(view), ["episodes"]),
            subtitle=texts[0].why_methods_differ(),
        ),
    ]


def _count_of_factors(view: View) -> Any:
    result = decomposition(view)
    return ui.chart(
        report.criteria_curve(result),
        _wording(view, result).count_of_factors(),
        result.provenance,
        report.method_line(result, dated=False),
        subtitle="Each criterion weighs fit against the number of factors. To try another number, set Factors under "
        "More settings.",
    )


def factors(view: View) -> Any:
    return ui.fold(
        "The factors, and who moves with them", _factor_paths(view), _loadings(view), _count_of_factors(view)
    )


def local_booms(view: View) -> Any:
    period = _choose_period(view)
    try:
        starts = _local_starts(view)
    except (InputError, SettingsError) as error:
        starts = ui.alert(str(error))
    chosen = any(view.get(name) for name in ("began_from", "began_to", "evidence"))
    return ui.fold("Where and when local episodes began", period, starts, opened=chosen)


def episodes(view: View) -> Any:
    return ui.fold("Every episode", _roots(view))


def comparison(view: View) -> Any:
    """Return the other method beside this one. It doubles the work, so it waits to be asked for."""
    decomposition(view)
    if view.choice("beside", ("no", "yes")) == "no":
        return ui.toolbar(ui.view_button("Compare CS with PANIC", {"beside": "yes"}))
    return _comparison(view)


def takeaway(view: View) -> Any:
    result = decomposition(view)
    return [
        ui.downloads("factors", result),
        ui.repeat_lines(view, "factors"),
        ui.notes(result.notes),
    ]


PAGE = Page(
    "/factors",
    "National or local",
    order=3,
    sections=[controls, overview, chosen_region, block, local_booms, factors, episodes, comparison, takeaway],
)
