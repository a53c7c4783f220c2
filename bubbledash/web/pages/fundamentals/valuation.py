"""Today's valuation of a region and of all regions, and the account of each of its booms."""

from typing import Any

from dash import html

from bubbledash.analytics.booms import MODELS, BoomSettings
from bubbledash.analytics.valuation import MEASURES, Valuation
from bubbledash.methods import fundamentals_inputs
from bubbledash.methods.valuation import booms_of, shown_valuation
from bubbledash.methods.valuation import result_of as whole_result
from bubbledash.notes import grave_notes
from bubbledash.reports import booms, display
from bubbledash.reports import valuation as report
from bubbledash.reports.charts import maps
from bubbledash.web import components as ui
from bubbledash.web.components import Column
from bubbledash.web.components.time_map import time_map
from bubbledash.web.framework.view import View
from bubbledash.web.pages.fundamentals import inputs as data
from bubbledash.web.pages.fundamentals.tables import RANGE

SETTINGS = BoomSettings
result_of = shown_valuation
_BOOMS_TOLD = 2
_BIASES = (
    "PSY-IVX counts the usual upward drift of prices against rents as fundamental. Mortgage rates are taken as "
    "buyers pay them, so a fall that only reflects lower inflation counts too."
)
_SHORT = {"income": "Incomes", "rent": "Rents", "mortgage": "Mortgage cost"}
_ACCOUNTS = [
    Column("low", "Boom from"),
    Column("model", "Model", MODELS.__getitem__),
    Column(
        "share",
        "Accounts for",
        display.percent,
        "A share of the rise in logs. Below 0%, it moved the other way.",
    ),
    *RANGE,
    Column("explosive", "Evidence that the rest is explosive", str.capitalize),
    Column(
        "decides",
        "In the verdict",
        display.yes_no,
        "A model with interest rates replaces its twin without.",
    ),
]


def overview(result: Valuation, series: str, name: str) -> list[Any]:
    first, others = report.headline(result, series), report.sentences(result, series)[1:]
    rows = result.latest(series)
    dated = ", where ".join(
        filter(None, [f"Data to {display.date(rows['period'].iloc[0])}", report.estimates(rows)])
    )
    caveat = f"{report.NO_FORECAST} {dated}. {report.lacking(result, series)}".strip()
    warnings = grave_notes(result.notes)
    return [
        ui.finding(
            f"{name}: {first[0].lower()}{first[1:]}", caveat, provenance=result.provenance, series=series
        ),
        ui.alert(" ".join(warnings), "warning") if warnings else None,
        ui.chart(
            report.gaps(result, series),
            report.peak(result, series),
            result.provenance,
            report.METHOD_LINE,
            below=html.Ul([html.Li(f"{text}.") for text in others], className="accounts"),
        ),
    ]


def detail(view: View) -> Any:
    if (series := fundamentals_inputs.region(view)) in result_of(view).skipped:
        return None
    result = booms_of(view)
    told = [html.Li([html.Strong(f"{span}. "), text]) for span, text in booms.sentences(result, series)]
    earlier = html.Ul(told[_BOOMS_TOLD:], className="accounts") if told[_BOOMS_TOLD:] else None
    every = ui.fold(
        "Every boom and model",
        earlier,
        ui.table(result.accounts, _ACCOUNTS),
        html.P(_BIASES, className="hint"),
        ui.downloads("booms", result),
    )
    return ui.chart(
        booms.accounted(result, series),
        booms.finding(result, series, fundamentals_inputs.names(view)[series]),
        result.provenance,
        booms.METHOD_LINE,
        subtitle="Lines: what each model accounts for. Bars: ranges." if told else None,
        below=[html.Ul(told[:_BOOMS_TOLD], className="accounts"), every] if told else None,
    )


def regions(view: View) -> Any:
    result, names = shown_valuation(view), fundamentals_inputs.names(view)
    if len(result.names) == 1:
        return None
    latest = result.summary[
        result.summary["period"] == result.summary.groupby("series")["period"].transform("max")
    ]
    rows = latest.pivot(index="series", columns="measure", values="gap")
    shown = [measure for measure in MEASURES if measure in rows]
    rows = rows.join(latest.groupby("series")[["period", "since"]].first())
    rows = rows.sort_values(["period", report.fullest(result)], ascending=False)
    columns = [Column(each, MEASURES[each], display.change, "Against its own average.") for each in shown]
    table = ui.table(
        rows,
        [
            Column("series", "Region", names=names),
            *columns,
            Column("period", "At"),
            Column("since", "Average since"),
        ],
    )
    return [_map(view, whole_result(view)), ui.card(f"Gaps, {display.date(result.burden.index[-1])}", table)]


def _map(view: View, result: Valuation) -> Any:
    if not maps.has_map(result.regions):
        return None
    choices = {measure: _SHORT[measure] for measure in result.gaps}
    measure = view.get("measure") if view.get("measure") in choices else report.fullest(result)
    frames = report.frames(result, result.regions, measure)
    switch = ui.toolbar(ui.segmented(view, "measure", "Against", choices, chosen=measure))
    title = f"{MEASURES[measure]}, compared with its average"
    return time_map(view, frames, title, result.provenance, "", above=switch, hint="")


def takeaway(view: View) -> Any:
    result = result_of(view)
    return [
        ui.downloads("valuation", result),
        data.repeat_lines(view, "valuation", "valuation", result.settings, view.get("date")),
        ui.notes(result.notes),
    ]
