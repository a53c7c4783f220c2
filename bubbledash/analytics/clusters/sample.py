"""The block of data that is clustered, and the recent window that the app and the command default to."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bubbledash.analytics.clusters import kernels
from bubbledash.analytics.clusters.settings import MIN_PERIODS, ClusterSettings
from bubbledash.errors import InputError, SampleTooShortError, SettingsError
from bubbledash.panel import Data, Panel, as_panel, periods
from bubbledash.panel.transforms.balance import balanced_block
from bubbledash.panel.transforms.selection import leaving_out, markets_only, without_blanks

RECENT_YEARS = 10
RECENT_MIN_PERIODS = 30
# Fourth powers of series this far apart in size still fit in a float.
_WIDEST_RANGE = 1e130


def recent_length(panel: Panel) -> int:
    """Return the periods in the default window: ten years, and at least 30. Undated data are used whole."""
    per_year, n_periods = periods.periods_per_year(panel.frame.index), len(panel.frame)
    return min(max(RECENT_YEARS * per_year, RECENT_MIN_PERIODS), n_periods) if per_year else n_periods


def whole_history(panel: Panel) -> Panel:
    """Return the panel without national totals and blank series."""
    return without_blanks(markets_only(panel), "no values")


def recent_window(data: Data, start: Any = None) -> Panel:
    """Return the sample that the app and the command cluster.

    The method assumes one regime, which a long history of booms and busts is not. National totals are left out of
    a panel whose regions are matched, as they are by `prepare`.

    Parameters
    ----------
    data : Panel, DataFrame or Series
    start : optional
        The first period. By default the last ten years are kept, and a note says so.

    Returns
    -------
    Panel

    Examples
    --------
    >>> import pandas as pd
    >>> quarters = pd.period_range("1990Q1", periods=100, freq="Q")
    >>> len(recent_window(pd.Series(range(100), quarters)).frame)
    40
    """
    panel = whole_history(as_panel(data))
    frame = panel.frame
    if start is not None:
        return replace(panel, frame=frame.iloc[periods.between(frame.index, start)])
    recent = frame.iloc[-recent_length(panel) :]
    if len(recent) == len(frame):
        return panel
    first, last = periods.labels(recent.index[[0, -1]])
    note = (
        f"Clustering assumes one regime, so by default it uses a recent window: the last {len(recent)} "
        f"periods, {first} to {last}. Set From (--start) to change that."
    )
    return panel.transformed(recent, f"last {len(recent)} periods, from {first}", note)


@dataclass(frozen=True)
class Sample:
    """`paths` and `sums` have a row for each series, lowest slope first, in multiples of `unit`.

    `order` gives each row's column in the panel.
    """

    panel: Panel
    paths: np.ndarray
    sums: np.ndarray
    order: np.ndarray
    unit: float
    bandwidths: tuple[int, int]

    @property
    def n_rows(self) -> int:
        return self.paths.shape[1] - 1

    @property
    def exact_fits(self) -> np.ndarray:
        """The series whose noise is nil, or lost to rounding."""
        return self.sums[:, kernels.SSR] < 1e-26 * self.sums[:, kernels.SXX]


def has_no_root(values: np.ndarray) -> np.ndarray:
    """Return, for each column, whether it is flat before its last value, or a straight line."""
    rounding = 1e-14 * np.abs(values).max(axis=0)
    return (np.ptp(values[:-1], axis=0) <= rounding) | (np.ptp(np.diff(values, axis=0), axis=0) <= rounding)


def rescaled(values: np.ndarray, standardise: bool) -> tuple[np.ndarray, float]:
    """Return the columns as rows that start at zero and are of moderate size, and the unit that they are in."""
    paths = np.ascontiguousarray((values - values[0]).T)
    sizes = np.abs(paths).max(axis=1, keepdims=True)
    if standardise:
        paths /= sizes
        return paths / np.diff(paths).std(axis=1, keepdims=True), 1.0
    if sizes.max() / _WIDEST_RANGE > sizes.min():
        raise InputError(
            "The series differ too much in size to be pooled. Take logs, or turn on Standardise."
        )
    unit = float(2.0 ** np.round(np.log2([sizes.min(), sizes.max()]).mean()))
    return paths / unit, unit


def take_sample(panel: Panel, settings: ClusterSettings) -> Sample:
    if len(panel.frame) < MIN_PERIODS:
        raise SampleTooShortError(
            f"Clustering needs at least {MIN_PERIODS} periods, and the sample has {len(panel.frame)}. "
            "Widen the sample range.",
            MIN_PERIODS,
        )
    panel = balanced_block(as_panel(panel), MIN_PERIODS)
    panel = leaving_out(panel, has_no_root(panel.frame.to_numpy()), "a flat or perfectly straight path")
    n_periods, n_series = panel.frame.shape
    if n_series < 2:
        raise InputError(
            f"Clustering needs at least two series that vary over the same periods, and there is only "
            f"{panel.frame.columns[0]}. To test one series, use date-stamping."
        )
    n_rows = n_periods - 1
    lags = int(n_rows**0.3 + 1e-9) if settings.bandwidth is None else settings.bandwidth
    if lags >= n_rows:
        raise SettingsError(
            f"With {n_periods} periods the bandwidth can be at most {n_rows - 1}, not {lags}."
        )
    bandwidths = lags, int(n_rows**0.1 + 1e-9)
    paths, unit = rescaled(panel.frame.to_numpy(), settings.standardise)
    sums = kernels.series_sums(paths, *bandwidths)
    order = np.argsort(sums[:, kernels.SLOPE], kind="stable")
    return Sample(panel, paths[order], sums[order], order, unit, bandwidths)
