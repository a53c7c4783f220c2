"""Matches a panel's series to regions. What the panel does not settle is listed, never guessed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from bubbledash.errors import InputError
from bubbledash.geo import candidates as place_names
from bubbledash.geo import geographies, geography_fit
from bubbledash.geo.candidates import Candidates, Strength
from bubbledash.geo.gazetteer import Geography, Region, find, gazetteer, is_drawn, regions_in
from bubbledash.geo.geographies import LISTED
from bubbledash.geo.labels import display_names
from bubbledash.geo.own_shapes import own_shapes
from bubbledash.panel.core import Panel
from bubbledash.panel.transforms.selection import leaving_out
from bubbledash.wording import some_of

__all__ = [
    "NO_REGION",
    "ZIP_CODES",
    "Geography",
    "Region",
    "RegionMatch",
    "Unmatched",
    "all_regions",
    "by_zip_code",
    "count_own_matches",
    "display_names",
    "geography_of",
    "markets_only",
    "match_regions",
    "off_the_map",
    "region",
    "region_name",
    "with_regions",
]

NO_REGION = ""
# The trait "places" of a file that has a column of them.
ZIP_CODES = "ZIP codes"

_Options = dict[Geography, Candidates]
_FEWEST_LOOSE = {"states": 1, "countries": 2, "metros": 3}
_NATION = "country:USA"
_CASE_SHILLER = frozenset(f"metro:{code}" for code in place_names.CASE_SHILLER.values())


@dataclass(frozen=True)
class Unmatched:
    """Why a series has no region, and the codes it might have. An aggregate needs no correction."""

    reason: str
    candidates: tuple[str, ...] = ()
    aggregate: bool = False


@dataclass(frozen=True)
class RegionMatch:
    """Every series is in `codes` or in `unmatched`. No two series share a code."""

    geography: Geography | None
    codes: Mapping[Any, str]
    unmatched: Mapping[Any, Unmatched]


def region(code: str) -> Region:
    """Return the region with its name, centre point (`lat`, `lon`) and size."""
    place = find(code)
    if place is None or place.kind == "merged":
        raise InputError(f"'{code}' is not a region. Codes look like state:CA, metro:31084 or country:USA.")
    return place


def region_name(code: str) -> str:
    return region(code).name


def all_regions(geography: Geography) -> dict[str, str]:
    """Return the name of each region of a geography in the table by its code, in alphabetical order."""
    places = [p for p in regions_in(geographies.geography(geography).key).values() if is_drawn(p.code)]
    return {place.code: place.name for place in sorted(places, key=lambda place: place.name)}


def markets_only(panel: Panel) -> Panel:
    """Return the panel without national totals and composites, which would count their markets twice."""
    if not 2 <= len(panel.regions) < panel.frame.shape[1]:
        return panel
    totals = [name for name, why in match_regions(panel).unmatched.items() if why.aggregate]
    return leaving_out(panel, panel.frame.columns.isin(totals), "several markets in one")


def geography_of(regions: Mapping[Any, str]) -> Geography | None:
    """Return the key of the geography of most of these codes. Hints that were never matched don't count."""
    counts = Counter(region(code).geography for code in regions.values() if is_drawn(code))
    return counts.most_common(1)[0][0] if counts else None


def by_zip_code(panel: Panel) -> bool:
    """Return whether most series are named by US ZIP codes, and the file or the names say so."""
    headed = panel.traits.get("places") == ZIP_CODES
    pattern = r"\d{3}(\d\d)?\b.*|.*\b\d{5}\)?" if headed else r"(zip( ?code)?|zcta5?)[ _:-]*\d{3}(\d\d)?\b.*"
    names = panel.frame.columns
    return sum(bool(re.fullmatch(pattern, str(name), re.IGNORECASE)) for name in names) > len(names) / 2


def off_the_map(panel: Panel) -> str | None:
    """Return why a map shows fewer regions than the panel has series, or None if it has all or none."""
    match = match_regions(panel)
    if not (match.codes and match.unmatched):
        return None
    totals = [name for name, why in match.unmatched.items() if why.aggregate]
    unknown = [name for name, why in match.unmatched.items() if not why.aggregate]
    sentences = [f"The map shows {len(match.codes):,} of the {panel.frame.shape[1]:,} series."]
    if totals:
        sentences.append(f"Totals are neither drawn nor counted: {some_of(totals)}.")
    if unknown:
        sentences.append(f"Counted, but matched to no region: {some_of(unknown)}.")
    return " ".join(sentences)


