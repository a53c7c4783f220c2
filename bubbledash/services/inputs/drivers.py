"""Finds incomes, rents and interest rates for a dataset of prices: in its own file, and else in the library."""

import threading
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from cachetools import LRUCache, cached

from bubbledash.analytics.booms.run import can_discount
from bubbledash.analytics.fundamentals import FundamentalsInputs
from bubbledash.analytics.fundamentals.inputs import EVERY_REGION
from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.notes import Note
from bubbledash.panel import Panel
from bubbledash.panel.inflation.us_index import us_cpi
from bubbledash.panel.transforms.recipe import AS_GIVEN, Recipe, ask_before_testing, prepare
from bubbledash.readers import ReadOptions, read_panel
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.fundamentals import sources, united_states
from bubbledash.readers.fundamentals.matching import (
    NOMINAL,
    REAL,
    InputCandidate,
    inputs_for,
    is_american,
    region_codes,
)
from bubbledash.readers.fundamentals.metros import METROS
from bubbledash.readers.fundamentals.reading import read_fundamentals, read_source
from bubbledash.readers.fundamentals.template import template_columns
from bubbledash.readers.fundamentals.workbook import money_of, quotient, read_companions
from bubbledash.readers.publishers.source import Source
from bubbledash.services.inputs import present_value
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.workspace import EXAMPLE, Workspace

Value = TypeVar("Value")

_AMERICAN = {
    sources.STATE_INCOME: "income",
    sources.METRO_INCOME: "income",
    "bea-income": "income",
    "bea-population": "population",
    "bls-rents": "rent",
    "treasury-10-year": "rate",
    sources.MORTGAGE_RATE: "mortgage_rate",
    "zillow-states": "home_value",
    "zillow-metros": "home_value",
}
_SIMULATED = "Simulated prices have no incomes, rents or interest rates behind them."
_RENTED = f"the nation and {len(METROS)} large metros"
_WORKBOOKS = ("dallas-fed-real", sources.OBSERVATORY)
_OECD_RATIOS = {"oecd-price-income": "income", "oecd-price-rent": "rent"}
_NAMED = {"income": vocabulary.Vocabulary("incomes?|earnings"), "rent": vocabulary.Vocabulary("rents?")}
_SAYS_REAL = vocabulary.Vocabulary("real(?! estate)|deflated|constant prices")


class MissingInputError(InputError):
    """The prices have nothing to be set against. `download` is the group that would supply it, if one would."""

    def __init__(self, message: str, download: str | None = None) -> None:
        super().__init__(message)
        self.download = download


def dataset_inputs(workspace: Workspace, dataset: str, recipe: Recipe) -> FundamentalsInputs:
    """Return a dataset's prices with their incomes, rents and rates, or raise `MissingInputError`."""
    if dataset == EXAMPLE:
        raise MissingInputError(_SIMULATED)
    record = workspace.dataset(dataset)
    recipe = recipe.replace(divide_by=None, log=False)
    if present_value.is_template(workspace, dataset):
        return present_value.mapped_inputs(workspace, {"price": dataset})
    workspace.panel(dataset, recipe)  # checks the user's rights, and asks what must be asked first

    def find() -> tuple[FundamentalsInputs, dict[str, Dataset]]:
        # A copy of its own, to learn which releases these inputs come from.
        reader = copy(workspace)
        reader.used = {}
        return with_drivers(reader, reader.stored_panel(dataset), recipe, _own(reader, record)), reader.used

    # Revisions hash the content, and the list is the user's own, so an entry is never stale or another's.
    held = tuple((each.id, each.revision, each.name) for each in workspace.datasets())
    inputs, used = _remembered((record.pinned, recipe, held), find)
    workspace.used |= used
    return inputs


def file_inputs(
    workspace: Workspace,
    paths: Sequence[Path],
    options: ReadOptions,
    recipe: Recipe,
    others: Mapping[str, Path],
) -> FundamentalsInputs:
    """Return the prices in files, with the inputs in `others`, on their workbook's sheets, and in the library."""
    files = [(path.name, path.read_bytes()) for path in paths if path.is_file()]
    if paths[0].is_dir() or (files and template_columns(files)):
        if others or recipe.changes():
            raise InputError(
                "A template or a folder holds every input, and takes no other files or transforms."
            )
        return read_fundamentals(paths, **options.changes())
    prices = with_regions(read_panel(paths, **options.changes()))
    ask_before_testing(prices, recipe)
    candidates = [
        candidate for candidate in read_companions(files, options) if candidate.variable not in others
    ]
    for variable, path in others.items():
        if known := [source for source in _publishers([path.name]) if _AMERICAN[source.key] == variable]:
            candidates += _published_candidates(known, partial(read_source, paths=[path]), own=True)
            continue
        candidate = named_candidate(variable, with_regions(read_panel(path)), own=True)
        alike = candidate.money == NOMINAL and money_of(prices, candidates) is None
        candidates.append(
            replace(candidate, money=None, panel=replace(candidate.panel, notes=())) if alike else candidate
        )
    return with_drivers(workspace, prices, recipe, candidates, read_panel)


