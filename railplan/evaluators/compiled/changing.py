"""Lets passengers change at another station where that is as quick and relieves an overfull line.

Where two lines share a stretch of track, the place of the change decides which of them carries the passengers there.
That matters in plans with few lines, whose legs have little choice of line.
"""

import math

from railplan.evaluators.compiled.balancing import measure_noted, pressure_on, queue_overfull
from railplan.evaluators.compiled.flows import set_change
from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.lanes import LANES, add, equal_bits, like, load, lowest_bit, without_lowest_bit
from railplan.evaluators.compiled.routing import mark_stale
from railplan.evaluators.compiled.seating import reseat, rides_of
from railplan.evaluators.compiled.tables import MARK, Flows, Lines, Seats, Times


@inlined
def _route_pressure(lines: Lines, seats: Seats, a: int, change: int, b: int) -> float:
    """On the easiest lines of both legs, in both directions."""
    total = 0.0
    for end in (a, b):
        begin, stop = rides_of(lines, seats, min(end, change), max(end, change))
        for way in range(seats.share.shape[1]):
            lowest = math.inf
            for ride in range(begin, stop):
                lowest = min(lowest, pressure_on(lines, seats, ride, way, seats.margin)[0])
            total += lowest
    return total


@inlined
def _easiest_change(lines: Lines, times: Times, seats: Seats, a: int, b: int) -> int:
    """Among the quickest routes with one transfer."""
    legs, known = times.ticks[0], whole(times.change[1, a, b])
    best, lowest = known, math.inf
    for column in range(0, legs.shape[1], LANES):
        through = add(load(legs, a, column), load(legs, b, column))
        ties = equal_bits(through, like(through, times.ticks[1, a, b] - times.transfer))
        while ties:
            change, ties = column + lowest_bit(ties), without_lowest_bit(ties)
            pressure = _route_pressure(lines, seats, a, change, b) - (seats.margin if change == known else 0.0)
            if pressure < lowest:
                best, lowest = change, pressure
    return best


@inlined
def _try_change(lines: Lines, times: Times, flows: Flows, seats: Seats, a: int, b: int, crumb: float) -> None:
    """Move a pair to its easiest change, and back again unless fewer stand then."""
    known, other = whole(times.change[1, a, b]), _easiest_change(lines, times, seats, a, b)
    if other == known:
        return
    mark_stale(times, lines.counters[MARK], 1, a, b)
    before = seats.overload.sum()
    for old, new in ((known, other), (other, known)):
        set_change(lines, times, flows, 1, a, b, new)
        for end, change in ((a, old), (b, old), (a, new), (b, new)):
            reseat(lines, flows, seats, min(end, change), max(end, change), crumb)
        if measure_noted(lines, seats)[0] < before:
            return


@inlined
def move_changes(lines: Lines, times: Times, flows: Flows, seats: Seats, crumb: float) -> None:
    """Try the pairs with one transfer whose legs ride on the overfull stretches of the noted lines."""
    changes = times.change[1]
    for index in range(queue_overfull(lines, seats, 0.0)):
        first, second = whole(seats.queue[index, 0]), whole(seats.queue[index, 1])
        for end, change in ((first, second), (second, first)):
            for column in range(0, changes.shape[1], LANES):
                stations = load(changes, end, column)
                others = equal_bits(stations, like(stations, change))
                while others:
                    other, others = column + lowest_bit(others), without_lowest_bit(others)
                    a, b = min(end, other), max(end, other)
                    if flows.passengers[1, a, b, 0] + flows.passengers[1, a, b, 1] > crumb:
                        _try_change(lines, times, flows, seats, a, b, crumb)
