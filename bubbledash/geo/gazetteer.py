"""The places that can be drawn, found by their codes. A geography is read when it is first needed."""

import csv
import json
import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from bubbledash.errors import InputError
from bubbledash.geo.geographies import (
    CITIES,
    COUNTIES,
    DIVISIONS,
    GEOGRAPHIES,
    LISTED,
    NATIONAL,
    OWN,
    PREFIXES,
)
from bubbledash.geo.spelling import name_key
from bubbledash.resources import ASSETS, DATA

# The key of a geography.
Geography: TypeAlias = str
# Old counties, and the new ones that cover the same ground: Connecticut's, and Alaska's Valdez-Cordova.
_REDRAWN = (
    ({f"county:09{n:03}" for n in range(1, 16, 2)}, {f"county:09{n}" for n in range(110, 200, 10)}),
    ({"county:02261"}, {"county:02063", "county:02066"}),
)


@dataclass(frozen=True)
class Region:
    """A place, with a point inside it.

    `kind` is state, county, country, region, city, metro, micro (a micropolitan area), division, or, for a 2020 area
    that ended in 2023, retired. `parent` is the metro that holds a division. A merged area is known only so
    that its series can be told why they have no shape; its parent is the metro that took it in.
    `country` is the ISO 3166 code of the country that it is or lies in, or None for a user's own shape.
    """

    code: str
    title: str
    kind: str
    parent: str | None
    lat: float
    lon: float
    area_km2: float
    aliases: tuple[str, ...] = ()
    country: str | None = None

    @property
    def geography(self) -> str:
        prefix = self.code.partition(":")[0]
        return PREFIXES.get(prefix, prefix)

    @property
    def is_division(self) -> bool:
        return self.parent is not None and self.kind != "merged"

    @property
    def name(self) -> str:
        """The title, marked where it could be taken for a whole metro of today."""
        marks = ["2020"] if self.kind == "retired" else []
        if self.is_division:
            marks.append("division")
        return f"{self.title} ({' '.join(marks)})" if marks else self.title


@cache
def gazetteer() -> dict[str, Region]:
    """Return the US states, the US metros and the countries, by code."""
    with (DATA / "regions.csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: _listed(row) for row in csv.DictReader(file)}


def _listed(row: dict[str, str]) -> Region:
    lat, lon, area = (float(row[field] or "nan") for field in ("lat", "lon", "area_km2"))
    aliases = tuple(filter(None, row["aliases"].split("|")))
    country = row["code"].partition(":")[2] if row["kind"] == "country" else "USA"
    parent = row["parent"] or None
    return Region(row["code"], row["name"], row["kind"], parent, lat, lon, area, aliases, country)


@cache
def _county_rows() -> list[dict[str, str]]:
    with (DATA / "counties.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def counties() -> dict[str, Region]:
    """Return the US counties by code, each titled like "Cook County, IL"."""
    return {
        row["code"]: _listed(row | {"name": f"{row['name']}, {row['state']}", "kind": "county", "parent": ""})
        for row in _county_rows()
    }


def county_populations() -> dict[str, int]:
    """Return the people in each county in 2020, by code."""
    return {row["code"]: int(row["population"]) for row in _county_rows()}


def overlapped(codes: Collection[str]) -> set[str]:
    """Return the counties to leave off a map of these, where it would have both old and new borders.

    The set that is the more complete is kept, or else the newer.
    """
    left_off: set[str] = set()
    for old, new in _REDRAWN:
        have_old, have_new = old.intersection(codes), new.intersection(codes)
        if have_old and have_new:
            left_off |= have_new if len(have_old) / len(old) > len(have_new) / len(new) else have_old
    return left_off


def blank_counties(codes: Collection[str]) -> list[str]:
    """Return the shapes that complete a map of these counties: the rest of their states, and the other states."""
    drawn, covered = set(codes), set(codes)
    for old, new in _REDRAWN:
        covered |= new if drawn & old else old
    states = {counties()[code].title[-2:] for code in drawn}
    rest = [
        code for code, county in counties().items() if code not in covered and county.title[-2:] in states
    ]
    return rest + [code for code in regions_in("states") if code[-2:] not in states]


@cache
def _state_codes() -> dict[str, str]:
    return {
        name_key(name): code[-2:]
        for code, state in regions_in("states").items()
        for name in (code[-2:], state.title, *state.aliases)
    }


@lru_cache(maxsize=1024)
def state_code(text: str) -> str:
    """Return the postal code of the US state with this name, postal code or FIPS code, or else ""."""
    return _state_codes().get(name_key(text.zfill(2) if text.isdigit() else text), "")


def shape_file(key: str) -> dict[str, Any]:
    """Return a shipped geography's GeoJSON."""
    return json.loads((ASSETS / "geo" / f"{key}.json").read_bytes())


@cache
def regions_in(key: str) -> dict[str, Region]:
    """Return the regions of a geography in the table, by code."""
    if key == COUNTIES:
        return counties()
    if key not in NATIONAL:
        return {code: place for code, place in gazetteer().items() if place.geography == key}
    found = {}
    for feature in shape_file(key)["features"]:
        code, facts = feature["id"], feature["properties"]
        place = (facts["lat"], facts["lon"], facts["area_km2"])
        aliases = tuple(facts["aliases"])
        found[code] = Region(code, facts["name"], "region", None, *place, aliases, GEOGRAPHIES[key].country)
    return found


@cache
def cities() -> pa.Table:
    """Return the cities: id, name, country, US state, lat, lon, population, and the `keys` of their names."""
    return pq.read_table(DATA / "cities.parquet", use_threads=False)


@lru_cache(maxsize=8192)
def _city(code: str) -> Region | None:
    rows = cities().filter(pc.equal(cities()["id"], code.partition(":")[2])).to_pylist()
    if not rows:
        return None
    row = rows[0]
    return Region(code, row["name"], "city", None, row["lat"], row["lon"], 0, (), row["country"])


def city_population(code: str) -> float:
    """Return the people in a city, or NaN for any other place."""
    family, _, key = code.partition(":")
    if family.partition("-")[0] != CITIES:
        return math.nan
    found = cities().filter(pc.equal(cities()["id"], key))["population"].to_pylist()
    return float(found[0]) if found else math.nan


def find(code: str) -> Region | None:
    """Return the place with this code, or None."""
    prefix, _, rest = code.partition(":")
    if prefix in LISTED:
        return gazetteer().get(code)
    if prefix == "county":
        return counties().get(code)
    if prefix in NATIONAL:
        return regions_in(prefix).get(code)
    if prefix.partition("-")[0] == CITIES:
        return _city(code)
    if prefix.startswith(f"{OWN}-") and ":" in rest:
        # The code holds the name, so that a worker or a stored result needs no shapes to say it.
        return Region(code, rest.partition(":")[2], "region", None, math.nan, math.nan, 0)
    return None


def is_drawn(code: str) -> bool:
    place = find(code)
    return place is not None and place.kind != "merged"


def region(code: str) -> Region:
    """Return the region with its name, centre point (`lat`, `lon`) and size."""
    place = find(code)
    if place is None or place.kind == "merged":
        raise InputError(f"'{code}' is not a region. Codes look like state:CA, metro:31084 or country:USA.")
    return place


def states_of(code: str) -> list[str]:
    """Return the postal codes of the states that a US county, metro or census division lies in."""
    if code.startswith(f"{DIVISIONS}:"):
        return next(
            each["properties"]["states"] for each in shape_file(DIVISIONS)["features"] if each["id"] == code
        )
    return region(code).title.rpartition(", ")[2].split("-")


def region_name(code: str) -> str:
    return region(code).name
