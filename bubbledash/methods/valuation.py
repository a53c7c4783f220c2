"""Valuation's record."""

from dataclasses import replace
from functools import partial

from bubbledash.analytics.booms import Booms, BoomSettings, run_booms
from bubbledash.analytics.comparison import MethodSignals
from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.valuation import Valuation, ValuationSettings, run_valuation
from bubbledash.methods import Layer, Method, Request, explanation, fundamentals_inputs
from bubbledash.methods.registry import Download
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel.transforms.recipe import AS_GIVEN, Recipe
from bubbledash.reports import booms, valuation
from bubbledash.services.inputs.missing import of_region


def inputs_of(request: Request) -> FundamentalsInputs:
    """Return the request's prices, or its one series, with their incomes, rents and rates."""
    if request.dataset:
        inputs = request.workspace.inputs.fundamentals(request.dataset, request.recipe)
    else:
        inputs = request.workspace.inputs.loose_fundamentals(request.panel, Recipe(deflate=AS_GIVEN))
    return inputs if request.series is None else of_region(inputs, str(request.series))


def result_of(view: ResolvedView) -> Valuation:
    return fundamentals_inputs.result_of(
        view, run_valuation, fundamentals_inputs.VALUATION, view.settings(BoomSettings).valuation()
    )


def shown_valuation(view: ResolvedView) -> Valuation:
    """Return the result as it stood at the view's date."""
    return result_of(view).until(view.get("date"))


def _signals(request: Request) -> MethodSignals:
    """Return the region's valuation at the request's date. It dates no episode."""
    result, series = METHOD.result(request).until(request.date), str(request.series)
    sentence = f"{valuation.finding(result, series)}. {valuation.lacking(result, series)}".strip()
    return replace(MethodSignals.silent(request.panel.frame.index, ""), finding=sentence, at_date=True)


def booms_of(view: ResolvedView) -> Booms:
    """Return the chosen region's booms up to the view's date. Each region takes five tests, so no other is run."""
    key = fundamentals_inputs.VALUATION
    own = fundamentals_inputs.inputs(view, key).only([fundamentals_inputs.region(view, key)])
    return fundamentals_inputs.compute(
        view, run_booms, key, own.until(view.get("date")), view.settings(BoomSettings)
    )


METHOD = Method(
    key="valuation",
    name="Valuation",
    order=4,
    question="How high are prices against incomes and rents?",
    explanation=explanation("valuation"),
    downloads={
        "valuation": Download(
            shown_valuation, series=partial(fundamentals_inputs.region, key=fundamentals_inputs.VALUATION)
        ),
        "booms": Download(
            booms_of, series=partial(fundamentals_inputs.region, key=fundamentals_inputs.VALUATION)
        ),
    },
    settings=ValuationSettings,
    run=run_valuation,
    sample=inputs_of,
    summary="Set prices against incomes, rents and the cost of a mortgage, by their own history.",
    address="/fundamentals",
    figures={Valuation: valuation.gaps, Booms: booms.accounted},
    finding=valuation.finding,
    method_line=lambda result: valuation.METHOD_LINE,
    own_layers=[
        Layer(
            "valuation",
            "Valuation",
            "Prices against incomes, compared with their average",
            valuation.NO_FORECAST,
            lambda result, panel: valuation.frames(result, panel.regions),
        )
    ],
    own_signals=_signals,
    compared=False,
)
