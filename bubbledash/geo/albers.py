"""Albers' equal-area projection of the unit sphere, with its origin midway between the two parallels."""

import numpy as np


def _cone(south: float, north: float, latitudes: np.ndarray) -> tuple[float, float, np.ndarray]:
    """Return the cone's two constants, and the radius of each latitude and lastly of the origin."""
    low, high = np.sin(np.radians([south, north]))
    cone, constant = (low + high) / 2 or 1e-6, 1 + low * high
    sines = np.sin(np.radians(np.append(latitudes, (south + north) / 2)))
    return cone, constant, np.sqrt(np.maximum(constant - 2 * cone * sines, 0)) / cone


def albers(points: np.ndarray, south: float, north: float, meridian: float) -> np.ndarray:
    """Return x and y for each longitude and latitude."""
    cone, _, radii = _cone(south, north, points[:, 1])
    angles = cone * np.radians((points[:, 0] - meridian + 180) % 360 - 180)
    return np.column_stack([radii[:-1] * np.sin(angles), radii[-1] - radii[:-1] * np.cos(angles)])


def from_albers(point: np.ndarray, south: float, north: float, meridian: float) -> tuple[float, float]:
    """Return the longitude and latitude of a point in the northern hemisphere."""
    cone, constant, [origin] = _cone(south, north, np.empty(0))
    x, y = point[0], origin - point[1]
    sine = (constant - (x**2 + y**2) * cone**2) / (2 * cone)
    return float(meridian + np.degrees(np.arctan2(x, y) / cone)), float(np.degrees(np.arcsin(sine)))
