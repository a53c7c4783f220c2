"""Which model, region and inputs a view of fundamentals asks for. By default they follow the dataset."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from bubbledash.analytics.fundamentals import FundamentalsInputs, FundamentalsSettings, fundamentals_example
from bubbledash.analytics.fundamentals.inputs import VARIABLES
from bubbledash.errors import BubbledashError
from bubbledash.geo.gazetteer import gazetteer
from bubbledash.geo.regions import display_names
from bubbledash.methods.resolved_view import ResolvedView
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.inputs.missing import MissingInputError, with_rents
from bubbledash.services.workspace import EXAMPLE as SIMULATED_PRICES
from bubbledash.settings import Settings

Value = TypeVar("Value")

VALUATION, IVX, SHI = "valuation", "psy-ivx", "shi"
DATASET, US, OWN, EXAMPLE = "dataset", "us", "own", "example"
MODELS = {VALUATION: "Valuation", IVX: "PSY-IVX", SHI: "Present value (Shi)"}
SOURCES = {
    DATASET: "The chosen dataset",
    US: "United States and metros",
    OWN: "A dataset for each variable",
    EXAMPLE: "Simulated example (not real)",
}
UNSET = "auto"
_example = cache(fundamentals_example)


def template_in_use(view: ResolvedView) -> str | None:
    """Return the chosen dataset if it is a filled template."""
    dataset = view.get("dataset")
    # A recorded command names the release too.
    held = dataset and any(each.id == dataset.partition("@")[0] for each in view.workspace.datasets())
    return dataset if held and view.workspace.inputs.is_template(dataset) else None


def model(view: ResolvedView) -> str:
    """Return the chosen model. An address with none, but with settings of Shi's, asks for that."""
    if view.get("model"):
        return view.choice("model", MODELS)
    own = FundamentalsSettings.model_fields.keys() - Recipe.model_fields.keys()
    return SHI if any(view.get(name) for name in own) else VALUATION


def _of_dataset(view: ResolvedView) -> FundamentalsInputs:
    return view.workspace.inputs.fundamentals(view.dataset, view.settings(Recipe))


def _for_model(given: FundamentalsInputs, key: str) -> FundamentalsInputs:
    return given if key == VALUATION else with_rents(given, real=key == SHI)


def obstacle(view: ResolvedView, key: str) -> MissingInputError | None:
    """Return what keeps a model from using the chosen dataset, if anything does."""
    try:
        _for_model(_of_dataset(view), key)
    except MissingInputError as error:
        return error
    except BubbledashError:
        pass  # shown when the inputs are asked for
    return None


def source(view: ResolvedView, key: str | None = None) -> str:
    """Return where the inputs come from: the chosen dataset, unless the address asks for others."""
    if view.get("inputs"):
        return view.choice("inputs", SOURCES)
    key, has_us = key or model(view), not view.workspace.inputs.missing_from_us_preset()
    preset = US if has_us else EXAMPLE
    if view.dataset == SIMULATED_PRICES:
        return preset if key == SHI and not view.get("model") else DATASET
    if template_in_use(view):
        return OWN
    if key == VALUATION or view.get("model") or not obstacle(view, key):
        return DATASET
    # Released addresses that name no model, such as a bare download, mean the preset.
    if key == SHI or (has_us and not view.get("dataset")):
        return preset
    return DATASET


def chosen_datasets(view: ResolvedView) -> dict[str, str]:
    chosen = {variable: view.get(variable) for variable in VARIABLES}
    chosen["price"] = chosen["price"] or template_in_use(view)
    return {variable: dataset for variable, dataset in chosen.items() if dataset and dataset != UNSET}


def inputs(view: ResolvedView, key: str | None = None) -> FundamentalsInputs:
    """Return the inputs for a model, by default the chosen one."""
    key = key or model(view)
    chosen = source(view, key)
    if chosen == DATASET:
        return _for_model(_of_dataset(view), key)
    # A recorded command names the dataset, which could change where the inputs come from by default.
    view.defaults["inputs"] = chosen
    if chosen == OWN:
        return view.workspace.inputs.mapped(chosen_datasets(view), view.get("national"))
    return view.workspace.inputs.us_preset() if chosen == US else _example()


def names(view: ResolvedView) -> dict[str, str]:
    """Return the name to show for each region."""
    given = inputs(view)
    return display_names({} if source(view) in (US, EXAMPLE) else given.regions, given.names)


def asked_region(view: ResolvedView, given: FundamentalsInputs, key: str | None = None) -> str | None:
    """Return the region that the URL names, or the one that holds the place chosen on another page."""
    if (series := view.get("series")) in given.names or not series:
        return series
    with suppress(BubbledashError):
        asked = view.asked_series()
        if source(view, key) == DATASET:
            return str(asked) if str(asked) in given.names else None
        place = gazetteer().get(view.panel.regions.get(asked, ""))
        for name, code in given.regions.items():
            if place and code in (place.code, place.parent) and not view.panel.provenance.simulated:
                return name
    return None


def region(view: ResolvedView, key: str | None = None) -> str:
    """Return the region asked for; or else the nation, or the one that the dataset's pages open on."""
    given = inputs(view, key)
    if asked := asked_region(view, given, key):
        return asked
    covered = list(dict.fromkeys([*given.having("income"), *given.having("rent")])) or given.names
    if source(view, key) == DATASET:
        return str(view.series(covered))
    return given.national if given.national in covered else covered[0]


def compute(view: ResolvedView, function: Callable[..., Value], key: str, *args: Any) -> Value:
    """Return the result of a model, as `view.compute` does. Only the dataset's own inputs follow its transforms."""
    permit = None if source(view, key) == DATASET else view.workspace.permit()
    return view.compute(function, *args, permit=permit)


def result_of(view: ResolvedView, function: Callable[..., Value], key: str, settings: Settings) -> Value:
    """Return a model's result on the view's inputs for it."""
    return compute(view, function, key, inputs(view, key), settings)
