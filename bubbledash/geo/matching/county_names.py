"""Looks series up among the US counties, by FIPS code or by name and state."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from bubbledash.geo.gazetteer import counties, state_code
from bubbledash.geo.matching.records import Candidates, Strength
from bubbledash.geo.place_labels import PlaceLabels
from bubbledash.geo.spelling import run_together

_SUFFIX = re.compile(
    r"\s+(county|co\.?|parish|(city and |city & )?borough|census area|municipality|planning region)$", re.I
)
_TRIMMINGS = re.compile(r"^.*(House|Home) Prices?( Index)? for |\*|\(N?SA\)", re.I)
_WITH_STATE = re.compile(r"(.+?)(?:,\s*([^,]+)|\s*\(([^()]+)\)|[\s_]+([A-Z]{2}))")
_FIPS = re.compile(r"(?:0500000US|ATNHPIUS|county:)?(\d{4,5})(?:A|\.0)?")
_MOSTLY = 0.8


class _Name(NamedTuple):
    """A name's key without its suffix, its state's postal code or "", and whether it had a suffix such as County."""

    key: str
    state: str
    has_suffix: bool


@lru_cache(maxsize=16384)
def _parsed(name: str) -> _Name:
    text, state = _TRIMMINGS.sub("", name[:200]).strip(), ""
    parts = _WITH_STATE.fullmatch(text)
    if parts:
        last = parts[parts.lastindex or 0]
        state = state_code(last)
        if state or last.isdigit():
            text = parts[1]
    text = re.sub(r"(?i)^(city|county) of (.+)", r"\2 \1", text)
    bare = _SUFFIX.sub("", text)
    key = run_together(bare)
    return _Name(key, "DC" if key == "districtofcolumbia" else state, bare != text)


def says_county(name: str) -> bool:
    return _parsed(name).has_suffix


def state_in(name: str) -> str:
    """Return the postal code of the state that ends a name, as in "Austin, TX" or "Salem (Oregon)", or else ""."""
    return _parsed(name).state


@cache
def _index() -> dict[tuple[str, str], set[str]]:
    """Return the codes by key and state, by key and "", and by FIPS code and "fips"."""
    index = defaultdict(set)
    for code, county in counties().items():
        state = county.title[-2:]
        index[code.partition(":")[2], "fips"].add(code)
        for name in (county.title[:-4], *county.aliases):
            if name.isdigit():
                index[name, "fips"].add(code)
                continue
            for spelling in (_SUFFIX.sub("", name), name.removesuffix(" city")):
                index[run_together(spelling), state].add(code)
                index[run_together(spelling), ""].add(code)
    return dict(index)


def by_fips(text: str) -> frozenset[str]:
    """Return the county with this FIPS code or FRED id, with or without a leading zero, or nothing."""
    digits = _FIPS.fullmatch(text.strip().strip('"'))
    return frozenset(_index().get((digits[1].zfill(5), "fips"), ())) if digits else frozenset()


def _by_name(name: _Name, state: str) -> frozenset[str]:
    codes = frozenset(_index().get((name.key, state), ()))
    if name.has_suffix:
        # Baltimore County is not Baltimore city, but Redfin's Alexandria County can only be the city.
        return frozenset(code for code in codes if " city," not in counties()[code].title) or codes
    return codes


def in_counties(
    names: Iterable[Any], hints: Mapping[Any, str], labels: Mapping[Any, PlaceLabels], are_counties: bool
) -> dict[Any, Candidates]:
    """Return each series' candidates. A name that a town or metro may bear is LOOSE, unless they `are_counties`."""
    found, coded_only, n_agreeing = {}, {}, 0
    for series in names:
        name, said, hint = _parsed(str(series)), labels.get(series, PlaceLabels()), hints.get(series, "")
        state = name.state or said.state or state_code(hint)
        coded, named = _in_state(by_fips(said.fips or hint), state), _by_name(name, state)
        if coded & named:
            found[series] = Candidates(coded, Strength.EXACT)
            n_agreeing += 1
        elif coded and named and state:
            found[series] = Candidates(coded | named, Strength.EXACT)
        elif coded and said.fips:
            found[series] = Candidates(coded, Strength.EXACT)
        elif coded:
            coded_only[series] = Candidates(coded, Strength.FIRST_CITY)
        else:
            found[series] = _uncoded(str(series), named, state, are_counties)
    # A code under any other heading may be a ZIP code, or the publisher's own number.
    if are_counties or n_agreeing >= _MOSTLY * (n_agreeing + len(coded_only)):
        found |= coded_only
    return _narrowed({series: each for series, each in found.items() if each.codes})


def _in_state(codes: frozenset[str], state: str) -> frozenset[str]:
    return frozenset(code for code in codes if counties()[code].title.endswith(state))


def _uncoded(name: str, named: frozenset[str], state: str, are_counties: bool) -> Candidates:
    """Return the candidates, perhaps none, of a series that has no code beside its name. The name may be one."""
    coded, has_suffix = by_fips(name), _parsed(name).has_suffix
    if coded:
        return Candidates(
            coded, Strength.SECOND_CITY if name.isdigit() and not are_counties else Strength.EXACT
        )
    if are_counties or (has_suffix and state):
        return Candidates(named, Strength.EXACT)
    return Candidates(named if state or has_suffix else frozenset(), Strength.LOOSE)


def _narrowed(found: dict[Any, Candidates]) -> dict[Any, Candidates]:
    """Return the candidates less those that other series surely are, and those outside the panel's one state."""
    taken = {min(each.codes) for each in found.values() if len(each.codes) == 1}
    states = {counties()[code].title[-2:] for code in taken}
    narrowed = dict(found)
    for series, each in found.items():
        codes = each.codes - taken
        if len(states) == 1 and len(taken) > 2:
            codes = frozenset(code for code in codes if counties()[code].title[-2:] in states)
        if len(each.codes) > 1 and codes:
            narrowed[series] = Candidates(codes, each.strength)
    return narrowed
