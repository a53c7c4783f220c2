"""Gives each series one region of the best geography, or the reason that it has none."""

from collections import Counter, defaultdict
from typing import Any

from bubbledash.geo import geographies
from bubbledash.geo.gazetteer import Region, gazetteer, is_drawn, overlapped, region, region_name
from bubbledash.geo.geographies import LISTED
from bubbledash.geo.matching.candidates import NATION, SeriesNames, is_aggregate
from bubbledash.geo.matching.listed_names import CASE_SHILLER, says_division
from bubbledash.geo.matching.records import (
    TOTAL,
    Candidates,
    Fit,
    Options,
    RegionMatch,
    Strength,
    Unmatched,
    codes_in,
)
from bubbledash.wording import some_of

_CASE_SHILLER = frozenset(f"metro:{code}" for code in CASE_SHILLER.values())
_REDRAWN = Unmatched("The file also has the same ground under other borders.", aggregate=True, overlaps=True)


def settle(series: SeriesNames, fit: Fit | None) -> RegionMatch:
    """Return each series' region in the fit's geography, or why it has none.

    The match names that geography if any series has a candidate there that no other geography contests.
    """
    geography = fit.geography if fit else None
    options, conflicts = _evidence(series, fit)
    contested = _contested(options, geography)
    found, unmatched = {}, {}
    for name, own in options.items():
        if name in conflicts:
            unmatched[name] = conflicts[name]
        elif geography in own and contested.isdisjoint(own):
            found[name] = own[geography]
        else:
            unmatched[name] = _why_not(name, own, geography, name in series.states)

    claims = defaultdict(list)
    for name, codes in _narrowed(found).items():
        if len(codes) == 1 and is_drawn(min(codes)):
            claims[min(codes)].append(name)
        else:
            unmatched[name] = _why_unclear(codes)
    settled, outclaimed = _one_series_each(claims, found)
    left_off = overlapped(settled.values())
    for name in [name for name, code in settled.items() if code in left_off]:
        # A table of incomes gives both sets their codes, to serve either.
        if found[name].strength < Strength.CHOSEN:
            del settled[name]
            unmatched[name] = _REDRAWN
    return RegionMatch(geography if found else None, settled, unmatched | outclaimed)


def _evidence(series: SeriesNames, fit: Fit | None) -> tuple[dict[Any, Options], dict[Any, Unmatched]]:
    """Return the options and conflicts that count once the geography is chosen.

    Among a country's regions or cities, it is chance that a name is also a US state, US metro or country.
    """
    if fit is None or fit.geography in LISTED.values():
        return series.options, series.conflicts
    options: dict[Any, Options] = {name: {} for name in series.names}
    options |= series.chosen_options
    options |= {name: {fit.geography: candidates} for name, candidates in fit.found.items()}
    return options, {}


def _contested(options: dict[Any, Options], geography: str | None) -> set[str]:
    """Return the other geographies with so many series that a name in both, such as Georgia, is unclear."""
    if geography is None:
        return set()
    counts = Counter(
        next(iter(own)) for own in options.values() if len(own) == 1 and codes_in(own) != {NATION}
    )
    return {other for other, count in counts.items() if other != geography and 10 * count > counts[geography]}


def _why_not(name: Any, options: Options, geography: str | None, in_a_state: bool) -> Unmatched:
    if not in_a_state and is_aggregate(name, options, geography):
        return TOTAL
    candidates = tuple(sorted(filter(is_drawn, codes_in(options))))
    if not options:
        one = geographies.geography(geography).any_one if geography else "a known region"
        return Unmatched(f"It is not the name or code of {one}.")
    kinds = " or ".join(geographies.geography(kind).any_one for kind in options)
    if len(options) > 1 and (geography is None or geography in options):
        return Unmatched(f"It could be {kinds}.", candidates)
    others = "too few of the other series are"
    if geography:
        others = f"the other series are {geographies.geography(geography).many}"
    return Unmatched(f"It may be {kinds}, but {others}.", candidates)


def _narrowed(found: dict[Any, Candidates]) -> dict[Any, set[str]]:
    """Return each series' codes, less those that the other series rule out."""
    sure = {name: min(each.codes) for name, each in found.items() if len(each.codes) == 1}
    taken = set(sure.values())
    # A file that has Oakland without calling it a division means the division by San Francisco too.
    in_parts = {
        _place(code).parent
        for name, code in sure.items()
        if _place(code).is_division and not says_division(str(name))
    }
    case_shiller = len(found) >= 10 and all(each.codes & _CASE_SHILLER for each in found.values())
    narrowed = {}
    for name, candidates in found.items():
        codes = _metro_or_division(candidates, taken, in_parts)
        if case_shiller and len(codes) > 1:
            codes &= _CASE_SHILLER
        narrowed[name] = codes
    return narrowed


def _metro_or_division(candidates: Candidates, taken: set[str], in_parts: set[str | None]) -> set[str]:
    """Return the codes with only one of each metro and its division: the metro, unless the panel has it already."""
    codes = set(candidates.codes)
    for place in map(_place, candidates.codes):
        if place.is_division and place.parent in candidates.codes:
            beside_whole = place.parent in taken and candidates.strength is Strength.EXACT
            codes.discard(place.parent if place.parent in in_parts or beside_whole else place.code)
    return codes


def _why_unclear(codes: set[str]) -> Unmatched:
    """Return the reason for a series that has several regions, or one that was merged into another."""
    if len(codes) > 1:
        choices = tuple(sorted(filter(is_drawn, codes)))
        listed = " or ".join(region_name(code) for code in choices)
        return Unmatched(f"It could be {listed}.", choices)
    successor = str(_place(min(codes)).parent)
    return Unmatched(f"It has been part of {region_name(successor)} since 2023.", (successor,))


def _one_series_each(
    claims: dict[str, list[Any]], found: dict[Any, Candidates]
) -> tuple[dict[Any, str], dict[Any, Unmatched]]:
    """Return the series that match their region more surely than any other does, and reasons for the rest."""
    settled, unmatched = {}, {}
    for code, names in claims.items():
        strongest = max(found[name].strength for name in names)
        winners = [name for name in names if found[name].strength == strongest]
        for name in names:
            if winners == [name]:
                settled[name] = code
            else:
                rivals = some_of(other for other in names[:5] if other != name)
                unmatched[name] = Unmatched(f"{region_name(code)} is also matched by {rivals}.", (code,))
    return settled, unmatched


def _place(code: str) -> Region:
    """Return the place with a known code, even if it has been merged into another."""
    return gazetteer().get(code) or region(code)
