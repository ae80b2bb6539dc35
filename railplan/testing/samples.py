"""Small networks and plans with the corners that plugins trip over."""

from collections.abc import Sequence
from random import Random

import numpy as np

from railplan.core.model.instance import Instance, Link, Station
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import LineProblem
from railplan.moves.tools import walk_on


def _network(name: str, size: int, ends: Sequence[tuple[int, int]], *, symmetric: bool) -> Instance:
    rng, on_tracks = Random(name), {station for pair in ends for station in pair}
    demand = np.zeros((size, size))
    for a in sorted(on_tracks):
        for b in sorted(on_tracks - {a}):
            demand[a, b] = demand[b, a] if symmetric and b < a else rng.choice([0, 40, 150.5, 600])
    demand[0, 1] = demand[1, 0] = 300
    links = tuple(Link(a, b, rng.choice([100, 100, 200])) for a, b in ends)
    return Instance(tuple(Station(chr(ord("A") + index)) for index in range(size)), links, demand, name=name)


def sample_instances() -> tuple[Instance, ...]:
    """A grid with many ties, a tree with asymmetric demand and a station without tracks, and a single link."""
    grid = [(a, a + 1) for a in range(9) if a % 3 < 2] + [(a, a + 3) for a in range(6)]
    return (
        _network("grid", 9, grid, symmetric=True),
        _network("tree", 8, [(0, 1), (1, 2), (2, 3), (1, 4), (4, 5), (2, 6)], symmetric=False),
        _network("pair", 2, [(0, 1)], symmetric=True),
    )


def sample_plans(instance: Instance) -> list[Plan]:
    """From one short line to many long ones. Not all are feasible."""
    rng, tracks = Random(0), [(link.a, link.b) for link in instance.links]
    walks = [[walk_on(rng.choice(tracks), instance, rng, 0.7) for _ in range(count)] for count in (1, 2, 4, 8, 12)]
    return [Plan.of(tracks[:1]), Plan.of(tracks), *map(Plan.of, walks)]


def with_trains_and_passes(plan: Plan, problem: LineProblem) -> Plan:
    """The lines as the default search holds them: with trains, and with any of the services and its passes."""
    rng, lines = Random(0), []
    for line in plan.lines:
        rules = rng.choice(list(problem.instance.services.values()))
        trains = {rng.choice(rules.types): rng.choice(rules.service.frequencies or (1, 2, 5))}
        lines.append(Line(line.stops, trains, None, rules.name, [stop for stop in line.stops if rng.random() < 0.3]))
    return problem.editor.merged(lines)
