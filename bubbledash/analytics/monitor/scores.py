"""Scores of warnings against outcomes, with block-bootstrap intervals, since the horizons overlap."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from bubbledash.analytics.core import runtime
from bubbledash.analytics.monitor.risk import INTERVAL

DRAWS = 400
# For its interval, a score is cut into so many groups of equal size. That moves the area by under 0.001.
_SCORE_GROUPS = 200


def resampled_counts(n_years: int, n_places: int, run: int, draws: int) -> tuple[np.ndarray, np.ndarray]:
    """Return how often each sample (rows) draws each year, in runs of `run`, and each place."""
    by_year, by_place = np.empty((draws, n_years)), np.empty((draws, n_places))
    for draw in range(draws):
        random = runtime.generator(0, draw)
        starts = random.integers(n_years, size=-(-n_years // run))
        drawn = (starts[:, None] + np.arange(run)).ravel()[:n_years] % n_years
        by_year[draw] = np.bincount(drawn, minlength=n_years)
        by_place[draw] = np.bincount(random.integers(n_places, size=n_places), minlength=n_places)
    return by_year, by_place


def resampled_weights(years: np.ndarray, places: np.ndarray, run: int, draws: int) -> Iterator[np.ndarray]:
    """Yield how often each row is drawn, when whole places and runs of `run` whole years are resampled."""
    year_of, place_of = _numbered(years), _numbered(places)
    counts = resampled_counts(year_of.max() + 1, place_of.max() + 1, run, draws)
    for by_year, by_place in zip(*counts, strict=True):
        yield by_year[year_of] * by_place[place_of]


def _numbered(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1]


def interval(draws: np.ndarray) -> np.ndarray:
    """Return the ends of the central 90% of each column's draws, or NaN if over half of them are blank."""
    enough = np.isnan(draws).mean(axis=0) <= 0.5
    tails = [0.5 - INTERVAL / 2, 0.5 + INTERVAL / 2]
    return np.where(enough, np.nanquantile(np.where(enough, draws, 0.0), tails, axis=0), np.nan)


def area_under_curve(score: np.ndarray, happened: np.ndarray) -> float:
    """Return the chance that a bust scored above a calm date. Ties count half; one outcome alone gives NaN."""
    cell = 2 * _numbered(score) + happened.astype(int)
    return float(_area(np.bincount(cell, minlength=2 * len(score)).reshape(-1, 2)))


def _area(counts: np.ndarray) -> np.ndarray:
    """Return the area from the calm dates and the busts (last axis) at each score, in rising order."""
    calm, busts = counts[..., 0], counts[..., 1]
    pairs = calm.sum(axis=-1) * busts.sum(axis=-1)
    return (busts * (calm.cumsum(axis=-1) - calm / 2)).sum(axis=-1) / np.where(pairs, pairs, np.nan)


def _rate(counts: np.ndarray) -> np.ndarray:
    dates = counts.sum(axis=-1)
    return counts[..., 1] / np.where(dates, dates, np.nan)


class Scored:
    """The dates whose outcome is known, in an array of periods by series that holds 1, 0 or NaN.

    `years` has each period's year, and `run` is the horizon in years, over which outcomes overlap.
    """

    def __init__(self, followed: np.ndarray, years: np.ndarray, run: int) -> None:
        self.followed, self.known = followed, ~np.isnan(followed)
        rows, places = np.nonzero(self.known)
        self._years, self._places, self._busts = (
            _numbered(years[rows]),
            _numbered(places),
            followed[self.known],
        )
        self.usual_rate = float(self._busts.mean()) if len(rows) else np.nan
        n_years, n_places = (each.max(initial=-1) + 1 for each in (self._years, self._places))
        self._draws = resampled_counts(n_years, n_places, run, DRAWS) if n_years >= 2 * run else None

    def _ends(self, statistic: Callable[[np.ndarray], np.ndarray], groups: np.ndarray, n_groups: int) -> Any:
        """Return the ends of the interval of a statistic of each group's calm dates and busts."""
        if self._draws is None:
            return np.nan, np.nan
        by_year, by_place = self._draws
        cells, counts = (2 * groups + self._busts).astype(int), np.zeros((DRAWS, 2 * n_groups))
        for year, weights in enumerate(by_year.T):
            runtime.report(year / by_year.shape[1])
            own = self._years == year
            dates = (np.ones(own.sum()), (self._places[own], cells[own]))
            counts += weights[:, None] * (by_place @ csr_array(dates, (by_place.shape[1], 2 * n_groups)))
        low, high = interval(statistic(counts.reshape(DRAWS, n_groups, 2)))
        # Resampling cannot vary what never varied, and an interval of no width would claim certainty.
        return np.where(low < high, [low, high], np.nan)

    def rates(self, codes: np.ndarray, n_groups: int) -> pd.DataFrame:
        """Return the `dates` in each group, and the `rate` at which a bust followed, from `low` to `high`."""
        groups = codes[self.known]
        counts = np.bincount((2 * groups + self._busts).astype(int), minlength=2 * n_groups).reshape(-1, 2)
        low, high = self._ends(_rate, groups, n_groups)
        return pd.DataFrame({"dates": counts.sum(axis=1), "rate": _rate(counts), "low": low, "high": high})

    def area(self, score: np.ndarray) -> tuple[float, float, float]:
        """Return the area under a score's ROC curve, and the ends of its interval."""
        scores = score[self.known]
        groups = np.searchsorted(np.sort(scores), scores) * _SCORE_GROUPS // max(len(scores), 1)
        low, high = self._ends(_area, groups, _SCORE_GROUPS)
        return area_under_curve(scores, self._busts), low, high
