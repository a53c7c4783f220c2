"""Works out each series' level of place: from its code, from the file's columns, or from its neighbours."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from bubbledash.geo.gazetteer import region_name, regions_in
from bubbledash.geo.geographies import COUNTIES, DIVISIONS, GEOGRAPHIES, NATIONAL, geography
from bubbledash.geo.matching.candidates import SeriesNames, candidates_in
from bubbledash.geo.matching.county_names import says_county
from bubbledash.geo.matching.listed_names import by_code, is_aggregate
from bubbledash.geo.matching.records import RegionMatch, Strength
from bubbledash.geo.matching.run import match_names
from bubbledash.geo.spelling import plain_words


class Level(NamedTuple):
    """A level of place. The lower its `rank`, the larger its places."""

    many: str
    rank: int

    @property
    def key(self) -> str:
        """Its value for the setting `place_level`."""
        return "-".join(plain_words(self.many))


Groups = dict[Level, list[Any]]

COUNTRY, DIVISION, STATE = Level("countries", 0), Level("divisions", 1), Level("states", 3)
METRO, COUNTY, OTHER = Level("metros", 6), Level("counties", 7), Level("other places", 12)
_TOWN_RANK = 9
# The words of headings and of columns of types. Of several that a text holds, the first here counts.
_WORDS = {
    Level("ZIP codes", 11): r"zip\w*|zcta5?|post ?codes?|postal codes?",
    Level("neighbourhoods", 10): r"neighbou?rhoods?|barrios?|bairros?|stadtteile?|wijk(en)?|buurt(en)?",
    Level("NUTS 1", 2): "nuts ?1|itl ?1",
    Level("NUTS 2", 4): "nuts ?2|itl ?2",
    Level("NUTS 3", 5): "nuts ?3|itl ?3",
    METRO: r"metros?|metropolitan|msa|cbsa|cma|zona metropolitana",
    DIVISION: r"divisions?",
    COUNTY: r"county|counties|parish(es)?|fylker?|lan",
    Level("local authorities", 8): r"local authority|local authorities",
    Level("districts", 8): r"districts?|(land)?kreise?|bezirke?|powiaty?|okres|distritos?",
    Level("municipalities", _TOWN_RANK): r"municip\w+|gemeinden?|gemeenten?|komm?un\w*|commune?s?|comun[ei]",
    Level(
        "cities", _TOWN_RANK
    ): r"city(?! state)|cities|towns?|ciudad(es)?|cidades?|villes?|stadt|stadte|miasto",
    Level("departments", 5): r"departments?|departements?|departamentos?",
    Level("provinces", 4): r"provinc\w+|provinz(en)?|prefectures?|voivodeships?|wojewodztw[oa]",
    Level("cantons", 3): r"[ck]antons?|kantone",
    STATE: r"states?|estados?|entidad(es)?|bundesland(er)?|uf",
    Level("regions", 2): r"regions?|regione[ns]?|regioni|regi(ao|oes)|comunidad(es)?|ccaa",
    Level("nations", 1): r"uk nation|nations",
    COUNTRY: r"country|countries|nation|na[tc]ional|global|pais|pays|nuts ?0|usa?",
}
_PATTERNS = {level: re.compile(rf"\b({words})\b") for level, words in _WORDS.items()}
_QUALIFIERS = re.compile(
    r"\b(areas?|census|statistical|level|or|and|of|de|government|office|autonom\w+|federa\w+|unitary|total|\d)\b"
)
# The first three characters of the Office for National Statistics' codes.
_UK_CODES = {
    "country": "K02 K03 K04",
    "UK nation": "E92 W92 S92 N92",
    "region": "E12",
    "county": "E10 E11 E13",
    "local authority": "E06 E07 E08 E09 W06 S12 N09",
}
_UK_LEVELS = {start: word for word, starts in _UK_CODES.items() for start in starts.split()}
_NUTS = re.compile(r"([A-Z]{2})([1-9A-Z][\dA-Z]{0,2}|0[\dA-Z]{0,2})?(?:\s*[:–-]\s*\D.*)?")
_MOSTLY, _NEARLY_ALL = 0.75, 0.9


@lru_cache(maxsize=1024)
def level_named(text: str) -> Level | None:
    """Return the level that a heading or a type names, such as "Municipio" or "MSA", or None."""
    words = " ".join(plain_words(text))
    if words.startswith("comunidad"):
        words = "comunidad"  # Spain's "Comunidades y Ciudades Autónomas" are no cities.
    return next((level for level, pattern in _PATTERNS.items() if pattern.search(words)), None)


def is_level_alone(text: str) -> bool:
    """Return whether a text names a level and nothing else: "Metro area" does, and "Town house" does not."""
    rest = " ".join(plain_words(text))
    for pattern in (*_PATTERNS.values(), _QUALIFIERS):
        rest = pattern.sub("", rest)
    return level_named(text) is not None and not rest.strip()


def levels_of_codes(codes: Sequence[str]) -> list[str]:
    """Return a word for the level of each UK or NUTS code, or "" for each unless most are such codes."""
    british = [_UK_LEVELS.get(code[:3], "") if re.fullmatch(r"[A-Z]\d{8}", code) else "" for code in codes]
    if sum(map(bool, british)) >= _MOSTLY * len(codes):
        # Without England, the other nations are there as regions.
        as_regions = "region" in british and not any(code.startswith("E92") for code in codes)
        return ["region" if as_regions and word == "UK nation" else word for word in british]
    nuts = [_nuts_code(code) for code in codes]
    parts = [code for code in nuts if len(code) > 2]
    numbered = any(not code.isalpha() for code in parts)
    if (
        numbered
        and len(set(map(len, filter(None, nuts)))) > 1
        and sum(map(bool, nuts)) >= _MOSTLY * len(codes)
    ):
        return [code and ("country" if len(code) == 2 else f"NUTS {len(code) - 2}") for code in nuts]
    return [""] * len(codes)


def _nuts_code(text: str) -> str:
    found = _NUTS.fullmatch(text)
    return found[1] + (found[2] or "") if found and "countries" in by_code(found[1]) else ""


def level_of_geography(key: str | None) -> Level:
    """Return the level of a geography's regions."""
    if key is None:
        return OTHER
    many = geography(key).many
    known = level_named(many)
    return Level(many, known.rank if known else DIVISION.rank)


