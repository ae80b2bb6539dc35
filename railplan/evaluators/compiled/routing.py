"""Quickest times without a graph: direct rides, then one sweep along all lines for each transfer."""

import numpy as np

from railplan.core.model.arrays import NO_ROUTE, Floats, Ints
from railplan.evaluators.compiled.jit import compiled, inlined
from railplan.evaluators.compiled.lanes import BYTES, add, differ, like, load, store, where_less
from railplan.evaluators.compiled.records import HEADER, STOP_COUNT

DIRECT, QUICKEST, SPARE, LAST_LINE, PLANES = range(5)  # the planes of `matrices`
MORE_LEVELS = -1
NARROW_NO_ROUTE = 2**14 - 1  # two of them still add up within 16 bits


@inlined
def _ride_directly(lines: Ints, dwell: int, direct: Ints, last_line: Ints) -> None:
    """Fill in each pair's direct time, and where the last record that achieves it begins."""
    for station in range(len(direct)):
        for column in range(0, direct.shape[1], BYTES // 4):
            store(direct, station, column, like(load(direct, station, column), NO_ROUTE))
        direct[station, station] = 0
    begin = 0
    while begin < len(lines):
        count, stops = lines[begin + STOP_COUNT], begin + HEADER
        for first in range(stops, stops + count - 1):
            a, departure = np.uint32(lines[first]), lines[first + count] + dwell
            for second in range(np.uint32(first + 1), np.uint32(stops + count)):
                b, ride = np.uint32(lines[second]), lines[np.uint32(second + count)] - departure
                if ride <= direct[a, b]:
                    direct[a, b] = direct[b, a] = ride
                    last_line[a, b] = last_line[b, a] = begin
        begin = stops + 3 * count


@inlined
def _hops(lines: Ints, unit: int) -> Ints:
    """In the place of each stop but the last, the units of time to the next departure."""
    hops, begin = np.empty(len(lines), np.int32), 0
    while begin < len(lines):
        count, stops = lines[begin + STOP_COUNT], begin + HEADER
        for place in range(np.uint32(stops), np.uint32(stops + count - 1)):
            departure = np.uint32(place + count)
            hops[place] = np.uint32(lines[np.uint32(departure + 1)] - lines[departure]) // np.uint32(unit)
        begin = stops + 3 * count
    return hops


@inlined
def _sweep(
    lines: Ints, hops: Ints, change: int, never: int, column: int, before: Ints, after: Ints, via: Ints | None
) -> None:
    """Lower the times in `after` by riding one line and going on as in `before`.

    Each line is walked from both ends, for the vector of destinations at `column`, which keeps the work in the
    processor's cache. `via` gets the station to alight at.
    """
    begin = 0
    while begin < len(lines):
        count, stops = lines[np.uint32(begin + STOP_COUNT)], begin + HEADER
        begin = stops + 3 * count
        for backwards in range(2):
            place, step = stops + backwards * (count - 1), 1 - 2 * backwards
            station = np.uint32(lines[np.uint32(place)])
            on_board = alight = like(load(before, station, column), never)
            for _ in range(count - 1):
                changing = add(load(before, station, column), like(on_board, change))
                alight = where_less(changing, on_board, like(alight, station), alight)
                on_board = where_less(changing, on_board, changing, on_board)
                on_board = add(on_board, like(on_board, hops[np.uint32(place - backwards)]))
                place += step
                station = np.uint32(lines[np.uint32(place)])
                known = load(after, station, column)
                store(after, station, column, where_less(on_board, known, on_board, known))
                if via is not None:
                    store(via, station, column, where_less(on_board, known, alight, load(via, station, column)))


@inlined
def _start_level(before: Ints, after: Ints, via: Ints) -> None:
    for station in range(len(before)):
        for column in range(0, before.shape[1], BYTES // 4):
            times = load(before, station, column)
            store(after, station, column, times)
            store(via, station, column, like(times, station))


@inlined
def _same(left: Ints, right: Ints) -> bool:
    for station in range(len(left)):
        for column in range(0, left.shape[1], BYTES // 4):
            if differ(load(left, station, column), load(right, station, column)):
                return False
    return True


@inlined
def _tally(direct: Ints, times: Ints, ideal: Ints, both_ways: Floats) -> tuple[int, float, float]:
    """Pairs without a route, passenger-ticks beyond the ideal, and direct passengers."""
    unserved, lost, on_direct = 0, 0.0, 0.0
    for origin in range(len(times)):
        for destination in range(np.uint32(origin + 1), np.uint32(len(times))):
            passengers, time = both_ways[origin, destination], times[origin, destination]
            unserved += (passengers > 0) & (time == NO_ROUTE)
            passengers = passengers if time < NO_ROUTE else 0.0
            lost += passengers * np.int32(time - ideal[origin, destination])
            on_direct += passengers if time == direct[origin, destination] else 0.0
    return unserved, lost, on_direct


@compiled
def route(
    lines: Ints, dwell: int, transfer: int, limit: int, matrices: Ints, via: Ints, ideal: Ints, both_ways: Floats
) -> tuple[int, int, float, float]:
    """Route everyone within `limit` transfers. Gives the levels of `via` in use, or `MORE_LEVELS`, and the tally.

    `via[level, station, destination]` is the next change with `level + 1` transfers left, or the station itself.
    """
    _ride_directly(lines, dwell, matrices[DIRECT], matrices[LAST_LINE])
    latest, levels, hops = DIRECT, 0, _hops(lines, 1)
    while levels < limit:
        if levels == len(via):
            return MORE_LEVELS, 0, 0.0, 0.0
        before = matrices[latest]
        latest = QUICKEST if (limit - levels) % 2 else SPARE  # so that the last level lands on QUICKEST
        after, changes = matrices[latest], via[levels]
        _start_level(before, after, changes)
        for column in range(0, before.shape[1], BYTES // 4):
            _sweep(lines, hops, transfer - dwell, NO_ROUTE, column, before, after, changes)
        if _same(before, after):
            break
        levels += 1
    if latest != QUICKEST:
        _start_level(matrices[latest], matrices[QUICKEST], via[levels])
    unserved, lost, on_direct = _tally(matrices[DIRECT], matrices[QUICKEST], ideal, both_ways)
    return levels, unserved, lost, on_direct


@inlined
def _floyd_warshall(times: Ints) -> None:
    for change in range(np.uint32(len(times))):
        for column in range(0, times.shape[1], BYTES // 2):
            onward = load(times, change, column)
            for origin in range(np.uint32(len(times))):
                known, through = load(times, origin, column), add(onward, like(onward, times[origin, change]))
                store(times, origin, column, where_less(through, known, through, known))


@inlined
def _to_ticks(narrow: Ints, unit: int, transfer: int, times: Ints) -> None:
    for origin in range(len(times)):
        for destination in range(times.shape[1]):
            time = narrow[origin, destination]
            times[origin, destination] = NO_ROUTE if time == NARROW_NO_ROUTE else np.int32(time * unit - transfer)
        times[origin, origin] = 0


@compiled
def route_times_only(
    lines: Ints, dwell: int, transfer: int, unit: int, narrow: Ints, matrices: Ints, ideal: Ints, both_ways: Floats
) -> tuple[int, int, float, float]:
    """`route` for any number of transfers and no loads, in 16-bit multiples of `unit`.

    `narrow` holds two planes, whose times include one transfer too many: arriving counts as one.
    """
    arrived, times, change = narrow[0], narrow[1], (transfer - dwell) // unit
    for station in range(len(times)):
        for column in range(0, times.shape[1], BYTES // 2):
            never = like(load(times, station, column), NARROW_NO_ROUTE)
            store(arrived, station, column, never)
            store(times, station, column, never)
        arrived[station, station] = times[station, station] = 0
    hops = _hops(lines, unit)
    for column in range(0, times.shape[1], BYTES // 2):
        _sweep(lines, hops, change, NARROW_NO_ROUTE, column, arrived, times, None)
    _to_ticks(times, unit, transfer, matrices[DIRECT])
    _floyd_warshall(times)
    _to_ticks(times, unit, transfer, matrices[QUICKEST])
    unserved, lost, on_direct = _tally(matrices[DIRECT], matrices[QUICKEST], ideal, both_ways)
    return 0, unserved, lost, on_direct
