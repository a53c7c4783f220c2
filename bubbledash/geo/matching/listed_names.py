"""Looks one name or code up among the US states, US metros and countries listed in data/regions.csv."""

import re
from collections import defaultdict
from functools import cache, lru_cache

from bubbledash.geo.gazetteer import Region, gazetteer
from bubbledash.geo.geographies import LISTED
from bubbledash.geo.matching.records import Candidates, Options, Strength
from bubbledash.geo.spelling import name_key, run_together

CASE_SHILLER = {
    "AT": "12060", "BO": "14460", "CE": "17410", "CH": "16980", "CR": "16740", "DA": "19100", "DE": "19820",
    "DN": "19740", "LV": "29820", "LX": "31080", "MI": "33100", "MN": "33460", "NY": "35620", "PH": "38060",
    "PO": "38900", "SD": "41740", "SE": "42660", "SF": "41860", "TP": "45300", "WD": "47900",
}  # fmt: skip
# The BLS's names for two metros, and two that Zillow garbles.
OTHER_TITLES = {
    "metro:11260": ("Urban Alaska",),
    "metro:46520": ("Urban Hawaii", "Honolulu, HI"),
    "metro:15860": ("Ca-¦on City, CO",),
    "metro:21580": ("Espa-¦ola, NM",),
}

_DIVISION = re.compile(r"\b(MSAD|(Metro(politan)? )?Division)\b", re.I)
_WHOLE = re.compile(r"\b(MSA|CBSA|M[ei][tc]ropolitan Statistical Area)\b", re.I)
_TRIMMINGS = re.compile(
    r"^S&P.*Case.Shiller |^.*(House|Home|Property) Prices?( Index)? for (the )?|\*|\s\d/$"
    r"|\((N?SA|2020( division)?|until 1990[^)]*)\)|\b(not )?seasonally adjusted\b|\b(Home|House) Price Index\b"
    rf"|\(?({_DIVISION.pattern}|{_WHOLE.pattern}|\bM[ei][tc]ro(politan)? Area\b)\)?",
    re.I,
)
_AGGREGATE = re.compile(
    r"\b(composite|aggregate|average|total|national|nationwide|world|oecd|economies|euro ?(area|zone)"
    r"|european (union|economic area)|size class|(non)?metropolitan portion|census division)\b"
    r"|^(DV_\w+|(EA|EU|EEA)(\d\d\w*)?|EFTA|G7|G20|XM|XW|4T|5R|SPCS[12]0RN?SA|CSUSHPI\w+|USSTHPI)$"
    r"|^(north ?east|mid ?west|south|west|new england|(middle|south) atlantic|mountain|pacific"
    r"|(east|west) (north|south) central|mideast|great lakes|plains|south(east|west)|rocky mountain"
    r"|far west)( division| region)?$",
    re.I,
)
_PLACE = re.compile(r"(?P<cities>.+?)(?:,\s*|[\s_]+)(?P<states>[A-Z]{2}(?:\s*-\s*[A-Z]{2})*)")
_STATE_FIRST = re.compile(r"(?P<states>[A-Z]{2})\s*-\s*(?P<cities>[A-Z][a-z].*)")
_CODE_AND_NAME = re.compile(r"[A-Z]{2,3}\s*:\s*(.+)")


def _split(title: str) -> tuple[list[str], list[str]]:
    """Return the keys of a metro title's cities, and its states."""
    place = _PLACE.fullmatch(title) or _STATE_FIRST.fullmatch(title)
    cities, states = (place["cities"], re.findall("[A-Z]{2}", place["states"])) if place else (title, [])
    if not place and "," in title:
        cities, _, state = title.rpartition(",")
        states = [code[-2:] for code in _find("states", name_key(state))] or ["?"]
    return [name_key(city) for city in re.split(r"[-–/]+", cities) if city.strip()], states


@cache
def _index() -> dict[tuple[str, ...], set[str]]:
    index: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for code, region in gazetteer().items():
        for name in (code.partition(":")[2], region.title, *region.aliases, *OTHER_TITLES.get(code, ())):
            index[region.geography, name_key(name)].add(code)
            if region.geography == "metros" and (place := _PLACE.fullmatch(name)):
                cities, states = _split(place[0])
                for state in states:
                    index["first city", cities[0], state].add(code)
                    for city in cities[1:]:
                        index["second city", city, state].add(code)
                if region.kind in ("metro", "division"):
                    index["bare city", cities[0]].add(code)
    return dict(index)


def _find(*key: str) -> frozenset[str]:
    return frozenset(_index().get(key, ()))