def count_own_matches(panel: Panel, names: Iterable[str]) -> int:
    """Return how many of these names of a user's shapes the panel's series match."""
    keys = geography_fit.spellings(panel.frame.columns, _hints(panel))
    return len(
        {found.codes for found in geography_fit.in_own_shapes(keys, {name: name for name in names}).values()}
    )


def _hints(panel: Panel) -> dict[Any, str]:
    """Return the codes that the file gives its series."""
    return {name: code[5:] for name, code in panel.regions.items() if code.startswith("code:")}


def with_regions(panel: Panel, corrections: Mapping[str, str] | None = None) -> Panel:
    """Return the panel with a code in `regions` for each matched series only. Repeating it changes nothing."""
    match = match_regions(panel, corrections)
    traits = {**panel.traits, "geography": match.geography or "none"}
    return replace(panel, regions=dict(match.codes), traits=traits)


def match_regions(panel: Panel, corrections: Mapping[str, str] | None = None) -> RegionMatch:
    """Return the matches by name and by the "code:..." hints in `panel.regions`, within one geography.

    `corrections` gives a series' code outright, or `NO_REGION` to keep it off the map.
    """
    columns = list(panel.frame.columns)
    chosen = {name: code for name in columns if is_drawn(code := panel.regions.get(name, ""))}
    corrected = {name: corrections[str(name)] for name in columns if corrections and str(name) in corrections}
    own = own_shapes(panel.traits)
    # A correction lapses when shapes are attached, replaced or removed.
    corrected = {
        name: code
        for name, code in corrected.items()
        if not code or (code in own.polygons if own else not code.startswith(f"{geographies.OWN}-"))
    }
    # A new correction takes its region from the series that held it.
    chosen = {name: code for name, code in chosen.items() if code not in corrected.values()} | corrected
    unmatched = {
        name: Unmatched("It was set to have no region.") for name, code in chosen.items() if not code
    }
    options, conflicts = _options(panel, [name for name in columns if name not in chosen])
    for name, code in chosen.items():
        if code:
            options[name] = {region(code).geography: Candidates(frozenset([code]), Strength.CHOSEN)}

    geography = _geography(options)
    if fit := _elsewhere(panel, options, geography):
        geography, conflicts = fit.geography, {}
        options = {name: offers if name in chosen else {} for name, offers in options.items()}
        options |= {name: {geography: candidates} for name, candidates in fit.found.items()}
    found: dict[Any, Candidates] = {}
    contested = _contested(options, geography)
    for name, offers in options.items():
        if geography in offers and name not in conflicts and not contested & offers.keys() - {geography}:
            found[name] = offers[geography]
        else:
            unmatched[name] = conflicts.get(name) or _why_not(name, offers, geography)
    codes = _settled(found, unmatched)

    # Matching drops the hints and corrections, so what it left out must stay out.
    earlier = panel.traits.get("geography")
    if earlier and (earlier != "none" or not corrected):
        for name in codes.keys() - chosen.keys():
            unmatched[name] = Unmatched("It was left without a region.", (codes.pop(name),))
    return RegionMatch(
        geography if codes or (geography and not earlier and found) else None,
        {name: codes[name] for name in columns if name in codes},
        {name: unmatched[name] for name in columns if name in unmatched},
    )


