"""Robinson's test, and the long-memory method built on it."""

from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.result import nothing_tested
from bubbledash.analytics.core.runtime import over_the_limit
from bubbledash.analytics.memory import fractional, rolling, series, tables
from bubbledash.analytics.memory.inversion import KNOTS
from bubbledash.analytics.memory.result import LongMemory
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.memory.whittle import MAX_AR, MAX_MA, Order, score, shortest_sample
from bubbledash.errors import InputError, LimitError, SampleTooShortError, SettingsError
from bubbledash.panel import Data, Panel, as_panel, periods, unbroken_span
from bubbledash.settings import takes

# Values passed through the filter and the Fourier transform: very roughly ten minutes of one core.
MAX_VALUES = 5e9
_D_RANGE = (-2.0, 4.0)


def robinson(y: Any, d: Any, ar: int = 0, ma: int = 0) -> Any:
    """Return Robinson's (1994) score statistic for one series, with a constant and a trend.

    The null is that `y` is integrated of order `d`. The statistic is then standard normal in large samples, and a
    large value points to a higher order.

    Parameters
    ----------
    y : array or Series
        Blanks at either end are dropped.
    d : float or array
        The order under the null.
    ar, ma : int
        The orders of the ARMA errors.

    Returns
    -------
    float or array
        Shaped like `d`.

    Examples
    --------
    >>> from bubbledash import simulate
    >>> (robinson(simulate.random_walk(500), [0.8, 1.2]) > 0).tolist()
    [True, False]
    """
    for name, value, most in (("ar", ar, MAX_AR), ("ma", ma, MAX_MA)):
        if not isinstance(value, Integral) or not 0 <= value <= most:
            raise SettingsError(f"{name} must be a whole number from 0 to {most}, not {value!r}.")
    grid = np.asarray(d)
    if (
        grid.dtype.kind not in "iuf"
        or not grid.size
        or not ((_D_RANGE[0] <= grid) & (grid <= _D_RANGE[1])).all()
    ):
        raise SettingsError(
            f"d must be one or more numbers from {_D_RANGE[0]:g} to {_D_RANGE[1]:g}, not {d!r}."
        )
    order = Order(int(ar), int(ma))
    left = fractional.residuals(_one_series(y, order)[None], grid.astype(float).ravel())[:, 0]
    statistic = score(left, order).statistic.reshape(grid.shape)
    return statistic if grid.ndim else float(statistic)


def _one_series(y: Any, order: Order) -> np.ndarray:
    frame = as_panel(y).frame
    if frame.shape[1] != 1:
        raise InputError(f"robinson takes one series, not {frame.shape[1]}. For a panel, use long_memory.")
    values = frame.to_numpy()[:, 0]
    span, gap = unbroken_span("The series", values, frame.index)
    if gap:
        raise InputError(f"{gap.partition(';')[0]}. Fill it, or pass an unbroken stretch.")
    if len(values[span]) < (needed := shortest_sample(order)):
        raise SampleTooShortError(
            f"The series has {len(values[span])} observations, and {order} errors need at least {needed}.",
            needed,
        )
    level = fractional.detrended(values[span])
    if np.isnan(level[0]):
        raise InputError(
            "The series is constant or follows a straight line; the test needs random variation."
        )
    return level


@takes(MemorySettings)
def long_memory(data: Data, preset: str | None = None, **settings: Any) -> LongMemory:
    """Return each series' order of integration d, and the periods in which it is above 1.

    The method is that of Balcilar, Katzke and Gupta (2018), whose own settings are `preset="paper"`. Robinson's
    test is run over a grid of d: on the whole sample, with and without trend breaks, and in a rolling window. An
    episode lasts while the null d = 1 is rejected for d > 1, which means persistent growth, not an explosive root.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.

    Returns
    -------
    LongMemory

    Examples
    --------
    >>> from bubbledash import simulate
    >>> fit = long_memory(simulate.random_walk(200, seed=1), ar=0, ma=0).summary.iloc[0]
    >>> bool(fit["lower"] < 1 < fit["upper"])
    True
    """
    return run_long_memory(as_panel(data), MemorySettings.given(preset, **settings))


def run_long_memory(panel: Panel, settings: MemorySettings) -> LongMemory:
    panel = as_panel(panel)
    frame, per_year = panel.frame, periods.periods_per_year(panel.frame.index)
    columns = dict(zip(frame.columns, np.ascontiguousarray(frame.to_numpy().T), strict=True))
    spans = {name: unbroken_span(name, values, frame.index) for name, values in columns.items()}
    _check_work([span.stop - span.start for span, _ in spans.values()], per_year, settings)

    def attempt(name: Hashable) -> series.SeriesEstimates | InputError:
        span = spans[name][0]
        y = columns[name][span]
        window = settings.window_for(len(y), per_year)
        try:
            series.check(name, y, window, settings)
            return series.study(name, span, y, window, periods.year_length(frame.index), settings)
        except InputError as error:
            return error

    outcomes = dict(zip(columns, runtime.parallel_map(attempt, columns), strict=True))
    studies = [outcome for outcome in outcomes.values() if isinstance(outcome, series.SeriesEstimates)]
    errors = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, InputError)}
    if not studies:
        raise nothing_tested(errors.values())
    skipped = {**panel.rejected, **{name: str(error) for name, error in errors.items()}}
    frames = tables.frames(panel, studies, settings)
    gaps = [note for name, (_, note) in spans.items() if note and name not in errors]
    notes = (*panel.notes, *skipped.values(), *gaps, *tables.notes(studies, frames["fits"], settings))
    return LongMemory(settings=settings, provenance=panel.provenance, notes=notes, skipped=skipped, **frames)


def _check_work(lengths: list[int], per_year: int | None, settings: MemorySettings) -> None:
    simulated = settings.replications * len(KNOTS) * (settings.quantiles == "simulated")
    work = 0
    for n_obs in lengths:
        window = min(settings.window_for(n_obs, per_year), n_obs)
        work += (n_obs - window + 1) * window * len(settings.grid(rolling.PER_UNIT)) + simulated * (
            2 * n_obs + window
        )
    if work > MAX_VALUES:
        raise LimitError(
            f"Testing {len(lengths):,} series of up to {max(lengths):,} periods is "
            f"{over_the_limit(work / MAX_VALUES)}. Use fewer series or replications, or average to a lower frequency."
        )
