"""The roles that one dataset can fill for another, and the publishers' datasets that fill them by default."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from bubbledash.errors import SettingsError
from bubbledash.panel import Panel
from bubbledash.readers.cells.vocabulary import Vocabulary
from bubbledash.readers.fundamentals.matching import is_american, region_codes
from bubbledash.readers.fundamentals.sources import (
    COUNTY_INCOME,
    METRO_INCOME,
    MORTGAGE_RATE,
    OBSERVATORY,
    STATE_INCOME,
)
from bubbledash.readers.publishers import cpi_sources, credit_sources, population_sources
from bubbledash.services.library.datasets import Dataset

DEFLATOR, CREDIT, WEIGHTS, NEWER_US_CPI = "deflator", "credit", "weights", "cpi"
# The prices that a publisher's dataset serves.
US, STATES, METROS, COUNTRIES, ANYWHERE = "us", "state", "metro", "countries", "anywhere"
COUNTIES, DIVISIONS = "county", "divisions"
WORKBOOKS = {"dallas-fed-real": COUNTRIES, OBSERVATORY: COUNTRIES}
HOME_VALUES = ("zillow-states", "zillow-metros")
# The publisher's dataset that has the nation's index, by the same method, for a dataset that lacks it.
NATIONAL_INDEXES = {"fhfa-states-all": "fhfa-national", "fhfa-metros-all": "fhfa-national"}
OECD_RATIOS = {"income": "oecd-price-income", "rent": "oecd-price-rent"}


def _is_dated_level(dataset: Dataset) -> bool:
    return dataset.frequency is not None and dataset.kind != "ratio"


def _is_no_price_index(dataset: Dataset) -> bool:
    return _is_dated_level(dataset) and not dataset.consumer_prices


def _may_be_credit(dataset: Dataset) -> bool:
    return dataset.frequency is not None and not dataset.consumer_prices


def _may_be_weights(dataset: Dataset) -> bool:
    return dataset.n_series > 1 and dataset.kind != "ratio" and not dataset.consumer_prices


@dataclass(frozen=True)
class Role:
    """One kind of input.

    `defaults` gives the prices that each publisher's dataset serves, by its key, and `others` lists publishers'
    datasets that serve only if they are chosen. `check` says whether an upload can fill the role, and `words`
    whether its name suggests so. A role `in_money` is nominal or real. One that is a `level` takes no growth rates.
    """

    key: str
    label: str
    defaults: Mapping[str, str]
    others: tuple[str, ...] = ()
    check: Callable[[Dataset], bool] = _is_no_price_index
    words: Vocabulary | None = None
    in_money: bool = False
    level: bool = False

    @property
    def noun(self) -> str:
        return self.label.lower()

    def accepts(self, dataset: Dataset) -> bool:
        """Return whether a dataset can fill this role, whatever it is called."""
        if dataset.publisher_key:
            return dataset.publisher_key in (*self.defaults, *self.others)
        return self.check(dataset)


ROLES = {
    role.key: role
    for role in (
        Role(
            DEFLATOR,
            "Deflator",
            {NEWER_US_CPI: US, **{source.key: ANYWHERE for source in cpi_sources.SOURCES}},
            ("cpi-less-shelter",),
            check=_is_dated_level,
        ),
        Role(
            "income",
            "Incomes",
            {STATE_INCOME: STATES, METRO_INCOME: METROS, COUNTY_INCOME: COUNTIES, "bea-income": US}
            | WORKBOOKS
            | {OECD_RATIOS["income"]: COUNTRIES},
            ("dallas-fed-income",),
            words=Vocabulary("incomes?|earnings"),
            in_money=True,
            level=True,
        ),
        Role(
            "rent",
            "Rents",
            {"bls-rents": US} | WORKBOOKS | {OECD_RATIOS["rent"]: COUNTRIES},
            ("zillow-rents",),
            words=Vocabulary("rents?"),
            in_money=True,
            level=True,
        ),
        Role(
            "rate", "Long interest rate", {"treasury-10-year": US, OBSERVATORY: COUNTRIES}, (MORTGAGE_RATE,)
        ),
        Role("mortgage_rate", "Mortgage rate", {MORTGAGE_RATE: US}, ("treasury-10-year",)),
        Role(
            CREDIT,
            "Credit",
            {credit_sources.HOUSEHOLDS.key: ANYWHERE},
            (credit_sources.GAP.key,),
            check=_may_be_credit,
            words=Vocabulary("credit|loans?|debt"),
            level=True,
        ),
        Role(
            WEIGHTS,
            "Weights",
            {
                population_sources.STATES.key: STATES,
                population_sources.METROS.key: METROS,
                population_sources.COUNTIES.key: COUNTIES,
                population_sources.DIVISIONS.key: DIVISIONS,
                population_sources.COUNTRIES.key: COUNTRIES,
            },
            HOME_VALUES,
            check=_may_be_weights,
            words=Vocabulary("populations?|weights"),
            level=True,
        ),
    )
}


def role_of(key: str) -> Role:
    if key not in ROLES:
        raise SettingsError(f"'{key[:40]}' is not an input. Choose from: {', '.join(ROLES)}.")
    return ROLES[key]


def roles_named(name: str) -> list[Role]:
    """Return the roles that a dataset's name suggests."""
    return [role for role in ROLES.values() if role.words and name in role.words]


def places_of(prices: Panel) -> set[str]:
    """Return the kinds of place that prices cover, in the terms of `Role.defaults`."""
    kinds = {code.partition(":")[0] for code in region_codes(prices).values()}
    if is_american(prices):
        return {ANYWHERE, US} | (kinds & {STATES, METROS, COUNTIES, DIVISIONS})
    return {ANYWHERE, COUNTRIES} if "country" in kinds else {ANYWHERE}


def inputs_of_the_states_map() -> set[str]:
    """Return the keys of the publishers' datasets on which the stages, risk and totals of US states rest."""
    defaults = {
        key: places for role in (DEFLATOR, CREDIT, WEIGHTS) for key, places in ROLES[role].defaults.items()
    }
    return {key for key, places in defaults.items() if places in (ANYWHERE, US, STATES)} | {
        *NATIONAL_INDEXES.values()
    }
