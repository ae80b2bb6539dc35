"""A layout for a network without coordinates: Kamada–Kawai, then untangled by annealing. Always the same one."""

import igraph
import numpy as np
from numpy.typing import NDArray

from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance

Places = NDArray[np.complex128]  # x + iy, with the stations on the last axis

CLEARANCE = 0.8  # wanted between a station and a link that passes it; a plain link is 1 long
CROSSING, CROWDING = 10.0, 6.0  # their prices against the stress
ASPECT = 1.2  # of the frame that the layout is turned to fill
TRIALS = 24  # places tried for a station at each step
STEPS_PER_STATION, MOST_EFFORT = 30, 15_000_000  # effort is steps × trials × stations × links


def schematic(instance: Instance) -> Floats:
    ends = np.array([(link.a, link.b) for link in instance.links], np.int64).reshape(-1, 2)
    if not len(ends):
        return np.column_stack([np.arange(instance.size), np.zeros(instance.size)]).astype(float)
    # Lengths only hint at the kilometres, and grow at junctions, where the lines and labels need room.
    hint = (instance.link_km / np.median(instance.link_km)).clip(0.25, 4) ** 0.2
    graph, lengths = _joined(instance.tracks, hint * (np.array(instance.tracks.degree())[ends].sum(axis=1) / 4) ** 0.8)
    distances, rng = np.array(graph.distances(weights=lengths.tolist())), np.random.default_rng(0)
    start = _classical_scaling(distances) + rng.normal(0, 0.01, (instance.size, 2))  # twins must start apart
    places = np.array(graph.layout_kamada_kawai(seed=start.tolist(), weights=lengths.tolist()).coords) @ (1, 1j)
    places *= distances.sum() / np.abs(places - places[:, None]).sum()
    places = _untangled(places, ends, distances, _branches(instance), rng)
    turned = places * np.exp(1j * np.linspace(0, np.pi, 60))[:, None]
    largest = turned[np.maximum(np.ptp(turned.real, axis=1) / ASPECT, np.ptp(turned.imag, axis=1)).argmin()]
    return np.column_stack([largest.real, largest.imag])


def _joined(tracks: igraph.Graph, lengths: Floats) -> tuple[igraph.Graph, Floats]:
    """The tracks with unseen links between their separate parts."""
    firsts = [part[0] for part in tracks.connected_components()]
    graph = tracks.copy()
    graph.add_edges([(firsts[0], other) for other in firsts[1:]])
    return graph, np.concatenate([lengths, np.full(len(firsts) - 1, 2.0)])


def _classical_scaling(distances: Floats) -> Floats:
    squares = distances**2
    means = squares.mean(axis=0)
    values, vectors = np.linalg.eigh((means + means[:, None] - means.mean() - squares) / 2)
    points: Floats = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    return points


def _branches(instance: Instance) -> list[list[int]]:
    """Each station, with the dead ends that hang on it and so move with it."""
    branches = [[station] for station in range(instance.size)]
    neighbours = [set(others) for others in instance.neighbours]
    leaves = [station for station, others in enumerate(neighbours) if len(others) == 1]
    for leaf in leaves:
        for stem in neighbours[leaf]:
            branches[stem] += branches[leaf]
            neighbours[stem].remove(leaf)
            if len(neighbours[stem]) == 1:
                leaves.append(stem)
    return branches


def _untangled(
    places: Places, ends: Ints, distances: Floats, branches: list[list[int]], rng: np.random.Generator
) -> Places:
    size = len(places)
    steps = min(STEPS_PER_STATION * size, MOST_EFFORT // (TRIALS * size * len(ends)))
    if steps < 2 * size or clutter(places[None], ends)[0] < 0.2:
        return places
    for step, heat in enumerate(np.geomspace(4, 0.01, steps) * steps / (STEPS_PER_STATION * size)):
        moved = branches[step % size]
        shifts = rng.normal(size=(TRIALS, 2)) @ (1, 1j) * np.geomspace(0.05, 4, TRIALS)
        turns = np.exp(1j * rng.normal(size=TRIALS) * np.abs(shifts) * rng.integers(2, size=TRIALS))
        trials, root = np.tile(places, (TRIALS + 1, 1)), places[moved[0]]
        trials[1:, moved] = (root + shifts)[:, None] + (places[moved] - root) * turns[:, None]
        price = _stress(trials, distances) + clutter(trials, ends)
        places = trials[(price - heat * rng.gumbel(size=len(price))).argmin()]
    return places


def _stress(layouts: Places, distances: Floats) -> Floats:
    """How far each layout's distances are from those over the tracks, near stations counting most."""
    wanted = distances + np.eye(len(distances))
    errors = (np.abs(layouts[:, None] - layouts[:, :, None]) - distances) / wanted
    stress: Floats = (errors**2 / wanted).sum(axis=(1, 2))
    return stress


def clutter(layouts: Places, ends: Ints) -> Floats:
    """For each layout, the price of links that cross, and of stations close to a link that passes them."""
    start = layouts[:, ends[:, 0], None]
    along = layouts[:, ends[:, 1], None] - start
    seen = (layouts[:, None] - start) * (1 / along)  # [layout, link, station], with the link running from 0 to 1
    passed = (ends[:, :, None] != np.arange(layouts.shape[1])).all(axis=1)
    side = seen.imag * passed
    straddles = side[:, :, ends[:, 0]] * side[:, :, ends[:, 1]] < 0
    crossings = (straddles & straddles.transpose(0, 2, 1)).sum(axis=(1, 2)) / 2
    nearness = (1 - np.abs(seen - seen.real.clip(0, 1)) * np.abs(along) / CLEARANCE).clip(0) * passed
    price: Floats = CROSSING * crossings + CROWDING * (nearness**2).sum(axis=(1, 2))
    return price
