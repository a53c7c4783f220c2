"""The shapes and dots of a panel's map, as plain GeoJSON and coordinates."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from bubbledash.geo.gazetteer import overlapped, shape_file
from bubbledash.geo.geographies import GEOGRAPHIES, Geography, geography
from bubbledash.geo.own_shapes import own_shapes
from bubbledash.geo.regions import display_names, geography_of, region
from bubbledash.panel.core import Panel

# West, south, east and north.
Bounds = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Shapes:
    """All that is needed to draw a panel's map.

    Attributes
    ----------
    geography : Geography
    geojson : dict
        MultiPolygons with clockwise outer rings, in the order to draw them. The properties of each are `name`
        and `series`, which is None for a shape that is only background.
    dots : dict
        The longitude and latitude of each series that is a city, or too small to see.
    bounds : tuple
        West, south, east and north of all shapes and dots.
    """

    geography: Geography
    geojson: dict[str, Any]
    dots: dict[Any, tuple[float, float]]
    bounds: Bounds


def shapes_of(panel: Panel) -> Shapes | None:
    """Return the shapes and dots of a panel whose regions are matched, or None if it has no map."""
    key = geography_of(panel.regions)
    if key is None:
        return None
    where = geography(key)
    series = {code: name for name, code in panel.regions.items() if geography_of({name: code}) == key}
    names = display_names(panel.regions, series.values())
    if own := own_shapes(panel.traits):
        outlines = {code: (name, own.polygons[code]) for code, name in own.names.items()}
    else:
        outlines = background(key)
        if where.zooms_to_states:
            parts, drawn = _outlines(key), series.keys() - overlapped(series)
            outlines = outlines | {c: parts[c] for c in sorted(drawn, key=lambda c: (-region(c).area_km2, c))}
    features = [
        {
            "type": "Feature",
            "id": code,
            "properties": {
                "name": names[series[code]] if code in series else name,
                "series": series.get(code),
            },
            "geometry": {"type": "MultiPolygon", "coordinates": polygons},
        }
        for code, (name, polygons) in outlines.items()
    ]
    dots = {name: (region(code).lon, region(code).lat) for code, name in series.items() if has_dot(code)}
    bounds = bounds_of((polygons for _, polygons in outlines.values()), dots.values())
    return Shapes(where, {"type": "FeatureCollection", "features": features}, dots, bounds)


def has_dot(code: str) -> bool:
    """Return whether a place is a city, or too small to see."""
    place = region(code)
    return place.kind == "city" or place.area_km2 < geography(place.geography).small_km2


def background_file(key: str) -> str:
    """Return the key of the shape file that lies under a shipped geography."""
    where = geography(key)
    if where.zooms_to_states:
        return "states"
    if not where.is_cities:
        return key
    national = (each.key for each in GEOGRAPHIES.values() if where.country and each.country == where.country)
    return next(national, "countries")


def background(key: str) -> dict[str, tuple[str, list[Any]]]:
    """Return the name and polygons of each shape that lies under a shipped geography, by code."""
    file, country = background_file(key), geography(key).country
    outlines = _outlines(file)
    if file == "countries" and country:
        return {code: outline for code, outline in outlines.items() if code == f"country:{country}"}
    return outlines


@lru_cache(maxsize=8)
def _outlines(file: str) -> dict[str, tuple[str, list[Any]]]:
    features = shape_file(file)["features"]
    return {each["id"]: (region(each["id"]).title, each["geometry"]["coordinates"]) for each in features}


def bounds_of(shapes: Iterable[list[Any]], dots: Iterable[tuple[float, float]] = ()) -> Bounds:
    """Return the box around shapes' polygons and dots. Across the date line, east runs on past 180."""
    lon, lat = np.array([*(point for shape in shapes for polygon in shape for point in polygon[0]), *dots]).T
    if np.ptp(lon % 360) < min(np.ptp(lon), 200) - 1:
        lon = lon % 360
    return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())
