"""Chooses the price index for a panel and takes inflation out, saying what the index does not cover."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bubbledash.errors import InputError
from bubbledash.geo.gazetteer import find
from bubbledash.geo.geographies import geography
from bubbledash.geo.labels import some_places
from bubbledash.geo.own_shapes import SHAPES
from bubbledash.geo.place_labels import inside_us_states
from bubbledash.geo.regions import by_zip_code, geography_of, with_regions
from bubbledash.notes import Note, grave
from bubbledash.panel import alignment, periods, transforms
from bubbledash.panel.core import Panel, Provenance, with_traits
from bubbledash.panel.inflation import country_indexes
from bubbledash.panel.inflation.country_indexes import country_name
from bubbledash.panel.periods import Frequency
from bubbledash.panel.traits import CONSUMER_PRICES, Traits
from bubbledash.panel.transforms.chaining import as_levels
from bubbledash.panel.transforms.selection import leaving_out
from bubbledash.wording import in_words, period_range, some_of

US_CPI = "us-cpi"
OWN_CPI = "own-cpi"
AS_GIVEN = "none"

_NOT_NOMINAL = re.compile(r"(?<![a-z])(real(?![a-z]|.estate)|deflated|ratios?(?![a-z])|inflation.adj)", re.I)
_MOST_YEARS_ASSUMED = 3


@dataclass(frozen=True)
class Deflators:
    """The price indexes at hand for a panel. Each is opened only if it is needed, so a damaged one harms no other use.

    `newer_us` gives a downloaded US CPI, and `tables` other countries' indexes. `chosen` gives an index that takes
    the place of both. `declined` says that the panel is to have none.
    """

    newer_us: Callable[[], Panel | None] = lambda: None
    tables: Callable[[], Sequence[Panel]] = tuple
    chosen: Callable[[], Panel] | None = None
    declined: bool = False


def countries_of(panel: Panel) -> dict[Any, str]:
    """Return the country of each series whose country is known."""
    if SHAPES in panel.traits and not panel.known_traits.country:
        # A user's shapes say nothing of countries, so series that are named for countries are matched without them.
        traits = {name: value for name, value in panel.traits.items() if name not in (SHAPES, "geography")}
        by_name = with_regions(replace(panel, traits=traits, regions={}))
        if by_name.known_traits.geography == "countries":
            panel = by_name
    names, key = panel.frame.columns, geography_of(panel.regions)
    places = {name: find(panel.regions.get(name, "")) for name in names}
    own = {name: place.country for name, place in places.items() if place and place.country}
    whole = panel.known_traits.country or (geography(key).country if key else None)
    if not whole and by_zip_code(panel):
        whole = "USA"
    if whole:
        return dict.fromkeys(names, whole) | own
    if key == "countries":
        euro = (name for name in names if country_indexes.area_of(name) == country_indexes.EURO_AREA)
        return dict.fromkeys(euro, country_indexes.EURO_AREA) | own
    return own


def automatic(panel: Panel, deflators: Deflators, country_given: bool) -> tuple[str, Note | None]:
    """Return US_CPI, OWN_CPI or AS_GIVEN for a panel, and what to tell the user about the choice."""
    prices = panel.known_traits.prices
    if prices in ("real", "ratio"):
        kind = "real prices" if prices == "real" else "ratios"
        return AS_GIVEN, Note(
            f"The series are {kind}, and are used as given.", "inflation", setting="deflate"
        )
    if panel.known_traits.form is not None:
        return AS_GIVEN, None
    if prices not in (None, "nominal"):
        return AS_GIVEN, grave("The series are not house prices, and are used as given.", "not-prices")
    if deflators.declined:
        text = "This dataset is set to have no deflator, so any inflation is still in its prices."
        return AS_GIVEN, Note(text, "inflation", "caution", "everyone", "deflate")
    if deflators.chosen:
        return OWN_CPI, _assumed_nominal(panel, "its chosen deflator")
    countries = countries_of(panel)
    obstacle = _why_not_deflated(panel, countries, country_given)
    if obstacle:
        return AS_GIVEN, obstacle
    if set(countries.values()) == {"USA"}:
        return US_CPI, _assumed_nominal(panel, "US CPI")
    covered = {area for source in deflators.tables() for area in country_indexes.areas_in(source)} | {"USA"}
    if sum(country in covered for country in countries.values()) > panel.frame.shape[1] / 2:
        return OWN_CPI, _assumed_nominal(panel, "consumer prices")
    lacking = some_of(map(country_name, dict.fromkeys(c for c in countries.values() if c not in covered)))
    return AS_GIVEN, _left_in(prices, f"add consumer prices for {lacking} (--deflate)", "consumer_prices")


def _why_not_deflated(panel: Panel, countries: dict[Any, str], country_given: bool) -> Note | None:
    """Return what to ask the user, unless the series are dated, probably nominal, and mostly of known countries."""
    prices = panel.known_traits.prices
    if periods.is_dated(panel.frame.index) and (prices or _could_be_nominal(panel)):
        if len(countries) <= panel.frame.shape[1] / 2:
            return _left_in(prices, "say which country they are from (--country)", "country")
        # Publishers deflate countries' prices as often as not, and regions' hardly ever.
        local = geography_of(panel.regions) not in (None, "countries") or by_zip_code(panel)
        if prices or local or country_given or inside_us_states(panel):
            return None
    return _left_in(prices, "choose a price index under Inflation (--deflate)", "deflate")


def _could_be_nominal(panel: Panel) -> bool:
    """Return whether the values are positive levels, in a dataset whose name does not say real or ratio."""
    levels = not (panel.frame.to_numpy() <= 0).any() and panel.known_traits.scale != "log"
    return levels and not _NOT_NOMINAL.search(panel.provenance.name)


def _assumed_nominal(panel: Panel, index: str) -> Note | None:
    """Return the note on what was assumed in deflating by this index, or None if the panel states it all."""
    if by_zip_code(panel) and panel.known_traits.country is None:
        text = "The series are assumed to be nominal prices by US ZIP code, so they are deflated by US CPI."
        return Note(f"{text} If not, set Country or Inflation.", "inflation", "caution", setting="country")
    if panel.known_traits.prices:
        return None
    text = (
        f"The series are assumed to be nominal prices, so they are deflated by {index}. If they are real prices "
        "or ratios, set Inflation to 'Use as given' (--deflate none)."
    )
    return Note(text, "inflation", setting="deflate")


def _left_in(prices: str | None, remedy: str, setting: str) -> Note:
    caveat = "They are nominal, so" if prices else "If they are nominal,"
    text = f"The data are used as given. {caveat} inflation alone can look like exuberance: {remedy}."
    return grave(text, "inflation", setting)


def is_by_country(panel: Panel, index: Panel) -> bool:
    """Return whether a chosen price index is a table to look up by country, and not by series."""
    if index.frame.shape[1] == 1:
        return False
    if index.known_traits.measure == CONSUMER_PRICES:
        return True
    by_series = (
        geography_of(panel.regions) == "countries" or panel.frame.columns.isin(index.frame.columns).all()
    )
    return geography_of(index.regions) == "countries" and not by_series


def by_index(panel: Panel, index: Panel, end: str | None, fill: bool) -> Panel:
    """Return prices deflated by one index, which may be a table of countries."""
    if is_by_country(panel, index):
        return by_own_country(panel, [index], None, end, fill)
    return deflated(panel, index, end, fill)


def by_own_country(
    panel: Panel, sources: Sequence[Panel], us_cpi: Panel | None, end: str | None, fill: bool
) -> Panel:
    """Return real prices, with each series divided by its own country's index from `sources` and `us_cpi`."""
    countries = countries_of(panel)
    if not countries:
        raise InputError("The country of these prices is not known. Give it under Country (--country).")
    if not periods.is_dated(panel.frame.index):
        raise InputError("The data have no dates, so they cannot be deflated.")
    tables = [*sources, with_traits(us_cpi, Traits(country="USA", publisher="BLS"))] if us_cpi else sources
    found = {
        country: country_indexes.index_for(country, tables) for country in dict.fromkeys(countries.values())
    }
    indexes = {country: index for country, index in found.items() if index}
    if not indexes:
        raise InputError(
            f"There are no consumer prices for {some_of(map(country_name, found))}. Add the BIS's or the World "
            "Bank's on the Data page, or give a file under Inflation (--deflate)."
        )
    lacking = np.array([countries.get(name) not in indexes for name in panel.frame.columns])
    panel = leaving_out(panel, lacking, "no consumer prices to take inflation out with")

    months = alignment.covering_index(panel.frame.index, Frequency.MONTHLY)
    first, last = months[0], months[-1]
    publishers = dict.fromkeys(
        name for index in indexes.values() for name in index.publishers.loc[first:last]
    )
    if len(indexes) == 1:
        [(country, index)] = indexes.items()
        name = f"{country_name(country)} CPI"
        frame = index.levels.to_frame(name)
    else:
        name = "National CPI"
        frame = pd.DataFrame({series: indexes[countries[series]].levels for series in panel.frame.columns})
    name = f"{name} from {in_words(publishers)}" if publishers else name
    frame = frame.set_axis([name], axis=1) if len(indexes) == 1 else frame
    if panel.frequency is not Frequency.ANNUAL and (
        note := country_indexes.estimate_note(indexes, first, last)
    ):
        panel = panel.transformed(panel.frame, None, note)
    real = deflated(panel, Panel(frame.sort_index(), Provenance(name), regions=panel.regions), end, fill)
    # The joined index is monthly even where its source is not.
    real = replace(
        real, notes=tuple(note for note in real.notes if not note.startswith(f"{name} is monthly"))
    )
    return with_traits(real, Traits(deflated_by_tables="yes"))


