"""Generated networks of any size."""

from random import Random

import numpy as np
from attrs import evolve
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial import Delaunay, distance_matrix

from railplan import Instance, Line, Link, Plan, Station
from railplan.core.model.plan import canonical

KM_APART = 120  # the side of the square of land that each station has
LINKS_PER_STATION = 1.3
TRIPS_PER_STATION = 5_000
LONGEST_WALK = 24  # links


def generate(size: int, seed: int = 1) -> Instance:
    """A planar network with gravity demand: a spanning tree, and further links that tend to save long detours."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, KM_APART * size**0.5, (size, 2)).round(1)
    km = np.ceil(distance_matrix(places, places) * 1.15 + 5)
    corners = Delaunay(places).simplices
    a, b = np.unique(np.sort([corners.ravel(), np.roll(corners, 1, axis=1).ravel()], axis=0), axis=1)
    tree = minimum_spanning_tree(coo_array((km[a, b], (a, b)), (size, size))).toarray()
    built = (tree + tree.T)[a, b] > 0
    while (lacking := round(LINKS_PER_STATION * size) - built.sum()) > 0 and not built.all():
        tracks = coo_array((km[a, b][built], (a[built], b[built])), (size, size))
        detour = shortest_path(tracks, directed=False)[a, b] / km[a, b] * rng.random(len(a))
        built[np.argsort(np.where(built, 0, -detour))[: lacking // 8 + 1]] = True

    population = rng.lognormal(0, 0.9, size)
    attraction = np.outer(population, population) / (km + 100) ** 1.5 * (1 - np.eye(size))
    return Instance(
        tuple(Station(f"S{number}", x=x, y=y) for number, (x, y) in enumerate(places.tolist(), 1)),
        tuple(Link(int(a[link]), int(b[link]), float(km[a[link], b[link]])) for link in np.flatnonzero(built)),
        (attraction * (TRIPS_PER_STATION * size / attraction.sum())).round(),
        name=f"generated-{size}",
    )


def with_hourly_lines(size: int, events: int, seed: int = 1) -> Instance:
    """A generated network whose own lines have about so many arrivals and departures in two hours.

    Each line is a walk along the links that have the fewest lines so far. One of them runs every two hours.
    """
    changes = {"speed_kmh": 600, "dwell_min": 1, "transfer_min": 10, "wait_share": 0.35, "max_transfers": "unlimited"}
    trains = {"unit": {"seats": 100_000, "cost_per_km": 1, "cost_per_set": 4000}}
    instance, rng = generate(size, seed).with_parameters(changes | {"trains": trains}), Random(seed)
    used, paths = np.zeros(len(instance.links)), set()
    while 8 * used.sum() < events or not used.all():
        link = instance.links[int((used + np.array([rng.random() for _ in used]) / 2).argmin())]
        path = [link.a, link.b]
        for _ in range(LONGEST_WALK):
            path.reverse()
            if onward := [stop for stop in instance.neighbours[path[-1]] if stop not in path]:
                path.append(
                    min(onward, key=lambda stop: used[instance.link_between[path[-1], stop]] + 3 * rng.random())
                )
        paths.add(canonical(tuple(path)))
        used[instance.links_along(path)] += 1
    lines = (Line(path, {"unit": 18 if number else 9}) for number, path in enumerate(sorted(paths)))
    return evolve(instance, baseline=Plan(lines).with_ids())