def only_drawn_on(level: Level | None, series: SeriesNames) -> SeriesNames:
    """Return the series, kept off the maps of larger places that may bear their names."""
    if level is None or level == OTHER or level.rank < COUNTY.rank:
        return series
    if level == COUNTY:
        others = {key for key, each in GEOGRAPHIES.items() if each.many != COUNTY.many}
        return replace(series, barred=series.barred | others | {"cities"}, are_counties=True)
    if level.rank < _TOWN_RANK:
        return replace(series, barred=series.barred | {"states", "metros", "countries"})
    dots = set() if level.rank == _TOWN_RANK else {"cities"}
    return replace(series, barred=series.barred | set(GEOGRAPHIES) | dots)


def by_level(series: SeriesNames) -> dict[Level | None, list[Any]]:
    """Return the series of each level, the largest places first. If nothing shows a level, all are under None."""
    names = [*series.names, *series.chosen]
    groups: Groups = defaultdict(list)
    rest = []
    for name, word in zip(names, _stated_levels(series, names), strict=True):
        if word:
            groups[level_named(word) or Level(word, OTHER.rank)].append(name)
        else:
            rest.append(name)
    inferred = _by_neighbours(series.of(rest)) if rest and not series.own else {}
    if not groups and not inferred:
        return {None: names}
    if rest and not inferred:
        inferred = _beside_stated(series.of(rest), groups)
    for level, members in inferred.items():
        groups[level] += members
    return {level: groups[level] for level in sorted(groups, key=lambda level: level.rank) if groups[level]}


def _stated_levels(series: SeriesNames, names: list[Any]) -> list[str]:
    """Return the word for each series' level that the file's columns or its codes give, or ""."""
    words = [series.labels[name].level if name in series.labels else "" for name in names]
    if any(words):
        return words
    return levels_of_codes([series.hints.get(name, str(name)) for name in names])


def _beside_stated(series: SeriesNames, stated: Groups) -> Groups:
    """Return the level of series that have none stated, among others that have."""
    match = match_names(series)
    names = [*match.codes, *match.unmatched]
    totals = [name for name, why in match.unmatched.items() if why.aggregate]
    level = level_of_geography(match.geography)
    if level == OTHER and len(stated) == 1:
        [level] = stated
    groups = {COUNTRY: totals}
    groups.setdefault(level, []).extend(name for name in names if name not in totals)
    return groups


def _by_neighbours(series: SeriesNames) -> Groups:
    """Return the levels that the names show, or nothing if they show only one."""
    if len(series.names) < 3 or series.zip_codes:
        return {}
    return _american_levels(series) or _national_levels(series)


