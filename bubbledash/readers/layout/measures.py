"""Sorts a sheet's series by what they measure, and ranks the measures as house prices."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.panel import behaviour
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.numbers import NUMBER, Numbers
from bubbledash.readers.files.grid import Grid
from bubbledash.readers.layout import ranking
from bubbledash.readers.layout.axis import NoSeriesError
from bubbledash.readers.layout.block import Block
from bubbledash.readers.layout.labels import (
    POSITION,
    SECTION,
    Labels,
    are_measures,
    combine,
    count_distinct,
    mostly,
    needed,
)
from bubbledash.readers.layout.neighbours import MOST_COMPARED, Sampler, set_apart
from bubbledash.readers.layout.ranking import Reason, Reasons
from bubbledash.readers.layout.series_names import Series, name_series
from bubbledash.wording import in_words

EVERYTHING = "All series"
_JOINER = " · "
_MOST_MEASURES_SAMPLED = 400


class NoSuchMeasureError(InputError):
    """The sheet does not have the measure that was asked for."""


@dataclass(frozen=True, eq=False)
class Measure:
    """Series of one kind.

    `pieces` are positions in the catalogue, and `description` is all that is said of them. `warning` is what
    the labels say that they are, if not levels. `apart` is set if they stood among places.
    """

    name: str
    pieces: np.ndarray
    description: str
    aliases: frozenset[str]
    reasons: Reasons
    n_values: int
    warning: str
    apart: bool = False

    @property
    def score(self) -> float:
        return -np.inf if self.name == EVERYTHING else ranking.score(self.reasons)


class Catalogue:
    """Every piece of a series in a sheet (one group of rows in one column of one block), with its labels."""

    def __init__(self, grid: Grid, numbers: Numbers, blocks: list[Block]) -> None:
        sizes = [block.groups.count * len(block.columns) for block in blocks]
        self.starts = np.cumsum([0, *sizes])
        self.size = int(self.starts[-1])
        self.labels = _gather_labels(blocks, sizes)
        marks = (numbers.kinds == NUMBER, numbers.bracketed, numbers.percent)
        counts = (np.concatenate([_count(grid, block, marked) for block in blocks]) for marked in marks)
        self.n_values, self.n_bracketed, self.n_percent = counts
        self._sampler = Sampler(grid, numbers, blocks, self.starts)
        self._n_sampled = 12
        self._drop_idle_sections()
        self.varying = {name: line for name, line in self.labels.items() if len(pd.unique(line)) > 1}
        self.identity, self.kinds = self._roles()
        self.measures = self._measures()

    @property
    def of_several_kinds(self) -> bool:
        """Whether some measures are known to be something other than prices."""
        return any(measure.score < 0 for measure in self.measures if measure.name != EVERYTHING)

    def _drop_idle_sections(self) -> None:
        """Drop section headings from the labels, unless series would clash without them."""
        sections = {name: self.labels.pop(name) for name in list(self.labels) if name.startswith(SECTION)}
        base = combine(self.labels.values(), self.size)
        self.labels |= {name: sections[name] for name in needed(base, sections)}

    def _roles(self) -> tuple[list[str], list[str]]:
        """Return the labels that say where a series is, and those that say what it measures."""
        varying = self.varying
        measuring = {name for name, line in varying.items() if name in vocabulary.UNIT or are_measures(line)}
        sizes = {name: len(pd.unique(line)) for name, line in varying.items()}
        coded = {name for name, line in varying.items() if mostly(line, vocabulary.is_code)}
        identity = [name for name in varying if name in vocabulary.PLACE and name not in measuring]
        if not identity and not measuring and len(varying) > 1:
            measuring = {
                name for name in varying if sizes[name] < self.size and self._mixes_looks(varying[name])
            }
        if not identity:
            free = [name for name in varying if name not in measuring and name != POSITION]
            # An identifier that differs for every series says nothing of where it is.
            serial = {name for name in coded if sizes[name] == self.size and len(varying) > 1}
            free = [name for name in free if name not in serial and name not in vocabulary.FREQUENCY]
            free = [
                name
                for name in free
                if not mostly(varying[name], vocabulary.is_numeral) or len(free) == len(varying)
            ]
            if free:
                kinds_of_home = {
                    name for name in free if mostly(varying[name], vocabulary.names_kind_of_home)
                }
                unlikely = {name for name in free if name in vocabulary.DIMENSION}
                unlikely |= kinds_of_home if set(free) - kinds_of_home - coded - unlikely else set()
                identity = [
                    max(free, key=lambda name: (name not in unlikely, sizes[name], name not in coded))
                ]
        place = combine((varying[name] for name in identity), self.size)
        rest = sorted(
            set(varying) - set(identity),
            key=lambda name: (sizes[name], name in coded, list(varying).index(name)),
        )
        kinds = []
        n_places = place.max() + 1
        for name in needed(place, {name: varying[name] for name in rest}):
            name = self._readable_twin(name, coded)
            n_pairs = count_distinct(place, varying[name])
            crossed = n_pairs >= 1.3 * n_places and n_pairs >= 1.5 * sizes[name] and n_places > 1
            if (
                name in measuring
                or crossed
                or (name in vocabulary.DIMENSION and name not in coded and n_places > 1)
            ):
                kinds.append(name)
            else:
                identity.append(name)
        place = combine((varying[name] for name in identity), self.size)
        twins = [name for name in varying if name not in {*identity, *kinds, *measuring}]
        identity += [
            name for name in twins if identity and count_distinct(place, varying[name]) == place.max() + 1
        ]
        return identity, sorted(kinds, key=list(varying).index)

    def _mixes_looks(self, line: np.ndarray) -> bool:
        """Return whether some of a label's values go with levels and others with rates or counts."""
        groups = _split(pd.factorize(line)[0])
        if len(groups) > MOST_COMPARED:
            return False
        looks = {self._sampler.behaviour(pieces).look for pieces in groups} - {"unclear"}
        return "levels" in looks and len(looks) > 1

    def _readable_twin(self, name: str, coded: set[str]) -> str:
        """Return the label that spells out a code, if there is one."""
        line = self.varying[name]
        size = count_distinct(line)
        for other, texts in self.varying.items() if name in coded else ():
            if other not in coded and count_distinct(line, texts) == size <= 1.25 * count_distinct(texts):
                shared = pd.Series(line).groupby(texts).transform("nunique").to_numpy() > 1
                self.varying[other] = self.labels[other] = np.where(shared, texts + " (" + line + ")", texts)
                return other
        return name

    def _measures(self) -> list[Measure]:
        if not self.identity and len(self.kinds) == 1:
            return self._measures_in_names(self.kinds[0])
        key = combine((self.labels[name] for name in self.kinds), self.size)
        # Among places, a column such as "Annual change" is set apart.
        odd, stated = np.full((2, self.size), "", object)
        for name in self.varying.keys() - set(self.kinds):
            inverse, distinct = pd.factorize(self.varying[name])
            if name not in vocabulary.REMARK and (name not in vocabulary.PLACE or len(distinct) < 1000):
                said = np.array([vocabulary.not_a_level(text, surely=True) for text in distinct], object)[
                    inverse
                ]
                odd = np.where(said != "", said, odd)
                if name in vocabulary.UNIT:
                    stated = np.where(said != "", said, stated)
        odd = np.where((self.n_percent > 0.5 * self.n_values) & (odd == ""), "changes", odd)
        by_numbers = self.size <= MOST_COMPARED and not any(
            name in vocabulary.PLACE for name in self.identity
        )
        told = odd.copy()
        for pieces in _split(key):
            told[pieces] = set_apart(self._sampler, pieces, odd[pieces], by_numbers)
        told = np.where(stated != "", stated, told)
        groups = _split(combine([key, told], self.size))
        self._plan_samples(len(groups))
        whole = np.bincount(key)
        measures = []
        for pieces in groups:
            parts, kind = [self.labels[name][pieces[0]] for name in self.kinds], told[pieces[0]]
            among_others = len(pieces) < whole[key[pieces[0]]]
            if among_others and (kind or not any(parts)):
                parts.append(kind.capitalize() or "Levels")
            measure = self._measure(_JOINER.join(filter(None, parts)) or "Levels", pieces, kind)
            measures.append(replace(measure, apart=among_others and bool(kind)))
        return self._with_everything(measures) if not self.kinds else _unique(measures)

    def _plan_samples(self, n_measures: int) -> None:
        """Look at fewer series of each measure the more measures there are, and at none if there are too many."""
        self._n_sampled = min(12, _MOST_MEASURES_SAMPLED // n_measures)

    def _measures_in_names(self, name: str) -> list[Measure]:
        """Return measures for a table with one label. Series that it describes alike go together."""
        line = self.labels[name]
        scores = np.array([ranking.score(ranking.of_label(text)) for text in line])
        alike = np.array(
            [
                f"{points} {text if points < 0 else vocabulary.unit_of(text)}"
                for points, text in zip(scores, line, strict=True)
            ],
            object,
        )
        titles = line.copy()
        unmarked = np.array([not vocabulary.names_measure(text) for text in line])
        if unmarked.any():
            # Beside names that can only be places, a name with "change" in it may be one too.
            said = np.array([vocabulary.not_a_level(text) for text in line], object)
            compared = np.flatnonzero(unmarked | (said != ""))
            places = compared[set_apart(self._sampler, compared, said[compared], False) != said[compared]]
            alike[places], titles[places] = alike[unmarked][0], ""
        self.identity, self.kinds = [name], []
        groups = _split(pd.factorize(alike)[0])
        self._plan_samples(len(groups))
        return self._with_everything(
            [
                self._measure(in_words(dict.fromkeys(line[pieces]), most=2), pieces, "", titles[pieces[0]])
                for pieces in groups
            ]
        )

    def _with_everything(self, measures: list[Measure]) -> list[Measure]:
        measures = _unique(measures)
        if len(measures) > 1:
            everything = np.arange(self.size)
            measures.append(
                Measure(EVERYTHING, everything, "", frozenset({"all"}), (), self.n_values.sum(), "")
            )
        return measures

    def _measure(self, name: str, pieces: np.ndarray, odd: str, title: str = "") -> Measure:
        shared = {
            label: line[pieces[0]]
            for label, line in self.labels.items()
            if label not in self.identity and (line[pieces] == line[pieces[0]]).all()
        }
        own = [
            text for label, text in shared.items() if label in self.varying and label not in vocabulary.REMARK
        ]
        common = [
            text
            for label, text in shared.items()
            if label not in self.varying
            and label not in vocabulary.PLACE
            and label not in vocabulary.REMARK
            and len(text) < 200
        ]
        label = " ; ".join([title, *own])
        description = " ; ".join(filter(None, [title, *own, *common]))
        n_values = int(self.n_values[pieces].sum())
        warning = odd or vocabulary.not_a_level(label) or vocabulary.not_a_level(description, surely=True)
        look: behaviour.Look = "unclear"
        filled = pieces[self.n_values[pieces] > 0]
        if self.n_bracketed[pieces].sum() > 0.9 * n_values:
            warning = "standard errors"
        elif self._n_sampled and len(filled) and warning in ("", "changes"):
            values, per_year = self._sampler.values(filled, self._n_sampled)
            look = behaviour.behaviour(values, per_year).look
            if look == "around 100" and description in vocabulary.FIXED_BASE:
                look = "levels"
            if warning and look == "levels" and description not in vocabulary.MOVING_BASE:
                warning = "" if behaviour.too_high_for_growth(values, per_year) else warning
        aliases = frozenset(vocabulary.words(text) for text in [name, *shared.values()] if text)
        reasons = ranking.of_measure(label, warning, look)
        return Measure(name, pieces, description, aliases, reasons, n_values, warning)

    def ranked(self, wanted: str | None) -> list[Measure]:
        """Return the measures that answer to `wanted`, or all of them, likeliest price level first."""
        found = self.measures if wanted is None else self._matching(wanted)
        if not found:
            raise NoSeriesError("No time series was found: there are dates but no numbers beside them.")
        most = max(measure.n_values for measure in found)
        # A refinement such as seasonal adjustment is not worth losing most of the series for.
        found = [
            replace(m, reasons=(*m.reasons, Reason.FEW_VALUES)) if m.n_values < 0.5 * most else m
            for m in found
        ]
        return sorted(found, key=lambda measure: (-measure.score, measure.n_values < 0.85 * most))

    def _matching(self, wanted: str) -> list[Measure]:
        said = vocabulary.words(wanted)
        parts = {vocabulary.words(part) for part in re.split(r"[·,;|+]", wanted)}
        for test in (
            lambda measure: measure.name == wanted,
            lambda measure: vocabulary.words(measure.name) == said,
            lambda measure: said in measure.aliases or parts <= measure.aliases,
        ):
            if found := list(filter(test, self.measures)):
                return found
        for name in self.identity:
            inverse, distinct = pd.factorize(self.labels[name])
            pieces = np.flatnonzero(np.array([vocabulary.words(text) == said for text in distinct])[inverse])
            if not self.kinds and self.n_values[pieces].any():
                return [self._measure(wanted, pieces, "", wanted)]
        if len(pieces := self._headed(said)):
            return [self._measure(wanted, pieces, "", wanted)]
        if said and (
            found := [
                m for m in self.measures if set(said.split()) <= set(vocabulary.words(m.description).split())
            ]
        ):
            return found
        if said and (found := self._within_measures(said)):
            return found
        offered = in_words([measure.name for measure in self.measures], quote=True, most=20)
        only = len(self.measures) == 1
        raise NoSuchMeasureError(
            f"There is no measure '{wanted}'. "
            + ("The table has only one." if only else f"The measures are {offered}.")
        )

    def _within_measures(self, said: str) -> list[Measure]:
        """Return, for words such as "sale index total", each measure cut to the series that the last words name."""
        found = []
        for name in self.identity:
            line = self.labels[name]
            for label in pd.unique(line)[:MOST_COMPARED]:
                own, wanted = set(vocabulary.words(label).split()), set(said.split())
                for measure in self.measures if own and own <= wanted else ():
                    pieces = measure.pieces[line[measure.pieces] == label]
                    if len(pieces) and wanted - own <= set(vocabulary.words(measure.description).split()):
                        found.append(self._measure(f"{measure.name}{_JOINER}{label}", pieces, ""))
        return found

    def _headed(self, said: str) -> np.ndarray:
        """Return the pieces whose header, before it was split into a place and a measure, had these words."""
        for name, line in self.labels.items():
            if (measures := self.labels.get(f"{name}\0measure")) is not None:
                whole = [
                    said in (vocabulary.words(f"{place} {kind}"), vocabulary.words(f"{kind} {place}"))
                    for place, kind in zip(line, measures, strict=True)
                ]
                return np.flatnonzero(np.array(whole) & (self.n_values > 0))
        return np.array([], int)

    def series(self, measure: Measure, fallback: str) -> Series:
        return name_series(self.labels, self.identity, measure.pieces, fallback)


def _gather_labels(blocks: list[Block], sizes: list[int]) -> Labels:
    labels: Labels = {}
    start = 0
    for block, size in zip(blocks, sizes, strict=True):
        lines = {name: np.repeat(line, len(block.columns)) for name, line in block.groups.labels.items()}
        for name, line in block.column_labels.items():
            lines[name + " " if name in lines else name] = np.tile(line, block.groups.count)
        for name, line in lines.items():
            if name not in labels:
                labels[name] = np.full(sum(sizes), "", object)
            labels[name][start : start + size] = line
        start += size
    return labels


def _count(grid: Grid, block: Block, marked: np.ndarray) -> np.ndarray:
    """Return how many cells of each piece have a marked code."""
    if not marked.any():
        return np.zeros(block.groups.count * len(block.columns), np.int64)
    cells = marked[grid.codes[np.ix_(block.rows, block.columns)]]
    if block.groups.count == 1:
        return cells.sum(axis=0)
    counts = [np.bincount(block.groups.of_row[column], minlength=block.groups.count) for column in cells.T]
    return np.stack(counts, axis=1).ravel()


def _split(key: np.ndarray) -> list[np.ndarray]:
    """Return the positions that have each value of a key."""
    return np.split(np.argsort(key, kind="stable"), np.cumsum(np.bincount(key))[:-1])


def _unique(measures: list[Measure]) -> list[Measure]:
    """Return the measures that have values, under names that differ."""
    kept: dict[str, Measure] = {}
    for measure in measures:
        if measure.n_values:
            name = measure.name if measure.name not in kept else f"{measure.name} ({len(kept) + 1})"
            kept[name] = replace(measure, name=name)
    return list(kept.values())
