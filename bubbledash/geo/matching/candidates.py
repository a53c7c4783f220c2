"""The regions that each of a panel's series could be, in any geography."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bubbledash.geo import geographies
from bubbledash.geo.gazetteer import gazetteer, is_drawn, region, state_code
from bubbledash.geo.geographies import CITIES, COUNTIES, GEOGRAPHIES, LISTED
from bubbledash.geo.matching import county_names, listed_names, local_names
from bubbledash.geo.matching.records import Candidates, Fit, Options, Strength, Unmatched, codes_in
from bubbledash.geo.own_shapes import OwnShapes
from bubbledash.geo.place_labels import PlaceLabels
from bubbledash.panel.core import Panel
from bubbledash.panel.traits import ZIP_CODES

NATION = "country:USA"


@dataclass(frozen=True, eq=False)
class SeriesNames:
    """The names to match, and what else is known of them. Each table of names is searched when first needed.

    Attributes
    ----------
    names : sequence
        The series that have no region yet.
    hints : mapping
        The codes that the file gives its series, such as "06" or "DEU".
    chosen : mapping
        The region's code for each other series, from the user or from an earlier match.
    country : str or None
        The country that the series are said to be from.
    own : OwnShapes or None
        The shapes that the user attached.
    zip_codes : bool
        Whether the names are US ZIP codes.
    labels : mapping
        What the file's columns say of each series' place.
    barred : frozenset
        The keys of the geographies that the series' level rules out. "cities" stands for any country's.
    are_counties : bool
        Whether their level is known to be the county.
    earlier : str or None
        The key of the geography that the panel was matched to before, or "none".
    """

    names: Sequence[Any]
    hints: Mapping[Any, str] = field(default_factory=dict)
    chosen: Mapping[Any, str] = field(default_factory=dict)
    country: str | None = None
    own: OwnShapes | None = None
    zip_codes: bool = False
    labels: Mapping[Any, PlaceLabels] = field(default_factory=dict)
    barred: frozenset[str] = frozenset()
    are_counties: bool = False
    earlier: str | None = None

    def of(self, names: Iterable[Any]) -> "SeriesNames":
        """Return these of the series alone."""
        wanted = set(names)
        if wanted.issuperset([*self.names, *self.chosen]):
            return self
        chosen = {name: code for name, code in self.chosen.items() if name in wanted}
        return replace(self, names=[name for name in self.names if name in wanted], chosen=chosen)

    def allows(self, geography: str) -> bool:
        return not self.barred & {geography, geography.partition("-")[0]}

    @cached_property
    def states(self) -> dict[Any, str]:
        """The postal code of the US state that holds each series, where a column gives it."""
        stated = {name: self.labels[name].state for name in self.names if name in self.labels}
        if any(stated.values()):
            return {name: state for name, state in stated.items() if state}
        hinted = {name: state_code(self.hints[name]) for name in self.names if name in self.hints}
        if not all(hinted.values()):
            return {}
        own = sum(listed_names.may_name_state(str(name), state) for name, state in hinted.items())
        return hinted if 2 * own < len(hinted) else {}

    @cached_property
    def counties(self) -> dict[Any, Candidates]:
        if self.zip_codes:
            return {}
        return county_names.in_counties(self.names, self.hints, self.labels, self.are_counties)

    @cached_property
    def found(self) -> dict[str, Fit]:
        """The result of each search so far, by the key of its geography."""
        return {}

    @cached_property
    def spellings(self) -> local_names.Spellings:
        return local_names.spellings(self.names, self.hints)

    @cached_property
    def namesakes(self) -> dict[str, list[dict[str, Any]]]:
        return local_names.namesakes_of(self.spellings)

    @cached_property
    def chosen_options(self) -> dict[Any, Options]:
        return {
            name: {region(code).geography: Candidates(frozenset([code]), Strength.CHOSEN)}
            for name, code in self.chosen.items()
        }

    @cached_property
    def _listed(self) -> tuple[dict[Any, Options], dict[Any, Unmatched]]:
        options, conflicts = _listed_options(self)
        return options | self.chosen_options, conflicts

    @property
    def options(self) -> dict[Any, Options]:
        """Every series' chosen region, or else its candidates among US states, US metros and countries."""
        return self._listed[0]

    @property
    def conflicts(self) -> dict[Any, Unmatched]:
        """The series whose name and hint mean different states, metros or countries."""
        return self._listed[1]


def candidates_in(geography: str, series: SeriesNames) -> Fit:
    """Return the candidates of each series in the geography with this key, however few have any."""
    if geography not in series.found:
        series.found[geography] = _search(geography, series)
    return series.found[geography]


def _search(geography: str, series: SeriesNames) -> Fit:
    if not series.allows(geography):
        found = {}
    elif geography in LISTED.values():
        found = _only(geography, series.options)
    elif geography == COUNTIES:
        found = series.counties
    elif geography == f"{CITIES}-USA":
        named = {name: county_names.state_in(str(name)) for name in series.names}
        states = {name: state for name, state in named.items() if state} | series.states
        found = local_names.in_us_cities(series.spellings, series.namesakes, states)
    elif series.own and geography == series.own.key:
        found = local_names.in_own_shapes(series.spellings, series.own.names)
    elif geographies.geography(geography).is_cities:
        country = geographies.geography(geography).country
        found = local_names.in_cities(series.spellings, series.namesakes, country)
    else:
        found = local_names.in_regions(series.spellings, geography)
    return Fit(geography, found | _only(geography, series.chosen_options))


def _only(geography: str, options: Mapping[Any, Options]) -> dict[Any, Candidates]:
    return {name: each[geography] for name, each in options.items() if geography in each}