def _publishers(names: Sequence[str]) -> list[Source]:
    """Return the US publishers' inputs that files of these names hold."""
    return [s for s in sources.SOURCES if s.key in _AMERICAN and all(map(s.recognises, names))]


def _published_candidates(
    known: Sequence[Source], read: Callable[[Source], Panel], own: bool
) -> list[InputCandidate]:
    """Return each of these datasets that can be read from one file. BEA's may have states, metros or both."""
    candidates, errors = [], []
    for source in known:
        try:
            candidates.append(InputCandidate(_AMERICAN[source.key], read(source), NOMINAL, own))
        except InputError as error:
            errors.append(error)
    if not candidates:
        raise errors[0]
    return candidates


def with_drivers(
    workspace: Workspace,
    stored: Panel,
    recipe: Recipe,
    own: Sequence[InputCandidate],
    load: Callable[[str], Panel] | None = None,
) -> FundamentalsInputs:
    """Return prices, as they were read, with their `own` inputs and the library's. `load` opens a deflator."""
    _check_prices(stored)
    held = {each.id: each for each in workspace.datasets()}
    newer_cpi = workspace.stored_panel("cpi") if "cpi" in held else None
    tables = [workspace.stored_panel(key) for key in workspace.consumer_prices()]
    prices, shown = (
        prepare(stored, each, load or workspace.stored_panel, newer_cpi, tables)
        for each in (recipe.replace(deflate=AS_GIVEN), recipe)
    )
    money, candidates = money_of(stored, own), [*own, *_uploads(workspace, held)]
    if money != REAL and shown.known_traits.prices == REAL:
        money = NOMINAL
        if recipe.deflate or not is_american(prices):
            candidates.append(
                InputCandidate("cpi", quotient(prices, shown, "the deflator of the prices"), own=True)
            )
    if is_american(prices):
        candidates += [InputCandidate("cpi", us_cpi(newer_cpi)), *_american(workspace, held)]
    elif prices.regions:
        candidates += _international(workspace, held, stored)
    inputs = inputs_for(prices, money, candidates)
    if not (inputs.having("income") or inputs.having("rent")):
        if money is None and inputs_for(prices, NOMINAL, candidates).frames.keys() & _NAMED:
            raise MissingInputError(
                "It is not known whether these prices are nominal or real, so incomes and rents cannot be matched "
                "to them. Say which on the Data page, or with --deflate."
            )
        raise lacking(prices, money, "income")
    return inputs


def lacking(prices: Panel, money: str | None, variable: str) -> MissingInputError:
    """Return the error that names the one file which would supply these prices' "income", "rent" or "rate"."""
    kinds = {code.partition(":")[0] for code in region_codes(prices).values()}
    american, countries = is_american(prices), kinds == {"country"}
    if american and variable != "rent":
        file = "BEA's incomes (CAINC1.zip)" if variable == "income" else "the Treasury yield (GS10.csv)"
        return MissingInputError(f"One file is needed: {file}.", sources.INCOMES)
    if american and kinds != {"state"}:
        return MissingInputError(f"BLS's rents are needed, which cover {_RENTED}.", sources.GROUP)
    if countries and variable == "income" and money == REAL:
        return MissingInputError("One file is needed: the OECD's house price indicators.", "oecd")
    if countries:
        owner = "Dallas Fed's house price" if variable == "income" else "International Housing Observatory's"
        return MissingInputError(f"One file is needed: the {owner} workbook. Upload it on the Data page.")
    if variable == "rate":
        return MissingInputError("A long interest rate is needed: add a sheet named 'Rates' to the workbook.")
    what = "incomes or rents" if variable == "income" else "rents"
    word = "'incomes' or 'rents'" if variable == "income" else "'rents'"
    return MissingInputError(
        f"One file is needed: {what} for the same regions. Upload it with {word} in its name."
    )


def of_region(inputs: FundamentalsInputs, name: str) -> FundamentalsInputs:
    """Return one region's inputs, or raise `MissingInputError` if it has neither incomes nor rents."""
    if name not in {*inputs.having("income"), *inputs.having("rent")}:
        raise MissingInputError("There are no incomes or rents for this region.")
    return inputs.only([name])


def with_rents(inputs: FundamentalsInputs, real: bool = False) -> FundamentalsInputs:
    """Return the regions with rents and a long rate, or raise `MissingInputError`. `real` needs inflation too."""
    if not (names := inputs.having("rent", "rate")):
        prices = Panel(inputs.frames["price"], regions=inputs.regions)
        variable = "rate" if inputs.having("rent") else "rent"
        if variable == "rent" and is_american(prices) and "rent" in inputs.frames:
            raise MissingInputError(f"BLS publishes rents only for {_RENTED}.")
        raise lacking(prices, NOMINAL, variable)
    if real and not can_discount(inputs):
        raise MissingInputError(
            "Consumer prices are needed, to make rents and rates real. Choose them under Inflation."
        )
    if len(names) == len(inputs.names):
        return inputs
    note = Note(
        f"{len(names):,} of the {len(inputs.names):,} series have rents and an interest rate.", "left-out"
    )
    return replace(inputs.only(names), notes=(*inputs.notes, note))


