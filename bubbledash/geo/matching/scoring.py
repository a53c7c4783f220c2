"""Scores how well each geography fits a panel's series, and chooses the best.

A geography's score is the number of series that have a candidate in it. It competes only if that is enough for
its kind, since a few names are found by chance in any long table of places.
"""

from collections import Counter

from bubbledash.geo.gazetteer import regions_in
from bubbledash.geo.geographies import CITIES, COUNTIES, DIVISIONS, GEOGRAPHIES, LISTED, NATIONAL, geography
from bubbledash.geo.matching.candidates import NATION, SeriesNames, candidates_in, is_aggregate
from bubbledash.geo.matching.local_names import is_whole
from bubbledash.geo.matching.records import Candidates, Fit, Strength

_FEWEST_LOOSE = {"states": 1, "countries": 2, "metros": 3}
_LEAST_CITIES, _CITY_SHARE = 3, 0.7
_MOST_COUNTRIES_TRIED = 8
_LEAST_BARE_COUNTIES = 4


def best_fit(series: SeriesNames) -> Fit | None:
    """Return the geography that fits the most series, or None if none fits enough.

    A user's own shapes always win, and US states, US metros or countries win a tie.
    """
    if series.own:
        return candidates_in(series.own.key, series)
    listed = _best_listed(series)
    # The other tables are slow to load, so they are searched only if one of them could win.
    complete = listed and listed.n_series >= _n_listed_places(series, listed.geography)
    if series.earlier in LISTED.values() or (listed and complete and listed.geography != "metros"):
        return listed
    if series.country in (None, "USA") and _counties_fit_better(series, listed):
        return candidates_in(COUNTIES, series)
    if complete:
        return listed
    if series.country == "USA":
        return listed or _other_american(series)
    fits = [fit for fit in (listed, _best_local(series, listed)) if fit and fit.found]
    return max(fits, key=lambda fit: fit.n_series, default=None)


def _counties_fit_better(series: SeriesNames, listed: Fit | None) -> bool:
    """Return whether the series are US counties. Names that towns and metros bear too must nearly all fit."""
    fit = candidates_in(COUNTIES, series)
    if not fit.found:
        return False
    rival = listed.n_series if listed else 0
    n_places, n_sure = _n_local_places(series, fit), fit.n_at_least(Strength.FIRST_CITY)
    if n_sure >= max(rival, 1) and (2 * n_sure >= n_places or series.are_counties):
        return True
    if fit.n_at_least(Strength.CHOSEN) > rival:
        return True
    least = 2 if fit.n_at_least(Strength.SECOND_CITY) > 1 else _LEAST_BARE_COUNTIES
    return fit.n_series > rival and fit.n_series >= max(0.9 * n_places, least)


def _other_american(series: SeriesNames) -> Fit | None:
    """Return the census divisions, or the cities if the series are known not to be metros."""
    divisions = candidates_in(DIVISIONS, series)
    if divisions.n_at_least(Strength.CHOSEN) or _enough_regions(divisions, series):
        return divisions
    if series.earlier == f"{CITIES}-USA":
        return candidates_in(series.earlier, series)
    return None if series.allows("metros") else _best_cities(series)


def _best_listed(series: SeriesNames) -> Fit | None:
    """Return the best of US states, US metros and countries. Only a chosen region breaks a tie."""
    fits = [candidates_in(key, series) for key in LISTED.values()]
    fits = [fit for fit in fits if _enough_listed(fit, series)]
    most = max(map(_n_besides_nation, fits), default=0)
    best = [fit for fit in fits if _n_besides_nation(fit) == most]
    if len(best) > 1:
        best = [fit for fit in best if fit.n_at_least(Strength.CHOSEN)]
    return best[0] if len(best) == 1 else None


def _n_besides_nation(fit: Fit) -> int:
    """Return the number of series found without the US, which is as likely among states as among countries."""
    return sum(candidates.codes != {NATION} for candidates in fit.found.values())


def _n_listed_places(series: SeriesNames, key: str) -> int:
    """Return the number of series that are not totals on a map of states, metros or countries."""
    return sum(not is_aggregate(name, options, key) for name, options in series.options.items())


