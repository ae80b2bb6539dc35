"""What several moves need. They draw through `random()`, which is three times as fast as `choice`."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

import numpy as np

from railplan.core.model.arrays import Flags
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan, Stops

Item = TypeVar("Item")


def pick(items: Sequence[Item], rng: Random) -> Item:
    return items[int(rng.random() * len(items))]


def between(low: int, high: int, rng: Random) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + int(rng.random() * (high - low + 1))


def either_way(line: Line, rng: Random) -> Stops:
    return line.stops if rng.random() < 0.5 else line.stops[::-1]


def is_simple(stops: Stops) -> bool:
    return len(set(stops)) == len(stops)


def other_line_through(station: int, line: Line, plan: Plan, rng: Random) -> Line | None:
    """Drawing until one fits is far quicker than listing them all, and seldom misses."""
    lines, count, random = plan.lines, len(plan.lines), rng.random
    for _ in lines:
        other = lines[int(random() * count)]
        if station in other.stops and other is not line:
            return other
    return None


def walk_on(stops: Stops, instance: Instance, rng: Random, go_on: float) -> Stops:
    """Continue a path at random by one station, and by each further one with probability `go_on`."""
    while free := [station for station in instance.neighbours[stops[-1]] if station not in stops]:
        stops = (*stops, pick(free, rng))
        if rng.random() >= go_on:
            break
    return stops


def directly_served(plan: Plan, instance: Instance) -> Flags:
    """The pairs at which one line calls."""
    served = np.eye(instance.size, dtype=bool)
    for line in plan.lines:
        served[np.ix_(line.calls, line.calls)] = True
    return served