def says_division(name: str) -> bool:
    return bool(_DIVISION.search(name))


def is_aggregate(name: str) -> bool:
    return bool(_AGGREGATE.search(name.strip()))


def may_name_state(name: str, postal: str) -> bool:
    """Return whether a name could stand for this state, in full, cut short or as an id, and not for a place in it."""
    letters, state = run_together(name), run_together(gazetteer()[f"state:{postal}"].title)
    if "states" in by_name(name):
        return f"state:{postal}" in by_name(name)["states"].codes
    # An id may stand for the state, and so may the name of the census region that holds it.
    if re.fullmatch(r"(?=.*[\d_])[A-Z][A-Z\d_.]+", name) or is_aggregate(name.partition(" (")[0]):
        return True
    if state in letters:
        return not re.search(r"(?i)\b(county|city)\b|,", name)
    return bool(letters) and re.match(".*".join(map(re.escape, letters[:20])), state) is not None


def by_code(raw: str) -> Options:
    """Return the candidates in each geography for a postal, FIPS, CBSA or ISO code that a file gives as a code."""
    code = raw.strip().strip('"').removesuffix(".0")
    if geo_id := re.fullmatch(r"\d{3}\w{2,4}US(\d+)|(\d?\d)000", code):
        code = geo_id[1] or geo_id[2]
    code = code.zfill(2) if code.isdigit() else code
    found = {geography: _find(geography, name_key(code)) for geography in LISTED.values()}
    strength = Strength.EXACT if len(code) > 2 else Strength.LOOSE
    return {geography: Candidates(codes, strength) for geography, codes in found.items() if codes}


@lru_cache(maxsize=8192)
def by_name(name: str) -> Options:
    """Return the candidates in each geography for a series' name. The result is cached: do not change it."""
    text = _TRIMMINGS.sub("", name[:200]).strip(" ,_")
    if found := _by_series_id(text):
        return found
    if coded := _CODE_AND_NAME.fullmatch(text):
        text = coded[1]
    if text.isdigit():
        strength = Strength.EXACT if len(text) == 5 else Strength.LOOSE
        return {geography: Candidates(c.codes, strength) for geography, c in by_code(text).items()}
    key = name_key(text)
    loose = len(key) <= 3 and key not in ("us", "uk", "usa") and not (len(key) == 3 and text.isupper())
    for geography in ("states", "countries"):
        if codes := _find(geography, key):
            found[geography] = Candidates(codes, Strength.LOOSE if loose else Strength.EXACT)
    if metros := _metros(text, says_division(name), bool(_WHOLE.search(name))):
        found["metros"] = metros
    return found


def _by_series_id(text: str) -> Options:
    """Return the candidates for FRED's ids of house-price indexes, and for ISO's codes of US states."""
    patterns: tuple[tuple[str, str], ...] = (
        ("metros", r"([A-Z]{2})XRN?SA|ATNHPIUS(\d{5})[QA]"),
        ("states", r"([A-Z]{2})STHPI|US-([A-Z]{2})"),
        ("countries", r"Q([A-Z]{2})[NR]628BIS"),
    )
    for geography, pattern in patterns:
        if match := re.fullmatch(pattern, text):
            code = match[match.lastindex or 0]
            if codes := _find(
                geography, name_key(CASE_SHILLER.get(code, code) if geography == "metros" else code)
            ):
                return {geography: Candidates(codes, Strength.EXACT)}
    return {}


def _metros(text: str, division: bool, whole: bool) -> Candidates | None:
    cities, states = _split(text)
    if not cities:
        return None
    first = frozenset().union(*(_find("first city", cities[0], state) for state in states[:1]))
    second = frozenset().union(*(_find("second city", cities[0], state) for state in states[:1]))
    exact = _find("metros", name_key(text))
    # "Boston, MA" is a division's exact title, and also what most publishers call the whole metro.
    if len(cities) == 1 and any(gazetteer()[code].is_division for code in exact):
        exact |= first

    def fits(region: Region) -> bool:
        return region.is_division == division or not (division or whole)

    for codes, strength in (
        (exact, Strength.EXACT),
        (first, Strength.FIRST_CITY),
        (second, Strength.SECOND_CITY),
        (frozenset() if states else _find("bare city", cities[0]), Strength.LOOSE),
    ):
        if fitting := frozenset(code for code in codes if fits(gazetteer()[code])):
            current = frozenset(code for code in fitting if gazetteer()[code].kind != "retired")
            return Candidates(current or fitting, strength)
    return None