def _check_prices(panel: Panel) -> None:
    kind = panel.known_traits.prices
    if panel.provenance.simulated:
        raise MissingInputError(_SIMULATED)
    if kind == "ratio" or panel.known_traits.scale == "log":
        raise MissingInputError("This dataset holds ratios or logs already. Choose one of house prices.")
    if kind == "other" or (kind is None and any(panel.provenance.name in words for words in _NAMED.values())):
        raise MissingInputError(
            "This dataset does not hold house prices. Choose the prices, and it is matched to them if it can be."
        )
    if panel.frequency is None:
        raise MissingInputError(
            "The data have no regular dates to match incomes, rents and interest rates to."
        )


def _remembered(key: Hashable, make: Callable[[], Value]) -> Value:
    """Return what `make` gives for this key. A missing input is remembered too, since finding that out is as slow."""
    if isinstance(outcome := _outcome(key, make), MissingInputError):
        raise MissingInputError(str(outcome), outcome.download)
    return outcome


@cached(LRUCache(12), key=lambda key, make: key, lock=threading.Lock())
def _outcome(key: Hashable, make: Callable[[], Any]) -> Any:
    try:
        return make()
    except MissingInputError as error:
        return error.with_traceback(None)


def _own(workspace: Workspace, record: Dataset) -> list[InputCandidate]:
    """Return what the other sheets of a dataset's workbook hold."""
    options = ReadOptions.from_query(record.options)
    return _remembered(
        (record.originals, options), lambda: read_companions(workspace.original_files(record.pinned), options)
    )


def _uploaded_from_publisher(workspace: Workspace, record: Dataset) -> list[InputCandidate]:
    """Return the inputs in an upload that has a US publisher's file name, read as that publisher's."""
    if record.publisher_key or not (known := _publishers([file.name for file in record.originals])):
        return []
    workspace.stored_panel(record.pinned)  # for the audit record

    def read(source: Source) -> Panel:
        return with_regions(source.read(workspace.original_files(record.pinned)))

    try:
        return _remembered((record.originals,), lambda: _published_candidates(known, read, own=False))
    except InputError:
        return []


def _american(workspace: Workspace, held: dict[str, Dataset]) -> Iterator[InputCandidate]:
    for key, variable in _AMERICAN.items():
        if key in held:
            yield InputCandidate(variable, workspace.stored_panel(key), NOMINAL)
    for record in held.values():
        if record.originals:
            yield from _uploaded_from_publisher(workspace, record)
    if surveys := {key: workspace.stored_panel(key) for key in held if key.startswith("expected-inflation")}:
        frame = united_states.expected_inflation(surveys, [])
        provenance = replace(next(iter(surveys.values())).provenance, name="US expected inflation")
        yield InputCandidate("expected_inflation", Panel(frame.set_axis([EVERY_REGION], axis=1), provenance))


def _international(workspace: Workspace, held: dict[str, Dataset], prices: Panel) -> Iterator[InputCandidate]:
    for record in held.values():
        if (
            record.geography == "countries"
            and record.is_prices
            and (record.id in _WORKBOOKS or not record.publisher_key)
        ):
            yield from (
                replace(candidate, own=False) for candidate in _own(workspace, record) if candidate.money
            )
    if "oecd-real" in held:
        real = workspace.stored_panel("oecd-real")
        for key in _OECD_RATIOS.keys() & held:
            implied = quotient(real, workspace.stored_panel(key), held[key].name)
            yield InputCandidate(_OECD_RATIOS[key], implied, REAL, own=real.frame.equals(prices.frame))


def _uploads(workspace: Workspace, held: dict[str, Dataset]) -> Iterator[InputCandidate]:
    """Yield the users' datasets that are named as incomes or rents, and are neither ratios nor changes."""
    for record in held.values():
        name, variables = record.name, [each for each, words in _NAMED.items() if record.name in words]
        unfit = name in vocabulary.RATIO or name in vocabulary.CHANGE or not record.frequency
        if (
            len(variables) == 1
            and not (record.publisher_key or unfit)
            and record.kind in ("other", "unknown")
        ):
            yield named_candidate(variables[0], workspace.stored_panel(record.id))


def named_candidate(variable: str, panel: Panel, own: bool = False) -> InputCandidate:
    """Return a dataset as a candidate. It is real if it says so, and else nominal."""
    name = panel.provenance.name
    if name in _SAYS_REAL or panel.known_traits.prices == REAL:
        return InputCandidate(variable, replace(panel, notes=()), REAL, own)
    if variable not in _NAMED:
        return InputCandidate(variable, replace(panel, notes=()), None, own)
    note = Note(
        f"'{name}' is taken to be nominal. If it is real, put 'real' in its name.", "assumed", "caution"
    )
    return InputCandidate(variable, replace(panel, notes=(note,)), NOMINAL, own)
