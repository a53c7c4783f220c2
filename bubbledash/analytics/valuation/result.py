"""The result of valuation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from bubbledash.analytics.core.result import Result, long_table
from bubbledash.analytics.core.signals import untested
from bubbledash.analytics.valuation.settings import ValuationSettings
from bubbledash.errors import InputError
from bubbledash.notes import as_notes
from bubbledash.panel import periods
from bubbledash.wording import count

_COLUMNS = [
    "series",
    "measure",
    "period",
    "gap",
    "since",
    "highest",
    "highest_at",
    "estimated_from",
    "burden",
]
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
    past : bool
        Whether it was cut off before the data end, by `until`.
    """

    settings: ValuationSettings
    regions: Mapping[str, str]
    ratios: Mapping[str, pd.DataFrame]
    gaps: Mapping[str, pd.DataFrame]
    estimated: Mapping[str, pd.DataFrame]
    burden: pd.DataFrame
    summary: pd.DataFrame
    past: bool = False

    @property
    def names(self) -> list[str]:
        return list(self.burden.columns)

    def latest(self, series: str) -> pd.DataFrame:
        """Return a region's rows of `summary` by measure: the most recent first, and incomes first among equals."""
        rows = self.summary[self.summary["series"] == series].set_index("measure")
        return rows.sort_values("period", ascending=False, kind="stable")

    def until(self, date: Any) -> "Valuation":
        """Return the result as it stood at a date, such as "2007Q1". Regions with no gap by then are skipped."""
        rows = periods.between(self.burden.index, None, date)
        if rows.stop == len(self.burden):
            return self
        known = pd.concat([gap.iloc[rows].notna().any() for gap in self.gaps.values()], axis=1)
        names = known.index[known.any(axis=1)]
        reason = f"no result by {periods.label(date)}: a gap needs {self.settings.min_years} years to average over."
        if names.empty:
            raise InputError(f"There is {reason}")
        measures = [measure for measure, gap in self.gaps.items() if gap.iloc[rows].notna().any(axis=None)]
        ratios, gaps, estimated = (
            {measure: frames[measure].iloc[rows][names] for measure in measures}
            for frames in (self.ratios, self.gaps, self.estimated)
        )
        burden = self.burden.iloc[rows][names]
        return replace(
            self,
            ratios=ratios,
            gaps=gaps,
            estimated=estimated,
            burden=burden,
            summary=summary_of(ratios, gaps, estimated, burden),
            notes=tuple(
                note
                for note in as_notes(self.notes)
                if note.kind != "estimated" or any(each.any(axis=None) for each in estimated.values())
            ),
            skipped={
                **self.skipped,
                **{name: f"{name} has {reason}" for name in known.index.difference(names)},
            },
            past=True,
        )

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


def summary_of(
    ratios: Mapping[str, pd.DataFrame],
    gaps: Mapping[str, pd.DataFrame],
    estimated: Mapping[str, pd.DataFrame],
    burden: pd.DataFrame,
) -> pd.DataFrame:
    """Return `Valuation.summary`."""
    index, tables = burden.index, []
    for measure, gap in gaps.items():
        values, marked = gap.to_numpy(), estimated[measure].to_numpy()
        known = gap.notna().to_numpy()
        last, columns = len(index) - 1 - known[::-1].argmax(axis=0), range(gap.shape[1])
        highest = gap.fillna(-1).to_numpy().argmax(axis=0)
        cells = (
            gap.columns,
            measure,
            index[last],
            values[last, columns],
            index[ratios[measure].notna().to_numpy().argmax(axis=0)],
            values[highest, columns],
            index[highest],
            index[marked.argmax(axis=0)].where(marked.any(axis=0)),
            burden.to_numpy()[last, columns] if measure == "mortgage" else float("nan"),
        )
        tables.append(pd.DataFrame(dict(zip(_COLUMNS, cells, strict=True)))[known.any(axis=0)])
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
