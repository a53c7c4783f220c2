"""Classifies series as levels, growth rates, counts or moving-base indexes from their values, without labels.

Arrays have periods in rows and series in columns, with NaN for a missing value.
"""

from typing import Literal, NamedTuple

import numpy as np

Look = Literal["levels", "rates", "counts", "around 100", "unclear"]

MOST_STEP_OF_LEVELS = 0.3
# Log odds at which a moving base is pointed out, is taken as found, and sets one series apart from others.
POSSIBLE, LIKELY, CERTAIN = -1.0, 0.75, 3.0

_FEWEST_STEPS = 7
_MOST_SERIES_JUDGED = 60
_LEAST_STEP_OF_COUNTS = 0.06
_LARGEST_USUAL_COUNT = 20_000
# By periods a year: how far from 100 an index on the previous period usually stays.
_NEAR_100 = {1: 15.0, 2: 9.0, 4: 5.0, 12: 2.0}


class Behaviour(NamedTuple):
    """How series look, with their median size, their median relative step and whether all values are whole."""

    look: Look
    size: float = np.nan
    step: float = np.nan
    whole: bool = False


def form_shown(values: np.ndarray, per_year: int) -> str | None:
    """Return "growth", "yearly growth", "previous=100" or "year ago=100" if the numbers alone show it, else None."""
    look = behaviour(values, per_year).look
    if look == "around 100":
        return "year ago=100" if spans_a_year(values - 100, per_year) else "previous=100"
    if look == "rates" and _like_growth(values, per_year):
        return "yearly growth" if spans_a_year(values, per_year) else "growth"
    return None