def _elsewhere(
    panel: Panel, options: dict[Any, _Options], listed: Geography | None
) -> geography_fit.Fit | None:
    """Return the user's own shapes, or else other regions or cities if they fit better than the `listed` geography."""
    chosen = {
        n: g for n, offers in options.items() for g, c in offers.items() if c.strength is Strength.CHOSEN
    }
    own, country = own_shapes(panel.traits), panel.traits.get("country")
    n_listed = sum(listed in offers for offers in options.values())
    n_places = sum(not _is_aggregate(name, offers, listed) for name, offers in options.items())
    if not own and (country == "USA" or panel.traits.get("geography") in LISTED.values()):
        return None
    if not own and listed and n_listed >= n_places:
        return None
    hints = _hints(panel)
    keys = geography_fit.spellings((name for name in options if name not in chosen), hints)
    if own:
        return geography_fit.Fit(own.key, geography_fit.in_own_shapes(keys, own.names))
    if others := Counter(key for key in chosen.values() if key not in LISTED.values()):
        key, n_chosen = others.most_common(1)[0]
        fit = geography_fit.Fit(key, geography_fit.in_geography(keys, key))
        return fit if len(fit.found) + n_chosen > n_listed else None
    best = geography_fit.best_fit(keys, country)
    # Counties and ZIP codes bear the names of cities, and a panel with some metros is a panel of metros.
    n_metros = sum("metros" in offers for offers in options.values())
    if best and best.geography == "cities-USA" and (hints or listed or len(best.found) <= n_metros):
        return None
    return best if best and len(best.found) > n_listed else None


def _options(panel: Panel, names: list[Any]) -> tuple[dict[Any, _Options], dict[Any, Unmatched]]:
    """Return what each series could be in each geography, and the series whose name and code disagree."""
    options = {name: dict(place_names.by_name(str(name))) for name in names}
    numbered = [name for name in names if str(name).isdigit() and len(str(name)) < 5]
    padded = any(text.startswith("0") and len(text) > 1 for text in map(str, numbered))
    if not all(options[name] for name in numbered) or (len(numbered) < 10 and not padded):
        options |= {name: {} for name in numbered}  # Column numbers, not FIPS codes.

    if by_zip_code(panel):
        return {name: {} for name in names}, {}  # Many are also metros' codes.

    hints = {n: panel.regions[n][5:] for n in names if panel.regions.get(n, "").startswith("code:")}
    coded = {name: place_names.by_code(hint) for name, hint in hints.items()}
    five_digits = [name for name, hint in hints.items() if len(hint) == 5 and hint.isdigit()]
    if sum(not coded[name] for name in five_digits) > max(len(five_digits) / 2, 2):
        # Counties and ZIP codes often bear a metro's name.
        options |= {name: {} for name in five_digits if not coded[name]}

    conflicts = {}
    for name, offers in coded.items():
        named = {g: c for g, c in options[name].items() if c.strength >= Strength.FIRST_CITY}
        if named and offers and not _family(_codes(named)) & _family(_codes(offers)):
            candidates = tuple(sorted(filter(is_drawn, _codes(named) | _codes(offers))))
            conflicts[name] = Unmatched(f"Its name and its code, {hints[name]}, disagree.", candidates)
    if len(conflicts) > max(sum(map(bool, coded.values())) / 2, 1):
        coded, conflicts = {}, {}  # The publisher's own numbering, such as Zillow's.
    for name, offers in coded.items():
        agreed = {g: Candidates(c.codes, max(c.strength, options[name][g].strength))
                  for g, c in offers.items() if g in options[name]}  # fmt: skip
        options[name] = agreed or offers or options[name]
    if panel.traits.get("country", "USA") != "USA":
        options = {name: {g: c for g, c in o.items() if g == "countries"} for name, o in options.items()}
    return options, conflicts


def _codes(offers: _Options) -> frozenset[str]:
    return frozenset().union(*(candidates.codes for candidates in offers.values()))


def _family(codes: Iterable[str]) -> set[str]:
    """Return the codes, with each division replaced by its whole metro."""
    return {gazetteer()[code].parent or code for code in codes}


def _is_aggregate(name: Any, offers: _Options, geography: Geography | None) -> bool:
    if geography and geography not in LISTED.values():
        return not offers and geography_fit.is_whole(name, geographies.geography(geography).country)
    if offers:
        return geography != "countries" and _codes(offers) == {_NATION}
    return place_names.is_aggregate(str(name))


