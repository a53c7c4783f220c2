"""A user's own regions. The panel carries them: simplified GeoJSON, and the property that names them."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from bubbledash.geo.geographies import OWN
from bubbledash.panel.traits import Traits

SHAPES, PROPERTY = "shapes", "shapes_property"


@dataclass(frozen=True, eq=False)
class OwnShapes:
    """`polygons` holds the coordinates of each region by its code, which is `key:position:name`."""

    key: str
    polygons: Mapping[str, list[Any]]

    @property
    def names(self) -> dict[str, str]:
        return {code: code.split(":", 2)[2] for code in self.polygons}

    def geojson(self) -> dict[str, Any]:
        """Return what the browser draws. A feature's id is its position."""
        features = [
            {"type": "Feature", "id": str(at), "geometry": {"type": "MultiPolygon", "coordinates": polygons}}
            for at, polygons in enumerate(self.polygons.values())
        ]
        return {"type": "FeatureCollection", "features": features}


def own_shapes(traits: Mapping[str, str]) -> OwnShapes | None:
    """Return the shapes attached to a panel with these traits, or None."""
    known = Traits.of(traits)
    if known.shapes is None or known.shapes_property is None:
        return None
    return _named(known.shapes, known.shapes_property)


@lru_cache(maxsize=8)
def _named(text: str, name_property: str) -> OwnShapes:
    polygons: dict[str, list[Any]] = defaultdict(list)
    for feature in json.loads(text)["features"]:
        polygons[feature["properties"].get(name_property, "")] += feature["geometry"]["coordinates"]
    digest = hashlib.sha256(json.dumps([name_property, text]).encode()).hexdigest()[:16]
    key = f"{OWN}-{digest}-{len(polygons)}"
    return OwnShapes(key, {f"{key}:{at}:{name}": each for at, (name, each) in enumerate(polygons.items())})


def feature_ids(key: str) -> list[str]:
    """Return the ids of all the features in a user's geography."""
    return [str(at) for at in range(int(key.rpartition("-")[2]))]


def properties_of(text: str) -> dict[str, list[str]]:
    """Return the distinct values of each property in stored shapes."""
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for feature in json.loads(text)["features"]:
        for name, value in feature["properties"].items():
            values[name][value] = None
    return {name: list(distinct) for name, distinct in values.items()}
