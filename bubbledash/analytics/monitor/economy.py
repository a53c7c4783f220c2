"""Credit and consumer prices, matched to house prices and dated by when they were published."""

from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.geo.gazetteer import is_drawn
from bubbledash.geo.regions import with_regions
from bubbledash.panel import Data, Panel, as_panel, periods
from bubbledash.panel.growth import price_levels
from bubbledash.panel.inflation.deflation import countries_of

# The BIS publishes a quarter's credit about two quarters on. Consumer prices are out before house prices are.
CREDIT_LAG_MONTHS = 6
CREDIT_YEARS = 3
# A published figure stands for this long, unless a newer one comes.
_STANDS_MONTHS = 12
# No country's credit is outside these, in per cent of GDP, at its highest.
_CREDIT_PEAKS = (2, 1000)

# Per cent of GDP; its gap from a trend; or anything else, which is taken to be money.
CreditUnit: TypeAlias = Literal["gdp", "gap", "money"]


@dataclass(frozen=True, eq=False)
class Economy:
    """What is known beside some prices. The outlook uses the credit only if its unit is "gdp"."""

    credit: Panel | None = None
    credit_unit: CreditUnit = "gdp"
    consumer_prices: Panel | None = None

    @classmethod
    def of(cls, credit: Data | None, consumer_prices: Data | None) -> Self:
        """Return a caller's own frames, with the credit taken to be in per cent of GDP."""
        return cls(
            None if credit is None else dated_panel(credit, "credit"),
            "gdp",
            None if consumer_prices is None else dated_panel(consumer_prices, "consumer prices"),
        )


NO_ECONOMY = Economy()


def dated_panel(data: Data, noun: str) -> Panel:
    """Return an input as a panel of levels, or say why it cannot be matched to prices by date."""
    try:
        panel = as_panel(data)
    except InputError as error:
        raise InputError(f"The {noun} cannot be used. {error}") from None
    if periods.periods_per_year(panel.frame.index) is None:
        raise InputError(
            f"The {noun} must have regular dates, such as quarters, to be matched to the prices."
        )
    return panel


def is_share_of_gdp(values: pd.DataFrame) -> bool:
    """Return whether values are of a size that credit in per cent of GDP can have."""
    low, high = _CREDIT_PEAKS
    return bool(values.min().min() >= 0 and low <= values.max().max() <= high)


def _placed(panel: Panel) -> Panel:
    return panel if panel.known_traits.geography is not None else with_regions(panel)


def partners(prices: Panel, other: Panel) -> dict[Any, Any]:
    """Return the other panel's column for each series that it serves.

    A single column serves all. Otherwise a series takes the column of its region, of its name, or of its country.
    """
    columns, names = other.frame.columns, prices.frame.columns
    if len(columns) == 1:
        return dict.fromkeys(names, columns[0])
    by_name = {str(column).casefold(): column for column in columns}
    own, theirs = _placed(prices), _placed(other)
    by_region = {code: column for column, code in theirs.regions.items()}
    by_country = {code.removeprefix("country:"): column for code, column in by_region.items()}
    countries = countries_of(own)
    found: dict[Any, Any] = {}
    for name in names:
        region, namesake = own.regions.get(name, ""), by_name.get(str(name).casefold())
        country = countries.get(name, "")
        # Georgia is a state and a country, so a name does not join two places that are known to differ.
        differ = is_drawn(prices.regions.get(name, "")) and is_drawn(theirs.regions.get(namesake, ""))
        if region in by_region:
            found[name] = by_region[region]
        elif namesake is not None and not differ:
            found[name] = namesake
        elif country in by_country:
            found[name] = by_country[country]
    return found


def matched(prices: Panel, other: Panel) -> pd.DataFrame:
    """Return the other panel's levels under the names of the series that they serve."""
    columns = partners(prices, other)
    return price_levels(other)[list(columns.values())].set_axis(list(columns), axis=1)


def last_months(index: pd.Index) -> np.ndarray:
    """Return the number of the month in which each period ends."""
    starts = periods.start_times(index)
    months = max(12 // periods.year_length(index), 1)
    return (12 * starts.year.to_numpy() + starts.month.to_numpy() - 1) // months * months + months - 1


def as_known(values: pd.DataFrame, index: pd.Index, lag_months: int) -> pd.DataFrame:
    """Return the latest value that had been published by the end of each period, if it is under a year old."""
    published = values.set_axis(last_months(values.index) + lag_months)
    published = published[~published.index.duplicated(keep="last")]
    wanted = last_months(index)
    months = np.arange(wanted[0] - _STANDS_MONTHS, wanted[-1] + 1)
    return published.reindex(months).ffill(limit=_STANDS_MONTHS - 1).loc[wanted].set_axis(index)


def credit_growth(credit: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    """Return the three-year change in credit as a share of GDP, as known at each period: 0.1 is ten points."""
    change = credit.diff(CREDIT_YEARS * periods.year_length(credit.index)) / 100
    return as_known(change, index, CREDIT_LAG_MONTHS)


def inflation(consumer_prices: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    """Return the change on the year in log consumer prices, as known at each period."""
    logs = consumer_prices.where(consumer_prices > 0).apply(np.log)
    return as_known(logs.diff(periods.year_length(logs.index)), index, 0)


def known_inputs(prices: Panel, economy: Economy) -> dict[str, np.ndarray]:
    """Return `credit_growth` and `inflation`, where given, as arrays shaped like the prices."""
    credit = economy.credit if economy.credit_unit == "gdp" else None
    consumer_prices = economy.consumer_prices
    index, names = prices.frame.index, prices.frame.columns
    if credit is None and consumer_prices is None:
        return {}
    if periods.periods_per_year(index) is None:
        raise InputError(
            "The prices have no regular dates, so credit and consumer prices cannot be matched to them."
        )
    found = {}
    if credit is not None:
        levels = matched(prices, credit)
        if levels.notna().any(axis=None) and not is_share_of_gdp(levels):
            raise InputError(
                f"Credit must be in per cent of GDP, such as 75, but it runs from {levels.min().min():,.4g} to "
                f"{levels.max().max():,.4g}. Divide loans in money by a year's GDP, and multiply by 100."
            )
        found["credit_growth"] = credit_growth(levels, index).reindex(columns=names).to_numpy(float)
    if consumer_prices is not None:
        levels = matched(prices, consumer_prices)
        if (levels < 0).any(axis=None):
            raise InputError("Consumer prices must be an index, not rates of inflation: some are negative.")
        rates = inflation(levels, index).reindex(columns=names).to_numpy(float)
        found["inflation"] = np.where(np.isnan(found.get("credit_growth", np.nan)), np.nan, rates)
    return found
