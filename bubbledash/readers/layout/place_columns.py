"""Reads what a sheet's columns say of each series' place: its level, its US state and its FIPS code.

Each function takes labels that have one text for each series.
"""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from bubbledash.geo.gazetteer import gazetteer, state_code
from bubbledash.geo.levels import (
    COUNTRY,
    COUNTY,
    METRO,
    STATE,
    Level,
    is_level_alone,
    level_named,
    levels_of_codes,
)
from bubbledash.geo.matching.listed_names import is_aggregate, may_name_state
from bubbledash.geo.place_labels import PlaceLabels
from bubbledash.readers.cells import vocabulary
from bubbledash.readers.cells.vocabulary import Vocabulary
from bubbledash.readers.layout.labels import Labels, mostly

_TYPE = Vocabulary(
    r"((region|geo\w*|area|place|location|territor\w+|admin\w*) ?)?(type|level)( name)?",
    r"nivel\w*( \w+)?|niveau( \w+)?|livello( \w+)?|(gebiets|regional)?ebene|geography",
)
_STATE = Vocabulary(r"state ?(name|code|abbr\w*|id|postal|usps)?|st|stusps|stusab")
_STATE_FIPS = Vocabulary(r"state ?(code )?fi?ps?( code)?|fips state( code)?|stfips")
_FIPS = Vocabulary(r"\w*fips\w*|county ?(code|fp|id)")
_NO_PLACE = Vocabulary("|all|total|totale?s|todos|todas|alle|insgesamt|ensemble|na|n a")
_NEARLY_ALL = 0.9


class Nesting(NamedTuple):
    """For each series of a sheet with a column for each level: its name, its column's heading, and its parent."""

    names: np.ndarray
    levels: list[str]
    parents: np.ndarray


def nesting(labels: Labels) -> Nesting | None:
    """Return each series' own place, if rows leave the columns of the levels below theirs blank. Else None."""
    levels = _level_columns(labels)
    if len(levels) < 2:
        return None
    filled = {name: _filled(labels[name], levels[name]) for name in levels}
    order = sorted(levels, key=lambda name: (levels[name] != COUNTRY, -filled[name].sum(), levels[name].rank))
    size = len(labels[order[0]])
    names, words, parents, paths = np.full((4, size), "", object)
    for name in order:
        parents = np.where(filled[name], names, parents)
        names = np.where(filled[name], labels[name], names)
        words = np.where(filled[name], _as_word(name), words)
        paths = paths + "\0" + labels[name]
    others = (line for name, line in labels.items() if name not in levels and not _is_coded(name, line))
    named_elsewhere = any(len(set(line)) == size and line.all() for line in others)
    if named_elsewhere or len(set(paths)) < size or len(set(words)) < 2:
        return None
    if any(line.all() and len(set(labels[name])) == size for name, line in filled.items()):
        return None
    return Nesting(np.where(names == "", "Total", names), [word or "country" for word in words], parents)


def _level_columns(labels: Labels) -> dict[str, Level]:
    """Return the level of each column of names that is headed by one."""
    headed = {name: level_named(vocabulary.words(name)) for name in labels if not _TYPE.is_all_of(name)}
    return {name: level for name, level in headed.items() if level and not _is_coded(name, labels[name])}


def _is_coded(name: str, line: np.ndarray) -> bool:
    """Return whether a column holds codes. States' postal codes serve as names."""
    if _STATE.is_all_of(name) and mostly(line, str.isalpha):
        return False
    return mostly(line, vocabulary.is_code)


def _filled(line: np.ndarray, level: Level) -> np.ndarray:
    blank = {text for text in set(line) if not text or (level != COUNTRY and _NO_PLACE.is_all_of(text))}
    return np.array([text not in blank for text in line])


def _as_word(text: str) -> str:
    """Return a heading or a type as it would stand in a sentence."""
    word = re.sub(r"(?i)[ _]?(name|nombre)$", "", text.strip()).replace("_", " ") or text
    return word if word.isupper() and len(word) <= 6 else word.lower()


def stated_levels(labels: Labels, names: np.ndarray) -> list[str]:
    """Return a word for each series' level from a column of types or of codes, or "" for each."""
    size = len(names)
    for name, line in labels.items():
        if _TYPE.is_all_of(name) and _are_levels(line, names):
            # Redfin calls a town a place.
            return [
                {"place": "city"}.get(text, _as_word(text) if level_named(text) else text) for text in line
            ]
    for line in labels.values():
        if len(set(line)) > _NEARLY_ALL * size:
            words = levels_of_codes(list(line))
            if any(words):
                return words
    return [""] * size


def _are_levels(types: np.ndarray, names: np.ndarray) -> bool:
    """Return whether most types are levels. They are not if every place has several, such as City and Rural."""
    counts = Counter(types)
    known = sum(n for text, n in counts.items() if text == "place" or is_level_alone(text))
    n_types = Counter(name for name, _ in set(zip(names, types, strict=True)))
    shared = sum(n > 1 for n in n_types.values())
    return 2 * known > len(types) and (shared < 2 or shared < _NEARLY_ALL * len(n_types))


