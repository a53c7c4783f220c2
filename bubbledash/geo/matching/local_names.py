"""Looks names up among one country's regions, among cities, or among a user's own shapes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from bubbledash.geo.gazetteer import cities, gazetteer, regions_in
from bubbledash.geo.geographies import CITIES
from bubbledash.geo.matching.listed_names import is_aggregate
from bubbledash.geo.matching.records import Candidates, Strength
from bubbledash.geo.spelling import name_key, place_key

Found = dict[Any, Candidates]
# The keys that each series may go by, surest first.
Spellings = dict[Any, list[tuple[str, Strength]]]

_COMPASS = re.compile(r"((north|south|east|west)(ern)?|cent(re|er|ral|ro)|nord|capital| )+")
_PART = re.compile(r"\b(excl\w*|ex|except|without|outside|rest|hors|ohne|sans|sin|uten|utom|other)\b", re.I)
_LEADING_CODE = re.compile(r"([A-Z]{0,3}-?\d[\dA-Z]*|[A-Z]{2,3}(?=\s*:))[\s:.–-]+\(?(.+?)\)?")
_AROUND_A_WHOLE = re.compile(r"^(\d+|all|(the )?whole( of)?|hele|hela)\s+|,?\s+(total|as a whole)$", re.I)
_WHOLE_COUNTRY = frozenset(
    map(
        place_key,
        "Country|England|England and Wales|Great Britain|GB|Nacional|Nederland|Hele landet|Riket|"  # noqa: SIM905
        "Koko maa|Polska|Italia|Brasil|Österreich|Schweiz|"
        "France métropolitaine|Danmark|Sverige|Norge|全国|전국|TR".split("|"),
    )
)
# A name means the largest city that bears it if that is this many times the size of the next.
_DOMINANT = 2.5
_WORLD_CITY = 300_000
# What stands before a comma may be a town, as in "Toronto, Ontario". Of regions it is only one of several.
_TOWN = Strength.SECOND_CITY


def spellings(names: Iterable[Any], hints: Mapping[Any, str]) -> Spellings:
    """Return the keys that each series may go by. `hints` are the codes that the file gives them."""
    keys = {name: list(_spellings(str(name)[:200])) for name in names}
    for name in keys.keys() & hints.keys():
        keys[name].insert(1, (_key(hints[name]), Strength.EXACT if len(hints[name]) > 2 else Strength.LOOSE))
    return keys


def _key(text: str) -> str:
    digits = text.strip().removesuffix(".0")
    return digits.lstrip("0") or "0" if digits.isdigit() else place_key(text)


@lru_cache(maxsize=8192)
def _spellings(name: str) -> tuple[tuple[str, Strength], ...]:
    """Return the whole name and then its parts, as in '01 Andalucía' or 'Bozen / Bolzano'."""
    parts = []
    if not _PART.search(name):
        coded = _LEADING_CODE.fullmatch(name.strip())
        text = coded[2] if coded else name
        bare = re.sub(r"\s*[(\[].*?[)\]]|\*", "", text)
        # What follows a slash after a comma is a second province, and not a second name.
        parts = [text, bare, *re.split(r"\s*/\s*| - ", bare)[: 1 if re.search(",.*/", bare) else 2]]
        parts += [bare.removeprefix("Greater "), re.sub(r"(?i) (city|council|district)$", "", bare)]
        parts += [coded[1]] if coded else []
    keys = [key for key in dict.fromkeys(map(_key, [name, *parts])) if key]

    def strength(key: str) -> Strength:
        if _COMPASS.fullmatch(key) or (len(key) <= 3 and key.isascii() and not name.istitle()):
            return Strength.LOOSE
        return Strength.EXACT if key == keys[0] else Strength.FIRST_CITY

    head = name.partition(",")[0]
    town = [(_key(each), _TOWN) for each in (head, head.partition("-")[0])] if parts and "," in name else []
    return (*((key, strength(key)) for key in keys), *town)


def _looked_up(keys: Spellings, index: Mapping[str, Collection[str]], towns: bool = False) -> Found:
    found = {}
    for name, own in keys.items():
        hits = [(key, strength) for key, strength in own if key in index and (towns or strength is not _TOWN)]
        if hits:
            found[name] = Candidates(frozenset(index[hits[0][0]]), hits[0][1])
    return found


@cache
def _index(key: str) -> dict[str, set[str]]:
    index = defaultdict(set)
    for code, region in regions_in(key).items():
        for name in (region.title, *region.aliases):
            index[_key(name)].add(code)
    return dict(index)


def is_whole(name: Any, country: str | None) -> bool:
    """Return whether a name among a country's regions stands for all or most of the country."""
    bare = _AROUND_A_WHOLE.sub("", str(name))
    return is_aggregate(str(name)) or not {place_key(str(name)), place_key(bare)}.isdisjoint(
        _whole_keys(country)
    )


