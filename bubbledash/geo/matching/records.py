"""The records that the steps of matching pass on."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

# The correction that keeps a series off the map.
NO_REGION = ""


class Strength(IntEnum):
    """How surely a name means a region.

    LOOSE names are often something else: SA, Birmingham, 12. FIRST_CITY and SECOND_CITY are matches of a part
    of a name, such as one city in a metro's title. CHOSEN is a code from the user or from an earlier match.
    """

    LOOSE = 0
    SECOND_CITY = 1
    FIRST_CITY = 2
    EXACT = 3
    CHOSEN = 4


@dataclass(frozen=True)
class Candidates:
    """The codes of the regions that one name could mean in one geography."""

    codes: frozenset[str]
    strength: Strength


# One name's candidates, by the key of each geography in which it has any.
Options: TypeAlias = dict[str, Candidates]


def codes_in(options: Options) -> frozenset[str]:
    return frozenset().union(*(candidates.codes for candidates in options.values()))


class Fit(NamedTuple):
    """A geography's key, and the candidates of each series that has any in it."""

    geography: str
    found: dict[Any, Candidates]

    @property
    def n_series(self) -> int:
        return len(self.found)

    @property
    def n_regions(self) -> int:
        """The number of series found, counting once those that have the same candidates."""
        return len({candidates.codes for candidates in self.found.values()})

    def n_at_least(self, strength: Strength) -> int:
        """Return the number of series that match at least this surely."""
        return sum(candidates.strength >= strength for candidates in self.found.values())


@dataclass(frozen=True)
class Unmatched:
    """Why a series has no region, and the codes it might have.

    An `aggregate` is not counted, and needs no correction. It is a total, unless it `overlaps` the map's regions
    in some other way, as a town does its state.
    """

    reason: str
    candidates: tuple[str, ...] = ()
    aggregate: bool = False
    overlaps: bool = False


TOTAL = Unmatched("It is an aggregate, not one of the map's regions.", aggregate=True)


@dataclass(frozen=True)
class RegionMatch:
    """Every series is in `codes` or in `unmatched`. No two series share a code."""

    geography: str | None
    codes: Mapping[Any, str]
    unmatched: Mapping[Any, Unmatched]