def deflated(panel: Panel, index: Panel, end: str | None, fill: bool) -> Panel:
    """Return real prices. Where the index ends first, `end` stops there or extends it; None stops, and asks."""
    index = as_levels(index)
    name = transforms.name_of(index)
    real = transforms.deflate(panel, index, fill=fill)
    if end == "extend" and _lost_ends(panel, real):
        longer, rates = _extended(index)
        step, note = f"inflation assumed where {name} ends", _assumption(panel, real, name, rates)
        real = transforms.deflate(panel, longer, fill=fill)
        real = real.transformed(real.frame, step, note)
    if lost := _lost_ends(panel, real):
        repeated = f"Dropped, because {name} does not cover it: {_lost_span(panel, lost)}."
        notes = [note for note in real.notes if note != repeated]
        real = replace(real, notes=(*notes, _early_end(panel, lost, name, end)))
    return replace(real, provenance=replace(real.provenance, deflators=(_vintage(index, name),)))


def _vintage(index: Panel, name: str) -> str:
    """Return the index's name, source, last period and checksum, which identify its release."""
    source = f" ({index.provenance.source})" if index.provenance.source else ""
    checksum = hashlib.sha256(index.frame.to_numpy(np.float32).tobytes()).hexdigest()[:16]
    return (
        f"{name}{source}, to {periods.label(index.frame.last_valid_index())}, checksum of values {checksum}"
    )


