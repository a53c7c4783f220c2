"""The regions that can be drawn: US states, US metros and countries."""

import csv
from dataclasses import dataclass
from functools import cache
from typing import Literal

from bubbledash.resources import DATA

Geography = Literal["states", "metros", "countries"]
GEOGRAPHIES: dict[str, Geography] = {"state": "states", "metro": "metros", "country": "countries"}


@dataclass(frozen=True)
class Region:
    """A place, with a point inside it.

    `kind` is state, country, metro, micro (a micropolitan area), division, or, for a 2020 area that ended in
    2023, retired. `parent` is the metro that holds a division. A merged area is known only so that its
    series can be told why they have no shape; its parent is the metro that took it in.
    """

    code: str
    title: str
    kind: str
    parent: str | None
    lat: float
    lon: float
    area_km2: float
    aliases: tuple[str, ...]

    @property
    def geography(self) -> Geography:
        return GEOGRAPHIES[self.code.partition(":")[0]]

    @property
    def is_division(self) -> bool:
        return self.parent is not None and self.kind != "merged"

    @property
    def name(self) -> str:
        """The title, marked where it could be taken for a whole metro of today."""
        marks = ["2020"] * (self.kind == "retired") + ["division"] * self.is_division
        return f"{self.title} ({' '.join(marks)})" if marks else self.title


@cache
def gazetteer() -> dict[str, Region]:
    with (DATA / "regions.csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: _region(row) for row in csv.DictReader(file)}


def _region(row: dict[str, str]) -> Region:
    lat, lon, area = (float(row[field] or "nan") for field in ("lat", "lon", "area_km2"))
    aliases = tuple(filter(None, row["aliases"].split("|")))
    return Region(row["code"], row["name"], row["kind"], row["parent"] or None, lat, lon, area, aliases)


def is_drawn(code: str) -> bool:
    return code in gazetteer() and gazetteer()[code].kind != "merged"
