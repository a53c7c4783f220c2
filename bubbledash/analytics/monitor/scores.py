"""Scores of warnings against outcomes, with intervals that respect how much the rows overlap."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.analytics import runtime
from bubbledash.analytics.monitor.risk import INTERVAL

DRAWS = 400


def resampled_weights(
    years: np.ndarray, places: np.ndarray, run: int, draws: int, seed: int = 0
) -> Iterator[np.ndarray]:
    """Yield how often each row is drawn, when whole places and runs of `run` whole years are resampled."""
    all_years, year_of = np.unique(years, return_inverse=True)
    all_places, place_of = np.unique(places, return_inverse=True)
    n_years, n_places = len(all_years), len(all_places)
    for draw in range(draws):
        random = runtime.generator(seed, draw)
        starts = random.integers(n_years, size=-(-n_years // run))
        drawn = (starts[:, None] + np.arange(run)).ravel()[:n_years] % n_years
        by_place = np.bincount(random.integers(n_places, size=n_places), minlength=n_places)
        yield (np.bincount(drawn, minlength=n_years)[year_of] * by_place[place_of]).astype(float)


def interval(draws: np.ndarray) -> np.ndarray:
    """Return the ends of the central 90% of each column's draws, or NaN if over half of them are blank."""
    enough = np.isnan(draws).mean(axis=0) <= 0.5
    tails = [0.5 - INTERVAL / 2, 0.5 + INTERVAL / 2]
    return np.where(enough, np.nanquantile(np.where(enough, draws, 0.0), tails, axis=0), np.nan)


def area_under_curve(score: np.ndarray, happened: np.ndarray) -> Callable[[np.ndarray], float]:
    """Return a function from the rows' weights to the chance that a bust scored above a calm date.

    Ties count half. It gives NaN if either outcome has no weight.
    """
    values, rank = np.unique(score, return_inverse=True)
    cell = 2 * rank + happened.astype(int)

    def area(weights: np.ndarray) -> float:
        calm, busts = np.bincount(cell, weights, 2 * len(values)).reshape(-1, 2).T
        pairs = calm.sum() * busts.sum()
        return float((busts * (np.cumsum(calm) - calm / 2)).sum() / pairs) if pairs else np.nan

    return area


class Scored:
    """The dates whose outcome is known, in an array of periods by series that holds 1, 0 or NaN.

    `years` has each period's year, and `run` is the horizon in years, over which outcomes overlap.
    """

    def __init__(self, followed: np.ndarray, years: np.ndarray, run: int) -> None:
        self.followed, self.known, self._run = followed, ~np.isnan(followed), run
        rows, self._places = np.nonzero(self.known)
        self._years, self._busts = years[rows], followed[self.known]
        self.usual_rate = float(self._busts.mean()) if len(rows) else np.nan

    def _estimate(self, statistic: Callable[[np.ndarray], Any]) -> np.ndarray:
        """Return a statistic of the rows' weights, and the ends of its interval."""
        value = np.array(statistic(np.ones(len(self._busts))))
        if len(np.unique(self._years)) < 2 * self._run:
            return np.array([value, value * np.nan, value * np.nan])
        draws: list[Any] = []
        for weights in resampled_weights(self._years, self._places, self._run, DRAWS):
            runtime.report(len(draws) / DRAWS)
            draws.append(statistic(weights))
        low, high = interval(np.array(draws))
        # Resampling cannot vary what never varied, and an interval of no width would claim certainty.
        return np.array([value, *np.where(low < high, [low, high], np.nan)])

    def rates(self, codes: np.ndarray, n_groups: int) -> pd.DataFrame:
        """Return the `dates` in each group, and the `rate` at which a bust followed, from `low` to `high`."""
        cell = (2 * codes[self.known] + self._busts).astype(int)

        def shares(weights: np.ndarray) -> np.ndarray:
            calm, busts = np.bincount(cell, weights, 2 * n_groups).reshape(-1, 2).T
            return busts / np.where(calm + busts > 0, calm + busts, np.nan)

        columns = dict(zip(("rate", "low", "high"), self._estimate(shares), strict=True))
        return pd.DataFrame({"dates": np.bincount(cell // 2, minlength=n_groups), **columns})

    def area(self, score: np.ndarray) -> np.ndarray:
        """Return the area under a score's ROC curve, and the ends of its interval."""
        return self._estimate(area_under_curve(score[self.known], self._busts))
