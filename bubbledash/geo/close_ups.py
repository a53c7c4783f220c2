"""Works out the close-up of each US state from its shape, as plotly's "albers usa" draws it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from bubbledash.geo.gazetteer import shape_file

# The whole map's width and height, in radii of the Earth, and the share of it that a state may fill.
_FRAME = np.array([0.79, 0.47])
_FILLED, _LARGEST_SCALE = 0.9, 24


class _Albers(NamedTuple):
    """A conic equal-area projection. An inset is drawn at `scale` times the size of the main map."""

    meridian: float
    parallels: tuple[float, float]
    scale: float = 1

    def _cone(self) -> tuple[float, float]:
        low, high = np.sin(np.radians(self.parallels))
        return (low + high) / 2, 1 + low * high

    def forward(self, points: np.ndarray) -> np.ndarray:
        n, c = self._cone()
        angle = n * np.radians((points[:, 0] - self.meridian + 180) % 360 - 180)
        radius = np.sqrt(c - 2 * n * np.sin(np.radians(points[:, 1]))) / n
        return np.column_stack([radius * np.sin(angle), radius * np.cos(angle)])

    def inverse(self, x: float, y: float) -> tuple[float, float]:
        """Return the latitude and longitude."""
        n, c = self._cone()
        lat = np.degrees(np.arcsin((c - (x**2 + y**2) * n**2) / (2 * n)))
        return float(lat), float(self.meridian + np.degrees(np.arctan2(x, y) / n))


_MAINLAND = _Albers(-96, (29.5, 45.5))
_INSETS = {"AK": _Albers(-154, (55, 65), 0.35), "HI": _Albers(-157, (8, 18))}


@cache
def state_close_ups() -> dict[str, tuple[float, float, float]]:
    """Return the latitude, longitude and scale at which each state fills the map, by postal code."""
    close_ups = {}
    for feature in shape_file("states")["features"]:
        postal = feature["id"].removeprefix("state:")
        projection = _INSETS.get(postal, _MAINLAND)
        outline = [point for polygon in feature["geometry"]["coordinates"] for point in polygon[0]]
        points = projection.forward(np.array(outline))
        low, high = points.min(axis=0), points.max(axis=0)
        lat, lon = projection.inverse(*(low + high) / 2)
        scale = min(_FILLED * float((_FRAME / (high - low)).min()) / projection.scale, _LARGEST_SCALE)
        close_ups[postal] = round(lat, 2), round(lon, 2), round(scale, 1)
    return close_ups
