"""Longitudes and latitudes on the flat page, for maps drawn without a browser."""

import numpy as np

from bubbledash.geo.albers import albers
from bubbledash.geo.shapes import Shapes

# Each part's parallels and central meridian, then its scale and where its origin goes.
_MAINLAND = ((29.5, 45.5, -96), 1, (0, 0))
_ALASKA = ((55, 65, -154), 0.35, (-0.3, -0.19))
_HAWAII = ((16, 24, -157), 1, (-0.13, -0.2))


def projected(shapes: Shapes, ring: list[list[float]] | list[tuple[float, float]]) -> np.ndarray:
    """Return the points' places on the page. They are NaN for a place that the map leaves out."""
    points = np.array(ring, float)[:, :2]
    lon, lat = points[0]
    if shapes.geography.projection == "albers usa":
        if lat < 18.7 or (lon > 0 and lat < 50):
            return points * np.nan
        cone, scale, origin = _ALASKA if lat > 50 else _HAWAII if lon < -150 else _MAINLAND
        return albers(points, *cone) * scale + origin
    if shapes.geography.projection == "natural earth":
        if lat < -60:
            return points * np.nan
        # Kavrayskiy's compromise. Unwrapping keeps a ring whole across the date line.
        east = np.unwrap(points[:, 0], period=360)
        east -= 360 * np.round(east.mean() / 360)
        return np.column_stack([1.5 * east * np.sqrt(1 / 3 - (points[:, 1] / 180) ** 2), points[:, 1]])
    west, south, east_edge, north = shapes.bounds
    return albers(points, south + (north - south) / 6, north - (north - south) / 6, (west + east_edge) / 2)
