"""Reads a user's GeoJSON into the small, clockwise form that a browser can draw."""

import json
import math
from typing import Any

import numpy as np
import shapely

from bubbledash.errors import InputError, LimitError

MAX_BYTES = 30 * 2**20
MAX_SHAPES = 5_000
MAX_POINTS = 60_000
_MAX_PROPERTIES, _MAX_TEXT = 16, 120
# The finest detail kept, as a share of the map's width.
_DETAIL = 1 / 1500
# Far beyond any national grid, even in feet. Much larger numbers overflow.
_FARTHEST = 1e12
_LONGEST_EDGE = 3  # degrees
_UNREADABLE = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    OverflowError,
    RecursionError,
    shapely.errors.ShapelyError,
)


def read_geojson(name: str, data: bytes) -> bytes:
    """Return a file's polygons, simplified, with those of their properties that could name them."""
    if len(data) > MAX_BYTES:
        raise LimitError(
            f"{name} is {len(data) / 2**20:,.0f} MB; the limit for shapes is {MAX_BYTES // 2**20} MB. "
            "Use the publisher's generalised boundaries."
        )
    features = _features(name, data)
    shapes = np.array([_polygon(name, at, each) for at, each in enumerate(features, 1)], object)
    properties = _properties(name, features)
    try:
        simplified = _simplified(name, _in_degrees(shapes))
    except shapely.errors.ShapelyError:
        raise InputError(f"The shapes in {name} cannot be simplified. Check their coordinates.") from None
    kept = [
        {"properties": own, "geometry": {"coordinates": polygons}}
        for own, polygons in zip(properties, simplified, strict=True)
    ]
    return json.dumps({"features": kept}, separators=(",", ":")).encode()


def _features(name: str, data: bytes) -> list[dict[str, Any]]:
    try:
        content = json.loads(data)
    except (ValueError, RecursionError):
        raise InputError(
            f"{name} is not GeoJSON in UTF-8. Export a shapefile or GeoPackage as GeoJSON first."
        ) from None
    kind = content.get("type") if isinstance(content, dict) else None
    if kind == "Topology":
        raise InputError(f"{name} is TopoJSON. Export it as GeoJSON first.")
    features = (
        content.get("features") if kind == "FeatureCollection" else [content] if kind == "Feature" else None
    )
    if not isinstance(features, list):
        raise InputError(f"{name} is not a GeoJSON FeatureCollection.")
    areas = [
        each
        for each in features
        if isinstance(each, dict)
        and isinstance(each.get("geometry"), dict)
        and each["geometry"].get("type") in ("Polygon", "MultiPolygon", "GeometryCollection")
        and not _is_empty(each["geometry"])
    ]
    if not areas:
        raise InputError(f"{name} has no polygons. Points and lines cannot be coloured.")
    if len(areas) > MAX_SHAPES:
        raise LimitError(f"{name} has {len(areas):,} shapes; the limit is {MAX_SHAPES:,}.")
    return areas


def _is_empty(geometry: dict[str, Any]) -> bool:
    """Return whether it has no points, which RFC 7946 lets a reader treat as no geometry."""
    return geometry.get("coordinates", geometry.get("geometries")) in ([], [[]], [[[]]])


def _polygon(name: str, number: int, feature: dict[str, Any]) -> Any:
    try:
        with np.errstate(invalid="ignore"):
            shape = shapely.force_2d(shapely.geometry.shape(feature["geometry"]))
        if (np.abs(shapely.get_coordinates(shape)) < _FARTHEST).all() and not _is_tangled(shape):
            valid = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            parts = [part for part in shapely.get_parts(shapely.get_parts(valid)) if part.area > 0]
            if parts:
                return shapely.MultiPolygon(parts)
    except _UNREADABLE:
        pass
    raise InputError(
        f"Shape {number:,} of {name} has no area, or its coordinates cannot be read as an outline."
    )


def _is_tangled(shape: Any) -> bool:
    """Return whether its edges run across each other everywhere. Mending that takes memory for every crossing."""
    if shapely.is_valid(shape):
        return False
    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shape)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]])
    tree, n_near = shapely.STRtree(edges), 0
    for start in range(0, len(edges), 32):
        # The box around an edge of a true outline meets about three such boxes.
        n_near += tree.query(edges[start : start + 32]).shape[1]
        if n_near > 30 * len(edges):
            return True
    return False


