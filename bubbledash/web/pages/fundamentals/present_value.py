"""The present-value model's part of `/fundamentals`."""

from typing import Any

import pandas as pd

from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsSettings
from bubbledash.methods import fundamentals_inputs
from bubbledash.methods.fundamentals import result_of
from bubbledash.reports import fundamentals as report
from bubbledash.reports.charts import maps
from bubbledash.reports.charts.episodes import timeline
from bubbledash.web import components as ui
from bubbledash.web.components.time_map import time_map
from bubbledash.web.framework.view import View
from bubbledash.web.pages.fundamentals import inputs as data
from bubbledash.web.pages.fundamentals import tables

SETTINGS = FundamentalsSettings
_VERDICTS = "Explained: the fundamental made half of the run-up or more, and what it leaves is not explosive."
_TESTS = {
    "ratio": "The price-to-rent ratio, and its test",
    "residual": "What the fundamental leaves, and its test",
}


def _chart(result: Fundamentals, figure: Any, title: str, **more: Any) -> Any:
    return ui.chart(figure, title, result.provenance, report.method_line(result.settings), **more)


def overview(result: Fundamentals, series: str, name: str) -> list[Any]:
    cautions = [report.caution(result, series), *(() if result.provenance.simulated else result.assumptions)]
    fundamental = ui.term(
        "The fundamental",
        "The present value of real rent growth less real interest rates, as a VAR forecasts them.",
    )
    return [
        ui.finding(
            report.region_finding(result, series, name),
            report.evidence(result, series),
            provenance=result.provenance,
            series=series,
        ),
        _chart(
            result,
            report.ratio_and_fundamental(result, series),
            "Prices against rents, and their fundamental",
            subtitle=[fundamental, " fixes no level, so compare how the lines move."],
            below=ui.alert(" ".join(filter(None, cautions)), "warning") if any(cautions) else None,
        ),
    ]


def detail(view: View) -> Any:
    result, series = result_of(view), fundamentals_inputs.region(view)
    if series in result.skipped:
        return None
    rho, method = result.summary.loc[series, "rho"], "vector autoregression (VAR) on the whole sample"
    tests = (_chart(result, report.sequence(result, series, test), title) for test, title in _TESTS.items())
    forecasts = ui.columns(
        ui.chart(
            report.var_fit(result, series),
            "How well the forecasts fit",
            result.provenance,
            method,
            subtitle=f"One period ahead, in per cent a year. {report.sample_line(result, series)}",
        ),
        ui.chart(
            report.roots(result, series),
            report.stability_finding(result, series),
            result.provenance,
            method,
            subtitle=f"The nearer a root is to the circle, the longer a shock lasts. From {1 / rho:.3f} on, "
            "there would be no present value.",
        ),
    )
    parts = _chart(
        result,
        report.parts(result, series),
        report.parts_finding(result, series),
        subtitle="The two lines add up to the fundamental.",
    )
    return [
        ui.card("Episodes", tables.episodes(result.episodes_of(series)), subtitle=_VERDICTS),
        ui.fold("The two tests", ui.columns(*tests)),
        ui.fold("The forecasts", parts, forecasts),
    ]


def regions(view: View) -> Any:
    result, names = result_of(view), fundamentals_inputs.names(view)
    coverage = ui.fold("What limits each region's sample", tables.coverage(result, names))
    if len(result.coverage) == 1:
        return coverage
    frames, title = report.frames(result), "What lies behind each episode"
    if maps.has_map(frames.regions):
        everywhere = time_map(
            view, frames, title, result.provenance, report.method_line(result.settings), hint=""
        )
    else:
        rows = {series: names[series] for series in result.summary.index}
        booms = pd.concat([report.dated_booms(result, series) for series in rows])
        everywhere = _chart(
            result, timeline(booms, result.ratio.index, rows, row_height=26), title, sets="series"
        )
    counts = _chart(result, report.explosive_markets(result), report.counts_finding(result))
    every = [counts, tables.summary(result, names), tables.episodes(result.episodes, names)]
    return [everywhere, ui.fold("Every region's tests and episodes", *every), coverage]


def takeaway(view: View) -> Any:
    result = result_of(view)
    return [
        ui.downloads("fundamentals", result),
        data.repeat_lines(view, "fundamentals", "fundamentals", result.settings),
        ui.notes(result.notes),
    ]
