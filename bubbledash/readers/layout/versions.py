"""Tells real prices from nominal ones by their numbers, where a file holds both versions of the same series."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout.measure import Measure
from bubbledash.readers.layout.neighbours import Sampler
from bubbledash.readers.layout.ranking import OF_VERSION, Reason

MOST_PLACES = 8
_MOST_MEASURES, _MOST_FLAGGED = 40, 400
_FEWEST_PERIODS = 6
# Inflation, in logs a year.
_LEAST_DRIFT, _MOST_DRIFT = 0.004, 1.5
_UNLIKE_KINDS = {Reason.RATIO, Reason.OTHER, Reason.PART, Reason.SIZE_BAND, Reason.WHOLE}
_OTHER_HOMES = (vocabulary.PART, vocabulary.SIZE_BAND, vocabulary.AVERAGE)


def holds_inflation(nominal: np.ndarray, real: np.ndarray, per_year: int, flagged: bool = False) -> bool:
    """Return whether `nominal` is `real` times a price index. Both have periods in rows and places in columns.

    Their ratio must drift up as consumer prices do, and be the same in all places. With one place it must be much
    smoother than the prices. Less is asked of versions that are `flagged`: told apart by a yes or no on inflation.
    """
    with np.errstate(all="ignore"):
        logs = np.log(nominal)
        ratio = logs - np.log(real)
    known = np.isfinite(ratio)
    places = known.sum(axis=0) >= max(_FEWEST_PERIODS, 0.5 * known.sum(axis=0).max())
    if not places.any():
        return False
    logs, ratio = (np.where(known, each, np.nan)[:, places] for each in (logs, ratio))
    steps = np.diff(ratio, axis=0)
    if np.isfinite(steps).sum(axis=0).min() < _FEWEST_PERIODS - 1:
        return False
    if not _LEAST_DRIFT < np.nanmean(steps) * per_year < _MOST_DRIFT:
        return False
    rising = _share_rising(ratio, per_year)
    if ratio.shape[1] > 1 and _own_part(ratio) < 0.2 * _own_part(logs) - 1e-4:
        return rising > 0.7
    if flagged:
        return rising > 0.8 and _roughness(ratio) < 0.03
    return rising > 0.85 and _roughness(ratio) < 0.5 * _roughness(logs) - 5e-4


def _roughness(logs: np.ndarray) -> float:
    """Return how much growth changes from one period to the next, or NaN if no three periods run on."""
    bends = np.diff(logs, 2, axis=0)
    bends = bends[np.isfinite(bends)]
    return float(bends.std()) if len(bends) else np.nan


def _share_rising(ratio: np.ndarray, per_year: int) -> float:
    """Return the share of periods in which the ratio is up on the year, or on half the sample if that is less."""
    lag = min(per_year, len(ratio) // 2)
    changes = ratio[lag:] - ratio[:-lag]
    return float((changes > 0).sum() / max(1, np.isfinite(changes).sum()))


def _own_part(logs: np.ndarray) -> float:
    """Return how far places stray from their common path, once each one's level is taken out."""
    full = logs[np.isfinite(logs).all(axis=1)]
    if len(full) < _FEWEST_PERIODS:
        return np.nan
    full = full - full.mean(axis=0)
    return float((full - full.mean(axis=1, keepdims=True)).std())


def with_versions(measures: list[Measure], places: np.ndarray, sampler: Sampler) -> list[Measure]:
    """Return the measures, with `prices` set on those that the numbers show to be versions of each other.

    `places` has a number for the place of each piece. What a label says outright is not overruled.
    """
    levels = [each for each in measures if not each.not_levels and Reason.RATIO not in each.reasons]
    compared = sorted(levels, key=lambda each: -each.score)[:_MOST_FLAGGED]
    pairs = _pairs(compared)
    if not pairs:
        return measures
    values, per_year = _samples(compared[: max(map(max, pairs)) + 1], places, sampler)
    found: dict[str, str] = {}
    for pair in pairs:
        for nominal, real in (pair, pair[::-1]):
            first, second = compared[nominal], compared[real]
            flagged = _differ_by_flag(first, second)
            if _may_be_versions(first, second) and holds_inflation(
                values[nominal], values[real], per_year, flagged
            ):
                found.setdefault(first.name, "nominal")
                found[second.name] = "real"
    return [_marked(each, found.get(each.name, "")) for each in measures]


def _pairs(measures: list[Measure]) -> list[tuple[int, int]]:
    """Return the positions of the pairs to compare: any two of the first measures, and all that differ by a flag."""
    pairs = []
    for (one, first), (other, second) in combinations(enumerate(measures), 2):
        is_open = not (first.prices and second.prices)
        if is_open and (other < _MOST_MEASURES or _differ_by_flag(first, second)):
            pairs.append((one, other))
    return pairs


def _differ_by_flag(first: Measure, second: Measure) -> bool:
    return bool(first.unflagged) and first.unflagged == second.unflagged


def _may_be_versions(nominal: Measure, real: Measure) -> bool:
    if nominal.prices == "real" or real.prices == "nominal":
        return False
    if (set(nominal.reasons) ^ set(real.reasons)) & _UNLIKE_KINDS:
        return False
    first, second = (set(vocabulary.words(each.description).split()) for each in (nominal, real))
    if any(word in kind for word in first ^ second for kind in _OTHER_HOMES):
        return False
    return vocabulary.unit_of(nominal.name) == vocabulary.unit_of(real.name)


def _samples(measures: Sequence[Measure], places: np.ndarray, sampler: Sampler) -> tuple[np.ndarray, int]:
    """Return values by measure, period and place, for the few places that have the most measures."""
    n_measures = np.bincount(np.concatenate([np.unique(places[each.pieces]) for each in measures]))
    sampled = np.argsort(-n_measures, kind="stable")[:MOST_PLACES]
    pieces, slots = [], []
    for row, measure in enumerate(measures):
        _, columns, at = np.intersect1d(sampled, places[measure.pieces], return_indices=True)
        pieces += measure.pieces[at].tolist()
        slots += [(row, column) for column in columns]
    matrix, per_year = sampler.values(np.array(pieces), len(pieces))
    values = np.full((len(measures), len(matrix), len(sampled)), np.nan)
    for (row, column), line in zip(slots, matrix.T, strict=True):
        values[row, :, column] = line
    return values, per_year


def _marked(measure: Measure, prices: str) -> Measure:
    if measure.prices or not prices:
        return measure
    return replace(measure, prices=prices, reasons=(*measure.reasons, OF_VERSION[prices]))