def regions_named(text: str, geography: str | None = None, own: OwnShapes | None = None) -> set[str]:
    """Return the codes of all the regions that a name, alias or code could mean, such as "Bavaria" or "CA".

    `geography` is the key of the only one to search. `own` adds a user's shapes to those that are shipped.
    """
    as_name, as_code = SeriesNames([text], own=own), SeriesNames([text], {text: text}, own=own)
    if geography:
        keys = [geography]
    else:
        countries = {city["country"] for cities in as_name.namesakes.values() for city in cities}
        keys = [*GEOGRAPHIES, CITIES, *(f"{CITIES}-{country}" for country in countries)]
        if own:
            keys.append(own.key)
    fits = [candidates_in(key, series) for key in keys for series in (as_name, as_code)]
    return {code for fit in fits for each in fit.found.values() for code in each.codes if is_drawn(code)}


def hints_of(panel: Panel) -> dict[Any, str]:
    """Return the codes that the file gives its series, which `panel.regions` holds as "code:..."."""
    return {name: code[5:] for name, code in panel.regions.items() if code.startswith("code:")}


def by_zip_code(panel: Panel) -> bool:
    """Return whether most series are named by US ZIP codes, and the file or the names say so."""
    headed = panel.known_traits.places == ZIP_CODES
    pattern = r"\d{3}(\d\d)?\b.*|.*\b\d{5}\)?" if headed else r"(zip( ?code)?|zcta5?)[ _:-]*\d{3}(\d\d)?\b.*"
    names = panel.frame.columns
    return sum(bool(re.fullmatch(pattern, str(name), re.IGNORECASE)) for name in names) > len(names) / 2


def is_aggregate(name: Any, options: Options, geography: str | None) -> bool:
    """Return whether a series with these options is a total or composite on a map of this geography."""
    if geography and geography not in LISTED.values():
        return not options and local_names.is_whole(name, geographies.geography(geography).country)
    if options:
        return geography != "countries" and codes_in(options) == {NATION}
    return listed_names.is_aggregate(str(name))


def _listed_options(series: SeriesNames) -> tuple[dict[Any, Options], dict[Any, Unmatched]]:
    """Return each name's states, metros and countries, and the series whose name and hint disagree."""
    if series.zip_codes:
        return {name: {} for name in series.names}, {}  # Many are also metros' codes.
    hints = _own_hints(series)
    by_name = {name: listed_names.by_name(str(name)) for name in series.names}
    for name in series.states:
        by_name[name] = {key: found for key, found in by_name[name].items() if key == "metros"}
    by_hint = {name: listed_names.by_code(hint) for name, hint in hints.items()}
    for name in [*_column_numbers(by_name), *_small_areas(hints, by_hint)]:
        by_name[name] = {}

    conflicts = _conflicts(by_name, by_hint, hints)
    if len(conflicts) > max(sum(map(bool, by_hint.values())) / 2, 1):
        by_hint, conflicts = {}, {}  # The publisher's own numbering, such as Zillow's.
    options = {name: _combined(named, by_hint.get(name, {})) for name, named in by_name.items()}
    barred = series.barred if series.country in (None, "USA") else series.barred | {"states", "metros"}
    if barred:
        for name, each in options.items():
            options[name] = {key: c for key, c in each.items() if key not in barred or c.codes == {NATION}}
    return options, conflicts


def _own_hints(series: SeriesNames) -> dict[Any, str]:
    """Return the series' hints, without those that are the code of the state that holds them."""
    hints = {name: series.hints[name] for name in series.names if name in series.hints}
    return {name: hint for name, hint in hints.items() if not (name in series.states and state_code(hint))}


def _column_numbers(by_name: dict[Any, Options]) -> list[Any]:
    """Return the names that are short numbers, unless together they look like FIPS codes."""
    numbered = [name for name in by_name if str(name).isdigit() and len(str(name)) < 5]
    padded = any(text.startswith("0") and len(text) > 1 for text in map(str, numbered))
    if all(by_name[name] for name in numbered) and (padded or len(numbered) >= 10):
        return []
    return numbered


def _small_areas(hints: dict[Any, str], by_hint: dict[Any, Options]) -> list[Any]:
    """Return the series whose hints show them to be counties or ZIP codes, which often bear a metro's name."""
    five_digits = [name for name, hint in hints.items() if len(hint) == 5 and hint.isdigit()]
    unknown = [name for name in five_digits if not by_hint[name]]
    return unknown if len(unknown) > max(len(five_digits) / 2, 2) else []


def _conflicts(
    by_name: dict[Any, Options], by_hint: dict[Any, Options], hints: dict[Any, str]
) -> dict[Any, Unmatched]:
    conflicts = {}
    for name, options in by_hint.items():
        sure = {key: each for key, each in by_name[name].items() if each.strength >= Strength.FIRST_CITY}
        named, hinted = codes_in(sure), codes_in(options)
        if named and hinted and not _whole_metros(named) & _whole_metros(hinted):
            candidates = tuple(sorted(filter(is_drawn, named | hinted)))
            conflicts[name] = Unmatched(f"Its name and its code, {hints[name]}, disagree.", candidates)
    return conflicts


def _whole_metros(codes: Iterable[str]) -> set[str]:
    """Return the codes, with each division replaced by its whole metro."""
    return {gazetteer()[code].parent or code for code in codes}


def _combined(named: Options, hinted: Options) -> Options:
    """Return the hint's candidates in geographies that the name shares, else the hint's, else the name's."""
    agreed = {
        key: Candidates(each.codes, max(each.strength, named[key].strength))
        for key, each in hinted.items()
        if key in named
    }
    return agreed or hinted or named
