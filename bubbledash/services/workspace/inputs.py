"""One user's way in to the resolver. It checks their rights, and notes the releases for the audit record."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.monitor import Weights
from bubbledash.analytics.monitor.economy import Economy
from bubbledash.panel import Panel
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.fundamentals.matching import InputCandidate
from bubbledash.services.inputs import presets
from bubbledash.services.inputs.resolution import Resolution, Supply
from bubbledash.services.inputs.resolver import Resolved
from bubbledash.services.inputs.roles import DEFLATOR, ROLES, Role
from bubbledash.services.inputs.suggestions import suggested
from bubbledash.services.inputs.whole import weights_of
from bubbledash.services.library.datasets import EXAMPLE, Dataset, datasets_in, datasets_named
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.rights import Rights

Value = TypeVar("Value")


class UserInputs:
    def __init__(self, services: Services, rights: Rights, used: dict[str, Dataset]) -> None:
        self._library, self._resolver = services.library, services.resolver
        self._rights, self._used = rights, used

    def panel(self, reference: str, recipe: Recipe) -> Panel:
        """Return a dataset after the recipe's transforms."""
        self._check(reference, *datasets_in(recipe))
        return self._noted(self._resolver.panel(reference, recipe))

    def fundamentals(self, reference: str, recipe: Recipe) -> FundamentalsInputs:
        """Return a dataset's prices with their incomes, rents and rates, or raise `MissingInputError`."""
        self._check(reference, *datasets_in(recipe.replace(divide_by=None)))
        return self._noted(self._resolver.fundamentals(reference, recipe))

    def economy(self, reference: str) -> Economy:
        """Return the credit and consumer prices that the monitor takes with a dataset."""
        self._check(reference)
        return self._noted(self._resolver.economy(reference))

    def loose_economy(self, stored: Panel) -> Economy:
        """Return those of prices from files. They take the publishers' alone: an upload's loans may be anyone's."""
        resolution = Resolution(self._library, {})
        return self._noted(Resolved(resolution.economy(stored), resolution.releases))

    def weights(self, reference: str) -> Weights | None:
        self._check(reference)
        return self._noted(self._resolver.weights(reference))

    def loose_weights(self, stored: Panel) -> Weights | None:
        """Return the publishers' populations for prices from files."""
        resolution = Resolution(self._library, {})
        return self._noted(Resolved(weights_of(resolution, stored), resolution.releases))

    def national(self, reference: str, recipe: Recipe) -> Panel | None:
        self._check(reference, *datasets_in(recipe))
        return self._noted(self._resolver.national(reference, recipe))

    def us_preset(self) -> FundamentalsInputs:
        return self._noted(self._resolver.us_preset())

    def missing_from_us_preset(self) -> list[str]:
        return presets.missing_us_inputs(self._library)

    def mapped(self, datasets: Mapping[str, str], national: str | None = None) -> FundamentalsInputs:
        """Return inputs from the dataset that is named for each variable."""
        self._check(*datasets_named(datasets))
        return self._noted(self._resolver.mapped(datasets, national))

    def series(self, reference: str, role: Role) -> pd.DataFrame | None:
        """Return one role's values under the names of a dataset's series, or None if the role is empty."""
        self._check(reference)
        return self._noted(self._resolver.series(reference, role))

    def is_template(self, reference: str) -> bool:
        return presets.is_template(self._library, self._rights.dataset(reference))

    def supplies(self, reference: str, role: Role) -> Sequence[Supply]:
        """Return what fills one role of a dataset."""
        return self._resolver.supplies(self._rights.dataset(reference), role)

    def loose_panel(self, stored: Panel, recipe: Recipe, load: Callable[[str], Panel]) -> Panel:
        """Return prices from files after the recipe's transforms. `load` opens what the recipe names."""
        tables = [each for each in self._uploads() if each.consumer_prices]
        resolution = Resolution(self._library, suggested(self._library, tables, stored))
        return self._noted(Resolved(resolution.prepared(stored, recipe, load), resolution.releases))

    def loose_fundamentals(
        self,
        stored: Panel,
        recipe: Recipe,
        own: Sequence[InputCandidate] = (),
        load: Callable[[str], Panel] | None = None,
    ) -> FundamentalsInputs:
        """Return prices from files with their inputs. Having no stored choices, they take any upload that looks fit."""
        resolution = Resolution(self._library, suggested(self._library, self._uploads(), stored))
        return self._noted(Resolved(resolution.fundamentals(stored, recipe, own, load), resolution.releases))

    def deflates_as_its_files(self, dataset: Dataset, prepared: Panel) -> bool:
        """Return whether a command on a dataset's original files would deflate them as the dataset is."""
        if not dataset.choice(DEFLATOR).with_default or prepared.known_traits.deflated_by_tables:
            return False
        settled = prepared.known_traits.prices in ("real", "ratio")
        return settled or not any(each.consumer_prices for each in self._uploads())

    def fingerprint(self) -> tuple[str, ...]:
        """Return the revisions of the inputs that serve this user's datasets and that they do not see."""
        datasets = self._library.datasets()
        choices = [each.choice(role) for each in datasets if self._rights.sees(each) for role in ROLES]
        unlisted = {chosen.id for choice in choices for chosen in choice.datasets if chosen.unlisted}
        return tuple(each.revision for each in datasets if each.id in unlisted)

    def _uploads(self) -> list[Dataset]:
        """Return the uploads that the user sees, or saw at the library's `as_of`."""
        as_of, user = self._library.as_of, self._rights.user.name
        uploads = [each for each in self._rights.datasets() if not each.publisher_key]
        return [each for each in uploads if not as_of or each.owner == user or each.published <= as_of]

    def _check(self, *references: str) -> None:
        for reference in references:
            if reference != EXAMPLE:
                self._rights.dataset(reference)

    def _noted(self, resolved: Resolved[Value]) -> Value:
        self._used.update(resolved.releases)
        return resolved.value
