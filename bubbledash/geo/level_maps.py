"""Matches each level of place to its own map, and shows one level at a time.

Matching drops the file's codes, so a panel with several levels keeps the match of each in the trait `place_levels`.
"""

import json
import threading
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from cachetools import LRUCache, cached

from bubbledash.geo.gazetteer import Region, region, regions_in
from bubbledash.geo.geographies import GEOGRAPHIES, LISTED, NATIONAL, geography
from bubbledash.geo.levels import COUNTRY, DIVISION, Level, by_level, level_of_geography, only_drawn_on
from bubbledash.geo.matching.candidates import SeriesNames
from bubbledash.geo.matching.local_names import is_whole
from bubbledash.geo.matching.records import TOTAL, RegionMatch, Unmatched
from bubbledash.geo.matching.run import match_names, series_names
from bubbledash.panel.core import Panel, with_traits
from bubbledash.panel.traits import Traits

_WELL_MAPPED = 0.75
_SET_OFF = Unmatched("It was set to have no region.")


@dataclass(frozen=True)
class LevelMap:
    """A level's series, the codes of those that are on its map, and the totals above them."""

    level: Level
    series: tuple[Any, ...]
    codes: Mapping[Any, str]
    totals: tuple[Any, ...] = ()

    @property
    def geography(self) -> str | None:
        return region(next(iter(self.codes.values()))).geography if self.codes else None

    def among(self, names: Collection[Any]) -> "LevelMap":
        """Return the level with these series alone."""
        series, totals = (
            tuple(name for name in each if name in names) for each in (self.series, self.totals)
        )
        return LevelMap(self.level, series, {n: self.codes[n] for n in series if n in self.codes}, totals)


class _Matched(NamedTuple):
    """The match of the level that is shown, and every level with that one first. A plain panel has no levels."""

    match: RegionMatch
    levels: tuple[LevelMap, ...] = ()


def match_regions(panel: Panel, corrections: Mapping[str, str] | None = None) -> RegionMatch:
    """Return the matches by name and by the "code:..." hints in `panel.regions`, within one geography.

    `corrections` gives a series' code outright, or `NO_REGION` to keep it off the map.
    """
    return _matched(panel, corrections or {}).match


def with_regions(panel: Panel, corrections: Mapping[str, str] | None = None) -> Panel:
    """Return the panel with a code in `regions` for each matched series only. Repeating it changes nothing."""
    match, levels = _matched(panel, corrections or {})
    traits = Traits(geography=match.geography or "none", place_levels=_as_text(levels))
    return with_traits(replace(panel, regions=dict(match.codes)), traits)


def levels_of(panel: Panel) -> tuple[LevelMap, ...]:
    """Return a panel's levels, the one that is mapped and counted first. One level and plain totals give none."""
    if panel.known_traits.geography and not panel.known_traits.place_levels:
        return ()
    return _matched(panel, {}).levels


def uncounted(panel: Panel) -> tuple[Any, ...]:
    """Return the series of a panel with levels that are totals, or of another level than the one that is shown."""
    if not levels_of(panel):
        return ()
    return tuple(name for name, why in match_regions(panel).unmatched.items() if why.aggregate)


def every_code(panel: Panel) -> dict[Any, str]:
    """Return the entries of `panel.regions`, with those of a matched panel's other levels."""
    levels = levels_of(panel) if panel.known_traits.place_levels else ()
    return {name: code for each in levels for name, code in each.codes.items()} | dict(panel.regions)


def showing(panel: Panel, levels: Collection[LevelMap]) -> Panel:
    """Return a matched panel with these levels, of which the first is mapped and counted."""
    shown = next(iter(levels))
    traits = Traits(geography=shown.geography or "none", place_levels=_as_text(levels))
    # A level that has no map lies in the same country as one that has.
    countries = {region(code).country for code in every_code(panel).values()}
    if not shown.codes and len(countries) == 1 and not panel.known_traits.country:
        traits = replace(traits, country=countries.pop())
    return with_traits(replace(panel, regions=dict(shown.codes)), traits)


