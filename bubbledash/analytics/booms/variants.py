"""What each model would leave of a region's log price under its variants and its sampling error."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.booms.settings import BoomSettings
from bubbledash.analytics.booms.spans import within
from bubbledash.analytics.fundamentals import Fundamentals, FundamentalsInputs
from bubbledash.analytics.fundamentals.ranges import fundamental_draws
from bubbledash.analytics.fundamentals.variables import align
from bubbledash.analytics.ivx import PsyIvx
from bubbledash.analytics.ivx.regression import residual_draws
from bubbledash.analytics.ivx.run import FEWEST_ROWS, FEWEST_YEARS, regression_rows
from bubbledash.analytics.valuation.denominators import mortgage_rates, yearly_payment
from bubbledash.panel import periods

Variants = Callable[[str, Any], np.ndarray]
"""From a region and its boom's low to other residuals: a row for each of the model's periods, a column for each."""

_SETTLED_YEARS, _HELD_BACK_YEARS = 5, 5


def of_ratio(residual: pd.DataFrame) -> Variants:
    """Return the residual alone: a plain ratio has no coefficient to estimate and nothing to choose."""
    return lambda name, low: residual[[name]].to_numpy()


def of_mortgage(inputs: FundamentalsInputs, settings: BoomSettings, residual: pd.DataFrame) -> Variants:
    """Return the residuals at the day's rate, at its mean of five years, and with expected inflation held still."""
    rate = mortgage_rates(inputs, settings)
    inflation = inputs.on("expected_inflation", rate.index)
    settled = rate.rolling(_SETTLED_YEARS * periods.year_length(rate.index), 1).mean()
    own, *others = (
        np.log(yearly_payment(each, settings.mortgage_years))
        for each in (rate, settled, rate - inflation + inflation.mean())
    )
    residuals = [residual, *(residual - own + other for other in others)]
    return lambda name, low: np.column_stack([each[name] for each in residuals])


def of_ivx(inputs: FundamentalsInputs, result: PsyIvx) -> Variants:
    """Return draws of the residual, with training to the last period, to five years before, and to the boom's low.

    A shorter training counts only if it has the years that PSY-IVX asks for.
    """
    index = result.residual.index
    year = periods.year_length(index)

    def variants(name: str, low: Any) -> np.ndarray:
        rows = regression_rows(inputs.only([name]), index)(name)
        whole = len(rows.ratio)
        shorter = (whole - _HELD_BACK_YEARS * year, within(index, low, low).stop - rows.span.start)
        ends = {whole, *(end for end in shorter if max(FEWEST_YEARS * year, FEWEST_ROWS) <= end < whole)}
        drawn = np.hstack([residual_draws(rows, end, year, result.settings.seed) for end in sorted(ends)])
        return pd.DataFrame(drawn, index[rows.span]).reindex(index).to_numpy()

    return variants


def of_present_value(inputs: FundamentalsInputs, result: Fundamentals) -> Variants:
    """Return draws of the residual under each choice of variables."""
    levels = align(inputs, result.settings)
    rows = levels.index[levels.sample].get_indexer(result.ratio.index)

    @cache
    def residuals(name: str) -> np.ndarray:
        return result.ratio[[name]].to_numpy() - fundamental_draws(levels, name, result.settings)[rows]

    return lambda name, low: residuals(name)
