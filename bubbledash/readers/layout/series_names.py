"""Gives each series the most readable name that tells it from the others, and its region code."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.geo.place_labels import PlaceLabels, as_trait
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout import place_columns
from bubbledash.readers.layout.labels import HEADER, POSITION, Labels, combine, mostly

_OWN_NAME = vocabulary.Vocabulary("(region|geo|place|area) name")
_REGION_CODE = re.compile(r"\d{5}|[A-Z]{2,3}|[A-Z]\d{8}")


class Series(NamedTuple):
    """The series that each piece belongs to, their names, their region codes, and what else is said of their places."""

    of_piece: np.ndarray
    names: list[str]
    regions: dict[str, str]
    places: dict[str, PlaceLabels]

    def traits(self) -> dict[str, str]:
        """Return the traits that carry `places`, and the country if they show it."""
        american = sum(bool(each.state or each.fips) for each in self.places.values())
        return as_trait(self.places) | ({"country": "USA"} if 2 * american > len(self.names) else {})


def name_series(all_labels: Labels, place_labels: list[str], pieces: np.ndarray, fallback: str) -> Series:
    """Return the series' names. `place_labels` lists the labels that tell them apart; `fallback` names a lone one."""
    of_piece = combine((all_labels[name][pieces] for name in place_labels), len(pieces))
    first = pieces[np.unique(of_piece, return_index=True)[1]]
    said = {name: line[first] for name, line in all_labels.items() if line[first].any()}
    labels = {name: said[name] for name in place_labels if name in said}
    if not labels:
        name = _lone_name(all_labels, pieces[0]) or fallback
        naming = next((heading for heading, line in said.items() if line[0] == name), "")
        return Series(of_piece, [name], {}, _lone_place(said, naming, name))
    best, *others = sorted(labels, key=lambda name: -_readability(name, labels[name]))
    levels = place_columns.stated_levels(said, labels[best])
    nested = None if any(levels) else place_columns.nesting(labels)
    if nested:
        plain, levels, naming, telling = nested.names, nested.levels, "", [nested.parents]
    else:
        plain, naming = labels[best], best
        # A blank among regions is often the whole, which another column names.
        wholes = (line for name, line in said.items() if name in vocabulary.PLACE)
        for stand_in in (*(labels[name] for name in others), *wholes, "Unnamed"):
            plain = np.where(plain == "", stand_in, plain)
        telling = sorted(
            (labels[name] for name in others),
            key=lambda line: (mostly(line, vocabulary.is_numeral), max(map(len, line))),
        )
    names = _told_apart(place_columns.named_by_level(plain, levels), telling)
    places = dict(zip(names, place_columns.place_labels(said, naming, plain, levels), strict=False))
    codes = _region_codes(names, {name: labels[name] for name in others})
    return Series(of_piece, names, codes or place_columns.states_named_by_region(labels, names), places)


def _lone_place(said: Labels, naming: str, name: str) -> dict[str, PlaceLabels]:
    if naming not in vocabulary.PLACE:
        return {}
    names = np.array([name], object)
    levels = place_columns.stated_levels(said, names)
    return dict(zip([name], place_columns.place_labels(said, naming, names, levels), strict=False))


def _told_apart(names: np.ndarray, others: list[np.ndarray]) -> list[str]:
    """Return the names, with the first of the other labels that differs added to those that are alike."""
    for line in others:
        if len(set(names)) < len(names):
            differs = pd.Series(line).groupby(names).transform("nunique").to_numpy() > 1
            names = np.where(differs & (line != ""), names + " (" + line + ")", names)
    repeats = pd.Series(names).groupby(names).cumcount().to_numpy()
    return [f"{name} ({n + 1})" if n else name for name, n in zip(names, repeats, strict=True)]


def _lone_name(labels: Labels, piece: int) -> str:
    said = {name: line[piece] for name, line in labels.items() if name != POSITION}
    said = {name: text for name, text in said.items() if text and name not in vocabulary.REMARK}
    said = {name: text for name, text in said.items() if name not in vocabulary.NOT_THE_PERIOD}

    def rank(name: str) -> tuple[bool, ...]:
        text, headed = said[name], name.startswith(HEADER)
        generic = headed and (text in vocabulary.OBSERVATION or vocabulary.VALUE.is_all_of(text))
        return (
            name in vocabulary.PLACE,
            name in vocabulary.TITLE,
            not generic,
            headed,
            not vocabulary.is_code(text),
        )

    return said[max(said, key=rank)] if said else ""


def _readability(name: str, line: np.ndarray) -> float:
    distinct = len(set(line) - {""}) / len(line)
    readable = 0.5 * (not mostly(line, vocabulary.is_code)) + 0.2 * (not mostly(line, vocabulary.is_numeral))
    titled = (
        0.4 * (name in vocabulary.TITLE) + 0.4 * _OWN_NAME.is_all_of(name) - 0.1 * (name in vocabulary.CODE)
    )
    return distinct + (readable + titled) * (distinct > 0.2)


def _region_codes(names: list[str], others: Labels) -> dict[str, str]:
    for label, line in others.items():
        if label.startswith("\0"):
            official = mostly(line, _REGION_CODE.fullmatch, 0.9)
        else:
            whole = vocabulary.REGION_CODE.is_all_of(label) and label not in vocabulary.DIMENSION
            official = whole or (label in vocabulary.REGION_CODE and label in vocabulary.PLACE)
        codes = {
            name: code for name, code in zip(names, line, strict=True) if re.fullmatch(r"\w[\w-]*", code)
        }
        if official and mostly(line, vocabulary.is_code) and len(set(codes.values())) > 0.9 * len(codes):
            return {name: f"code:{code}" for name, code in codes.items()}
    return {}
