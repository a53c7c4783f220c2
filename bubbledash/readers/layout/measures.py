"""Sorts a sheet's series by what they measure, and scores each measure as house prices."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bubbledash.panel import behaviour
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.numbers import NUMBER, Numbers
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout import flags, ranking
from bubbledash.readers.layout.block import Block
from bubbledash.readers.layout.labels import combine, positions_by_key
from bubbledash.readers.layout.measure import EVERYTHING, Measure
from bubbledash.readers.layout.neighbours import MOST_COMPARED, Sampler, named_like_measures, set_apart
from bubbledash.readers.layout.pieces import count_cells, piece_labels
from bubbledash.readers.layout.roles import label_roles
from bubbledash.readers.layout.sentences import without_shared_words
from bubbledash.readers.layout.series_names import Series, name_series
from bubbledash.readers.layout.versions import with_versions
from bubbledash.wording import in_words

JOINER = " · "
_MOST_MEASURES_SAMPLED = 400
_MOST_VERSIONS = 4


class SheetMeasures:
    """The measures of a sheet, with the labels of the pieces that they are made of.

    `starts` has the number of each block's first piece. `place_labels` and `measure_labels` are keys of `labels`.
    """

    def __init__(self, grid: Grid, numbers: Numbers, blocks: list[Block]) -> None:
        self.starts = np.cumsum([0, *(block.n_pieces for block in blocks)])
        self.n_pieces = int(self.starts[-1])
        self.labels = piece_labels(blocks)
        self.n_values = count_cells(grid, blocks, numbers.kinds == NUMBER)
        self.n_bracketed = count_cells(grid, blocks, numbers.bracketed)
        self.n_percent = count_cells(grid, blocks, numbers.percent)
        self._sampler = Sampler(grid, numbers, blocks, self.starts)
        self._n_sampled = 12
        self.varying = {name: line for name, line in self.labels.items() if len(pd.unique(line)) > 1}
        roles = label_roles(self.varying, self.n_pieces, self._sampler)
        self.labels |= roles.reworded
        self.varying |= roles.reworded
        self.place_labels = roles.places
        self.measure_labels = roles.measures
        self._flags = {name for name in self.measure_labels if flags.is_flag(name, self.labels[name])}
        if self._are_versions_of_one():
            self.place_labels, self.measure_labels = [], self.place_labels
        places = combine((self.labels[name] for name in self.place_labels), self.n_pieces)
        if not self.place_labels and len(self.measure_labels) == 1 and not self._flags:
            measures = self._measures_in_names(self.measure_labels[0])
        else:
            measures = self._measures_by_labels()
        everything = [each for each in measures if each.name == EVERYTHING]
        self.measures = (
            with_versions(measures[: len(measures) - len(everything)], places, self._sampler) + everything
        )

    def _are_versions_of_one(self) -> bool:
        """Return whether the few columns that were taken for places are versions of one series."""
        if self.measure_labels or len(self.place_labels) != 1 or self.place_labels[0] in vocabulary.PLACE:
            return False
        line = self.labels[self.place_labels[0]]
        return len(self._versions_apart([np.arange(self.n_pieces)], line)) > 1

    @property
    def of_several_kinds(self) -> bool:
        """Whether some measures are known to be something other than prices."""
        judged = (each for each in self.measures if each.name != EVERYTHING)
        return any(each.score < 0 and ranking.Reason.DEFLATED not in each.reasons for each in judged)

    def _measures_by_labels(self) -> list[Measure]:
        """Return a measure for each combination of the measure labels, split where it holds more than levels."""
        key = combine((self.labels[name] for name in self.measure_labels), self.n_pieces)
        not_levels = self._not_levels(key)
        groups = positions_by_key(combine([key, not_levels], self.n_pieces))
        self._plan_samples(len(groups))
        n_with_key = np.bincount(key)
        measures = []
        for pieces in groups:
            first = pieces[0]
            parts = [flags.named(name, self.labels[name][first]) for name in self.measure_labels]
            kind = not_levels[first]
            was_split = len(pieces) < n_with_key[key[first]]
            if was_split and (kind or not any(parts)):
                parts.append(kind.capitalize() or "Levels")
            measure = self.measure_of(JOINER.join(filter(None, parts)) or "Levels", pieces, kind)
            measures.append(replace(measure, among_places=was_split and bool(kind)))
        if self.measure_labels:
            return _unique(measures)
        return self._with_everything(measures)

    def _not_levels(self, key: np.ndarray) -> np.ndarray:
        """Return for each piece "changes", "counts" or "standard errors", or '' if it seems to hold levels.

        A stated unit is final. What other labels suggest is checked against the pieces with the same `key`.
        """
        suggested, by_unit = self._not_levels_by_labels()
        in_per_cent = self.n_percent > 0.5 * self.n_values
        suggested = np.where(in_per_cent & (suggested == ""), "changes", suggested)
        headed_as_places = any(name in vocabulary.PLACE for name in self.place_labels)
        by_numbers = self.n_pieces <= MOST_COMPARED and not headed_as_places
        checked = suggested.copy()
        for pieces in positions_by_key(key):
            checked[pieces] = set_apart(self._sampler, pieces, suggested[pieces], by_numbers)
        return np.where(by_unit != "", by_unit, checked)

    def _not_levels_by_labels(self) -> tuple[np.ndarray, np.ndarray]:
        """Return what each piece holds if not levels, by its labels other than the measure's, and by its unit."""
        by_any, by_unit = np.full((2, self.n_pieces), "", object)
        for name in (name for name in self.varying if name not in self.measure_labels):
            inverse, distinct = pd.factorize(self.varying[name])
            if name in vocabulary.REMARK or (name in vocabulary.PLACE and len(distinct) >= 1000):
                continue
            kinds = [vocabulary.not_a_level(text, surely=True) for text in distinct]
            said = np.array(kinds, object)[inverse]
            by_any = np.where(said != "", said, by_any)
            if name in vocabulary.UNIT:
                by_unit = np.where(said != "", said, by_unit)
        return by_any, by_unit

    def _plan_samples(self, n_measures: int) -> None:
        """Look at fewer series of each measure the more measures there are, and at none if there are too many."""
        self._n_sampled = min(12, _MOST_MEASURES_SAMPLED // n_measures)

    def _measures_in_names(self, name: str) -> list[Measure]:
        """Return measures for a table with one label. Series that it describes alike go together."""
        line = self.labels[name]
        alike = np.array([_likeness(text) for text in line], object)
        titles = line.copy()
        unmarked = np.array([not vocabulary.names_measure(text) for text in line])
        if unmarked.any():
            # Beside names that can only be places, a name with "change" in it may be one too.
            said = np.array([vocabulary.not_a_level(text) for text in line], object)
            compared = np.flatnonzero(unmarked | (said != ""))
            checked = set_apart(self._sampler, compared, said[compared], by_numbers=False)
            others = np.flatnonzero(~unmarked & (said == ""))
            places = np.r_[
                compared[checked != said[compared]],
                named_like_measures(self._sampler, others, np.flatnonzero(unmarked), line),
            ]
            alike[places], titles[places] = alike[unmarked][0], ""
        self.place_labels, self.measure_labels = [name], []
        groups = self._versions_apart(positions_by_key(pd.factorize(alike)[0]), line)
        self._plan_samples(len(groups))
        measures = []
        for pieces in groups:
            listed = in_words(dict.fromkeys(line[pieces]), most=2)
            measures.append(self.measure_of(listed, pieces, title=titles[pieces[0]]))
        return self._with_everything(measures)

    def _versions_apart(self, groups: list[np.ndarray], line: np.ndarray) -> list[np.ndarray]:
        """Return the groups, with a few like names parted if one is the real version of another."""
        parted = []
        for pieces in groups:
            singles = []
            names = line[pieces[: _MOST_VERSIONS + 1]].tolist()
            are_measures = all(map(vocabulary.names_measure, names)) and without_shared_words(names) == names
            if 2 <= len(set(names)) == len(pieces) <= _MOST_VERSIONS and are_measures:
                singles = [self.measure_of(line[n], np.array([n]), title=line[n]) for n in pieces]
            if any(each.prices for each in with_versions(singles, np.zeros(len(line), int), self._sampler)):
                parted += [each.pieces for each in singles]
            else:
                parted.append(pieces)
        return parted

    def _with_everything(self, measures: list[Measure]) -> list[Measure]:
        measures = _unique(measures)
        if len(measures) > 1:
            everything = np.arange(self.n_pieces)
            measures.append(
                Measure(EVERYTHING, everything, "", frozenset({"all"}), (), self.n_values.sum(), "")
            )
        return measures

    def measure_of(self, name: str, pieces: np.ndarray, not_levels: str = "", title: str = "") -> Measure:
        """Return the measure made of these pieces, scored by the labels that they share and by their numbers."""
        shared = self._shared_labels(pieces)
        own, sheet_wide = self._describing(shared)
        label = " ; ".join([title, *own])
        description = " ; ".join(filter(None, [title, *own, *sheet_wide]))
        n_values = int(self.n_values[pieces].sum())
        if self.n_bracketed[pieces].sum() > 0.9 * n_values:
            not_levels = "standard errors"
        elif not not_levels:
            not_levels = vocabulary.not_a_level(label) or vocabulary.not_a_level(description, surely=True)
        look, not_levels = self._check_numbers(pieces, description, not_levels)
        aliases = frozenset(vocabulary.words(text) for text in [name, *shared.values()] if text)
        reasons = ranking.of_measure(label, not_levels, look)
        stated = [flags.stated_prices(heading, text) for heading, text in shared.items()]
        by_flag = next(filter(None, stated), "")
        if by_flag:
            reasons = (*reasons, ranking.OF_VERSION[by_flag])
        return Measure(
            name,
            pieces,
            description,
            aliases,
            reasons,
            n_values,
            not_levels,
            prices=by_flag or vocabulary.real_or_nominal(label),
            unflagged=self._unflagged(shared),
        )

    def _unflagged(self, shared: dict[str, str]) -> tuple[str, ...]:
        """Return a measure's labels with any yes or no on inflation blanked, or nothing if there is none."""
        on_inflation = {
            name for name in self._flags if name in flags.OF_INFLATION and not vocabulary.seasonal(name)
        }
        if not on_inflation:
            return ()
        return tuple("" if name in on_inflation else shared.get(name, "") for name in self.measure_labels)

    def is_whole(self, measure: Measure) -> bool:
        """Return whether a sample of a measure's values are all whole numbers."""
        values = self._sampler.values(measure.pieces)[0]
        return not (values % 1 > 0).any()

    def is_yes_or_no(self, measure: Measure) -> bool:
        """Return whether a sample of a measure's values are all 0 or 1."""
        values = self._sampler.values(measure.pieces)[0]
        return bool(np.isin(values[~np.isnan(values)], (0, 1)).all())

    def _shared_labels(self, pieces: np.ndarray) -> dict[str, str]:
        """Return the text of each label that is the same for all these pieces, other than those of places."""
        shared = {}
        for name, line in self.labels.items():
            text = line[pieces[0]]
            if name not in self.place_labels and (line[pieces] == text).all():
                shared[name] = text
        return shared

    def _describing(self, shared: dict[str, str]) -> tuple[list[str], list[str]]:
        """Return the texts that describe a measure: those that vary in the sheet, and those that do not."""
        own, sheet_wide = [], []
        for name, text in shared.items():
            if name in vocabulary.REMARK:
                continue
            if name in self._flags:
                own.append(flags.stated_adjustment(name, text))
            elif name in self.varying:
                own.append(text)
            elif name not in vocabulary.PLACE and len(text) < 200:
                sheet_wide.append(text)
        return own, sheet_wide

    def _check_numbers(
        self, pieces: np.ndarray, description: str, not_levels: str
    ) -> tuple[behaviour.Look, str]:
        """Return what a sample of the values looks like, and `not_levels`, cleared if the values disprove it."""
        filled = pieces[self.n_values[pieces] > 0]
        if not self._n_sampled or not len(filled) or not_levels not in ("", "changes"):
            return "unclear", not_levels
        values, per_year = self._sampler.values(filled, self._n_sampled)
        look = behaviour.behaviour(values, per_year).look
        if look == "around 100" and description in vocabulary.FIXED_BASE:
            look = "levels"
        in_doubt = not_levels and look == "levels" and description not in vocabulary.MOVING_BASE
        if in_doubt and behaviour.too_high_for_growth(values, per_year):
            return look, ""
        return look, not_levels

    def series(self, measure: Measure, fallback: str) -> Series:
        labels = dict(self.labels)
        for name in self.place_labels:
            inverse, distinct = pd.factorize(labels[name][measure.pieces])
            labels[name] = labels[name].copy()
            labels[name][measure.pieces] = np.array(without_shared_words(distinct.tolist()), object)[inverse]
        return name_series(labels, self.place_labels, measure.pieces, fallback)


def _likeness(label: str) -> str:
    """Return a key that labels share if they have the same score and unit. Those that score below 0 stand alone."""
    points = float(ranking.score(ranking.of_label(label)))
    if points < 0:
        return f"{points} {label}"
    return f"{points} {vocabulary.unit_of(label)}"


def _unique(measures: list[Measure]) -> list[Measure]:
    """Return the measures that have values, under names that differ."""
    by_name: dict[str, Measure] = {}
    for measure in measures:
        if not measure.n_values:
            continue
        name = measure.name
        if name in by_name:
            name = f"{name} ({len(by_name) + 1})"
        by_name[name] = replace(measure, name=name)
    return list(by_name.values())
