"""Choosing a dataset's inputs: by its owner's word, or by an upload that fills an empty role."""

import contextlib
from dataclasses import replace
from typing import Any

from bubbledash.errors import BubbledashError, InputError, SettingsError
from bubbledash.panel.inflation import deflation
from bubbledash.panel.transforms.recipe import Recipe
from bubbledash.readers.fundamentals.matching import NOMINAL, REAL
from bubbledash.services.inputs import presets
from bubbledash.services.inputs.resolution import Resolution
from bubbledash.services.inputs.roles import DEFLATOR, ROLES, Role
from bubbledash.services.inputs.suggestions import as_input, looks_like_input, suggested, takes_inputs
from bubbledash.services.library.datasets import Choice, ChosenInput, Dataset, dataset_id, utc_now
from bubbledash.services.wiring import Services
from bubbledash.services.workspace.dependents import Dependents, UnconfirmedError
from bubbledash.services.workspace.rights import Rights
from bubbledash.wording import in_words

DEFAULT, NONE = "default", "none"


class InputChooser:
    """Sets datasets' inputs. `notices` says which were filled unasked, for the reply to the user."""

    def __init__(self, services: Services, rights: Rights, dependents: Dependents) -> None:
        self._services, self._library = services, services.library
        self._rights, self._dependents = rights, dependents
        self.notices: list[str] = []

    def suitable(self, dataset: Dataset, role: Role) -> list[Dataset]:
        """Return the datasets that the user could choose for a role."""
        return [each for each in self._rights.datasets() if each.id != dataset.id and role.accepts(each)]

    def proposed(self, reference: str, role: Role, use: str, money: str | None = None) -> Choice:
        """Return the choice of `use`, which is an id, DEFAULT or NONE. Raise an error if it cannot serve."""
        dataset = self._rights.need_ownership(dataset_id(reference))
        if presets.is_template(self._library, dataset) and role.key != DEFLATOR:
            raise InputError("A filled template holds its own incomes, rents and rates.")
        if use in (DEFAULT, NONE):
            return Choice(with_default=use == DEFAULT, made=utc_now())
        if money not in (None, NOMINAL, REAL):
            raise SettingsError(f"'{money[:40]}' is not a choice for money. Choose from: nominal, real.")
        source = self._rights.dataset(dataset_id(use))
        if source.id == dataset.id or not role.accepts(source):
            raise InputError(f"'{source.name}' cannot be the {role.noun} of '{dataset.name}'.")
        chosen = as_input(source, role)
        choice = Choice(
            (replace(chosen, money=money) if money and role.in_money else chosen,), made=utc_now()
        )
        self._try_out(dataset, role, source, choice)
        return choice

    def to_publish(self, reference: str, use: str) -> list[Dataset]:
        """Return the private datasets that must be published for `use` to be an input of this one."""
        if use in (DEFAULT, NONE):
            return []
        source = self._rights.dataset(dataset_id(use))
        if self._rights.dataset(reference).may_use(source):
            return []
        return [*self._dependents.private_inputs(source.id), source]

    def choose(
        self,
        reference: str,
        role: Role,
        use: str,
        money: str | None = None,
        *,
        publish: bool = False,
        confirmed: str | None = None,
    ) -> Dataset:
        """Fill a role for everyone who sees the dataset. `publish` lets a private input be shared for that."""
        choice, private = self.proposed(reference, role, use, money), self.to_publish(reference, use)
        if private and not publish:
            raise UnconfirmedError(
                f"The team sees this dataset, so it must see its inputs. Publish {names_of(private)} first."
            )
        self._dependents.of_changing_inputs(reference).need_confirmation(confirmed)
        for each in private:
            self._library.share(each.id, True)
        return self._services.announced(self._library.choose(reference, role.key, choice))

    def fill_empty_roles(self, changed: Dataset) -> Dataset:
        """Let an upload fill the empty roles of its owner's datasets, and their uploads fill its own. Return it.

        A dataset that others see is never changed. Without sign-in, there are no others.
        """
        user = self._rights.user.name
        own = [each for each in self._library.datasets() if each.owner == user]
        uploads = list(filter(looks_like_input, own))
        filled: dict[tuple[str, str], list[Dataset]] = {}
        for prices in own:
            offered = [
                each for each in uploads if each.id != prices.id and changed.id in (each.id, prices.id)
            ]
            if offered and takes_inputs(prices) and (user is None or not prices.shared):
                with contextlib.suppress(BubbledashError):
                    for noun, chosen in self._fill(prices, offered):
                        filled.setdefault((chosen.name, noun), []).append(prices)
        self.notices += [
            f"'{name}' now gives the {noun} of {names_of(datasets)}."
            for (name, noun), datasets in filled.items()
        ]
        return self._services.announced(self._library.get(changed.pinned))

    def with_notices(self, reply: dict[str, Any]) -> dict[str, Any]:
        """Return a route's reply, with what was filled added to its notice."""
        if not self.notices:
            return reply
        return reply | {"notice": "\n".join(filter(None, [reply.get("notice"), *self.notices]))}

    def _fill(self, dataset: Dataset, uploads: list[Dataset]) -> list[tuple[str, ChosenInput]]:
        """Return what was filled, in words, with the upload that filled it."""
        if presets.is_template(self._library, dataset):
            return []
        filled, prices = [], self._library.panel(dataset.pinned)
        for key, offered in suggested(self._library, uploads, prices).items():
            role = ROLES[key]
            if not self._is_empty(dataset, role):
                continue
            # A table of countries changes nothing until the country is given, and then it may not cover it.
            waiting = key == DEFLATOR and not deflation.countries_of(prices)
            if waiting and self._has_tables(dataset):
                continue
            fitting = [each for each in offered.datasets if waiting or self._fits(dataset, role, each)]
            if len(fitting) > 1:
                self.notices.append(
                    f"Several uploads could give the {role.noun} of '{dataset.name}'. Choose one on the Data page."
                )
            elif fitting:
                self._library.choose(dataset.id, key, Choice((fitting[0],), waiting, utc_now()))
                filled.append(
                    (f"{role.noun}, once the country is known," if waiting else role.noun, fitting[0])
                )
        return filled

    def _has_tables(self, dataset: Dataset) -> bool:
        """Return whether any table of countries' consumer prices stands ready for a dataset."""
        published = any(each.consumer_prices and each.publisher_key for each in self._library.datasets())
        return published or bool(dataset.choice(DEFLATOR).datasets)

    def _is_empty(self, dataset: Dataset, role: Role) -> bool:
        """Return whether nothing serves in a role, and nobody has chosen that."""
        choice = dataset.choice(role.key)
        if dataset.inputs.get(role.key) and not (choice.with_default and choice.datasets):
            return False
        if role.key == DEFLATOR:
            return self._services.resolver.panel(dataset.id, Recipe()).value.known_traits.prices != REAL
        return not self._services.resolver.supplies(dataset, role)

    def _fits(self, dataset: Dataset, role: Role, chosen: ChosenInput) -> bool:
        """Return whether an upload would serve by the strict matching that suits a guess."""
        prices = self._library.panel(dataset.pinned)
        trial = Resolution(self._library, {role.key: Choice((chosen,), with_default=True)}, dataset)
        try:
            if role.key == DEFLATOR:
                return trial.prepared(prices, Recipe()).known_traits.prices == REAL
            return any(each.dataset and each.dataset.id == chosen.id for each in trial.supplies(prices, role))
        except InputError:
            return False

    def _try_out(self, dataset: Dataset, role: Role, source: Dataset, choice: Choice) -> None:
        prices = self._library.panel(dataset.pinned)
        trial = Resolution(self._library, {role.key: choice})
        if role.level and self._library.panel(source.pinned).known_traits.form is not None:
            raise InputError(f"'{source.name}' looks like growth rates. The {role.noun} must be levels.")
        if role.key == DEFLATOR:
            if dataset.kind in (REAL, "ratio"):
                raise InputError(
                    f"'{dataset.name}' has no inflation to take out. If it has, change its kind first."
                )
            deflation.by_index(prices, self._library.panel(source.pinned), "stop", fill=True)
        elif not trial.supplies(prices, role):
            raise InputError(
                f"'{source.name}' has none of the regions of '{dataset.name}', by name or on the map."
            )


def names_of(datasets: list[Dataset], most: int = 4) -> str:
    return in_words([each.name for each in datasets], most, quote=True)