def some_series(values: np.ndarray) -> np.ndarray:
    """Return enough of the series to judge them all by, evenly spread."""
    return values[:, :: -(-values.shape[1] // _MOST_SERIES_JUDGED)]


def behaviour(values: np.ndarray, per_year: int, sure: float = LIKELY) -> Behaviour:
    """Return what the series look like, taken together. `sure` is the log odds needed for "around 100"."""
    later, earlier = values[1:], values[:-1]
    paired = np.isfinite(later + earlier) & (later != 0) & (earlier != 0)
    if paired.sum() < _FEWEST_STEPS:
        return Behaviour("unclear")
    later, earlier = later[paired], earlier[paired]
    size = float(np.median(np.abs(later)))
    step = float(np.median(np.abs(later - earlier) / np.maximum(np.abs(later), np.abs(earlier))))
    whole = bool((later == np.round(later)).all())
    if (later < 0).sum() > max(1, 0.02 * len(later)):
        return Behaviour("rates", size, step, whole)
    if (
        whole
        and step > _LEAST_STEP_OF_COUNTS
        and size < _LARGEST_USUAL_COUNT
        and _reversal_share(values) > 0.3
    ):
        return Behaviour("counts", size, step, whole)
    if step > MOST_STEP_OF_LEVELS:
        return Behaviour("rates" if size < 30 else "unclear", size, step, whole)
    moving = 90 < size < 125 and (
        odds_of_moving_base(values, per_year) > sure or (sure < CERTAIN and _on_year_ago(values, per_year))
    )
    return Behaviour("around 100" if moving else "levels", size, step, whole)


def odds_of_moving_base(values: np.ndarray, per_year: int) -> float:
    """Return the log odds that the series are "previous period = 100" and not a level that happens to be flat.

    The weights are a logistic fit to real prices and random walks in both forms.
    """
    gaps = values - 100
    known = np.isfinite(gaps)
    n_periods, distance, step = (
        known.any(axis=1).sum(),
        _mean_absolute(gaps),
        _mean_absolute(np.diff(gaps, axis=0)),
    )
    if n_periods < 12 or not step or not 0 < distance < _NEAR_100.get(per_year, 0):
        return -np.inf
    return float(
        -7.8
        + 0.9 * np.log(_NEAR_100[per_year] / distance)
        + 1.6 * np.log(step / distance)
        + 2.3 * np.log(n_periods)
        + 0.7 * np.log(min(known.sum() / n_periods, 4))
        - 1.1 * _step_autocorrelation(values, 1)
        - 3.0 * _has_base(values, per_year)
    )


def _on_year_ago(values: np.ndarray, per_year: int) -> bool:
    """Return whether the series look like "same period a year ago = 100"."""
    gaps = values - 100
    if not 0 < _mean_absolute(gaps) < _NEAR_100[1] or not _undone_a_year_later(values, per_year):
        return False
    return _mean_absolute(gaps[per_year:] - gaps[:-per_year]) > 0.3 * _mean_absolute(gaps) and not _has_base(
        values, per_year
    )


def _undone_a_year_later(values: np.ndarray, per_year: int) -> bool:
    """Return whether steps clearly reverse after a year, as they do on leaving a yearly comparison."""
    if per_year not in (4, 12) or np.isfinite(values).any(axis=1).sum() < 5 * per_year:
        return False
    # Series of one country move together, so more of them add little evidence.
    n_steps = min(np.isfinite(np.diff(values, axis=0)).sum(), 6 * len(values))
    return n_steps > 0 and _step_autocorrelation(values, per_year) < -0.15 - 2 / n_steps**0.5


def _like_growth(values: np.ndarray, per_year: int) -> bool:
    """Return whether values around zero revert as growth rates do, and do not wander as a level in logs does."""
    known = np.isfinite(values)
    spread = _mean_absolute(
        values - np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    )
    restless = _mean_absolute(np.diff(values, axis=0)) * len(values) ** 0.5 > 4.5 * spread
    return restless or _undone_a_year_later(values, per_year)


def too_high_for_growth(values: np.ndarray, per_year: int) -> bool:
    """Return whether the series stay above 50 for five years and stray far from 100, as no growth rate does."""
    return (
        len(values) >= 5 * per_year and np.nanmin(values) > 50 and _mean_absolute(values - 100) > _NEAR_100[1]
    )


def spans_a_year(growth: np.ndarray, per_year: int) -> bool:
    """Return whether growth rates, in per cent, compare with a year before and not with the period before."""
    if per_year not in (4, 12):
        return False
    large = _mean_absolute(growth) > _NEAR_100[per_year]
    if np.isfinite(growth).any(axis=1).sum() < 3 * per_year:
        return large
    # Yearly changes drift from one period to the next, and reverse a year later.
    contrast = _step_autocorrelation(growth, per_year) - _step_autocorrelation(growth, 1)
    return contrast < (-0.7 if per_year == 12 else -0.25) + (0.4 if large else 0)


def _has_base(values: np.ndarray, per_year: int) -> bool:
    """Return whether the series are all 100 in one period, or on average over one year."""
    for span in {1, min(per_year, len(values))}:
        means = np.lib.stride_tricks.sliding_window_view(values, span, axis=0).mean(axis=2)
        known = np.isfinite(means).sum(axis=1)
        # Averages of a few restless series meet near 100 by chance.
        at_base = (np.abs(means - 100) < 0.051).sum(axis=1)
        if ((at_base >= 0.9 * known) & (known >= max(3 if span == 1 else 5, 0.5 * values.shape[1]))).any():
            return True
    return False


def _mean_absolute(values: np.ndarray) -> float:
    """Return the mean absolute value."""
    known = values[np.isfinite(values)]
    return float(np.abs(known).mean()) if len(known) else 0.0


def _reversal_share(values: np.ndarray) -> float:
    """Return the share of steps that reverse the step before."""
    signs = np.sign(np.diff(values, axis=0))
    pairs = signs[1:] * signs[:-1]
    return float((pairs < 0).sum() / max(1, np.isfinite(pairs).sum()))


def _step_autocorrelation(values: np.ndarray, lag: int) -> float:
    """Return the correlation of each step with the step `lag` periods later, with each series weighted alike."""
    steps = np.diff(values, axis=0)
    known = np.isfinite(steps)
    counts = np.maximum(known.sum(axis=0), 1)
    steps = np.where(known, steps - np.where(known, steps, 0).sum(axis=0) / counts, 0)
    steps /= np.maximum(np.sqrt((steps**2).sum(axis=0) / counts), 1e-12)
    pairs = (known[lag:] & known[:-lag]).sum()
    return float((steps[lag:] * steps[:-lag]).sum() / pairs) if pairs else 0.0
