"""Publishers' files as tables with a row for each series and date: the inputs, and what followed."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

import bubbledash as bd
from bubbledash.analytics.monitor import economy, outcomes, risk
from bubbledash.analytics.monitor.distribution import HORIZONS
from bubbledash.analytics.monitor.stages import HISTORY_YEARS
from bubbledash.analytics.monitor.trailing import change_over, trailing_mean
from bubbledash.panel import Panel, periods
from bubbledash.panel.transforms.selection import keeping
from bubbledash.readers.publishers import credit_sources

US = "country:USA"
BIS_PRICES = "prices/bis/WS_SPP_csv_col.csv"
# Before this, many metros rest on a handful of sales.
METROS_FROM = "1985"


def rows_of(panel: Panel, seen: Panel | None = None, country: str | None = None) -> pd.DataFrame:
    """Return the dates of real prices that have seven years behind them and one ahead.

    The inputs come from `seen` if it is given. `change_3` is the change in logs over three years, and `worst_3`
    that to the lowest price within them. Outcomes are blank until their horizon has run.
    """
    per_year, index = periods.year_length(panel.frame.index), panel.frame.index
    labels, years = np.array(periods.labels(index)), periods.start_times(index).year.to_numpy()
    every, shown = panel.frame.to_numpy(), (seen or panel).frame.reindex_like(panel.frame).to_numpy()
    parts = []
    for column, name in enumerate(panel.frame.columns):
        kept = ~np.isnan(every[:, column] + shown[:, column])
        prices, known = every[kept, column], shown[kept, column]
        gap, growth = risk.inputs(known, per_year)
        found = {"period": labels[kept], "year": years[kept], "gap": gap, "growth": growth}
        found["volatility"] = _volatility(known, per_year)
        found["bust"] = outcomes.bust_ahead(prices, risk.BUST_FALL, risk.BUST_YEARS * per_year)
        for horizon in HORIZONS:
            change = np.log1p(outcomes.change_ahead(prices, horizon * per_year))
            worst = np.log1p(outcomes.worst_so_far(prices, horizon * per_year))
            found |= {
                f"change_{horizon}": change,
                f"worst_{horizon}": np.where(np.isnan(change), np.nan, worst),
            }
        parts.append(pd.DataFrame({"series": name, "country": country or panel.regions[name], **found}))
    return pd.concat(parts).dropna(subset=["gap", "change_1"]).reset_index(drop=True)


def _volatility(prices: np.ndarray, per_year: int) -> np.ndarray:
    """Return the standard deviation of log growth on the year, over the last ten years (six at first)."""
    growth = np.log1p(change_over(prices, per_year))[per_year:]
    mean, square = (
        trailing_mean(each, risk.MEAN_YEARS * per_year, (HISTORY_YEARS - 1) * per_year)
        for each in (growth, growth**2)
    )
    deviation = np.sqrt(np.maximum(square - mean**2, 0))
    return np.concatenate([np.full(len(prices) - len(growth), np.nan), deviation])


def with_column(rows: pd.DataFrame, name: str, values: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with a column from a frame of periods by series."""
    by_row = values.set_axis(periods.labels(values.index)).unstack()
    return rows.join(by_row.rename(name), on=["series", "period"])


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
    def chinese_cities(self) -> Panel:
        """Existing homes, chained into levels and deflated by the BIS's consumer prices for China."""
        steps = bd.read_panel(self.folder / "world/nbs70_mom.csv", value="existing · home_price_index").frame
        real = (steps / 100).cumprod().div(self.consumer_prices.frame["China"], axis=0).dropna(how="all")
        return Panel(real, traits={"prices": "real", "country": "CHN"})

    @cached_property
    def credit(self) -> Panel:
        return bd.read_panel(
            self.folder / "credit/WS_TC_csv_col.csv", **credit_sources.HOUSEHOLDS.options.changes()
        )

    @cached_property
    def credit_gap(self) -> Panel:
        return bd.read_panel(
            self.folder / "credit/WS_CREDIT_GAP_csv_col.csv", **credit_sources.GAP.options.changes()
        )

    @cached_property
    def consumer_prices(self) -> Panel:
        return bd.read_panel(self.folder / "credit/bis_consumer_prices_2026-04.csv")

    def rows(self, panel: Panel, country: str | None = None) -> pd.DataFrame:
        """Return `rows_of` a panel, with its countries' credit and inflation as they were known."""
        index, rows = panel.frame.index, rows_of(panel, country=country)
        credit, gap, cpi = (
            economy.matched(panel, each) for each in (self.credit, self.credit_gap, self.consumer_prices)
        )
        rows = with_column(rows, "credit_growth", economy.credit_growth(credit, index))
        rows = with_column(rows, "credit_gap", economy.as_known(gap / 100, index, economy.CREDIT_LAG_MONTHS))
        return with_column(rows, "inflation", economy.inflation(cpi, index))

    @cached_property
    def training(self) -> dict[str, pd.DataFrame]:
        """The rows that the coefficients are fitted on, by source. Metros are so alike that every third row serves."""
        return {
            "FHFA all-transactions metros": self.rows(self.metros, US).iloc[::3],
            "Dallas Fed countries": self.rows(self.dallas),
            "Other BIS countries": self.rows(self.bis),
        }
