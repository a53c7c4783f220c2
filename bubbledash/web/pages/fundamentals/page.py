"""`/fundamentals`: whether rents, interest rates and incomes explain each boom."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from dash import html

from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings, run_fundamentals
from bubbledash.readers.fundamentals.template import template
from bubbledash.readers.fundamentals.united_states import DIVISIONS
from bubbledash.reports import fundamentals as report
from bubbledash.reports.charts import maps
from bubbledash.reports.charts.episodes import timeline
from bubbledash.web import components as ui
from bubbledash.web import routes
from bubbledash.web.components.time_map import time_map
from bubbledash.web.page import Page, Section
from bubbledash.web.pages.fundamentals import inputs as data
from bubbledash.web.pages.fundamentals import tables
from bubbledash.web.view import View

_IN_TOOLBAR = ("macro", "preset")
_VERDICTS = (
    "Unexplained: the residual is explosive too. Explained: it is not, and on average the fundamental kept pace "
    "with at least half of the run-up (a slope of 50% or more). Inconclusive: neither."
)


def result_of(view: View) -> Fundamentals:
    return view.compute(run_fundamentals, data.inputs(view), view.settings(FundamentalsSettings))


def _of_all(draw: Callable[[View, Fundamentals], Any]) -> Section:
    """A section that needs the result."""
    return lambda view: None if data.lacking(view) else draw(view, result_of(view))


def _of_region(draw: Callable[[Fundamentals, str], Any]) -> Section:
    """A section about the chosen region, if it has a result."""

    def section(view: View, result: Fundamentals) -> Any:
        name = data.region(view, data.inputs(view))
        return None if name in result.skipped else draw(result, name)

    return _of_all(section)


def _chart(result: Fundamentals, figure: Any, title: str, subtitle: Any, **more: Any) -> Any:
    return ui.chart(
        figure, title, result.provenance, report.method_line(result.settings), subtitle=subtitle, **more
    )


def controls(view: View) -> Any:
    main = ui.setting_controls(view, FundamentalsSettings, *_IN_TOOLBAR, hints=False)
    return [
        ui.toolbar(data.source_control(view), data.region_control(view), *main),
        ui.settings_fold(view, FundamentalsSettings, without=_IN_TOOLBAR, recipe=False),
    ]


def overview(view: View) -> Any:
    if missing := data.lacking(view):
        return data.waiting_for(view, missing)
    result, name = result_of(view), data.region(view, data.inputs(view))
    if name in result.skipped:
        return ui.finding(f"{name} could not be analysed", result.skipped[name], provenance=result.provenance)
    support = f"{report.evidence(result, name)} {report.sample_line(result, name)}"
    caution = report.caution(result, name)
    assumed = "" if result.provenance.simulated else " ".join(result.assumptions)
    fundamental = ui.term(
        "The fundamental",
        "The present value of real rent growth less real interest rates, as a VAR forecasts them.",
    )
    subtitle = [
        fundamental,
        " is the ratio that expected rents and interest rates would justify. Compare how the lines move, not their "
        "levels. Dates are set with hindsight.",
    ]
    return html.Div(
        [
            ui.finding(report.region_finding(result, name), support, provenance=result.provenance),
            ui.alert(caution, "warning") if caution else None,
            ui.alert(assumed, "info") if assumed else None,
            _chart(
                result,
                report.ratio_and_fundamental(result, name),
                f"{name}: prices relative to rents, and what fundamentals justify",
                subtitle,
            ),
        ],
        className="stack follows-series",
        **{"data-chosen": name},
    )


def both_tests(result: Fundamentals, name: str) -> Any:
    charts = {
        "ratio": ("Before allowing for fundamentals", "The price-to-rent ratio"),
        "residual": ("After allowing for fundamentals", "The residual: the ratio less its fundamental"),
    }
    episodes = result.episodes_of(name)
    return [
        _chart(
            result,
            report.parts(result, name),
            report.parts_finding(result, name),
            "The two lines add up to the fundamental. Lower expected rates raise it, as does faster rent growth.",
        ),
        ui.columns(
            *(
                _chart(
                    result, report.sequence(result, name, test), title, f"{what}, and how explosive it is."
                )
                for test, (title, what) in charts.items()
            )
        ),
        None
        if episodes.empty
        else ui.card(f"Episodes: {name}", tables.episodes(episodes), subtitle=_VERDICTS),
    ]


def all_regions(view: View, result: Fundamentals) -> Any:
    if len(result.coverage) == 1:
        return None
    subtitle = (
        "Markets in an explosive episode under each test, confirmed or indicative. Falls are drawn downwards."
    )
    counts = _chart(result, report.explosive_markets(result), report.counts_finding(result), subtitle)
    film, title = report.film(result), "What lies behind each boom"
    if maps.has_map(film.regions):
        method, subtitle = report.method_line(result.settings), f"{_VERDICTS} Click a place to open it."
        return [counts, time_map(view, film, title, result.provenance, method, subtitle=subtitle)]
    booms = pd.concat([report.dated_booms(result, name) for name in result.summary.index])
    figure = timeline(booms, result.ratio.index, list(result.summary.index), row_height=26)
    subtitle = f"These regions have no map. {_VERDICTS} Click a bar to open it."
    return [counts, _chart(result, figure, title, subtitle, sets="series")]


def all_episodes(view: View, result: Fundamentals) -> Any:
    every = ui.fold("Every episode, with its verdict", tables.episodes(result.episodes, with_names=True))
    return ui.card("Explosive periods under each test", tables.summary(result), every)


def forecasts(result: Fundamentals, name: str) -> Any:
    rho, method = result.summary.loc[name, "rho"], "vector autoregression (VAR) on the whole sample"
    return ui.columns(
        ui.chart(
            report.var_fit(result, name),
            f"{name}: how well the forecasts fit",
            result.provenance,
            method,
            subtitle="One period ahead, in per cent a year.",
        ),
        ui.chart(
            report.roots(result, name),
            report.stability_finding(result, name),
            result.provenance,
            method,
            subtitle=f"The nearer a root is to the circle, the longer a shock lasts. From {1 / rho:.3f} on, "
            "there would be no present value.",
        ),
    )


def coverage(view: View, result: Fundamentals) -> Any:
    subtitle = "The fundamental needs every input and its lags. Nothing is extrapolated."
    joined = f" {DIVISIONS}" if DIVISIONS in result.notes else ""
    return ui.card("What limits each region's sample", tables.coverage(result), subtitle=subtitle + joined)


def takeaway(view: View, result: Fundamentals) -> Any:
    return [
        ui.downloads("fundamentals", result),
        data.repeat_lines(view, result.settings),
        ui.notes(note for note in result.notes if note != DIVISIONS),
    ]


def _register(app: Any) -> None:
    @app.server.get(data.TEMPLATE_PATH)
    def fundamentals_template() -> Any:
        return routes.attachment(template().encode(), "fundamentals-template", "csv")


PAGE = Page(
    "/fundamentals",
    "Fundamentals",
    order=5,
    sections=[
        controls,
        data.own_data,
        overview,
        data.us_download,
        _of_region(both_tests),
        _of_all(all_regions),
        _of_all(all_episodes),
        _of_region(forecasts),
        _of_all(coverage),
        _of_all(takeaway),
    ],
    results={"fundamentals": result_of},
    register=_register,
)
