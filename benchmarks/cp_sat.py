"""The usual way to a TimPassLib timetable: fix everyone's route first, and let OR-Tools' CP-SAT choose the times.

Run it as `python -m benchmarks.cp_sat FOLDER --out DIR`, after `pip install ".[cp-sat]"`. The figure that it prints is
for passengers who then take their quickest routes, as the library counts it.
"""

import argparse
import json
import time
from pathlib import Path

import igraph
import numpy as np

from railplan.core.model.arrays import Floats, Ints
from railplan.formats.timpasslib import read_library_instance, write_library_times
from railplan.timetable.model.library import LibraryTimetable
from railplan.timetable.model.network import Kind, Network
from railplan.timetable.search.groups import Groups


def fixed_flows(network: Network) -> Floats:
    """The passengers on each activity, if all last their least time."""
    own, stations = network.activities, int(network.station.max()) + 1
    used = np.flatnonzero(own.kind <= Kind.CHANGE)
    starts = [(network.size + network.station[event], event) for event in np.flatnonzero(network.is_departure)]
    ends = [
        (event, network.size + stations + network.station[event]) for event in np.flatnonzero(~network.is_departure)
    ]
    graph = igraph.Graph(
        network.size + 2 * stations, [*zip(own.tail[used], own.head[used], strict=True), *starts, *ends], directed=True
    )
    costs = own.least[used] + (network.change_penalty + 0.01) * (own.kind[used] == Kind.CHANGE)
    weights, flows = [*costs.tolist(), *[0] * (len(starts) + len(ends))], np.zeros(len(own.kind))
    for origin in np.unique(network.demand.origin):
        pairs = network.demand.origin == origin
        goals = (network.size + stations + network.demand.destination[pairs]).tolist()
        paths = graph.get_shortest_paths(network.size + origin, goals, weights, output="epath")
        for path, passengers in zip(paths, network.demand.passengers[pairs], strict=True):
            flows[used[path[1:-1]]] += passengers
    return flows


def solved(network: Network, deadline: float, workers: int, seed: int) -> Ints | None:
    """It gets the same rigid groups as railplan's search, and only the activities that bind or carry passengers."""
    from ortools.sat.python import cp_model

    own, groups, cycle, flows = network.activities, Groups(network), network.cycle, fixed_flows(network)
    needed = np.flatnonzero(((flows > 0) | (own.most - own.least < cycle - 1)) & ~groups.is_fixed())
    activities, kinds = groups.alike(needed)
    model, slacks = cp_model.CpModel(), []
    clocks = [model.new_int_var(0, cycle - 1, "") for _ in range(groups.count)]
    for activity in activities:
        tail, head, least = own.tail[activity], own.head[activity], own.least[activity]
        slacks.append(model.new_int_var(0, int(own.most[activity] - least), ""))
        phase = int(groups.offset[head] - groups.offset[tail] - least) % cycle
        laps = model.new_int_var(-1, 1, "")
        model.add(slacks[-1] == clocks[groups.group_of[head]] - clocks[groups.group_of[tail]] + phase + cycle * laps)
    model.minimize(
        cp_model.LinearExpr.weighted_sum(slacks, np.bincount(kinds, flows[needed]).round().astype(int).tolist())
    )
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.1)
    solver.parameters.num_workers, solver.parameters.random_seed = workers, seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return groups.times(np.array([solver.value(clock) for clock in clocks]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    arguments, began = parser.parse_args(), time.monotonic()
    instance, _ = read_library_instance(arguments.folder)
    times = solved(instance.network, began + arguments.time_limit, arguments.workers, arguments.seed)
    if times is None:
        return 3
    write_library_times(arguments.out, instance, times)
    print(json.dumps({"total_travel_time": LibraryTimetable(instance, times).total_travel_time}))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
