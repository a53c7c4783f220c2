"""Runs the whole-sample, break and rolling estimates of d on one series."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from bubbledash.analytics.core import runtime
from bubbledash.analytics.core.episodes import Episode
from bubbledash.analytics.memory import fractional, rolling, whole
from bubbledash.analytics.memory.settings import MemorySettings
from bubbledash.analytics.memory.whittle import Order, shortest_sample
from bubbledash.errors import InputError, SampleTooShortError

MIN_OBSERVATIONS = 20


@dataclass(frozen=True, eq=False)
class SeriesEstimates:
    """`order` is that of the rolling test. `preferred` is what BIC picks, whatever the settings say."""

    name: Hashable
    span: slice
    y: np.ndarray
    straight: whole.Fit
    broken: whole.Fit
    criteria: np.ndarray
    window: int
    order: Order
    preferred: Order
    min_duration: int
    rolled: rolling.RollingTest
    episodes: list[Episode]

    @property
    def momentum_ignored(self) -> bool:
        return any(self.preferred) and not any(self.order)


def check(name: Hashable, y: np.ndarray, window: int, settings: MemorySettings) -> None:
    """Raise the reason why a series cannot be tested."""
    needs = {
        "the test": MIN_OBSERVATIONS,
        f"a window of {window}": window,
        f"fitting {settings.breaks} breaks": 10 * (settings.breaks or 0),
    }
    cause, needed = max(needs.items(), key=lambda need: need[1])
    if len(y) < needed:
        raise SampleTooShortError(
            f"{name} is too short: it has {len(y)} observations in a row, and {cause} needs at least {needed}.",
            needed,
        )
    if settings.order and window < (needed := shortest_sample(settings.order)):
        raise SampleTooShortError(
            f"{name} has a window of {window} periods, and {settings.order} errors need at least {needed}. "
            "Lower the orders or lengthen the window.",
            needed,
        )
    if np.isnan(fractional.detrended(y)[0]):
        raise InputError(f"{name} is constant or follows a straight line; the test needs random variation.")


def study(
    name: Hashable, span: slice, y: np.ndarray, window: int, year: int, settings: MemorySettings
) -> SeriesEstimates:
    level = fractional.detrended(y)
    ranked = whole.rank_orders(level)
    with runtime.stage(0.0, 0.0):
        straight = broken = whole.straight_fit(level, settings.order or ranked[0], settings)
    with runtime.stage(0.2, 0.4):
        criteria = whole.break_criteria(level, settings) if settings.breaks is None else np.empty(0)
    n_breaks = int(criteria.argmin()) if settings.breaks is None else settings.breaks
    if n_breaks:
        with runtime.stage(0.4, 0.7):
            broken = whole.broken_fit(level, n_breaks, settings)
    if np.isnan(straight.estimate + broken.estimate) or _is_exact(level, broken.dates):
        raise InputError(
            f"{name} follows straight lines or an exact formula; the test needs random variation."
        )
    order = settings.order or whole.best_order(ranked, window)
    with runtime.stage(0.7, 1.0):
        rolled = rolling.rolling_test(y, window, order, settings)
    duration = settings.min_duration or int(math.log(len(y)))
    if settings.every_turn:
        episodes = rolling.find_episodes(y, rolled.band.lower, window, duration, year)
    else:
        episodes = rolling.whole_runs(y, rolled.band.lower, window, duration)
    return SeriesEstimates(
        name, span, y, straight, broken, criteria, window, order, ranked[0], duration, rolled, episodes
    )


def _is_exact(y: np.ndarray, dates: np.ndarray) -> bool:
    return bool(np.abs(y - whole.trend(y, dates)).max() < 1e-9 * np.abs(y).max())
