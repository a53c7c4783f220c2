"""The US metros that have a BLS rent index, and the counties that make them up."""

import csv
from functools import cache
from typing import NamedTuple

from bubbledash.geo.gazetteer import Region, gazetteer
from bubbledash.resources import DATA

NATION, NATION_CODE = "United States", "country:USA"


class Metro(NamedTuple):
    bls_area: str
    cbsa: str

    @property
    def code(self) -> str:
        return f"metro:{self.cbsa}"

    @property
    def divisions(self) -> list[Region]:
        return [place for place in gazetteer().values() if place.is_division and place.parent == self.code]


METROS = {
    "Anchorage": Metro("S49G", "11260"),
    "Atlanta": Metro("S35C", "12060"),
    "Baltimore": Metro("S35E", "12580"),
    "Boston": Metro("S11A", "14460"),
    "Chicago": Metro("S23A", "16980"),
    "Cincinnati": Metro("A213", "17140"),
    "Cleveland": Metro("A210", "17410"),
    "Dallas": Metro("S37A", "19100"),
    "Denver": Metro("S48B", "19740"),
    "Detroit": Metro("S23B", "19820"),
    "Honolulu": Metro("S49F", "46520"),
    "Houston": Metro("S37B", "26420"),
    "Kansas City": Metro("A214", "28140"),
    "Los Angeles": Metro("S49A", "31080"),
    "Miami": Metro("S35B", "33100"),
    "Milwaukee": Metro("A212", "33340"),
    "Minneapolis": Metro("S24A", "33460"),
    "New York": Metro("S12A", "35620"),
    "Philadelphia": Metro("S12B", "37980"),
    "Phoenix": Metro("S48A", "38060"),
    "Pittsburgh": Metro("A104", "38300"),
    "Portland": Metro("A425", "38900"),
    "Riverside": Metro("S49C", "40140"),
    "San Diego": Metro("S49E", "41740"),
    "San Francisco": Metro("S49B", "41860"),
    "Seattle": Metro("S49D", "42660"),
    "St. Louis": Metro("S24B", "41180"),
    "Tampa": Metro("S35D", "45300"),
    "Washington": Metro("S35A", "47900"),
}
CODES = {name: metro.code for name, metro in METROS.items()}


@cache
def counties() -> dict[str, list[str]]:
    """Return the FIPS codes of each metro's and division's counties, as delineated in 2023."""
    with (DATA / "metro_counties.csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: row["counties"].split() for row in csv.DictReader(file)}
