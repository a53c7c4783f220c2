"""What prices are divided by: incomes, rents, and the loan that an income can pay for."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.analytics.fundamentals.inputs import FundamentalsInputs
from bubbledash.analytics.valuation.settings import ValuationSettings
from bubbledash.panel import periods

_TREND_YEARS, _SHORTEST_TREND_YEARS = 10, 3


class Denominator(NamedTuple):
    """Frames on the prices' periods. `estimated` is true after the last published value."""

    values: pd.DataFrame
    estimated: pd.DataFrame


def extrapolated(inputs: FundamentalsInputs, variable: str, years: int) -> Denominator:
    """Return incomes or rents on the prices' periods, continued to the last price if that is within `years`.

    They continue with consumer prices, where those are known, and with their own mean real growth.
    """
    prices = inputs.frames["price"]
    per_year = periods.year_length(prices.index)
    published = inputs.on(variable, prices.index)
    values, cpi = published.to_numpy(copy=True), inputs.on("cpi", prices.index).to_numpy()
    for column, priced in enumerate(prices.notna().to_numpy().T):
        known = np.flatnonzero(~np.isnan(values[:, column]))
        if not len(known) or not priced.any():
            continue
        last, end = known[-1], np.flatnonzero(priced)[-1]
        first = known[known >= last - _TREND_YEARS * per_year][0]
        if not 0 < end - last <= years * per_year or last - first < _SHORTEST_TREND_YEARS * per_year:
            continue
        level = cpi[first : end + 1, column]
        level = np.ones(len(level)) if np.isnan(level).any() else level
        real = values[first : last + 1, column] / level[: last - first + 1]
        growth = (real[-1] / real[0]) ** (1 / (last - first))
        ahead = growth ** np.arange(1, end - last + 1)
        values[last + 1 : end + 1, column] = real[-1] * ahead * level[last - first + 1 :]
    frame = pd.DataFrame(values, prices.index, prices.columns)
    return Denominator(frame, frame.notna() & published.isna())


def mortgage_rates(inputs: FundamentalsInputs, settings: ValuationSettings) -> pd.DataFrame:
    """Return the mortgage rate. Where it is not published, the long rate stands in, with the nearest known margin."""
    index = inputs.frames["price"].index
    published, long = inputs.on("mortgage_rate", index), inputs.on("rate", index)
    margin = (published - long).ffill().fillna(settings.mortgage_margin)
    return published.fillna(long + margin)


def yearly_payment(rate: pd.DataFrame, years: int) -> pd.DataFrame:
    """Return a year's level monthly payments on a loan of 1, at a rate in per cent a year."""
    monthly = rate / 1200
    return (12 * monthly / (1 - (1 + monthly) ** (-12 * years))).mask(monthly.abs() < 1e-9, 1 / years)
