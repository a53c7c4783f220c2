"""The result of valuation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.core.signals import untested
from bubbledash.analytics.valuation.settings import ValuationSettings
from bubbledash.wording import count

MEASURES = {"income": "Price to income", "rent": "Price to rent", "mortgage": "Mortgage cost to income"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Valuation(Result):
    """How high prices are against incomes and rents, and what a mortgage costs, by each region's own history.

    Attributes
    ----------
    ratios, gaps, estimated : mapping of str to DataFrame
        Periods by regions, for each measure that any region has: "income", "rent" and "mortgage". A gap of 0.24
        means that the ratio is 24% above its own average up to that period. `estimated` is true where the
        income or rent was not yet published.
    burden : DataFrame
        A year's mortgage payments on a typical home as a share of income, where its value in money is known.
    summary : DataFrame
        A row for each region and measure: the latest gap, and the highest.
    """

    settings: ValuationSettings
    regions: Mapping[str, str]
    ratios: Mapping[str, pd.DataFrame]
    gaps: Mapping[str, pd.DataFrame]
    estimated: Mapping[str, pd.DataFrame]
    burden: pd.DataFrame
    summary: pd.DataFrame

    @property
    def names(self) -> list[str]:
        return list(self.burden.columns)

    def latest(self, series: str) -> pd.DataFrame:
        """Return a region's rows of `summary` by measure: the most recent first, and incomes first among equals."""
        rows = self.summary[self.summary["series"] == series].set_index("measure")
        return rows.sort_values("period", ascending=False, kind="stable")

    @cached_property
    def signal_codes(self) -> pd.DataFrame:
        return untested(self.burden)

    def tables(self) -> dict[str, pd.DataFrame]:
        frames = {f"{measure}_gap": gap for measure, gap in self.gaps.items()} | {"burden": self.burden}
        marks = {f"{measure}_estimated": marked for measure, marked in self.estimated.items()}
        gaps = long_table(frames | marks).dropna(subset=list(frames), how="all")
        return {"summary": self.summary, "gaps": gaps.reset_index(drop=True)}

    def heading(self) -> str:
        return (
            f"Valuation of {count(len(self.names), 'series', 'series')}, each against its own average to date"
        )
