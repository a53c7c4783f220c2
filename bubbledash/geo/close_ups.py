"""Works out the close-up of each US state from its shape, as plotly's "albers usa" draws it."""

from functools import cache

import numpy as np

from bubbledash.geo.albers import albers, from_albers
from bubbledash.geo.gazetteer import shape_file

# The whole map's width and height, in radii of the Earth, and the share of it that a state may fill.
_FRAME = np.array([0.79, 0.47])
_FILLED, _LARGEST_SCALE = 0.9, 24
# Each part's parallels and central meridian, and its size beside the mainland's.
_MAINLAND = ((29.5, 45.5, -96), 1.0)
_INSETS = {"AK": ((55.0, 65.0, -154), 0.35), "HI": ((8.0, 18.0, -157), 1.0)}


@cache
def state_close_ups() -> dict[str, tuple[float, float, float]]:
    """Return the latitude, longitude and scale at which each state fills the map, by postal code."""
    close_ups = {}
    for feature in shape_file("states")["features"]:
        postal = feature["id"].removeprefix("state:")
        cone, size = _INSETS.get(postal, _MAINLAND)
        outline = [point for polygon in feature["geometry"]["coordinates"] for point in polygon[0]]
        points = albers(np.array(outline), *cone)
        low, high = points.min(axis=0), points.max(axis=0)
        lon, lat = from_albers((low + high) / 2, *cone)
        scale = min(_FILLED * float((_FRAME / (high - low)).min()) / size, _LARGEST_SCALE)
        close_ups[postal] = round(lat, 2), round(lon, 2), round(scale, 1)
    return close_ups
