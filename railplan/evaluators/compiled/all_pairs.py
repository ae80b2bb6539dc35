"""Quickest times with any number of transfers, from scratch: Floyd and Warshall's on direct rides, in 16 bits."""

import numpy as np

from railplan.core.model.arrays import NO_ROUTE, Floats, Ints
from railplan.evaluators.compiled.jit import compiled, inlined, whole
from railplan.evaluators.compiled.lanes import BYTES, add, like, load, minimum, store
from railplan.evaluators.compiled.routing import tally_row
from railplan.evaluators.compiled.tables import Indices

NEVER = 2**14 - 1  # two of them still add up within 16 bits
LANES = BYTES // 2


@inlined
def _ride_directly(lines: Indices, change: int, times: Ints) -> None:
    """Each time includes one change: arriving counts as one. A line is its length, its stops and its departures."""
    for station in range(len(times)):
        for column in range(0, times.shape[1], LANES):
            store(times, station, column, like(load(times, station, column), NEVER))
        times[station, station] = 0
    begin = 0
    while begin < len(lines):
        count = whole(lines[begin])
        stops, departures = lines[begin + 1 : begin + 1 + count], lines[begin + 1 + count : begin + 1 + 2 * count]
        for last in range(1, count):
            for first in range(last):
                a, b = stops[first], stops[last]
                times[a, b] = times[b, a] = min(
                    times[a, b], whole(departures[last]) - whole(departures[first]) + change
                )
        begin += 1 + 2 * count


@inlined
def _floyd_warshall(times: Ints) -> None:
    for change in range(len(times)):
        for column in range(0, times.shape[1], LANES):
            onward = load(times, change, column)
            for origin in range(len(times)):
                through = add(onward, like(onward, times[origin, change]))
                store(times, origin, column, minimum(through, load(times, origin, column)))


@inlined
def _to_ticks(narrow: Ints, unit: int, transfer: int, times: Ints) -> None:
    for origin in range(len(times)):
        for destination in range(times.shape[1]):
            time = narrow[origin, destination]
            times[origin, destination] = NO_ROUTE if time == NEVER else np.int32(time * unit - transfer)
        times[origin, origin] = 0


@compiled
def route_all(
    lines: Indices, dwell: int, transfer: int, unit: int, narrow: Ints, ticks: Ints, ideal: Ints, passengers: Floats
) -> tuple[float, float, float]:
    """Fills in the direct and the quickest `ticks`, and gives the sums of `tally_row`."""
    _ride_directly(lines, (transfer - dwell) // unit, narrow)
    _to_ticks(narrow, unit, transfer, ticks[0])
    _floyd_warshall(narrow)
    _to_ticks(narrow, unit, transfer, ticks[1])
    lost = unserved = on_direct = 0.0
    for origin in range(len(ideal)):
        row = tally_row(ticks[0], ticks[1], ideal, passengers, origin)
        lost, unserved, on_direct = lost + row[0], unserved + row[1], on_direct + row[2]
    return lost, unserved, on_direct
