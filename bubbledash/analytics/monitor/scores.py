"""Scores of warnings against outcomes, with intervals that respect how much the rows overlap."""

from collections.abc import Callable, Iterator

import numpy as np

from bubbledash.analytics import runtime
from bubbledash.analytics.monitor.risk import INTERVAL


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