def _last_rows(frame: pd.DataFrame) -> np.ndarray:
    return len(frame) - 1 - frame.notna().to_numpy()[::-1].argmax(axis=0)


def _lost_ends(nominal: Panel, real: Panel) -> dict[Any, tuple[int, int]]:
    """Return the first and last positions of the latest values that each series lost."""
    names = real.frame.columns
    before = _last_rows(nominal.frame[names])
    after = _last_rows(real.frame.reindex(nominal.frame.index))
    return {name: (new + 1, old) for name, old, new in zip(names, before, after, strict=True) if new < old}


def _lost_span(panel: Panel, lost: dict[Any, tuple[int, int]]) -> str:
    starts, stops = zip(*lost.values(), strict=True)
    span = period_range(panel.frame.index[min(starts)], panel.frame.index[max(stops)])
    if len(set(starts)) == 1 and len(lost) > panel.frame.shape[1] / 2:
        return span
    return f"the latest periods of {some_places(panel, lost)}, within {span}"


def _early_end(panel: Panel, lost: dict[Any, tuple[int, int]], name: str, end: str | None) -> Note:
    text = f"{name} ends before the house prices, which leaves out {_lost_span(panel, lost)}."
    if end is None:
        return grave(text, "index-end", "index_end")
    if end == "extend":
        text += f" Inflation is assumed for at most {_MOST_YEARS_ASSUMED} years."
    return Note(text, "index-end", "caution", "everyone", "index_end")


def _assumption(panel: Panel, real: Panel, name: str, rates: np.ndarray) -> Note:
    rate = f", {rates[0]:.1%} a year" if len(rates) == 1 else ""
    span = _lost_span(panel, _lost_ends(panel, real))
    text = f"Inflation is assumed to stay at its last known rate{rate}, where {name} has ended: {span}."
    return Note(text, "index-end", "caution", "everyone", "index_end")


def _extended(index: Panel) -> tuple[Panel, np.ndarray]:
    """Return the index carried on at each series' last change on the year, and those changes."""
    frequency = index.frequency
    if not (frequency and frequency.whole_months):
        raise InputError("Only a monthly, quarterly or annual price index can be extended.")
    year, times = frequency.per_year, periods.start_times(index.frame.index)
    added = _MOST_YEARS_ASSUMED * year
    later = [times[-1] + pd.DateOffset(months=12 // year * step) for step in range(1, added + 1)]
    values = np.vstack([index.frame.to_numpy(), np.full((added, index.frame.shape[1]), np.nan)])
    known, rates = index.frame.interpolate(limit_area="inside").to_numpy(), []
    for column, last in enumerate(_last_rows(index.frame)):
        growth = known[last, column] / known[last - year, column] if last >= year else np.nan
        rates.append(growth - 1)
        if last >= year:
            powers = growth ** np.arange(1, _MOST_YEARS_ASSUMED + 1)
            values[last + 1 : last + 1 + added, column] = np.outer(
                powers, known[last + 1 - year : last + 1, column]
            ).ravel()
    dates = periods.period_index([*times, *later], frequency)
    return replace(index, frame=pd.DataFrame(values, dates, index.frame.columns)), np.array(rates)
