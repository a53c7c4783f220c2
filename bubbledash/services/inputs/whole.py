"""Resolves what it takes to speak of a dataset as a whole: its weights, and its publisher's national index."""

from dataclasses import replace

import pandas as pd

from bubbledash.analytics.monitor import Weights
from bubbledash.errors import BubbledashError, InputError
from bubbledash.geo.gazetteer import city_population
from bubbledash.geo.level_maps import every_code
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Panel, for_stages
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.services.inputs.resolution import Resolution
from bubbledash.services.inputs.roles import HOME_VALUES, NATIONAL_INDEXES, ROLES, WEIGHTS
from bubbledash.services.library.datasets import Dataset

_ROLE = ROLES[WEIGHTS]
GAZETTEER = "the gazetteer's populations"


def weights_of(resolution: Resolution, prices: Panel) -> Weights | None:
    """Return the weights of the prices' series, or None if they count equally."""
    if prices.frame.shape[1] == 1:
        return None
    if prices.known_traits.geography is None:
        prices = with_regions(prices)
    values = resolution.series(prices, _ROLE)
    if values is None:
        return _of_cities(prices) if resolution.choice(WEIGHTS).with_default else None
    offer = resolution.accepted[0]
    key, name = offer.releases[0].publisher_key, offer.candidate.panel.provenance.name
    if key in HOME_VALUES:
        return _housing_value(resolution, prices, values, name)
    if (values < 0).any(axis=None):
        raise InputError(
            f"'{name}' has negative values, so it cannot weight regions. Change it on the Data page."
        )
    return Weights(values, "people" if offer.is_population else "own", name)


def _of_cities(prices: Panel) -> Weights | None:
    people = pd.Series(
        {name: city_population(code) for name, code in every_code(prices).items()}, dtype=float
    )
    return Weights(people.dropna(), "people", GAZETTEER) if people.gt(0).any() else None


def _housing_value(resolution: Resolution, prices: Panel, homes: pd.DataFrame, name: str) -> Weights:
    """Return a typical home's value times the population, which takes a home to hold as many people everywhere."""
    defaults = Resolution(resolution.library, {})
    people = defaults.series(prices, _ROLE)
    if people is None:
        raise InputError(
            f"Weighting by housing value needs populations as well as '{name}'. Download them on the Data page."
        )
    resolution.releases |= defaults.releases
    return Weights(
        homes * Weights(people, "people", "").at_dates(homes), "homes", f"{name}, times population"
    )


def national_index(resolution: Resolution, dataset: Dataset, recipe: Recipe) -> Panel | None:
    """Return the publisher's separate table that holds the nation, prepared like the dataset, if it is current."""
    key = NATIONAL_INDEXES.get(dataset.publisher_key or "")
    if key is None or recipe.only or recipe.divide_by or not resolution.library.store.has(key):
        return None
    try:
        if resolution.library.get(key).last != dataset.last:
            return None
        national = resolution.prepared(resolution.open(key), recipe.replace(place_level=None))
        return replace(for_stages(national), notes=())
    except BubbledashError:
        return None  # our own index stands in, and is marked as ours
