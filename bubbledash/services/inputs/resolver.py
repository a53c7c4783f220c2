"""Gives a dataset's inputs, and the releases that they come from. The answer does not depend on who asks."""

import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd
from cachetools import LRUCache

from bubbledash.analytics.example import example_economy, example_inputs, example_panel, example_weights
from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.monitor import Weights
from bubbledash.analytics.monitor.economy import Economy
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import AS_GIVEN, Recipe, ask_before_testing
from bubbledash.readers.fundamentals.matching import REAL, InputCandidate, inputs_for
from bubbledash.services.inputs import presets
from bubbledash.services.inputs.missing import MissingInputError
from bubbledash.services.inputs.offers import sheets_of
from bubbledash.services.inputs.resolution import Resolution, Supply
from bubbledash.services.inputs.roles import WEIGHTS, Role
from bubbledash.services.inputs.whole import national_index, weights_of
from bubbledash.services.library.datasets import EXAMPLE, Dataset
from bubbledash.services.library.library import Library

Value = TypeVar("Value")


@dataclass(frozen=True)
class Resolved(Generic[Value]):
    """Data to analyse, and each release that went into them by its pinned reference."""

    value: Value
    releases: Mapping[str, Dataset]


class Resolver:
    """Callers check the user's right to the references that they pass. A dataset's inputs need no check.

    An input that is deleted, hidden or damaged raises `UnavailableInputError`. If a model has nothing to set the
    prices against, that raises `MissingInputError`.
    """

    def __init__(self, library: Library) -> None:
        self._library = library
        self._panels: LRUCache[Hashable, Any] = LRUCache(16)
        self._fundamentals: LRUCache[Hashable, Any] = LRUCache(12)
        self._supplies: LRUCache[Hashable, Any] = LRUCache(512)
        self._guard = threading.Lock()

    def panel(self, reference: str, recipe: Recipe) -> Resolved[Panel]:
        """Return a dataset after a recipe's transforms, deflated by its own deflator unless the recipe names one."""

        def prepared() -> Resolved[Panel]:
            if reference == EXAMPLE:
                resolution, stored = Resolution(self._library, {}), example_panel()
            else:
                resolution = Resolution.of(self._library, self._library.get(reference))
                stored = resolution.open(reference)
            ask_before_testing(stored, recipe)
            return Resolved(resolution.prepared(stored, recipe), resolution.releases)

        return self._remembered(self._panels, (reference, recipe), prepared)

    def fundamentals(self, reference: str, recipe: Recipe) -> Resolved[FundamentalsInputs]:
        """Return a dataset's prices with their incomes, rents and rates."""
        recipe = recipe.replace(divide_by=None, log=False)
        if reference == EXAMPLE:
            return self._remembered(self._fundamentals, (EXAMPLE, recipe), lambda: self._example(recipe))
        dataset = self._library.get(reference)
        if presets.is_template(self._library, dataset):
            return self.mapped({"price": reference})

        def matched() -> Resolved[FundamentalsInputs]:
            resolution = Resolution.of(self._library, dataset)
            stored = resolution.open(reference)
            ask_before_testing(stored, recipe)
            inputs = resolution.fundamentals(stored, recipe, sheets_of(self._library, dataset))
            return Resolved(inputs, resolution.releases)

        return self._remembered(self._fundamentals, (dataset.pinned, recipe), matched)

    def _example(self, recipe: Recipe) -> Resolved[FundamentalsInputs]:
        """Return the simulated prices with their own inputs. No real data are set against them."""
        prices = self.panel(EXAMPLE, recipe.replace(deflate=AS_GIVEN))
        own = [InputCandidate(variable, panel, own=True) for variable, panel in example_inputs().items()]
        return Resolved(inputs_for(prices.value, REAL, own)[0], prices.releases)

    def economy(self, reference: str) -> Resolved[Economy]:
        """Return the credit and consumer prices that go with a dataset's prices."""
        if reference == EXAMPLE:
            return Resolved(example_economy(), {})
        dataset = self._library.get(reference)

        def found() -> Resolved[Economy]:
            resolution = Resolution.of(self._library, dataset)
            return Resolved(resolution.economy(self._library.panel(dataset.pinned)), resolution.releases)

        return self._remembered(self._supplies, (dataset.pinned, Economy), found)

    def weights(self, reference: str) -> Resolved[Weights | None]:
        """Return the weights of a dataset's series, or None if they count equally."""
        if reference == EXAMPLE:
            return Resolved(example_weights(), {})
        dataset = self._library.get(reference)

        def found() -> Resolved[Weights | None]:
            resolution = Resolution.of(self._library, dataset)
            return Resolved(weights_of(resolution, self._library.panel(dataset.pinned)), resolution.releases)

        return self._remembered(self._supplies, (dataset.pinned, Weights), found)

    def national(self, reference: str, recipe: Recipe) -> Resolved[Panel | None]:
        """Return the publisher's current table of the nation's prices, if it is apart from the dataset."""
        if reference == EXAMPLE:
            return Resolved(None, {})
        dataset = self._library.get(reference)

        def found() -> Resolved[Panel | None]:
            resolution = Resolution.of(self._library, dataset)
            return Resolved(national_index(resolution, dataset, recipe), resolution.releases)

        return self._remembered(self._supplies, (dataset.pinned, recipe), found)

    def us_preset(self) -> Resolved[FundamentalsInputs]:
        """Return Shi's inputs for the United States and its large metros, from the publishers' datasets alone."""

        def assembled() -> Resolved[FundamentalsInputs]:
            resolution = Resolution(self._library, {})
            return Resolved(presets.us_inputs(resolution), resolution.releases)

        return self._remembered(self._fundamentals, "us", assembled)

    def mapped(
        self, datasets: Mapping[str, str], national: str | None = None
    ) -> Resolved[FundamentalsInputs]:
        """Return inputs from the dataset that is named for each variable."""
        resolution = Resolution(self._library, {})
        return Resolved(presets.mapped_inputs(resolution, datasets, national), resolution.releases)

    def supplies(self, dataset: Dataset, role: Role) -> Sequence[Supply]:
        """Return what fills one role of a dataset. There is nothing if the role is empty."""

        def found() -> list[Supply]:
            supplies = Resolution.of(self._library, dataset).supplies(
                self._library.panel(dataset.pinned), role
            )
            weights = self.weights(dataset.pinned).value if role.key == WEIGHTS and not supplies else None
            return [Supply(weights.source, None, len(weights.values))] if weights else supplies

        return self._remembered(self._supplies, (dataset.pinned, role.key), found)

    def series(self, reference: str, role: Role) -> Resolved[pd.DataFrame | None]:
        """Return one role's values under the names of a dataset's series, or None. The deflator is in `panel`."""
        dataset = self._library.get(reference)
        resolution = Resolution.of(self._library, dataset)
        return Resolved(resolution.series(self._library.panel(dataset.pinned), role), resolution.releases)

    def _remembered(self, store: LRUCache[Hashable, Any], key: Hashable, make: Callable[[], Value]) -> Value:
        """Return what `make` gives. That an input is lacking is remembered too, since finding it out is as slow."""
        # Revisions hash the content, the choices and the sharing, so no entry is ever stale.
        key = key, tuple((each.id, each.revision, each.name) for each in self._library.datasets())
        with self._guard:
            outcome = store.get(key)
        if outcome is None:
            try:
                outcome = make()
            except MissingInputError as error:
                outcome = error.with_traceback(None)
            with self._guard:
                store[key] = outcome
        if isinstance(outcome, MissingInputError):
            raise MissingInputError(str(outcome), outcome.download)
        return outcome
