"""Finds seasonal patterns and takes them out."""

import threading
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
from scipy.special import fdtrc

from bubbledash.errors import InputError
from bubbledash.geo.labels import some_places
from bubbledash.panel.core import Data, Panel, as_panel, runs, with_traits
from bubbledash.panel.periods import Frequency
from bubbledash.panel.traits import Traits
from bubbledash.panel.transforms.selection import with_values

MIN_YEARS = 3
_PATTERN_YEARS = 11


def looks_seasonal(values: np.ndarray, per_year: int, level: float = 0.01) -> Any:
    """Return whether growth differs by season.

    This is the F test of seasonal means in an autoregression of the changes (of logs, if the series is
    positive). The lags keep false alarms near `level` when changes are autocorrelated, as house prices' are.

    Parameters
    ----------
    values : ndarray
        One series, or several in columns. Under three years of changes never look seasonal.
    per_year : int
        The periods in a year.
    level : float
        The test's significance level.

    Returns
    -------
    bool, or an array with one for each series

    Examples
    --------
    >>> looks_seasonal(np.tile([99, 101, 102, 98], 10) + np.random.default_rng(0).normal(0, 0.1, 40).cumsum(), 4)
    True
    """
    levels = np.asarray(values, dtype=np.float64)
    found = _seasonal_p_values(levels.reshape(len(levels), -1).T, per_year) < level
    return found if levels.ndim > 1 else bool(found[0])


def _seasonal_p_values(series: np.ndarray, per_year: int) -> np.ndarray:
    lags = 4 if per_year > 4 else 2
    p_values = np.ones(len(series))
    if per_year < 2 or series.shape[1] <= MIN_YEARS * per_year + lags:
        return p_values
    positive = ~(series <= 0).any(axis=1, keepdims=True)
    changes = np.diff(np.log(series, out=np.array(series, order="C"), where=positive))
    length = changes.shape[1] - lags
    # Axes: series, the lags and then the change itself, time.
    terms = np.lib.stride_tricks.sliding_window_view(changes, length, axis=1)
    usable = ~np.isnan(terms).any(axis=1)
    terms = np.where(usable[:, None], terms, 0.0)
    seasons = np.eye(per_year)[np.arange(length) % per_year]
    products, sums, counts = terms @ terms.transpose(0, 2, 1), terms @ seasons, usable @ seasons
    n = counts.sum(axis=1)
    with_seasons = _residual_squares(products, sums, counts)
    without = _residual_squares(products, sums.sum(axis=2, keepdims=True), n[:, None])
    freedom = n - per_year - lags
    rounding = 1e-10 * products[:, -1, -1]
    tested = (n >= MIN_YEARS * per_year) & (freedom > 0) & (without > rounding)
    ratio = np.maximum(without - with_seasons, 0)[tested] / np.maximum(with_seasons, rounding)[tested]
    p_values[tested] = fdtrc(per_year - 1, freedom[tested], ratio * freedom[tested] / (per_year - 1))
    return p_values


def _residual_squares(products: np.ndarray, sums: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return the residual sum of squares of the last term on the others and a mean for each group."""
    moments = products - (sums / np.maximum(counts, 1)[:, None]) @ sums.transpose(0, 2, 1)
    for term in range(moments.shape[1] - 1):
        pivot = moments[:, term, term]
        pivot = np.where(pivot > 1e-12 * products[:, term, term], pivot, np.inf)
        moments = moments - moments[:, :, term, None] * moments[:, None, term] / pivot[:, None, None]
    return moments[:, -1, -1]


def seasonally_adjust(panel: Data) -> Panel:
    """Return the series without their seasonal pattern, which STL lets change slowly.

    Parameters
    ----------
    panel : Panel, DataFrame or Series
        Series in columns.
        Each needs three years without a gap. The pattern is a factor if the series is positive.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> quarters = pd.period_range("2010Q1", periods=24, freq="Q")
    >>> adjusted = seasonally_adjust(pd.DataFrame({"York": [99, 101, 101, 99] * 6}, quarters))
    >>> adjusted.frame["York"].round().unique().tolist()
    [100.0]
    """
    panel = as_panel(panel)
    frequency = panel.frequency
    if frequency is Frequency.ANNUAL:
        return panel.transformed(panel.frame, None, "Annual data have no seasons, so none were taken out.")
    if frequency is None or frequency is Frequency.DAILY:
        raise InputError(
            "Seasonal adjustment needs half-yearly, quarterly, monthly or weekly dates. "
            "Average daily data to months first."
        )
    values = panel.frame.to_numpy(copy=True)
    too_short, adjusted = {}, False
    for name, column in zip(panel.frame.columns, values.T, strict=True):
        for start, stop in runs(~np.isnan(column)):
            if stop - start < MIN_YEARS * frequency.per_year:
                too_short[name] = True
            else:
                column[start:stop] = _adjusted(column[start:stop], frequency.per_year)
                adjusted = True
    if not adjusted:
        raise InputError(f"Seasonal adjustment needs at least {MIN_YEARS} years without a gap.")
    notes = ["Seasonal adjustment (STL) uses the whole sample, so past values change when new ones arrive."]
    if too_short:
        notes.append(
            f"Stretches under {MIN_YEARS} years are not seasonally adjusted: {some_places(panel, too_short)}."
        )
    panel = panel.transformed(with_values(panel.frame, values), "seasonally adjusted", *notes)
    return with_traits(panel, Traits(seasonal="adjusted"))


# A provisional test and the final one adjust the same series, and STL holds the interpreter while it runs.
@cached(
    LRUCache(2**20, getsizeof=len),
    key=lambda values, per_year: (values.tobytes(), per_year),
    lock=threading.Lock(),
)
def _adjusted(values: np.ndarray, per_year: int) -> np.ndarray:
    from statsmodels.tsa.seasonal import STL

    positive = (values > 0).all()
    series = np.log(values) if positive else values
    # A locally constant pattern (degree 0) cannot mistake a boom at the sample's end for a season.
    jump = max(per_year // 4, 1)
    # A trend of about five quarters bends fast enough to follow such a boom.
    trend = (per_year + jump) | 1
    model = STL(series, per_year, _PATTERN_YEARS, trend, seasonal_deg=0, trend_jump=jump, low_pass_jump=jump)
    pattern = model.fit(inner_iter=5).seasonal
    return values / np.exp(pattern) if positive else values - pattern