def best_first(levels: Collection[LevelMap]) -> list[LevelMap]:
    """Return the levels by how well they map: most series as shapes, then by the share and the number drawn."""

    def merit(each: LevelMap) -> tuple[bool, bool, float, int, int]:
        only_totals = any(set(each.series) <= set(other.totals) and other.codes for other in levels)
        share = min(len(each.codes) / len(each.series), _WELL_MAPPED) if len(each.codes) > 1 else 0
        shapes = share == _WELL_MAPPED and not geography(str(each.geography)).is_cities
        return not only_totals, shapes, share, len(each.codes), len(each.series)

    return sorted(levels, key=merit, reverse=True)


def _key(panel: Panel, corrections: Mapping[str, str]) -> tuple[Any, ...]:
    mappings = (tuple(each.items()) for each in (panel.regions, corrections))
    return tuple(panel.frame.columns.tolist()), panel.known_traits, *mappings


@cached(LRUCache(32), key=_key, lock=threading.Lock())
def _matched(panel: Panel, corrections: Mapping[str, str]) -> _Matched:
    series, set_off = series_names(panel, corrections)
    traits = panel.known_traits
    if not traits.geography:
        match, levels = _first_match(series, set_off)
    else:
        match, levels = _later_match(series, _from_text(traits.place_levels, panel), set(corrections))
    unmatched = dict(match.unmatched) | dict.fromkeys(set_off, _SET_OFF)
    if levels:
        shown = levels[0]
        for each in levels[1:]:
            reason = f"It is one of the {each.level.many}, and the {shown.level.many} are shown."
            others = (name for name in (*each.series, *each.totals) if name not in match.codes)
            unmatched = dict.fromkeys(others, Unmatched(reason, aggregate=True, overlaps=True)) | unmatched
        unmatched |= dict.fromkeys(shown.totals, TOTAL)
    columns = panel.frame.columns.tolist()
    codes = {name: match.codes[name] for name in columns if name in match.codes}
    unmatched = {name: unmatched[name] for name in columns if name not in codes}
    return _Matched(RegionMatch(match.geography, codes, unmatched), levels)


def _first_match(series: SeriesNames, set_off: list[Any]) -> _Matched:
    groups = by_level(replace(series, names=[*series.names, *set_off]) if set_off else series)
    if len(groups) == 1:
        return _Matched(match_names(only_drawn_on(next(iter(groups)), series)))
    matches = _match_each(series, {level: names for level, names in groups.items() if level})
    levels, totals = _levels_and_totals(groups, matches)
    if not levels:
        return _Matched(match_names(series))
    whole = {level: _completed(each, levels.values(), totals) for level, each in levels.items()}
    distinct = [
        each for each in whole.values() if not any(set(each.series) < set(o.series) for o in whole.values())
    ]
    ordered = best_first(distinct)
    match = next(matches[level] for level, each in whole.items() if each is ordered[0])
    return _Matched(replace(match, codes=ordered[0].codes), tuple(ordered))


def _levels_and_totals(
    groups: Mapping[Level | None, list[Any]], matches: Mapping[Level, RegionMatch]
) -> tuple[dict[Level, LevelMap], list[Any]]:
    """Return the groups that are levels, and the series that are totals."""
    totals: list[Any] = []
    levels = {}
    for at, (level, match) in enumerate(matches.items()):
        names = groups[level]
        # A country's own series, or one state's above its counties, are totals and no level.
        is_whole_area = len(match.codes) < 2 if level == COUNTRY else len(names) == 1
        if is_whole_area and at < len(matches) - 1:
            totals += names
            continue
        wholes = [name for name, why in match.unmatched.items() if why == TOTAL or level == COUNTRY]
        members = tuple(name for name in names if name not in wholes)
        totals += wholes
        if members:
            levels[level] = LevelMap(_named(level, match), members, match.codes)
    return levels, totals


def _named(level: Level, match: RegionMatch) -> Level:
    """Return the level, or that of its map where a file calls Wales a country."""
    return level_of_geography(match.geography) if level == COUNTRY else level


