"""Gives each series the most readable name that tells it from the others, and its region code."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from bubbledash.readers.cells import vocabulary
from bubbledash.readers.layout.labels import HEADER, POSITION, Labels, combine, mostly

_OWN_NAME = vocabulary.Vocabulary("(region|geo|place|area) name")
_REGION_CODE = re.compile(r"\d{5}|[A-Z]{2,3}|[A-Z]\d{8}")


class Series(NamedTuple):
    """The series that each piece belongs to, their names, and the region codes beside those."""

    of_piece: np.ndarray
    names: list[str]
    regions: dict[str, str]


def name_series(all_labels: Labels, place_labels: list[str], pieces: np.ndarray, fallback: str) -> Series:
    """Return the series' names. `place_labels` lists the labels that tell them apart; `fallback` names a lone one."""
    labels = {name: all_labels[name][pieces] for name in place_labels}
    of_piece = combine(labels.values(), len(pieces))
    first = np.unique(of_piece, return_index=True)[1]
    labels = {name: line[first] for name, line in labels.items() if line.any()}
    if not labels:
        return Series(of_piece, [_lone_name(all_labels, pieces[0]) or fallback], {})
    best, *others = sorted(labels, key=lambda name: -_readability(name, labels[name]))
    names = labels[best]
    # A blank among regions is often the whole, which another column names.
    wholes = (line[pieces[first]] for name, line in all_labels.items() if name in vocabulary.PLACE)
    for stand_in in (*(labels[name] for name in others), *wholes, "Unnamed"):
        names = np.where(names == "", stand_in, names)
    for other in sorted(
        others, key=lambda name: (mostly(labels[name], vocabulary.is_numeral), max(map(len, labels[name])))
    ):
        if len(set(names)) < len(names):
            differs = pd.Series(labels[other]).groupby(names).transform("nunique").to_numpy() > 1
            names = np.where(differs & (labels[other] != ""), names + " (" + labels[other] + ")", names)
    repeats = pd.Series(names).groupby(names).cumcount().to_numpy()
    unique = [f"{name} ({n + 1})" if n else name for name, n in zip(names, repeats, strict=True)]
    return Series(of_piece, unique, _region_codes(unique, {name: labels[name] for name in others}))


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
