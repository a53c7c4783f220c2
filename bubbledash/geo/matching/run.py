"""Runs the steps of matching on a panel, with the user's corrections and any earlier match."""

from collections.abc import Iterable, Mapping
from typing import Any

from bubbledash.geo.gazetteer import is_drawn
from bubbledash.geo.geographies import OWN
from bubbledash.geo.matching import local_names
from bubbledash.geo.matching.candidates import SeriesNames, by_zip_code, hints_of
from bubbledash.geo.matching.records import RegionMatch, Unmatched
from bubbledash.geo.matching.scoring import best_fit
from bubbledash.geo.matching.settling import settle
from bubbledash.geo.own_shapes import OwnShapes, own_shapes
from bubbledash.geo.place_labels import labels_of
from bubbledash.panel.core import Panel


def series_names(panel: Panel, corrections: Mapping[str, str]) -> tuple[SeriesNames, list[Any]]:
    """Return all that is known of a panel's names, and the series that were set to have no region."""
    columns, traits, own = list(panel.frame.columns), panel.known_traits, own_shapes(panel.traits)
    corrected = _in_force(corrections, columns, own)
    chosen = _chosen(panel, corrected)
    series = SeriesNames(
        names=[name for name in columns if name not in chosen],
        hints=hints_of(panel),
        chosen={name: code for name, code in chosen.items() if code},
        country=traits.country,
        own=own,
        zip_codes=by_zip_code(panel),
        labels=labels_of(panel),
        earlier=None if corrected and traits.geography == "none" else traits.geography,
    )
    return series, [name for name, code in chosen.items() if not code]


def match_names(series: SeriesNames) -> RegionMatch:
    """Return the matches by name and by code, within one geography."""
    match = settle(series, best_fit(series))
    if not series.earlier:
        return match
    # Matching drops the hints and corrections, so what it left out must stay out.
    codes, unmatched = dict(match.codes), dict(match.unmatched)
    for name in codes.keys() - series.chosen.keys():
        unmatched[name] = Unmatched("It was left without a region.", (codes.pop(name),))
    return RegionMatch(match.geography if codes else None, codes, unmatched)


def _in_force(corrections: Mapping[str, str], columns: list[Any], own: OwnShapes | None) -> dict[Any, str]:
    """Return the corrections by series. One lapses when shapes are attached, replaced or removed."""
    given = {name: corrections[str(name)] for name in columns if str(name) in corrections}
    if own:
        return {name: code for name, code in given.items() if not code or code in own.polygons}
    return {name: code for name, code in given.items() if not code or not code.startswith(f"{OWN}-")}


def _chosen(panel: Panel, corrected: dict[Any, str]) -> dict[Any, str]:
    """Return the codes that need no matching. A correction takes its region from the series that held it."""
    held = {name: panel.regions.get(name, "") for name in panel.frame.columns}
    taken = set(corrected.values())
    return {name: code for name, code in held.items() if is_drawn(code) and code not in taken} | corrected


def count_own_matches(panel: Panel, names: Iterable[str]) -> int:
    """Return how many of these names of a user's shapes the panel's series match."""
    spellings = local_names.spellings(panel.frame.columns, hints_of(panel))
    found = local_names.in_own_shapes(spellings, {name: name for name in names})
    return len({candidates.codes for candidates in found.values()})