def _match_each(series: SeriesNames, groups: Mapping[Level, list[Any]]) -> dict[Level, RegionMatch]:
    """Return each level's match. None takes the map of a higher one, and all lie in one country if those do."""
    matches = {}
    for level, names in groups.items():
        match = matches[level] = match_names(only_drawn_on(level, series.of(names)))
        if len(match.codes) > 1 and match.geography in GEOGRAPHIES:
            country = series.country or GEOGRAPHIES[match.geography].country
            series = replace(series, country=country, barred=series.barred | {match.geography})
        if len(match.codes) > 1 and match.geography == "countries":
            # One country's map would leave out the others' regions, and deflate them by its prices.
            series = replace(series, barred=series.barred | set(NATIONAL))
    return matches


def _completed(own: LevelMap, levels: Collection[LevelMap], totals: list[Any]) -> LevelMap:
    """Return a level with the series that it shares with others, as Wales is a nation and a region, and its totals."""
    codes, key = dict(own.codes), own.geography
    others = [each for each in levels if each is not own]
    if key in GEOGRAPHIES and key not in LISTED.values():
        taken = set(codes.values())
        vacant = [place for code, place in regions_in(key).items() if code not in taken]
        for name, code in (item for each in others for item in each.codes.items()):
            twins = [place.code for place in vacant if _same_ground(place, region(code))]
            if len(twins) == 1 and twins[0] not in codes.values():
                codes[name] = twins[0]
    country = geography(key).country if key else None
    # A census division is a total among states, as England is among regions.
    above = [
        name
        for each in others
        for name in each.series
        if each.level.rank <= DIVISION.rank < own.level.rank and name not in codes and is_whole(name, country)
    ]
    return LevelMap(own.level, tuple(dict.fromkeys([*own.series, *codes])), codes, (*totals, *above))


def _same_ground(one: Region, other: Region) -> bool:
    near = abs(one.lat - other.lat) + abs(one.lon - other.lon) < 0.3
    return near and other.kind != "metro" and abs(one.area_km2 - other.area_km2) <= 0.01 * one.area_km2


def _later_match(series: SeriesNames, levels: list[LevelMap], corrected: set[str]) -> _Matched:
    """Return the match of a panel that was matched before, and may since have lost series or gained corrections."""
    held = [each for each in levels if each.series]
    if not held:
        return _Matched(match_names(series))
    if held[0] is not levels[0]:
        held = best_first(held)
        names = [name for name in series.names if name not in held[0].codes]
        series = replace(series, names=names, chosen=held[0].codes, earlier=held[0].geography or "none")
    shown = held[0]
    elsewhere = {name for each in held for name in (*each.series, *each.totals)} - set(shown.series)
    own = [
        name for name in (*series.names, *series.chosen) if name not in elsewhere or str(name) in corrected
    ]
    match = match_names(only_drawn_on(shown.level, series.of(own)))
    kept = set(own)
    shown = LevelMap(shown.level, tuple(own), match.codes, tuple(n for n in shown.totals if n not in kept))
    return _Matched(match, (shown, *held[1:]))


def _as_text(levels: Collection[LevelMap]) -> str | None:
    rows = [
        [
            *each.level,
            dict(sorted((str(name), each.codes.get(name, "")) for name in each.series)),
            sorted(map(str, each.totals)),
        ]
        for each in levels
    ]
    return json.dumps(rows, ensure_ascii=False, separators=(",", ":")) if rows else None


def _from_text(text: str | None, panel: Panel) -> list[LevelMap]:
    """Return the stored levels, with those of their series that the panel still has."""
    levels, columns = [], panel.frame.columns.tolist() if text else []
    for many, rank, members, wholes in _parsed(text or "[]"):
        series = tuple(name for name in columns if str(name) in members)
        codes = {name: members[str(name)] for name in series if members[str(name)]}
        totals = tuple(name for name in columns if str(name) in wholes)
        levels.append(LevelMap(Level(many, rank), series, codes, totals))
    return levels


@lru_cache(maxsize=16)
def _parsed(text: str) -> Any:
    return json.loads(text)