def _geography(options: dict[Any, _Options]) -> Geography | None:
    """Return the geography that fits the most series, if it fits enough of them and no other fits as many."""
    scores: dict[Geography, int] = {}
    for geography in LISTED.values():
        places = [offers for name, offers in options.items() if not _is_aggregate(name, offers, geography)]
        fits = [offers[geography] for offers in places if geography in offers]
        strengths = [candidates.strength for candidates in fits]
        if len(options) > 1 and strengths == [Strength.EXACT] and fits[0].codes == {_NATION}:
            continue  # The nation among its own parts.
        mostly_sure = 2 * sum(strength > Strength.LOOSE for strength in strengths) >= len(places)
        nearly_all = len(fits) >= max(0.85 * len(places), _FEWEST_LOOSE[geography])
        if fits and (mostly_sure or nearly_all or Strength.CHOSEN in strengths):
            # The nation is as much at home among its states as among countries.
            scores[geography] = sum(candidates.codes != {_NATION} for candidates in fits)
    best = [geography for geography, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        best = [g for g in best if any(g in o and o[g].strength is Strength.CHOSEN for o in options.values())]
    return best[0] if len(best) == 1 else None


def _contested(options: dict[Any, _Options], geography: Geography | None) -> set[Geography]:
    """Return the other geographies with so many series that a name in both, such as Georgia, is unclear."""
    own = Counter(next(iter(o)) for o in options.values() if len(o) == 1 and _codes(o) != {_NATION})
    return {
        other
        for other, count in own.items()
        if geography and other != geography and 10 * count > own[geography]
    }


def _why_not(name: Any, offers: _Options, geography: Geography | None) -> Unmatched:
    if _is_aggregate(name, offers, geography):
        return Unmatched("It is an aggregate, not one of the map's regions.", aggregate=True)
    candidates = tuple(sorted(filter(is_drawn, _codes(offers))))
    if not offers:
        one = geographies.geography(geography).any_one if geography else "a known region"
        return Unmatched(f"It is not the name or code of {one}.")
    kinds = " or ".join(geographies.geography(kind).any_one for kind in offers)
    if len(offers) > 1 and (geography is None or geography in offers):
        return Unmatched(f"It could be {kinds}.", candidates)
    others = "too few of the other series are"
    if geography:
        others = f"the other series are {geographies.geography(geography).many}"
    return Unmatched(f"It may be {kinds}, but {others}.", candidates)


def _settled(found: dict[Any, Candidates], unmatched: dict[Any, Unmatched]) -> dict[Any, str]:
    """Return one code for each series that the panel settles. The rest are added to `unmatched`."""
    sure = {name: min(c.codes) for name, c in found.items() if len(c.codes) == 1}
    taken = set(sure.values())
    # A file that has Oakland without calling it a division means the division by San Francisco too.
    in_parts = {
        _place(code).parent
        for name, code in sure.items()
        if _place(code).is_division and not place_names.says_division(str(name))
    }
    case_shiller = len(found) >= 10 and all(c.codes & _CASE_SHILLER for c in found.values())
    claims = defaultdict(list)
    for name, candidates in found.items():
        codes = set(candidates.codes)
        for division in [code for code in codes if _place(code).is_division]:
            if (parent := _place(division).parent) in candidates.codes:
                beside_whole = parent in taken and candidates.strength is Strength.EXACT
                codes.discard(parent if parent in in_parts or beside_whole else division)
        codes = codes & _CASE_SHILLER if case_shiller and len(codes) > 1 else codes
        if len(codes) > 1:
            choices = tuple(sorted(filter(is_drawn, codes)))
            listed = " or ".join(region_name(code) for code in choices)
            unmatched[name] = Unmatched(f"It could be {listed}.", choices)
        elif not is_drawn(code := min(codes)):
            heir = str(_place(code).parent)
            unmatched[name] = Unmatched(f"It has been part of {region_name(heir)} since 2023.", (heir,))
        else:
            claims[code].append(name)
    settled = {}
    for code, names in claims.items():
        strongest = max(found[name].strength for name in names)
        winners = [name for name in names if found[name].strength == strongest]
        for name in names:
            if winners == [name]:
                settled[name] = code
            else:
                rivals = some_of(other for other in names[:5] if other != name)
                unmatched[name] = Unmatched(f"{region_name(code)} is also matched by {rivals}.", (code,))
    return settled


def _place(code: str) -> Region:
    """Return the place with a known code, even if it has been merged into another."""
    return gazetteer().get(code) or region(code)
