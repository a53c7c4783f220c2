"""Looks regions up and attaches them to a panel. Code outside `geo/` also takes the matching functions from here."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from bubbledash.geo import geographies
from bubbledash.geo.gazetteer import Geography, is_drawn, region, region_name, regions_in
from bubbledash.geo.labels import display_names
from bubbledash.geo.level_maps import match_regions, with_regions
from bubbledash.geo.matching.candidates import by_zip_code, regions_named
from bubbledash.geo.matching.records import NO_REGION, RegionMatch, Unmatched
from bubbledash.geo.matching.run import count_own_matches
from bubbledash.geo.own_shapes import OwnShapes
from bubbledash.panel.core import Panel
from bubbledash.wording import some_of

__all__ = [
    "NO_REGION",
    "RegionMatch",
    "Unmatched",
    "all_regions",
    "by_zip_code",
    "count_own_matches",
    "display_names",
    "geography_of",
    "match_regions",
    "off_the_map",
    "region",
    "region_name",
    "regions_named",
    "series_named",
    "with_regions",
]


def all_regions(geography: Geography) -> dict[str, str]:
    """Return the name of each region of a geography in the table by its code, in alphabetical order."""
    places = [p for p in regions_in(geographies.geography(geography).key).values() if is_drawn(p.code)]
    return {place.code: place.name for place in sorted(places, key=lambda place: place.name)}


def geography_of(regions: Mapping[Any, str]) -> Geography | None:
    """Return the key of the geography of most of these codes. Hints that were never matched don't count."""
    counts = Counter(region(code).geography for code in regions.values() if is_drawn(code))
    return counts.most_common(1)[0][0] if counts else None


def series_named(
    asked: str,
    among: Iterable[Any],
    names: Mapping[Any, str],
    regions: Mapping[Any, str],
    own: OwnShapes | None = None,
) -> Any:
    """Return the one series that has this key, this name in `names`, or any name of its place. Otherwise None."""
    known = list(among)
    exact = {str(series): series for series in known}
    if asked in exact:
        return exact[asked]
    loose = {str(text).casefold(): each for each in known for text in (names.get(each, each), each)}
    if asked.strip().casefold() in loose:
        return loose[asked.strip().casefold()]
    geography = geography_of(regions)
    codes = regions_named(asked, geography, own) if geography else set()
    bearers = [series for series in known if regions.get(series) in codes]
    return bearers[0] if len(bearers) == 1 else None


def off_the_map(panel: Panel) -> str | None:
    """Return why a map shows fewer regions than the panel has series, or None if it has all or none."""
    match = match_regions(panel)
    if not (match.codes and match.unmatched):
        return None
    totals = [name for name, why in match.unmatched.items() if why.aggregate and not why.overlaps]
    overlapping = [name for name, why in match.unmatched.items() if why.overlaps]
    unknown = [name for name, why in match.unmatched.items() if not why.aggregate]
    sentences = [f"The map shows {len(match.codes):,} of the {panel.frame.shape[1]:,} series."]
    if totals:
        sentences.append(f"Totals are neither drawn nor counted: {some_of(totals)}.")
    if overlapping:
        sentences.append(f"Not counted, as they overlap the map's regions: {some_of(overlapping)}.")
    if unknown:
        sentences.append(f"Counted, but matched to no region: {some_of(unknown)}.")
    return " ".join(sentences)
