"""Reads a dataset of the library as the series that it offers for a role."""

import contextlib
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from cachetools import LRUCache, cached

from bubbledash.errors import InputError
from bubbledash.geo.regions import with_regions
from bubbledash.notes import Note
from bubbledash.panel import Panel
from bubbledash.readers import ReadOptions
from bubbledash.readers.cells.vocabulary import Vocabulary
from bubbledash.readers.fundamentals import sources
from bubbledash.readers.fundamentals.matching import NOMINAL, REAL, InputCandidate
from bubbledash.readers.fundamentals.workbook import is_workbook, quotient, read_companions
from bubbledash.readers.publishers.source import Source
from bubbledash.services.inputs.roles import OECD_RATIOS, ROLES, WORKBOOKS, Role
from bubbledash.services.library.datasets import Dataset
from bubbledash.services.library.library import Library

POPULATION = "bea-population"
_OECD_PRICES = "oecd-real"
# The variable in each dataset that a US publisher's file can be read as.
_US_VARIABLES = {POPULATION: "population"} | {
    key: role.key for role in ROLES.values() for key in role.defaults if key not in WORKBOOKS
}
# What comes with a role's series, where the same file has it.
_BESIDE = {"income": "population", "rate": "expected_inflation"}
_SAYS_POPULATION = Vocabulary("populations?")
_SAYS_REAL = Vocabulary("real(?! estate)|deflated|constant prices")


class Precedence(IntEnum):
    """The order of series that are equally good for a region."""

    TABLE = 1
    PUBLISHER = 2
    PUBLISHERS_FILE = 3
    WORKBOOK = 4
    RATIO = 5


@dataclass(frozen=True)
class Offer:
    """A series for a role, and the releases that it is read from. The first is the one that fills the role."""

    role: str
    candidate: InputCandidate
    releases: tuple[Dataset, ...]
    precedence: Precedence

    @property
    def is_population(self) -> bool:
        """Whether weights count people: a publisher's do, and a table whose file says so."""
        names = [file.name for file in self.releases[0].originals]
        return self.precedence is not Precedence.TABLE or any(name in _SAYS_POPULATION for name in names)

    @property
    def order(self) -> tuple[int, str]:
        by_name = self.precedence is Precedence.WORKBOOK
        return self.precedence, self.releases[0].name.casefold() if by_name else ""


def offers_of(
    library: Library, dataset: Dataset, role: Role, money: str | None, prices: Panel, remedy: str
) -> list[Offer]:
    """Return what a dataset offers for a role. A plain table is in `money`; `remedy` says how to state that."""

    def offered(candidates: Sequence[InputCandidate], precedence: Precedence, *more: Dataset) -> list[Offer]:
        # A workbook's own deflator turns its nominal series into real ones.
        wanted = (role.key, _BESIDE.get(role.key), "cpi")
        return [Offer(role.key, c, (dataset, *more), precedence) for c in candidates if c.variable in wanted]

    key = dataset.publisher_key
    if key == OECD_RATIOS.get(role.key, ""):
        if not library.store.has(_OECD_PRICES):
            return []
        real = library.panel(_OECD_PRICES)
        implied = quotient(real, library.panel(dataset.pinned), dataset.name)
        candidate = InputCandidate(role.key, implied, REAL, own=real.frame.equals(prices.frame))
        return offered([candidate], Precedence.RATIO, library.get(_OECD_PRICES))
    if key in role.defaults and key not in WORKBOOKS:
        panel = library.panel(dataset.pinned)
        return offered([InputCandidate(role.key, panel, NOMINAL)], Precedence.PUBLISHER)
    published = as_us_publishers(library, dataset)
    if any(each.variable == role.key for each in published):
        return offered(published, Precedence.PUBLISHERS_FILE)
    sheets = sheets_of(library, dataset) if dataset.is_prices else []
    if key in WORKBOOKS or any(each.variable == role.key for each in sheets):
        stated = [replace(each, own=False, money=_sheet_money(each, role, money)) for each in sheets]
        return offered([each for each in stated if each.money or each.variable == "cpi"], Precedence.WORKBOOK)
    return offered([table_candidate(role, library.panel(dataset.pinned), money, remedy)], Precedence.TABLE)


def _sheet_money(sheet: InputCandidate, role: Role, money: str | None) -> str | None:
    if sheet.money or sheet.variable != role.key:
        return sheet.money
    return money if role.in_money else NOMINAL


def table_candidate(role: Role, panel: Panel, money: str | None, remedy: str) -> InputCandidate:
    """Return a table as a candidate. Unless its `money` is stated, it is taken to be nominal, with a note."""
    if money or not role.in_money:
        return InputCandidate(role.key, replace(panel, notes=()), money)
    note = Note(
        f"'{panel.provenance.name}' is taken to be nominal. If it is real, {remedy}.", "assumed", "caution"
    )
    return InputCandidate(role.key, replace(panel, notes=(note,)), NOMINAL)


def stated_money(name: str, kind: str | None) -> str | None:
    """Return REAL if a dataset's name or kind says so."""
    return REAL if name in _SAYS_REAL or kind == REAL else None


def us_publishers(names: Sequence[str]) -> dict[Source, str]:
    """Return the US publishers' datasets that files of these names hold, each with its variable."""
    known = [source for source in sources.SOURCES if source.key in _US_VARIABLES]
    return {each: _US_VARIABLES[each.key] for each in known if names and all(map(each.recognises, names))}


def read_as_published(known: dict[Source, str], read: Callable[[Source], Panel]) -> list[InputCandidate]:
    """Return each of these datasets that can be read from one file. BEA's may have states, metros or both."""
    candidates, errors = [], []
    for source, variable in known.items():
        try:
            candidates.append(InputCandidate(variable, read(source), NOMINAL))
        except InputError as error:
            errors.append(error)
    if not candidates:
        raise errors[0]
    return candidates


def _files_key(library: Library, dataset: Dataset) -> tuple[object, ...]:
    return dataset.originals, dataset.publisher_key, tuple(sorted(dataset.options.items()))


@cached(LRUCache(16), key=_files_key, lock=threading.Lock())
def as_us_publishers(library: Library, dataset: Dataset) -> list[InputCandidate]:
    """Return the inputs in an upload that has a US publisher's file name, read as that publisher's."""
    known = us_publishers([file.name for file in dataset.originals])
    if dataset.publisher_key or not known:
        return []
    files = library.originals(dataset.pinned)
    with contextlib.suppress(InputError):
        return read_as_published(known, lambda source: with_regions(source.read(files)))
    return []


@cached(LRUCache(32), key=_files_key, lock=threading.Lock())
def sheets_of(library: Library, dataset: Dataset) -> list[InputCandidate]:
    """Return what the other sheets of a dataset's workbook hold."""
    if not is_workbook([file.name for file in dataset.originals]):
        return []
    return read_companions(library.originals(dataset.pinned), ReadOptions.from_query(dataset.options))
