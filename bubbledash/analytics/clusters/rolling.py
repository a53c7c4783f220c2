"""How series move between groups as the window slides."""

from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics.clusters import kernels
from bubbledash.analytics.clusters.result import RollingClusters
from bubbledash.analytics.clusters.sample import has_no_root, recent_length, rescaled
from bubbledash.analytics.clusters.settings import MIN_PERIODS, ClusterSettings
from bubbledash.analytics.core import runtime
from bubbledash.errors import InputError, SampleTooShortError, SettingsError
from bubbledash.panel import Data, Panel, as_panel
from bubbledash.settings import takes

MAX_WINDOWS = 240
DEFAULT_GROUPS = 3


@takes(ClusterSettings)
def rolling_clusters(
    data: Data, n_groups: int = DEFAULT_GROUPS, window: int | None = None, **settings: Any
) -> RollingClusters:
    """Return the groups in each of a run of sliding windows.

    This goes beyond Liu, Phillips and Yu (2023), and is descriptive: there is no null and no test. At most 240
    evenly spaced windows are used, and the last ends with the data. Of the other settings, only `algorithm` and
    `standardise` have an effect.

    Parameters
    ----------
    data : Panel, DataFrame or Series
        Prices, with a column for each series. They are analysed as given.
    window : int, optional
        The periods in a window. By default, ten years.

    Returns
    -------
    RollingClusters

    Examples
    --------
    >>> from bubbledash import simulate
    >>> rolling_clusters(simulate.random_walk(100, n_series=12), 2, window=40).membership.shape
    (61, 12)
    """
    return run_rolling_clusters(as_panel(data), ClusterSettings(n_groups=n_groups, **settings), window)


def run_rolling_clusters(
    panel: Panel, settings: ClusterSettings, window: int | None = None
) -> RollingClusters:
    panel = as_panel(panel)
    frame, count = panel.frame, settings.n_groups
    window = recent_length(panel) if window is None else window
    if count is None:
        raise SettingsError("Rolling windows need a fixed number of groups, so that they can be compared.")
    if not isinstance(window, int | np.integer) or window < MIN_PERIODS:
        raise SettingsError(
            f"The window must be a whole number of periods, at least {MIN_PERIODS}, not {window}."
        )
    if window > len(frame):
        raise SampleTooShortError(
            f"A window of {window} periods is longer than the data's {len(frame)}.", window
        )
    stride = -(-(len(frame) - window + 1) // MAX_WINDOWS)
    stops = np.arange(len(frame), window - 1, -stride)[::-1]
    values = frame.to_numpy()
    found = runtime.parallel_map(
        lambda stop: _one_window(values[stop - window : stop], count, settings), stops
    )
    membership, roots, group_roots = (np.array(part) for part in zip(*found, strict=True))
    used = ~np.isnan(group_roots[:, 0])
    if not used.any():
        raise InputError(f"No window of {window} periods has {max(count, 2)} complete series that vary.")
    index = frame.index[stops[used] - 1]
    note = (
        "Rolling groups are descriptive. Group 1 has each window's highest root, explosive or not, and "
        "nothing is tested."
    )
    return RollingClusters(
        settings=settings,
        provenance=panel.provenance,
        notes=(*panel.notes, note),
        window=int(window),
        membership=pd.DataFrame(membership[used], index, frame.columns),
        roots=pd.DataFrame(roots[used], index, frame.columns),
        group_roots=pd.DataFrame(group_roots[used], index, pd.RangeIndex(1, count + 1, name="group")),
    )


def _one_window(values: np.ndarray, count: int, settings: ClusterSettings) -> tuple[np.ndarray, ...]:
    membership, roots = np.full((2, values.shape[1]), np.nan)
    group_roots = np.full(count, np.nan)
    usable = np.flatnonzero(~np.isnan(values).any(axis=0) & ~has_no_root(values))
    if len(usable) >= max(count, 2):
        sums = kernels.series_sums(rescaled(values[:, usable], settings.standardise)[0], 0, 0)
        order = np.argsort(sums[:, kernels.SLOPE], kind="stable")
        slopes = sums[order, kernels.SLOPE]
        edges = kernels.split(slopes, count, settings.algorithm == "iterative")
        pooled = kernels.group_tests(sums[order], edges, len(values) - 1)[:, 0]
        membership[usable[order]] = np.repeat(np.arange(len(pooled), 0, -1), np.diff(edges))
        roots[usable[order]] = 1 + slopes
        group_roots[: len(pooled)] = 1 + pooled[::-1]
    return membership, roots, group_roots
