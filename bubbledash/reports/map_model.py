"""The one model behind the home page and the briefing: a map through time, and at one date.

The stages (`reports/monitor/`) and exuberance (`reports/stamping/exuberance/`) each fill it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from bubbledash.analytics.core.result import Result
from bubbledash.reports.columns import Column
from bubbledash.reports.result_regions import ResultRegions


class Meaning(NamedTuple):
    """An entry of a legend, with its explanation."""

    colour: str
    label: str
    text: str


class Shares(NamedTuple):
    """Each class's per cent of a weight, at each date that has results, and a labelled line to set against them."""

    title: str
    by_class: dict[int, np.ndarray]
    line: tuple[str, np.ndarray] | None
    first: int  # of those dates, the first that covers enough regions to be shown


class RankingRow(NamedTuple):
    """A region's line in a ranking, in its colour on the map. `span` is where its bar starts and ends, from 0 to 1."""

    series: Any
    name: str
    colour: str
    label: str
    size: str
    span: tuple[float, float] | None = None
    detail: str = ""


@dataclass(frozen=True)
class Summary:
    """What stands beside the map: a ranking by `measure`, or key figures. `changes` gives names by heading."""

    title: str
    measure: str = ""
    ranking: Sequence[RankingRow] = ()
    figures: Sequence[tuple[str, str]] = ()
    remark: str = ""
    changes: Mapping[str, str] | str = ""


@dataclass(frozen=True)
class BriefingText:
    """A briefing's words on a map. `region` has those before and after the chart of one region's prices."""

    lede: str
    map_title: str
    source_line: str
    changes_title: str
    changes: dict[str, str] | str
    table_title: str
    region: tuple[str, str]
    limits: list[str]
    annex_title: str
    annex: list[Any] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class MapHistory(ResultRegions, ABC):
    """A result that puts each region in one class at each date."""

    # Each class's label and colour, in the order of `codes`. Then the label for a region that has none.
    COLOURS: ClassVar[Mapping[str, str]]
    NO_CLASS: ClassVar[str]
    # The classes that are counted through time, as they stack. The last hangs below zero.
    COUNTED: ClassVar[Sequence[int]]
    # With {one} and {many} for the regions' noun: the counts, every region's row, and the stand-in for a map.
    COUNTS_TITLE: ClassVar[str]
    ROWS_TITLE: ClassVar[str]
    TIMELINE_TITLE: ClassVar[str]

    @property
    @abstractmethod
    def result(self) -> Result: ...

    @property
    @abstractmethod
    def codes(self) -> np.ndarray:
        """Each class as a position in `COLOURS`, by period and series. It holds only where `tested`."""

    @property
    @abstractmethod
    def method_line(self) -> str: ...

    @property
    @abstractmethod
    def meanings(self) -> list[Meaning]: ...

    @property
    @abstractmethod
    def row_order(self) -> np.ndarray:
        """The columns, in the order of the chart that has a row for each."""

    @abstractmethod
    def timeline(self) -> tuple[pd.DataFrame, pd.Index, dict[Any, str]]:
        """Return the leading series' spells, the periods to draw them over, and the series' names."""

    @abstractmethod
    def at_position(self, position: int) -> MapAtDate[Self]: ...

    def at(self, date: str | None = None) -> MapAtDate[Self]:
        """Return the map at the period nearest to `date`, or else at the latest."""
        return self.at_position(self.position(date))

    @cached_property
    def every_date(self) -> Sequence[MapAtDate[Self]]:
        """The map at each date that has results."""
        return [self.at_position(position) for position in self.shown]

    def counts(self) -> dict[int, np.ndarray]:
        """Return the number of regions in each class to draw, at each date that has results."""
        return {code: self.count(self.codes[self.first :] == code) for code in self.COUNTED}

    def expected_by_chance(self) -> tuple[str, np.ndarray] | None:
        """Return the label and values of a line to set the counts against, if there is one."""
        return None

    @property
    def notes(self) -> list[str]:
        return list(self.result.notes)

    @property
    def caveats(self) -> list[str]:
        """The limits that the page lists, if it has no track record to link to."""
        return []


History = TypeVar("History", bound=MapHistory, covariant=True)


@dataclass(frozen=True, eq=False)
class MapAtDate(ABC, Generic[History]):
    """A map's findings at one date."""

    history: History
    position: int

    @property
    def date(self) -> str:
        """The period as an address gives it."""
        return self.history.dates[self.position]

    @property
    @abstractmethod
    def ranking(self) -> np.ndarray:
        """The columns, the most important first."""

    @property
    @abstractmethod
    def headline(self) -> str: ...

    @property
    @abstractmethod
    def caveat(self) -> str:
        """The line under the headline."""

    @property
    def leader_line(self) -> str:
        """The first region of the ranking in a few words, if one stands out."""
        return ""

    @abstractmethod
    def summary(self, layer: str = "") -> Summary:
        """Return what stands beside a layer of the map."""

    @property
    @abstractmethod
    def table_title(self) -> str: ...

    @property
    def table_remarks(self) -> dict[str, str]:
        """Lines above the table, by their headings."""
        return {}

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """Return a row for each series, the most important first. Its index is the series' column."""

    def briefing_rows(self) -> pd.DataFrame:
        """Return the rows of `table` that a briefing may list."""
        return self.table()

    @abstractmethod
    def columns(self, brief: bool = False) -> list[Column]:
        """Return the columns of `table` for the page, or the few for a briefing."""

    @abstractmethod
    def briefing_text(self, column: int) -> BriefingText:
        """Return the briefing's words, with those on the region in this column."""

    @abstractmethod
    def exported(self) -> tuple[Result, Sequence[str]]:
        """Return the result that is downloaded, and the tables to offer."""

    def named(self, marked: np.ndarray) -> list[str]:
        """Return the names of the marked columns, in the ranking's order."""
        return [self.history.names[column] for column in self.ranking[marked[self.ranking]].tolist()]
