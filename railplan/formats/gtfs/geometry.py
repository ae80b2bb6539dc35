"""Distances on the globe, and along a drawn line."""

import math
from collections.abc import Sequence

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Station

EARTH_KM = 6371.0088


def in_space(degrees: Sequence[tuple[float | None, float | None]]) -> Floats:
    """Latitudes and longitudes as points in kilometres, so that neither pole nor date line is special."""
    north, east = np.radians(np.array(degrees, float)).T
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.column_stack([EARTH_KM * axis for axis in axes])


def points_of(stations: Sequence[Station]) -> Floats:
    """NaN for a station without coordinates."""
    return in_space([(station.lat, station.lon) for station in stations])


def straight_km(a: Station, b: Station) -> float:
    """0 without coordinates."""
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return 0.0
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    narrowing = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    return 2 * EARTH_KM * math.asin(min(math.sqrt(math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2), 1))


def projections(points: Floats, line: Floats) -> tuple[Floats, Floats]:
    """For each point and each segment of a line: how far off it the point is, and how far along the line."""
    steps = np.diff(line, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    offsets = points[:, None] - line[:-1]
    shares = (np.einsum("psx,sx->ps", offsets, steps) / np.maximum(lengths**2, 1e-12)).clip(0, 1)
    return np.linalg.norm(offsets - shares[..., None] * steps, axis=2), lengths.cumsum() - (1 - shares) * lengths


def farthest_km(points: Floats, line: Floats) -> float:
    """How far the farthest of the points is from the line."""
    return float(projections(points, line)[0].min(axis=1).max())


def bend_degrees(before: Floats, at: Floats, after: Floats) -> float:
    """0 for straight on, or where the points do not tell, and 180 for turning back."""
    coming, going = at - before, after - at
    scale = float(np.linalg.norm(coming) * np.linalg.norm(going))
    return math.degrees(math.acos(max(-1.0, min(float(coming @ going) / scale, 1.0)))) if scale > 0 else 0.0
