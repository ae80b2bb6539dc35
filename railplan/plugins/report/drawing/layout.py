"""Where the stations go on the map."""

import igraph
import numpy as np

from railplan.core.arrays import Floats, Ints
from railplan.core.instance import Instance

LAYOUT_EFFORT, MOST_LAYOUTS = 1200, 24  # stations times layouts tried
CLEARANCE = 0.35  # between a station and a link that passes it, in median links


def positions(instance: Instance) -> Floats:
    """Each station's place within the unit square, from its coordinates or else a graph layout."""
    points = _completed(instance, _given(instance)) if has_coordinates(instance) else _graph_layout(instance)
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
    """Put each station without coordinates amid its neighbours, or beside the only one."""
    missing = ~np.isfinite(given).all(axis=1)
    if not missing.any():
        return given
    known = given[~missing]
    laplacian = np.array(instance.tracks.laplacian(), float)
    pull = 1e-6  # towards the centre, for stations that no track ties to a known one
    system = laplacian[np.ix_(missing, missing)] + pull * np.eye(missing.sum())
    points = given.copy()
    points[missing] = np.linalg.solve(system, pull * known.mean(axis=0) - laplacian[np.ix_(missing, ~missing)] @ known)
    step = np.ptp(known, axis=0).max() / np.sqrt(instance.size) / 2
    for turn, station in enumerate(np.flatnonzero(missing)):
        if (np.hypot(*(points - points[station]).T) < step / 20).sum() > 1:
            points[station] += step * np.array([np.cos(2.4 * turn), np.sin(2.4 * turn)])
    return points


def _graph_layout(instance: Instance) -> Floats:
    """The tidiest of several Kamada–Kawai layouts, turned to lie along the page. Always the same one."""
    ends = np.array([(link.a, link.b) for link in instance.links], np.int64).reshape(-1, 2)
    if not len(ends):
        return np.column_stack([np.arange(instance.size), np.zeros(instance.size)]).astype(float)
    lengths = np.sqrt(instance.link_km / np.median(instance.link_km)).clip(0.6, 2)  # short links need room for labels
    graph, lengths = _joined(instance.tracks, lengths)
    rng = np.random.default_rng(0)
    starts = [_classical_scaling(np.array(graph.distances(weights=lengths.tolist())))]
    tries = min(LAYOUT_EFFORT // instance.size, MOST_LAYOUTS)
    starts += [starts[0] + rng.normal(0, 1, starts[0].shape) for _ in range(tries - 1)]
    starts[0] += rng.normal(0, 0.01, starts[0].shape)  # twin stations must not start on one spot
    layouts = [
        np.array(graph.layout_kamada_kawai(seed=start.tolist(), weights=lengths.tolist()).coords) for start in starts
    ]
    best = min(layouts, key=lambda points: _clutter(points, ends))
    centred = best - best.mean(axis=0)
    turned: Floats = centred @ np.linalg.svd(centred, full_matrices=False)[2].T
    return turned


def _joined(tracks: igraph.Graph, lengths: Floats) -> tuple[igraph.Graph, Floats]:
    """The tracks with unseen links between their separate parts."""
    firsts = [part[0] for part in tracks.connected_components()]
    graph = tracks.copy()
    graph.add_edges([(firsts[0], other) for other in firsts[1:]])
    return graph, np.concatenate([lengths, np.full(len(firsts) - 1, 2.0)])


def _classical_scaling(distances: Floats) -> Floats:
    squares = distances**2
    values, vectors = np.linalg.eigh(
        (squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares.mean() - squares) / 2
    )
    points: Floats = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    return points


def _clutter(points: Floats, ends: Ints) -> float:
    """The links that cross, plus a penalty for each station close to a link that passes it."""
    places = points[:, 0] + 1j * points[:, 1]
    start, along = places[ends[:, 0], None], (places[ends[:, 1]] - places[ends[:, 0]])[:, None]
    seen = (places - start) / along  # [link, station], with the link running from 0 to 1
    is_end = (ends[:, :, None] == np.arange(len(places))).any(axis=1)
    side = np.where(is_end, 0, np.sign(seen.imag))
    straddles = side[:, ends[:, 0]] * side[:, ends[:, 1]] < 0
    distance = np.abs((seen - seen.real.clip(0, 1)) * along) / np.median(np.abs(along))
    return float((straddles & straddles.T).sum() / 2 + 2 * (1 - distance[~is_end] / CLEARANCE).clip(0).sum())