def named_by_level(names: np.ndarray, levels: list[str]) -> np.ndarray:
    """Return the names, with its level added to each that a higher level also has."""
    ranks = [(level_named(word) or Level(word, 99)).rank for word in levels]
    highest: dict[str, tuple[int, str]] = {}
    for name, rank, word in zip(names, ranks, levels, strict=True):
        highest[name] = min(highest.get(name, (rank, word)), (rank, word))
    return np.array(
        [
            name if not word or highest[name][1] == word else f"{name} ({word})"
            for name, word in zip(names, levels, strict=True)
        ],
        object,
    )


def place_labels(labels: Labels, naming: str, names: np.ndarray, levels: list[str]) -> list[PlaceLabels]:
    """Return what the columns say of each series. `naming` is the heading of the column that gave the `names`."""
    kinds = {level_named(word) for word in set(levels) if word}
    if kinds and (kinds <= {COUNTRY, STATE} or kinds <= {COUNTRY, METRO}) and naming:
        return []  # Their names say as much.
    fips = _county_codes(labels, len(names))
    states = _states({name: line for name, line in labels.items() if name != naming}, fips)
    if not kinds:
        levels, states = _by_heading(naming, names, states)
    found = []
    for word, state, code in zip(levels, states, fips, strict=True):
        level = level_named(word)
        inside = not level or level.rank > STATE.rank
        found.append(PlaceLabels(word, state if inside else "", code if level in (None, COUNTY) else ""))
    return found


def states_named_by_region(labels: Labels, names: list[str]) -> dict[str, str]:
    """Return the state's code for each series, if each is a state that goes by the name of its census region."""
    states = _states(labels, [""] * len(names))
    if len(set(states) - {""}) < len(names) or not all(
        is_aggregate(name.partition(" (")[0]) for name in names
    ):
        return {}
    return {name: f"code:{state}" for name, state in zip(names, states, strict=True)}


def _by_heading(naming: str, names: np.ndarray, states: list[str]) -> tuple[list[str], list[str]]:
    """Return the level that the heading gives places inside states, and those states. A state has neither."""
    blank, headed = [""] * len(names), level_named(vocabulary.words(naming))
    if headed and headed.rank >= COUNTY.rank:
        return [_as_word(naming) if state else "" for state in states], states
    n_states = sum(may_name_state(name, state) for name, state in zip(names, states, strict=True) if state)
    return blank, blank if 2 * n_states >= len(names) else states


def _county_codes(labels: Labels, size: int) -> list[str]:
    """Return each series' five-digit FIPS code, from one column or two, or "". Towns in one county have none."""
    digits = {
        name: [text.strip('" ').removesuffix(".0") for text in line]
        for name, line in labels.items()
        if name in _FIPS or _STATE_FIPS.is_all_of(name)
    }
    of_states = next((line for name, line in digits.items() if _STATE_FIPS.is_all_of(name)), None)
    for name, line in digits.items():
        if _STATE_FIPS.is_all_of(name) or "place" in vocabulary.words(name):
            continue
        if of_states and max(map(len, line)) <= 3:
            codes = [state.zfill(2) + own.zfill(3) for state, own in zip(of_states, line, strict=True)]
        elif "fips" in name.lower():
            codes = [text.zfill(5) if len(text) > 3 else "" for text in line]
        else:
            continue
        codes = [code if _is_county_code(code) else "" for code in codes]
        if _one_county_each(codes):
            return codes
    return [""] * size


def _one_county_each(codes: list[str]) -> bool:
    """Return whether the codes differ, and are not metros', which BEA gives under the same heading."""
    counts = Counter(filter(None, codes))
    n_metros = sum(f"metro:{code}" in gazetteer() for code in counts)
    return 2 * n_metros < len(counts) and len(counts) > _NEARLY_ALL * counts.total()


def _is_county_code(code: str) -> bool:
    return len(code) == 5 and code.isdigit() and code[2:] != "000" and bool(state_code(code[:2]))


def _states(labels: Labels, fips: list[str]) -> list[str]:
    """Return the postal code of each series' US state, or ""."""
    for name, line in labels.items():
        numbered = _STATE_FIPS.is_all_of(name)
        if numbered or (_STATE.is_all_of(name) and not mostly(line, vocabulary.is_numeral)):
            found = {text: state_code(text) for text in set(line) if text}
            known = set(found.values()) - {""}
            # WA is also Western Australia.
            if known and len(known) >= _NEARLY_ALL * len(found) and (list(found) != ["WA"] or any(fips)):
                return [found.get(text, "") for text in line]
    return [state_code(code[:2]) for code in fips]
