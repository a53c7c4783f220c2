"""Reads TopoJSON into shapely, simplifies it, and writes GeoJSON the way plotly needs it."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

Shape = Polygon | MultiPolygon
_KM_A_DEGREE = 111.2


def read_topojson(path: Path, layer: str) -> list[tuple[str | None, str, Shape]]:
    """The id, name and shape of each feature."""
    topology = json.loads(path.read_text(encoding="utf-8"))
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]

    def ring(numbers: list[int]) -> np.ndarray:
        points = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers])
        # Rounding has collapsed a few rings. Padded, they are merely invalid, and are dropped below.
        points = np.pad(points, ((0, max(4 - len(points), 0)), (0, 0)), mode="edge")
        # Russia and Fiji cross the date line: let their longitudes run on past 180.
        if np.ptp(points[:, 0]) > 180:
            points[:, 0] %= 360
        return points

    features = []
    for item in topology["objects"][layer]["geometries"]:
        polygons = [item["arcs"]] if item["type"] == "Polygon" else item.get("arcs", [])
        pieces = [Polygon(ring(outer), [ring(hole) for hole in holes]) for outer, *holes in polygons]
        valid = shapely.make_valid(pieces, method="structure", keep_collapsed=False)
        features.append((item.get("id"), item["properties"]["name"], shapely.union_all(valid)))
    return features


def parts(shape: Shape) -> list[Polygon]:
    """The polygons, largest first."""
    return sorted(shapely.get_parts(shape), key=lambda part: -part.area)


def centre(shape: Shape) -> tuple[float, float]:
    """The latitude and longitude of a point well inside the largest polygon."""
    main = parts(shape)[0]
    point = main.centroid if main.contains(main.centroid) else main.point_on_surface()
    return round(point.y, 3), round((point.x + 180) % 360 - 180, 3)


def area_km2(shape: Shape) -> int:
    def equal_area(points: np.ndarray) -> np.ndarray:
        return np.column_stack([points[:, 0] * np.cos(np.radians(points[:, 1])), points[:, 1]])

    return math.ceil(shapely.transform(shape, equal_area).area * _KM_A_DEGREE**2)


def without_slivers(shape: Shape, least: float = 1e-3) -> Shape:
    """Return the shape without the tiny holes, under `least` square degrees, that joining its pieces leaves."""
    return MultiPolygon(
        [
            Polygon(p.exterior, [hole for hole in p.interiors if Polygon(hole).area > least])
            for p in parts(shape)
        ]
    )


def simplified(shapes: dict[str, Shape], tolerance: float) -> dict[str, Shape]:
    """Shapes that don't overlap, with fewer points and islets. Neighbours keep their common border."""
    trimmed = []
    for shape in shapes.values():
        main, *islands = parts(shape)
        kept = [main, *(part for part in islands if part.area > min(6 * tolerance**2, main.area / 6))]
        trimmed.append(MultiPolygon(kept))
    coarse = shapely.coverage_simplify(trimmed, tolerance)
    # A place too small for the tolerance keeps its own outline.
    return {
        code: rough if 0.75 < rough.area / fine.area < 1.33 else fine.simplify(math.sqrt(fine.area) / 15)
        for code, fine, rough in zip(shapes, trimmed, coarse, strict=True)
    }


def write_geojson(
    path: Path, shapes: dict[str, Shape], properties: dict[str, dict[str, Any]], digits: int = 3
) -> None:
    def rings(polygon: Polygon) -> list[Any]:
        # plotly reads an anticlockwise outer ring as the whole globe less the shape.
        polygon = shapely.orient_polygons(polygon, exterior_cw=True)
        return [
            [[round(x - 360 * (x > 180), digits), round(y, digits)] for x, y in ring.coords]
            for ring in (polygon.exterior, *polygon.interiors)
        ]

    features = []
    for code, shape in sorted(shapes.items()):
        # Edges are drawn as great circles, which would bend a long border along a parallel.
        shape = shapely.make_valid(shape, method="structure").segmentize(3)
        shape = shapely.set_precision(shape, 10**-digits)
        geometry = {"type": "MultiPolygon", "coordinates": [rings(part) for part in parts(shape)]}
        feature = {"type": "Feature", "id": code, "properties": properties[code], "geometry": geometry}
        features.append(json.dumps(feature, separators=(",", ":")))
    path.write_text('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n")
