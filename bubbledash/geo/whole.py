"""Finds the series of a panel that stands for all its regions."""

import re
from typing import Any

from bubbledash.geo.gazetteer import region
from bubbledash.geo.level_maps import match_regions
from bubbledash.geo.matching.candidates import regions_named
from bubbledash.panel.core import Panel

_EVERYTHING = re.compile(
    r"(.*\b)?(na[tc]ional|nationwide)(\b.*)?|total|all|aggregate|world|the whole country|USSTHPI|CSUSHPI\w+",
    re.I,
)


def only_country(panel: Panel) -> str | None:
    """Return the code of the country that all the panel's regions lie in, if there is one."""
    countries = {region(code).country for code in match_regions(panel).codes.values()}
    return countries.pop() if len(countries) == 1 else panel.known_traits.country


def whole_series(panel: Panel, country: str | None) -> Any:
    """Return the publisher's total for the country, or for all the countries, or None.

    A total of only some regions, such as a census division or the euro area, is not it.
    """
    match = match_regions(panel)
    for name in panel.frame.columns:
        why = match.unmatched.get(name)
        is_total = why and why.aggregate and not why.overlaps
        if is_total and _EVERYTHING.fullmatch(str(name)):
            return name
        if is_total and country and f"country:{country}" in regions_named(str(name), "countries"):
            return name
        if country and match.codes.get(name) == f"country:{country}":
            return name
    return None
