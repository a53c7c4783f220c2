"""Matches a panel's names to one country's regions, to cities, or to a user's own shapes."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from bubbledash.geo.candidates import Candidates, Strength, is_aggregate
from bubbledash.geo.gazetteer import cities, gazetteer, regions_in
from bubbledash.geo.geographies import CITIES, GEOGRAPHIES, NATIONAL, geography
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
_LEAST_CITIES, _CITY_SHARE = 3, 0.7
# A name means the largest city that bears it if that is this many times the size of the next.
_DOMINANT = 2.5
_WORLD_CITY = 300_000
# What stands before a comma may be a town, as in "Toronto, Ontario". Of regions it is only one of several.
_TOWN = Strength.SECOND_CITY


class Fit(NamedTuple):
    """A geography's key, and what each series could be in it."""

    geography: str
    found: Found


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
    nation = gazetteer().get(f"country:{country}")
    own = {place_key(each) for each in (nation.title, *nation.aliases, str(country))} if nation else set()
    bare = _AROUND_A_WHOLE.sub("", str(name))
    return is_aggregate(str(name)) or not {place_key(str(name)), place_key(bare)}.isdisjoint(
        own | _WHOLE_COUNTRY
    )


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


def in_geography(keys: Spellings, key: str) -> Found:
    """Return the matches in one country's regions or cities, however few."""
    if geography(key).is_cities:
        return _in_cities(keys, _namesakes(keys), geography(key).country)
    return _looked_up(keys, _index(key))


def best_fit(keys: Spellings, country: str | None) -> Fit | None:
    """Return the regions or cities that fit the most series, if they fit enough. `country` narrows the search."""
    fits = [
        Fit(key, _looked_up(keys, _index(key)))
        for key in NATIONAL
        if country in (None, GEOGRAPHIES[key].country)
    ]
    fits = [fit for fit in fits if _convinces(fit, keys, country)]
    best = max(fits, key=_n_regions, default=None)
    if best and any(
        _n_regions(fit) == _n_regions(best)
        and geography(fit.geography).country != geography(best.geography).country
        for fit in fits
    ):
        return None
    if best and len(best.found) >= _n_places(keys, best):
        return best
    towns = _best_cities(keys, country)
    return towns if towns and (best is None or _n_regions(towns) > _n_regions(best)) else best


def _n_regions(fit: Fit) -> int:
    return len({candidates.codes for candidates in fit.found.values()})


def _n_places(keys: Spellings, fit: Fit) -> int:
    """Return the series that are not totals."""
    country = geography(fit.geography).country
    return sum(name in fit.found or not is_whole(name, country) for name in keys)


def _convinces(fit: Fit, keys: Spellings, country: str | None) -> bool:
    if not fit.found:
        return False
    n_found, share = _n_regions(fit), len(fit.found) / _n_places(keys, fit)
    firm = sum(candidates.strength > Strength.LOOSE for candidates in fit.found.values())
    # A file may list a country's regions among hundreds of its districts.
    enough = share >= 0.5 or n_found >= max(0.75 * len(regions_in(fit.geography)), 5)
    if country:
        return enough
    all_codes = all(str(name).isupper() for name in fit.found)
    return (enough and min(firm, n_found) >= 2) or (
        n_found >= 4 and share >= 0.85 and (firm > 0 or all_codes)
    )


def _namesakes(keys: Spellings) -> dict[str, list[dict[str, Any]]]:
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


def _in_cities(keys: Spellings, namesakes: Mapping[str, list[dict[str, Any]]], country: str | None) -> Found:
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


def _ids(fit: Fit) -> set[str]:
    return {code.partition(":")[2] for candidates in fit.found.values() for code in candidates.codes}


def _best_cities(keys: Spellings, country: str | None) -> Fit | None:
    namesakes = _namesakes(keys)
    people: dict[str, int] = defaultdict(int)
    for city in (city for bearers in namesakes.values() for city in bearers):
        people[city["country"]] += city["population"]
    # Of two countries that have all these names, the one where they are the larger cities.
    countries = [country] if country else sorted(people, key=lambda each: -people[each])[:8]
    fits = [Fit(f"{CITIES}-{each}", _in_cities(keys, namesakes, each)) for each in countries]
    best = max(fits, key=_n_regions, default=Fit(CITIES, {}))
    if not country:
        world = Fit(CITIES, _in_cities(keys, namesakes, None))
        # The US has a small namesake of many a great city.
        same = len(_ids(world) & _ids(best))
        if _n_regions(world) > _n_regions(best) or (_n_regions(world) == _n_regions(best) > 3 * same):
            best = world
    least = max(1 if country else _LEAST_CITIES, (0.5 if country else _CITY_SHARE) * _n_places(keys, best))
    return best if _n_regions(best) >= least else None