def _in_degrees(shapes: np.ndarray) -> np.ndarray:
    """Return the shapes in degrees and in one piece. No base map lies under them, so they may be moved."""
    west, south, east, north = shapely.total_bounds(shapes)
    if max(-west, east) > 360 or max(-south, north) > 90.01:
        # A national grid in metres. Near the equator, degrees keep its proportions.
        middle, size = [(west + east) / 2, (south + north) / 2], max(east - west, north - south)
        return shapely.transform(shapes, lambda points: (points - middle) * 10 / size)
    lon = shapely.get_coordinates(shapes)[:, 0]
    if np.ptp(lon) > 180 and np.ptp(lon % 360) < 180:
        shapes = shapely.transform(
            shapes, lambda points: np.column_stack([points[:, 0] % 360 - 180, points[:, 1]])
        )
        return shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return shapes


def _properties(name: str, features: list[dict[str, Any]]) -> list[dict[str, str]]:
    """Return each feature's text and whole-number properties, keeping those that tell the most features apart."""
    rows, distinct = [], dict[str, set[str]]()
    for feature in features:
        given = feature.get("properties")
        row = {}
        for key, value in ({"id": feature.get("id")} | (given if isinstance(given, dict) else {})).items():
            if isinstance(value, float) and value.is_integer():
                value = int(value)
            text = _text(value) if type(value) in (str, int) else ""
            if text and _text(key):
                row[_text(key)] = text
                distinct.setdefault(_text(key), set()).add(text)
        rows.append(row)
    if not distinct:
        raise InputError(f"The shapes in {name} have no property that could name them.")
    kept = sorted(distinct, key=lambda key: -len(distinct[key]))[:_MAX_PROPERTIES]
    return [{key: text for key, text in row.items() if key in kept} for row in rows]


def _text(value: Any) -> str:
    letters = str(value)[:_MAX_TEXT]
    return " ".join("".join(letter if letter.isprintable() else " " for letter in letters).split())


def _simplified(name: str, shapes: np.ndarray) -> list[list[Any]]:
    """Return each shape's polygons, with at most `MAX_POINTS` points in all."""
    west, south, east, north = shapely.total_bounds(shapes)
    tolerance = max(east - west, north - south, 1e-4) * _DETAIL
    digits = math.ceil(-math.log10(tolerance / 10))
    for _ in range(7):
        shapes = np.array([_without_specks(shape, tolerance**2) for shape in shapes], object)
        # Neighbours keep their common border. A shape too small for the tolerance keeps its own outline.
        coarse = shapely.coverage_simplify(shapes, tolerance)
        spoilt = np.abs(shapely.area(coarse) / shapely.area(shapes) - 1) > 0.25
        coarse[spoilt] = shapely.simplify(shapes[spoilt], np.sqrt(shapely.area(shapes[spoilt])) / 8)
        if shapely.get_num_coordinates(coarse).sum() <= MAX_POINTS:
            if shapely.length(coarse).sum() / _LONGEST_EDGE > MAX_POINTS:
                break
            return [_rings(shape, digits) for shape in coarse]
        tolerance *= 2
    raise LimitError(f"{name} cannot be simplified to {MAX_POINTS:,} points. Use fewer or simpler shapes.")


def _without_specks(shape: Any, least_area: float) -> Any:
    main, *others = sorted(shapely.get_parts(shape), key=lambda part: -part.area)
    return shapely.MultiPolygon(
        [
            (
                part.exterior.coords,
                [hole.coords for hole in part.interiors if shapely.Polygon(hole).area > least_area],
            )
            for part in (
                main,
                *(other for other in others if other.area > min(4 * least_area, main.area / 6)),
            )
        ]
    )


def _rings(shape: Any, digits: int) -> list[Any]:
    grid = 10.0**-digits
    valid = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    # Edges are drawn as great circles, which would bend a long border along a parallel.
    snapped = shapely.set_precision(shapely.segmentize(valid, _LONGEST_EDGE), grid)
    if snapped.is_empty:
        x, y = np.round(shapely.get_coordinates(shape)[0], digits)
        snapped = shapely.box(x, y, x + grid, y + grid)
    # Plotly reads an anticlockwise outer ring as the whole globe less the shape.
    parts = shapely.orient_polygons(shapely.get_parts(snapped), exterior_cw=True)
    return [
        [np.round(ring.coords, digits).tolist() for ring in (part.exterior, *part.interiors)]
        for part in parts
    ]
