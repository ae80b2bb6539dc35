"""Where the stations go on the map."""

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance
from railplan.views.drawing.schematic import schematic

EVENING = 0.75  # 0 keeps the lengths, and 1 forgets them


def positions(instance: Instance) -> Floats:
    """Each station's place within the unit square, from its coordinates or else a graph layout."""
    return _in_unit_square(
        _parted(_completed(instance, _given(instance))) if has_coordinates(instance) else schematic(instance)
    )


def evened(instance: Instance, points: Floats, bundle_sizes: list[int]) -> Floats:
    """Places where the links keep their directions and get the length that their lines need, as on a metro map."""
    incidence = np.zeros((len(instance.links), instance.size))
    for row, link in zip(incidence, instance.links, strict=True):
        row[[link.a, link.b]] = -1, 1
    vectors = incidence @ points
    lengths = np.hypot(*vectors.T)[:, None].clip(1e-6)
    needed = np.sqrt(np.array(bundle_sizes)[:, None] + 4)
    wanted = vectors * (needed / np.median(needed) * np.median(lengths) / lengths) ** EVENING
    pull = 1e-4  # towards the true places, which keeps separate parts of the network apart
    system = incidence.T @ incidence + pull * np.eye(instance.size)
    return _in_unit_square(np.linalg.solve(system, incidence.T @ wanted + pull * points))


def _in_unit_square(points: Floats) -> Floats:
    points = points - points.min(axis=0)
    scaled: Floats = points / (points.max() or 1.0)
    return scaled


def has_coordinates(instance: Instance) -> bool:
    """Whether half of the stations have a place of their own."""
    given = _given(instance)
    places = len(np.unique(given[np.isfinite(given).all(axis=1)], axis=0))
    return places >= max(2, instance.size / 2)


def _given(instance: Instance) -> Floats:
    """Coordinates on a plane, and NaN where there are none."""
    plane = np.array([(station.x, station.y) for station in instance.stations], float)
    globe = np.array([(station.lon, station.lat) for station in instance.stations], float)
    known = np.isfinite(globe).all(axis=1)
    if not known.any() or known.sum() < np.isfinite(plane).all(axis=1).sum():
        return plane
    east = (globe[:, 0] - globe[known, 0][0] + 180) % 360 - 180  # a network may span the date line
    return np.column_stack([east * np.cos(np.radians(globe[known, 1].mean())), globe[:, 1]])


def _completed(instance: Instance, given: Floats) -> Floats:
    """Put each station without coordinates amid its neighbours."""
    missing = ~np.isfinite(given).all(axis=1)
    if not missing.any():
        return given
    known = given[~missing]
    laplacian = np.array(instance.tracks.laplacian(), float)
    pull = 1e-6  # towards the centre, for stations that no track ties to a known one
    system = laplacian[np.ix_(missing, missing)] + pull * np.eye(missing.sum())
    points = given.copy()
    points[missing] = np.linalg.solve(system, pull * known.mean(axis=0) - laplacian[np.ix_(missing, ~missing)] @ known)
    return points


def _parted(points: Floats) -> Floats:
    """Move a station aside where it lies on an earlier one."""
    points, step = points.copy(), np.ptp(points, axis=0).max() / np.sqrt(len(points)) / 4
    for station in range(1, len(points)):
        if np.hypot(*(points[:station] - points[station]).T).min() < step / 1000:
            points[station] += step * np.array([np.cos(2.4 * station), np.sin(2.4 * station)])
    return points
