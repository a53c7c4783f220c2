"""Publishers' files as tables with a row for each series and date: the inputs, and what followed."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.monitor import outcomes, risk
from bubbledash.analytics.monitor.trailing import change_over
from bubbledash.panel import Panel, periods
from bubbledash.panel.transforms.selection import keeping

US = "country:USA"
BIS_PRICES = "prices/bis/WS_SPP_csv_col.csv"
# Before this, many metros rest on a handful of sales.
METROS_FROM = "1985"


def rows_of(panel: Panel, seen: Panel | None = None, country: str | None = None) -> pd.DataFrame:
    """Return the dates of real prices that have seven years behind them and three ahead.

    The inputs come from `seen` if it is given. `bust` is blank until five years have run.
    """
    per_year, parts = periods.year_length(panel.frame.index), []
    for name, column in panel.frame.items():
        shown = column if seen is None else seen.frame[name]
        both = pd.concat([column, shown], axis=1).dropna()
        prices, known = both.to_numpy().T
        gap, growth = risk.inputs(known, per_year)
        parts.append(
            pd.DataFrame(
                {
                    "series": name,
                    "country": country or panel.regions[name],
                    "period": periods.labels(both.index),
                    "year": periods.start_times(both.index).year,
                    "gap": gap,
                    "growth": growth,
                    "gap_15": _gap_15(known, per_year),
                    "volatility": pd.Series(growth).expanding(5 * per_year).std(),
                    "growth_5": change_over(known, 5 * per_year),
                    "bust": outcomes.bust_ahead(prices, risk.BUST_FALL, risk.BUST_YEARS * per_year),
                    "change": np.log1p(outcomes.change_ahead(prices, risk.BAD_CASE_YEARS * per_year)),
                }
            )
        )
    return pd.concat(parts).dropna(subset=["gap", "change"]).reset_index(drop=True)


def _gap_15(prices: np.ndarray, per_year: int) -> pd.Series:
    logs = pd.Series(np.log(prices))
    return logs - logs.rolling(15 * per_year, min_periods=7 * per_year).mean()


def annual(panel: Panel) -> Panel:
    return bd.transforms.to_frequency(panel, "annual")


@dataclass(frozen=True)
class Files:
    """The panels in a folder of publishers' files, each read once."""

    folder: Path

    def read(self, path: str, deflate: str | None = None, start: str | None = None, **options: str) -> Panel:
        return bd.prepare(bd.read_panel(self.folder / path, **options), deflate, start=start)

    def countries(self, path: str, *known: Panel, **options: str) -> Panel:
        """Return a file's countries, without aggregates, the US, or those of the `known` panels."""
        panel = self.read(path, "none", **options)
        taken = {US, *(code for other in known for code in other.regions.values())}
        codes = [panel.regions.get(name, "") for name in panel.frame.columns]
        return keeping(panel, np.array([code.startswith("country:") and code not in taken for code in codes]))

    @cached_property
    def metros(self) -> Panel:
        return self.read("prices/fhfa/hpi_at_metro.csv", start=METROS_FROM)

    @cached_property
    def states(self) -> Panel:
        return self.read("prices/fhfa/hpi_po_state.xlsx")

    @cached_property
    def dallas(self) -> Panel:
        return self.countries("prices/dallasfed/hp2404.xlsx", sheet="RHPI")

    @cached_property
    def bis(self) -> Panel:
        return self.countries(BIS_PRICES, self.dallas, value="Real · Index, 2010 = 100")

    @cached_property
    def british_regions(self) -> Panel:
        """Deflated by the ratio of the Dallas Fed's nominal and real prices for the UK."""
        nominal = bd.read_panel(self.folder / "prices/dallasfed/hp2404.xlsx", sheet="HPI").frame["UK"]
        regions = bd.read_panel(self.folder / "world/hopi_2023Q4_nuts1.csv")
        return replace(bd.prepare(regions, nominal / self.dallas.frame["UK"]), regions={})

    @cached_property
    def training(self) -> dict[str, pd.DataFrame]:
        """The rows that the coefficients are fitted on, by source."""
        return {
            "FHFA all-transactions metros": rows_of(self.metros, country=US),
            "Dallas Fed countries": rows_of(self.dallas),
            "Other BIS countries": rows_of(self.bis),
        }
