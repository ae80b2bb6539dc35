"""Small instances and plans for tests."""

import os
from pathlib import Path
from random import Random

import numpy as np
import pytest
from attrs import evolve

from railplan import Instance, Line, Link, Parameters, Plan, Station, TrainType

SHARED = Path(os.environ.get("RAILPLAN_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def shared(path):
    """A file of outside data; the test skips where it is absent."""
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/{path} is absent: it is not part of the project")
    return SHARED / path


def network(links, demand, **parameters):
    """From {"AB": minutes or (km, minutes)} and {"AB": passengers each way}; stations are single letters."""
    names = sorted({name for ends in links for name in ends})
    matrix = np.zeros((len(names), len(names)))
    for (a, b), passengers in demand.items():
        matrix[names.index(a), names.index(b)] = matrix[names.index(b), names.index(a)] = passengers
    sizes = {ends: size if isinstance(size, tuple) else (None, size) for ends, size in links.items()}
    tracks = tuple(Link(names.index(a), names.index(b), *size) for (a, b), size in sizes.items())
    return Instance(tuple(map(Station, names)), tracks, matrix, Parameters().updated(parameters))


def plan_of(instance, *lines):
    """From strings such as "ABC", or pairs of one and its trains."""
    pairs = [(line, None) if isinstance(line, str) else line for line in lines]
    return Plan(Line([instance.index(name) for name in names], trains) for names, trains in pairs)


def random_network(seed, size=7, **parameters):
    """Connected, with many ties; the demand, transfer rules and train types vary with the seed."""
    rng = Random(seed)
    ends = {(rng.randrange(b), b) for b in range(1, size)}
    ends |= {tuple(sorted(rng.sample(range(size), 2))) for _ in range(size // 2)}
    links = tuple(Link(a, b, rng.choice([40, 55.5, 120]), rng.choice([10, 10, 20])) for a, b in sorted(ends))
    demand = np.array([[rng.choice([0, 30, 120.5, 333.3, 700]) for _ in range(size)] for _ in range(size)])
    demand[0, 1] = 100
    demand = np.triu(demand, 1) + np.triu(demand if rng.random() < 0.5 else demand.T, 1).T
    dwell = rng.choice([0, 2])
    odd_types = (TrainType("s", 170, 900, 31), TrainType("m", 420, 4000, 50), TrainType("l", 730, 3000, 105))
    chosen = Parameters(
        dwell_min=dwell,
        transfer_min=dwell + rng.choice([0, 10, 12]),
        max_transfers=rng.choice([1, 2, 2, 3, None]),
        line_cost=rng.choice([0, 500]),
        trains=rng.choice([Parameters().trains, odd_types, odd_types[1:2]]),
    )
    return Instance(tuple(Station(f"S{n}") for n in range(size)), links, demand, chosen.updated(parameters))


def random_plan(instance, seed, lines=6):
    """Random walks over the tracks; it need not be feasible."""
    rng, paths = Random(seed), []
    for _ in range(lines):
        path = [rng.randrange(instance.size)]
        for _ in range(rng.randint(1, instance.size)):
            if free := [stop for stop in instance.neighbours[path[-1]] if stop not in path]:
                path.append(rng.choice(free))
        paths.append(path)
    return Plan.of(paths)


def with_services(instance, seed):
    """The same network with ranks, an express that may pass, a slow service, a fleet and often waiting."""
    rng = Random(seed)
    stations = tuple(evolve(station, rank=rng.choice([1, 2, 2])) for station in instance.stations)
    services = {
        "local": {"speed_kmh": rng.choice([130, 400])},
        "express": {"must_call": [], "pass_saves_min": rng.choice([0, 3, 30])},
        "intercity": {"may_call": 2, "frequencies": [1, 2, 4, 8]},
    }
    changes = {"services": services, "period_min": 240, "wait_share": rng.choice([0, 0.1, 0.5]), "turnaround_min": 7}
    changes |= {"both_ways": rng.random() < 0.5, f"trains.{instance.train_names[0]}.cost_per_set": 800}
    return evolve(instance, stations=stations).with_parameters(changes)
