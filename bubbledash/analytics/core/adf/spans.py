"""Recursive ADF statistics of arrays that may have blanks."""

from collections import defaultdict
from typing import Any

import numpy as np

from bubbledash.analytics.core.adf import engine
from bubbledash.analytics.core.adf.engine import Criterion, Design
from bubbledash.errors import InputError, SampleTooShortError
from bubbledash.panel import Panel


def bsadf(
    y: Any, lags: int = 0, min_window: int | None = None, criterion: Criterion | None = None
) -> np.ndarray:
    """Return the backward sup ADF sequence of Phillips, Shi and Yu (2015). Its maximum is GSADF.

    The null is a unit root; large values point to an explosive one.

    Parameters
    ----------
    y : array of shape (T,) or (T, N)
        Each column runs on its own span. One with a gap inside it is refused.
    lags : int
        Lagged changes in each regression.
    min_window : int, optional
        The shortest regression, in rows. By default (0.01 + 1.8/√T)·T.
    criterion : {"aic", "bic", "maic"}, optional
        Lets each window pick from 0 to `lags` lags.

    Returns
    -------
    array
        Shaped like `y`, with NaN before position `min_window + lags` and where no window has a statistic.

    Examples
    --------
    >>> bsadf(np.random.default_rng(0).normal(size=100).cumsum(), lags=1).shape
    (100,)
    """
    return _on_own_spans(y, lags, min_window, criterion, "bsadf")


def badf(
    y: Any, lags: int = 0, min_window: int | None = None, criterion: Criterion | None = None
) -> np.ndarray:
    """Return the forward ADF sequence of Phillips, Wu and Yu (2011).

    Its maximum is SADF, and its last value is the ADF statistic of the whole sample.

    Parameters
    ----------
    y, lags, min_window, criterion
        As in `bsadf`.

    Returns
    -------
    array
        Shaped like `y`.

    Examples
    --------
    >>> badf(np.random.default_rng(0).normal(size=(100, 3)).cumsum(axis=0)).shape
    (100, 3)
    """
    return _on_own_spans(y, lags, min_window, criterion, "badf")


def _on_own_spans(
    y: Any, lags: int, min_window: int | None, criterion: Criterion | None, which: str
) -> np.ndarray:
    try:
        values = np.asarray(y.frame if isinstance(y, Panel) else y, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The series must be numeric: {error}.") from None
    if values.ndim not in (1, 2) or values.size == 0:
        raise InputError(f"Expected an array of shape (T,) or (T, N), not {values.shape}.")
    series = values.reshape(len(values), -1).T
    if np.isfinite(series).all():
        design = Design.checked(len(values), lags, min_window, criterion)
        return getattr(engine.sequences(series, design), which).T.reshape(values.shape)

    result = np.full(series.shape, np.nan)
    spans = _columns_by_span(series)
    longest = max(stop - start for start, stop in spans)
    for (start, stop), columns in spans.items():
        try:
            design = Design.checked(stop - start, lags, min_window, criterion)
        except SampleTooShortError:
            if stop - start == longest:
                raise
            continue
        result[columns, start:stop] = getattr(engine.sequences(series[columns, start:stop], design), which)
    return result.T.reshape(values.shape)


def _columns_by_span(series: np.ndarray) -> dict[tuple[int, int], list[int]]:
    spans = defaultdict(list)
    for column, values in enumerate(series):
        present = np.flatnonzero(~np.isnan(values))
        start, stop = (int(present[0]), int(present[-1]) + 1) if len(present) else (0, 0)
        bad = np.flatnonzero(~np.isfinite(values[start:stop]))
        if len(bad):
            raise InputError(
                f"Column {column} has a gap or an infinite value at row {start + bad[0]}. "
                "Fill it, or pass an unbroken stretch."
            )
        spans[start, stop].append(column)
    return spans
