"""Valuation's record."""

from bubbledash.analytics.booms import Booms
from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.valuation import Valuation, ValuationSettings, run_valuation
from bubbledash.methods import Layer, Method, Request, explanation
from bubbledash.panel.transforms.recipe import AS_GIVEN, Recipe
from bubbledash.reports import booms, valuation
from bubbledash.services.inputs import drivers


def inputs_of(request: Request) -> FundamentalsInputs:
    """Return the request's prices, or its one series, with their incomes, rents and rates."""
    if request.dataset:
        inputs = drivers.dataset_inputs(request.workspace, request.dataset, request.recipe)
    else:
        inputs = drivers.with_drivers(request.workspace, request.panel, Recipe(deflate=AS_GIVEN), [])
    return inputs if request.series is None else drivers.of_region(inputs, str(request.series))


METHOD = Method(
    key="valuation",
    name="Valuation",
    order=4,
    question="How high are prices against incomes and rents?",
    explanation=explanation("valuation"),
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
            lambda result, panel: valuation.film(result, panel.regions),
        )
    ],
    compared=False,
)