def _american_levels(series: SeriesNames) -> Groups:
    """Return the divisions, states, metros and counties, if the series are of several of these."""
    if series.country not in (None, "USA"):
        return {}
    groups = _named_states_and_metros(series)
    if not groups[STATE] and not groups[METRO]:
        return {}
    _add_counties(groups, series)
    _add_divisions(groups, series)
    placed = {name for members in groups.values() for name in members}
    rest = [name for name in series.options if name not in placed]
    totals = [name for name in rest if is_aggregate(str(name)) or "countries" in series.options[name]]
    rest = [name for name in rest if name not in totals]
    if len(totals) > len(placed) / 2 and candidates_in("countries", series.of(totals)).n_regions > 2:
        return {}
    groups = {level: members for level, members in groups.items() if members}
    lowest = max(groups, key=lambda level: level.rank)
    if lowest == STATE and len(rest) >= len(groups[STATE]) >= _MOSTLY * len(regions_in("states")):
        lowest = level_of_geography(match_names(series.of(rest)).geography)
    groups.setdefault(lowest, []).extend(rest)
    return groups | {COUNTRY: totals} if len(groups) > 1 else {}


def _named_states_and_metros(series: SeriesNames) -> Groups:
    """Return the states and the metros. A name that could be either goes with its unambiguous neighbours."""
    states, metros, either, cities = [], [], [], []
    for name, options in series.options.items():
        sure_metro = "metros" in options and options["metros"].strength > Strength.LOOSE
        if "states" in options and "countries" not in options and "metros" not in options:
            states.append(name)
        elif "states" in options:
            either.append(name)
        elif sure_metro:
            metros.append(name)
        elif "metros" in options and not says_county(str(name)):
            cities.append(name)
    # Two letters are a state only beside others that are.
    if len(states) == 1 and series.options[states[0]]["states"].strength is Strength.LOOSE:
        states = []
    if len(cities) > 2 or metros:
        metros += cities
    if len(states) > 1 or not (metros or cities):
        states += either
    return {STATE: states, METRO: metros}


def _add_counties(groups: Groups, series: SeriesNames) -> None:
    """Add the counties, and move to them the names that only seem to be states or metros."""
    found = candidates_in(COUNTIES, series).found
    sure = {name for name, each in found.items() if each.strength > Strength.SECOND_CITY}
    if len(sure - set(groups[METRO])) < 2:
        return
    taken = {code for name in sure for code in found[name].codes}
    bare = {name for name, each in found.items() if name not in sure and not each.codes <= taken}
    if len(bare - set(groups[METRO])) <= len(sure):
        # Where counties are called so, only the likes of independent cities go by a bare name.
        bare = {name for name in bare if any(" County," not in region_name(c) for c in found[name].codes)}
    possible = sure | bare
    for level in (STATE, METRO):
        if sum(name in possible for name in groups[level]) >= _NEARLY_ALL * len(groups[level]):
            sure.update(groups[level])
        groups[level] = [name for name in groups[level] if name not in sure]
    groups[COUNTY] = [name for name in series.options if name in sure]


def _add_divisions(groups: Groups, series: SeriesNames) -> None:
    """Add the census divisions, if most are there. Fewer are only totals."""
    placed = {name for members in groups.values() for name in members}
    divisions = [name for name in candidates_in(DIVISIONS, series).found if name not in placed]
    if len(divisions) > len(regions_in(DIVISIONS)) / 2:
        groups[DIVISION] = divisions


def _national_levels(series: SeriesNames) -> Groups:
    """Return two levels of one country, if the series that its best map leaves over make another."""
    first = match_names(series)
    if first.geography is None or not first.codes:
        return {}
    where = geography(first.geography)
    rest = [name for name, why in first.unmatched.items() if not why.aggregate]
    if len(rest) < 2 or not where.country or not (where.key in NATIONAL or where.is_cities):
        return {}
    alike = {key for key, each in GEOGRAPHIES.items() if each.many == where.many} | {where.key}
    second = match_names(replace(series.of(rest), country=where.country, barred=frozenset(alike)))
    members = _second_level(first, second, rest)
    if not members:
        return {}
    totals = [name for name, why in first.unmatched.items() if why.aggregate]
    elsewhere = {*members, *totals}
    level, other = level_of_geography(where.key), level_of_geography(second.geography)
    own = [name for name in series.options if name not in elsewhere]
    return {COUNTRY: totals, level: own, other: members}


def _second_level(first: RegionMatch, second: RegionMatch, rest: list[Any]) -> list[Any]:
    """Return those of the series left over that are of another level. A few misspelt regions are not."""
    if second.geography in NATIONAL and len(second.codes) > 1:
        return list(second.codes)
    if first.geography not in NATIONAL or len(first.codes) < _MOSTLY * len(regions_in(first.geography)):
        return []
    return rest if len(second.codes) > 2 or len(rest) >= max(len(first.codes), 5) else []
