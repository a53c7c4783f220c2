"""One pass of the resolver: it opens what fills each role, and lists the releases that it used."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import pandas as pd

from bubbledash.analytics.example import example_panel
from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.fundamentals.inputs import EVERY_REGION, LABELS
from bubbledash.analytics.monitor.economy import NO_ECONOMY, Economy, partners
from bubbledash.errors import InputError
from bubbledash.panel import Panel, periods
from bubbledash.panel.inflation import country_indexes, deflation, us_index
from bubbledash.panel.inflation.deflation import Deflators
from bubbledash.panel.transforms.recipe import AS_GIVEN, Recipe, prepare
from bubbledash.readers.fundamentals import united_states
from bubbledash.readers.fundamentals.matching import (
    NOMINAL,
    REAL,
    InputCandidate,
    inputs_for,
    is_american,
    series_for,
    series_served,
)
from bubbledash.readers.fundamentals.workbook import money_of, quotient
from bubbledash.services.inputs import roles
from bubbledash.services.inputs.credit import credit_unit
from bubbledash.services.inputs.missing import MissingInputError, UnavailableInputError, check_prices, lacking
from bubbledash.services.inputs.offers import POPULATION, Offer, Precedence, offers_of, sheets_of
from bubbledash.services.inputs.roles import CREDIT, DEFLATOR, NEWER_US_CPI, ROLES, Role
from bubbledash.services.library.datasets import DEFAULT_CHOICE, EXAMPLE, Choice, ChosenInput, Dataset
from bubbledash.services.library.library import Library

UNLISTED = "a private upload"
_SURVEYS = ("expected-inflation", "expected-inflation-early", "expected-inflation-model")
_DEFLATOR = ROLES[DEFLATOR]
_WORLD_CPI = "bis-cpi"


@dataclass(frozen=True)
class Supply:
    """A source that fills a role for `n_series` of the prices. A sheet or the shipped CPI has no `dataset`."""

    name: str
    dataset: Dataset | None
    n_series: int


class Resolution:
    """Follows `choices` for the prices of `dataset`, or for prices that are not in the library."""

    def __init__(
        self, library: Library, choices: Mapping[str, Choice], dataset: Dataset | None = None
    ) -> None:
        self.library, self._choices, self._dataset = library, choices, dataset
        self.releases: dict[str, Dataset] = {}
        self.accepted: list[Offer] = []

    @classmethod
    def of(cls, library: Library, dataset: Dataset) -> Self:
        return cls(library, {role: dataset.choice(role) for role in dataset.inputs}, dataset)

    def open(self, reference: str) -> Panel:
        """Return a dataset's values, and note its release."""
        if reference == EXAMPLE:
            return example_panel()
        release = self.library.get(reference)
        panel = self.library.panel(release.pinned)
        self.releases[release.pinned] = release
        return panel

    def published(self, keys: Iterable[str], noun: str) -> dict[str, Panel]:
        """Return the values of those of these publishers' datasets that the library has."""
        return {each.id: self._open_input(each, noun) for each in self._held(keys, noun)}

    def newer_us_cpi(self) -> Panel | None:
        return self.published([NEWER_US_CPI], _DEFLATOR.noun).get(NEWER_US_CPI)

    def prepared(self, stored: Panel, recipe: Recipe, load: Callable[[str], Panel] | None = None) -> Panel:
        """Return prices after a recipe's transforms. `load` opens what the recipe names, by default a dataset."""
        return prepare(stored, recipe, load or self.open, self._deflators())

    def fundamentals(
        self,
        stored: Panel,
        recipe: Recipe,
        own: Sequence[InputCandidate],
        load: Callable[[str], Panel] | None = None,
    ) -> FundamentalsInputs:
        """Return prices with their incomes, rents and rates. `own` are the series that came with the prices."""
        check_prices(stored)
        prices = self.prepared(stored, recipe.replace(deflate=AS_GIVEN), load)
        money, candidates = self._in_money(stored, prices, self.prepared(stored, recipe, load), recipe, own)
        offers = [offer for key in ROLES if key in LABELS for offer in self.offers(stored, ROLES[key])]
        offers = sorted([*offers, *self._us_context(prices)], key=lambda offer: offer.order)
        candidates += [offer.candidate for offer in offers]
        inputs, serving = inputs_for(prices, money, candidates)
        self._accept(offers, serving)
        if inputs.having("income") or inputs.having("rent"):
            return inputs
        if money is None and inputs_for(prices, NOMINAL, candidates)[0].frames.keys() & {"income", "rent"}:
            raise MissingInputError(
                "It is not known whether these prices are nominal or real, so incomes and rents cannot be matched "
                "to them. Say which on the Data page, or with --deflate."
            )
        if not self.choice("income").with_default:
            raise MissingInputError(
                "The incomes chosen for this dataset serve none of these series. Change its inputs on the Data page."
            )
        raise lacking(prices, money, "income")

    def offers(self, prices: Panel, role: Role) -> list[Offer]:
        """Return the series that the datasets in a role offer. The deflator is not one of these roles."""
        remedy = "say so among the inputs on the Data page" if self._dataset else "put 'real' in its name"
        choice, offers = self.choice(role.key), []
        for chosen, dataset in self._filling(role, roles.places_of(prices)):
            with self._reading(dataset, role.noun):
                found = offers_of(self.library, dataset, role, chosen.money, prices, remedy)
            for offer in found:
                panel = self._as_shown(offer.candidate.panel, dataset)
                candidate = replace(offer.candidate, panel=panel, chosen=not choice.with_default)
                offers.append(replace(offer, candidate=candidate))
        return offers

    def series(self, prices: Panel, role: Role) -> pd.DataFrame | None:
        """Return the best values in a role for each series of the prices, as they were published."""
        offers = sorted(self.offers(prices, role), key=lambda offer: offer.order)
        frame, serving = series_for(
            prices, role.key, [*self._sheets(role), *(each.candidate for each in offers)]
        )
        self._accept(offers, serving)
        return frame

    def economy(self, prices: Panel) -> Economy:
        """Return the credit of these prices, with the BIS's consumer prices if the outlook can use them."""
        found = self._credit(prices)
        if found is None:
            return NO_ECONOMY
        dataset, credit = found
        self.releases[dataset.pinned] = dataset
        unit = credit_unit(dataset, credit)
        if unit != "gdp" or not self.choice(DEFLATOR).with_default:
            return Economy(credit, unit)
        return Economy(credit, unit, self.published([_WORLD_CPI], _DEFLATOR.noun).get(_WORLD_CPI))

    def _credit(self, prices: Panel) -> tuple[Dataset, Panel] | None:
        """Return the first dataset in the role that serves any of the prices. Units differ, so none are mixed."""
        role = ROLES[CREDIT]
        if periods.periods_per_year(prices.frame.index) is None:
            return None
        for _, dataset in self._filling(role, {roles.ANYWHERE}):
            with self._reading(dataset, role.noun):
                credit = self._as_shown(self.library.panel(dataset.pinned), dataset)
            if partners(prices, credit):
                return dataset, credit
        return None

    def _sheets(self, role: Role) -> list[InputCandidate]:
        if not (self._dataset and self.choice(role.key).with_default):
            return []
        return [each for each in sheets_of(self.library, self._dataset) if each.variable == role.key]

    def _accept(self, offers: Sequence[Offer], serving: set[InputCandidate]) -> None:
        self.accepted = [offer for offer in offers if offer.candidate in serving]
        self.releases |= {each.pinned: each for offer in self.accepted for each in offer.releases}

    def supplies(self, prices: Panel, role: Role) -> list[Supply]:
        """Return the sources that have values in a role for some of the prices."""
        if role.key == DEFLATOR:
            return self._deflator_supplies(prices)
        if role.key == CREDIT:
            found = self._credit(prices)
            return (
                [Supply(self._name_of(found[0]), found[0], len(partners(prices, found[1])))] if found else []
            )
        served: dict[tuple[str, Dataset | None], set[str]] = {}
        for sheet in self._sheets(role):
            served[sheet.panel.provenance.name, None] = series_served(prices, sheet)
        covered = set().union(*served.values())
        for offer in self.offers(prices, role):
            dataset = offer.releases[0]
            if offer.candidate.variable == role.key:
                names = served.setdefault((self._name_of(dataset), dataset), set())
                names |= series_served(prices, offer.candidate) - covered
        return [Supply(name, dataset, len(names)) for (name, dataset), names in served.items() if names]

    def _deflator_supplies(self, prices: Panel) -> list[Supply]:
        choice, countries = self.choice(DEFLATOR), list(deflation.countries_of(prices).values())
        if choice.with_default and prices.known_traits.prices in ("real", "ratio"):
            return []
        supplies = []
        if choice.with_default and set(countries) == {"USA"}:
            newer = next(iter(self._held([NEWER_US_CPI], _DEFLATOR.noun)), None)
            return [Supply(newer.name if newer else f"{us_index.NAME}, built in", newer, len(countries))]
        for _, dataset in self._filling(_DEFLATOR, {roles.ANYWHERE}):
            index, n_series = self._open_input(dataset, _DEFLATOR.noun), prices.frame.shape[1]
            if choice.with_default or deflation.is_by_country(prices, index):
                areas = country_indexes.areas_in(index)
                n_series = sum(country in areas for country in countries)
            if n_series:
                supplies.append(Supply(self._name_of(dataset), dataset, n_series))
        return supplies

    def _deflators(self) -> Deflators:
        choice = self.choice(DEFLATOR)

        @cache
        def indexes() -> list[Panel]:
            datasets = [dataset for _, dataset in self._filling(_DEFLATOR, {roles.ANYWHERE})]
            datasets.sort(key=lambda dataset: (dataset.name.casefold(), dataset.id))
            return [self._open_input(dataset, _DEFLATOR.noun) for dataset in datasets]

        if choice.with_default:
            return Deflators(self.newer_us_cpi, indexes)
        if choice.datasets:
            return Deflators(self.newer_us_cpi, chosen=lambda: indexes()[0])
        return Deflators(self.newer_us_cpi, declined=True)

    def _in_money(
        self, stored: Panel, prices: Panel, shown: Panel, recipe: Recipe, own: Sequence[InputCandidate]
    ) -> tuple[str | None, list[InputCandidate]]:
        """Return whether the prices are nominal or real, and their own series with their consumer prices."""
        replaced = {key for key in ROLES if not self.choice(key).with_default}
        candidates = [each for each in own if each.variable not in replaced]
        money, american = money_of(stored, own), is_american(prices)
        if money != REAL and shown.known_traits.prices == REAL:
            money = NOMINAL
            if DEFLATOR in replaced:
                candidates = [each for each in candidates if each.variable != "cpi"]
            if recipe.deflate or DEFLATOR in replaced or not american:
                deflator = quotient(prices, shown, "the deflator of the prices")
                candidates.append(InputCandidate("cpi", deflator, own=True))
        if american:
            candidates.append(InputCandidate("cpi", us_index.us_cpi(self.newer_us_cpi())))
        return money, candidates

    def _us_context(self, prices: Panel) -> Iterator[Offer]:
        """Yield the publishers' series for US prices that have no role: population, home values and forecasts."""
        places = roles.places_of(prices)
        if roles.US not in places:
            return
        variables = {POPULATION: "population"}
        if roles.STATES in places:
            variables["zillow-states"] = "home_value"
        variables["zillow-metros"] = "home_value"
        for dataset in self._held(variables, "input"):
            with self._reading(dataset, "input"):
                candidate = InputCandidate(variables[dataset.id], self.library.panel(dataset.pinned), NOMINAL)
            yield Offer("", candidate, (dataset,), Precedence.PUBLISHER)
        surveys = self.published(_SURVEYS, "expected inflation")
        if surveys:
            frame = united_states.expected_inflation(surveys, []).set_axis([EVERY_REGION], axis=1)
            provenance = replace(next(iter(surveys.values())).provenance, name="US expected inflation")
            candidate = InputCandidate("expected_inflation", Panel(frame, provenance))
            yield Offer("", candidate, tuple(self._held(surveys, "input")), Precedence.PUBLISHER)

    def choice(self, role: str) -> Choice:
        return self._choices.get(role, DEFAULT_CHOICE)

    def _filling(self, role: Role, places: set[str]) -> list[tuple[ChosenInput, Dataset]]:
        """Return the datasets in a role: those chosen for it, then the publishers' for these places."""
        choice = self.choice(role.key)
        found = {chosen.id: (chosen, self._chosen(chosen, role)) for chosen in choice.datasets}
        if choice.with_default:
            keys = [key for key, place in role.defaults.items() if place in places and key not in found]
            found |= {
                each.id: (ChosenInput(each.id, each.name), each) for each in self._held(keys, role.noun)
            }
        return list(found.values())

    def _chosen(self, chosen: ChosenInput, role: Role) -> Dataset:
        name = UNLISTED if chosen.unlisted else f"'{chosen.name}'"
        if not self.library.store.has(chosen.id):
            again = "Download it again, or choose" if chosen.id in role.defaults else "Choose"
            raise self._unavailable(name, role.noun, "has been deleted", again)
        try:
            dataset = self.library.get(chosen.id)
        except InputError:
            raise self._unavailable(name, role.noun, "cannot be read", "Restore it, or choose") from None
        if self._dataset and not (chosen.unlisted or self._dataset.may_use(dataset)):
            way_out = f"Ask {dataset.owner} to publish it again, or choose"
            raise self._unavailable(name, role.noun, "has been made private", way_out)
        return dataset

    def _held(self, keys: Iterable[str], noun: str) -> list[Dataset]:
        """Return those of these publishers' datasets that the library has, or had at its `as_of`."""
        held = []
        for key in filter(self.library.store.has, keys):
            try:
                self.library.store.record(key)
            except InputError:
                raise self._unavailable(
                    f"'{key}'", noun, "is damaged", "Download it again, or choose"
                ) from None
            with contextlib.suppress(InputError):
                held.append(self.library.get(key))
        return held

    def _open_input(self, dataset: Dataset, noun: str) -> Panel:
        with self._reading(dataset, noun):
            return self._as_shown(self.open(dataset.pinned), dataset)

    @contextlib.contextmanager
    def _reading(self, dataset: Dataset, noun: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            way_out = "Download it again, or choose" if dataset.publisher_key else "Restore it, or choose"
            raise self._unavailable(f"'{self._name_of(dataset)}'", noun, "is damaged", way_out) from None

    def _name_of(self, dataset: Dataset) -> str:
        """Return an input's name, unless some who see the prices may not know it."""
        return UNLISTED if self._dataset and not self._dataset.may_use(dataset) else dataset.name

    def _as_shown(self, panel: Panel, dataset: Dataset) -> Panel:
        if self._name_of(dataset) == dataset.name:
            return panel
        return replace(panel, provenance=replace(panel.provenance, name=UNLISTED, source=""), notes=())

    def _unavailable(self, name: str, noun: str, state: str, way_out: str) -> UnavailableInputError:
        user = f"'{self._dataset.name}' takes its" if self._dataset else "These prices take their"
        return UnavailableInputError(
            f"{user} {noun} from {name}, which {state}", f"{way_out} another input on the Data page"
        )