def _enough_listed(fit: Fit, series: SeriesNames) -> bool:
    if not fit.found:
        return False
    only_the_nation = list(fit.found.values()) == [Candidates(frozenset([NATION]), Strength.EXACT)]
    if only_the_nation and len(series.options) > 1:
        return False  # The nation among its own parts.
    n_places = _n_listed_places(series, fit.geography)
    mostly_sure = 2 * fit.n_at_least(Strength.SECOND_CITY) >= n_places
    nearly_all = fit.n_series >= max(0.85 * n_places, _FEWEST_LOOSE[fit.geography])
    return mostly_sure or nearly_all or fit.n_at_least(Strength.CHOSEN) > 0


def _best_local(series: SeriesNames, listed: Fit | None) -> Fit | None:
    """Return the best of each country's regions and of cities, or the one that most chosen regions are in."""
    chosen = [key for options in series.chosen_options.values() for key in options]
    counts = Counter(key for key in chosen if key not in LISTED.values())
    if counts:
        return candidates_in(counts.most_common(1)[0][0], series)

    fits = [
        candidates_in(key, series) for key in NATIONAL if series.country in (None, GEOGRAPHIES[key].country)
    ]
    fits = [fit for fit in fits if _enough_regions(fit, series)]
    regions = max(fits, key=lambda fit: fit.n_regions, default=None)
    if regions and _tied_with_another_country(regions, fits):
        return None
    if regions and regions.n_series >= _n_local_places(series, regions):
        return regions
    cities = _best_cities(series)
    if cities is None or (regions and regions.n_regions >= cities.n_regions):
        return regions
    return None if _only_named_like_us_cities(cities, series, listed) else cities


def _tied_with_another_country(best: Fit, fits: list[Fit]) -> bool:
    return len({geography(fit.geography).country for fit in fits if fit.n_regions == best.n_regions}) > 1


def _only_named_like_us_cities(cities: Fit, series: SeriesNames, listed: Fit | None) -> bool:
    """Return whether the series are more likely counties, ZIP codes or metros, which bear cities' names."""
    if cities.geography != f"{CITIES}-USA" or not series.allows("metros"):
        return False
    return bool(series.hints or listed) or cities.n_series <= candidates_in("metros", series).n_series


def _n_local_places(series: SeriesNames, fit: Fit) -> int:
    """Return the number of series that are not totals on a map of a country's regions or of cities."""
    country = geography(fit.geography).country
    return sum(name in fit.found or not is_whole(name, country) for name in series.names)


def _enough_regions(fit: Fit, series: SeriesNames) -> bool:
    if not fit.found:
        return False
    share = fit.n_series / _n_local_places(series, fit)
    # A file may list a country's regions among hundreds of its districts.
    enough = share >= 0.5 or fit.n_regions >= max(0.75 * len(regions_in(fit.geography)), 5)
    if series.country:
        return enough
    n_sure = fit.n_at_least(Strength.SECOND_CITY)
    if enough and min(n_sure, fit.n_regions) >= 2:
        return True
    all_codes = all(str(name).isupper() for name in fit.found)
    return fit.n_regions >= 4 and share >= 0.85 and (n_sure > 0 or all_codes)


def _best_cities(series: SeriesNames) -> Fit | None:
    """Return the best of each country's cities and the world's large ones, if it fits enough series."""
    if not series.allows(CITIES):
        return None
    if series.country:
        best = candidates_in(f"{CITIES}-{series.country}", series)
        least = max(1, 0.5 * _n_local_places(series, best))
    else:
        best = _best_cities_anywhere(series)
        least = max(_LEAST_CITIES, _CITY_SHARE * _n_local_places(series, best))
    return best if best.n_regions >= least else None


def _best_cities_anywhere(series: SeriesNames) -> Fit:
    people: Counter[str] = Counter()
    for cities in series.namesakes.values():
        for city in cities:
            people[city["country"]] += city["population"]
    # Of two countries that have all these names, the one where they are the larger cities.
    countries = [country for country, _ in people.most_common(_MOST_COUNTRIES_TRIED)]
    fits = [candidates_in(f"{CITIES}-{country}", series) for country in countries]
    national = max(fits, key=lambda fit: fit.n_regions, default=Fit(CITIES, {}))
    world = candidates_in(CITIES, series)
    # The US has a small namesake of many a great city.
    n_same = len(_city_ids(world) & _city_ids(national))
    if world.n_regions > national.n_regions or world.n_regions == national.n_regions > 3 * n_same:
        return world
    return national


def _city_ids(fit: Fit) -> set[str]:
    return {code.partition(":")[2] for candidates in fit.found.values() for code in candidates.codes}
