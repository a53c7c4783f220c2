"""Decides which labels of a sheet say where a series is, and which say what it measures."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout.flags import is_flag
from bubbledash.readers.layout.labels import (
    POSITION,
    WORDING,
    Labels,
    are_measures,
    combine,
    count_distinct,
    mostly,
    needed,
    positions_by_key,
)
from bubbledash.readers.layout.neighbours import MOST_COMPARED, Sampler

_MOST_MEASURES_UNNAMED = 4


class Roles(NamedTuple):
    """The names of the labels that tell places apart, and of those that tell measures apart.

    `reworded` has new texts for each label that is used in place of a code.
    """

    places: list[str]
    measures: list[str]
    reworded: Labels


def label_roles(varying: Labels, n_pieces: int, sampler: Sampler) -> Roles:
    """Return the roles of the labels that vary between pieces. A label that adds nothing may have none."""
    return _RoleFinder(varying, n_pieces, sampler).roles()


def _has_price_among_few(line: np.ndarray) -> bool:
    """Return whether one of a few labels is plainly a price or a rent, as in 'Open deposits' and 'Median rent'."""
    if len(line) > _MOST_MEASURES_UNNAMED:
        return False
    priced = (text for text in line if text in vocabulary.RENT or text in vocabulary.PRICE)
    return any(" " in vocabulary.words(text) and vocabulary.only_measure_words(text) for text in priced)


class _RoleFinder:
    def __init__(self, varying: Labels, n_pieces: int, sampler: Sampler) -> None:
        self.labels = dict(varying)
        self.n_pieces = n_pieces
        self.sampler = sampler
        self.n_distinct = {name: len(pd.unique(line)) for name, line in varying.items()}
        self.coded = {name for name, line in varying.items() if mostly(line, vocabulary.is_code)}
        self.reworded: Labels = {}

    def roles(self) -> Roles:
        measure_like = {name for name in self.labels if self._is_measure_like(name)}
        places = [name for name in self.labels if name in vocabulary.PLACE and name not in measure_like]
        if not places and not measure_like and len(self.labels) > 1:
            measure_like = {name for name in self.labels if self._separates_levels_from_others(name)}
        if not places:
            places = self._likeliest_place(self._place_candidates(measure_like))
        more_places, measures = self._divide_the_rest(places, measure_like)
        places += more_places
        places += self._fixed_for_each_place(places, {*places, *measures, *measure_like})
        return Roles(places, sorted(measures, key=list(self.labels).index), self.reworded)

    def _is_measure_like(self, name: str) -> bool:
        line = self.labels[name]
        if (
            name in vocabulary.UNIT
            or name.endswith(WORDING)
            or (self.n_distinct[name] == 2 and is_flag(name, line))
        ):
            return True
        if not are_measures(line):
            return len(self.labels) == 1 and name not in vocabulary.PLACE and _has_price_among_few(line)
        # Under 'Region', names such as 'Ratio Park' are places.
        return not vocabulary.PLACE.is_all_of(name) or mostly(line, vocabulary.only_measure_words, 0.5)

    def _key(self, names: list[str]) -> np.ndarray:
        return combine((self.labels[name] for name in names), self.n_pieces)

    def _separates_levels_from_others(self, name: str) -> bool:
        """Return whether some of a label's values go with levels and others with rates or counts."""
        if self.n_distinct[name] >= self.n_pieces:
            return False
        groups = positions_by_key(pd.factorize(self.labels[name])[0])
        if len(groups) > MOST_COMPARED:
            return False
        looks = {self.sampler.behaviour(pieces).look for pieces in groups} - {"unclear"}
        return "levels" in looks and len(looks) > 1

    def _place_candidates(self, measure_like: set[str]) -> list[str]:
        """Return the labels that could name places, although no heading says so."""
        candidates = []
        for name in self.labels:
            if name in measure_like or name == POSITION or name in vocabulary.FREQUENCY:
                continue
            # An identifier that differs for every series says nothing of where it is.
            is_serial = name in self.coded and self.n_distinct[name] == self.n_pieces and len(self.labels) > 1
            if not is_serial:
                candidates.append(name)
        if len(candidates) == len(self.labels):
            return candidates
        return [name for name in candidates if not mostly(self.labels[name], vocabulary.is_numeral)]

    def _likeliest_place(self, candidates: list[str]) -> list[str]:
        """Return a list of the one candidate that most likely names places, or an empty list."""
        if not candidates:
            return []
        unlikely = {name for name in candidates if name in vocabulary.DIMENSION}
        kinds_of_home = {
            name for name in candidates if mostly(self.labels[name], vocabulary.names_kind_of_home)
        }
        if set(candidates) - kinds_of_home - self.coded - unlikely:
            unlikely |= kinds_of_home

        def rank(name: str) -> tuple[bool, int, bool]:
            return name not in unlikely, self.n_distinct[name], name not in self.coded

        return [max(candidates, key=rank)]

    def _divide_the_rest(self, places: list[str], measure_like: set[str]) -> tuple[list[str], list[str]]:
        """Return the further labels needed to tell pieces apart: those of places, and those of measures."""
        place = self._key(places)
        rest = [name for name in self.labels if name not in places]
        rest.sort(key=lambda name: (self.n_distinct[name], name in self.coded))
        more_places, measures = [], []
        for name in needed(place, {name: self.labels[name] for name in rest}):
            name = self._in_place_of_code(name)
            if name in measure_like or self._cuts_across(place, name):
                measures.append(name)
            else:
                more_places.append(name)
        return more_places, measures

    def _cuts_across(self, place: np.ndarray, name: str) -> bool:
        """Return whether a label's values recur from place to place, or its heading says that they would."""
        n_places = place.max() + 1
        if n_places <= 1:
            return False
        if name in vocabulary.DIMENSION and name not in self.coded:
            return True
        n_pairs = count_distinct(place, self.labels[name])
        return n_pairs >= 1.3 * n_places and n_pairs >= 1.5 * self.n_distinct[name]

    def _in_place_of_code(self, name: str) -> str:
        """Return the label that spells out a label of codes, or else the label itself.

        Where several codes are spelt out alike, the code is added to the text.
        """
        if name not in self.coded:
            return name
        codes = self.labels[name]
        n_codes = count_distinct(codes)
        for other, texts in self.labels.items():
            if other in self.coded:
                continue
            if count_distinct(codes, texts) == n_codes and n_codes <= 1.25 * count_distinct(texts):
                ambiguous = pd.Series(codes).groupby(texts).transform("nunique").to_numpy() > 1
                self.reworded[other] = np.where(ambiguous, texts + " (" + codes + ")", texts)
                self.labels[other] = self.reworded[other]
                return other
        return name

    def _fixed_for_each_place(self, places: list[str], taken: set[str]) -> list[str]:
        """Return the labels not yet taken that have one value for each place, such as its code."""
        if not places:
            return []
        place = self._key(places)
        n_places = place.max() + 1
        return [
            name
            for name, line in self.labels.items()
            if name not in taken and count_distinct(place, line) == n_places
        ]