@cache
def _whole_keys(country: str | None) -> frozenset[str]:
    nation = gazetteer().get(f"country:{country}")
    names = (nation.title, *nation.aliases, str(country)) if nation else ()
    return _WHOLE_COUNTRY.union(map(place_key, names))


def in_own_shapes(keys: Spellings, names: Mapping[str, str]) -> Found:
    """Return the matches among a user's regions, whose `names` are given by code."""
    exact, index = defaultdict(set), defaultdict(set)
    for code, name in names.items():
        exact[name_key(name)].add(code)
        index[_key(name)].add(code)
    # "Cork City" and "County Cork" must not be taken for each other where both are there.
    same = {name: exact[name_key(str(name))] for name in keys if name_key(str(name)) in exact}
    return _looked_up(keys, index) | {
        name: Candidates(frozenset(c), Strength.EXACT) for name, c in same.items()
    }


def in_regions(keys: Spellings, geography: str) -> Found:
    """Return the matches among one country's regions."""
    return _looked_up(keys, _index(geography))


def namesakes_of(keys: Spellings) -> dict[str, list[dict[str, Any]]]:
    """Return the cities that bear each key, with `own` true where it is their main name."""
    wanted = {key for own in keys.values() for key, strength in own if strength > Strength.LOOSE}
    table = cities()
    names = table["keys"].combine_chunks()
    marked = pc.is_in(names.flatten(), pa.array(sorted(wanted), pa.string()))
    rows = pc.unique(pc.list_parent_indices(names).filter(marked))
    namesakes = defaultdict(list)
    for city in table.take(rows).to_pylist():
        for key in wanted.intersection(city["keys"]):
            namesakes[key].append(city | {"own": key == city["keys"][0]})
    return namesakes


def in_us_cities(
    keys: Spellings, namesakes: Mapping[str, list[dict[str, Any]]], states: Mapping[Any, str]
) -> Found:
    """Return the matches among US cities. `states` has the postal code of each series whose state is known."""
    found = in_cities({name: own for name, own in keys.items() if name not in states}, namesakes, "USA")
    for state in set(states.values()):
        within = {name: own for name, own in keys.items() if states.get(name) == state}
        wanted = {key for own in within.values() for key, _ in own}
        near = {key: [city for city in namesakes.get(key, ()) if city["state"] == state] for key in wanted}
        found |= in_cities(within, near, "USA")
    return found


def in_cities(keys: Spellings, namesakes: Mapping[str, list[dict[str, Any]]], country: str | None) -> Found:
    """Return the matches among a country's cities, or with None among the world's large ones."""

    def weight(city: dict[str, Any]) -> float:
        # Other names include old ones and those of districts, so they count for less.
        return city["population"] * (1 if city["own"] else 0.1)

    prefix, index = f"{CITIES}-{country}" if country else CITIES, {}
    for key, bearers in namesakes.items():
        if near := [
            c for c in bearers if (c["country"] == country if country else c["population"] >= _WORLD_CITY)
        ]:
            largest = max(map(weight, near))
            index[key] = [f"{prefix}:{city['id']}" for city in near if weight(city) * _DOMINANT >= largest]
    return _looked_up(keys, index, towns=True)
