"""Loads and trains, with ties between lines balanced.

Lines take their passengers longest first. A line must take the legs that no later line serves, which sets its trains.
It then fills its spare seats with the other legs that it serves, longest first.
"""

import numpy as np

from railplan.core.model import train_mix
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints
from railplan.evaluators.compiled.jit import compiled, inlined
from railplan.evaluators.compiled.records import FIXED_ROW, HEADER, STOP_COUNT
from railplan.evaluators.compiled.routing import DIRECT, LAST_LINE, QUICKEST

SEATS, FIXED_COST, COST_PER_KM = range(3)  # the rows of `types`
LINK_KM, LINK_MIN = range(2)  # the rows of `links`

search_mixes = inlined(train_mix.search_mixes)


@inlined
def _sum_legs(demand: Floats, times: Ints, via: Ints, levels: int, flow: Floats) -> None:
    """Passengers on each leg. One plane holds the trips to a higher index; for asymmetric demand, a second holds the
    trips back, under the same cells."""
    flow[:] = 0
    for plane in range(len(flow)):
        legs = flow[plane]
        for origin in range(len(demand)):
            for destination in range(np.uint32(origin + 1), np.uint32(len(demand))):
                passengers = demand[destination, origin] if plane else demand[origin, destination]
                passengers *= times[origin, destination] < NO_ROUTE
                here = np.uint32(origin)
                for level in range(levels - 1, -1, -1):
                    change = np.uint32(via[np.uint32(level), here, destination])
                    legs[here, change] += passengers
                    here = change
                legs[here, destination] += passengers


@inlined
def _last_line_on_links(lines: Ints, link_count: int) -> Ints:
    last, begin = np.empty(link_count, np.int64), 0
    while begin < len(lines):
        count = lines[begin + STOP_COUNT]
        for place in range(count - 1):
            last[lines[begin + HEADER + 2 * count + place]] = begin
        begin += HEADER + 3 * count
    return last


@compiled
def load_lines(
    lines: Ints,
    levels: int,
    dwell: int,
    min_trains: int,
    max_trains: int,
    affordable: float,
    matrices: Ints,
    via: Ints,
    demand: Floats,
    flow: Floats,
    types: Floats,
    links: Floats,
    fixed_trains: Ints,
    chosen: Ints,
    shares: Floats,
) -> tuple[float, float, int]:
    """Set each line's trains in `chosen`. Gives their cost, the load that fixed trains leave unseated, and the number
    of rows put in `shares`: line, board, alight and passengers, if it has room for any.

    It gives up as soon as the cost passes `affordable`.
    """
    direct, last_line, size, kinds = matrices[DIRECT], matrices[LAST_LINE], len(demand), types.shape[1]
    _sum_legs(demand, matrices[QUICKEST], via, levels, flow)
    directions, back = len(flow), len(flow) - 1
    last_on_link, trains_on_link = _last_line_on_links(lines, links.shape[1]), np.zeros(links.shape[1])
    load, costs, scratch = np.empty((directions, size)), np.empty(kinds), np.empty((3, kinds), np.int64)
    seats_of, order, trial, mix = types[SEATS], scratch[0], scratch[1], scratch[2]
    optional = np.empty((size * size // 2, 2), np.uint16)
    cost, unseated, share_count, begin, line = 0.0, 0.0, 0, 0, 0
    while begin < len(lines):
        count, stops = lines[begin + STOP_COUNT], begin + HEADER
        for direction in range(directions):
            for place in range(count):
                load[direction, place] = 0
        optional_count = 0
        for span in range(count - 1, 0, -1):
            for first in range(np.uint32(count - span)):
                second = np.uint32(first + span)
                a, b = np.uint32(lines[np.uint32(stops + first)]), np.uint32(lines[np.uint32(stops + second)])
                if last_line[a, b] == begin:
                    for direction in range(directions):
                        passengers = flow[direction, a, b] + flow[np.uint32(back - direction), b, a]
                        load[direction, first] += passengers
                        load[direction, second] -= passengers
                        if len(shares):
                            share_count = _note(shares, share_count, line, a, b, direction, passengers)
                else:
                    ride = lines[np.uint32(stops + count + second)] - lines[np.uint32(stops + count + first)] - dwell
                    optional[np.uint32(optional_count), 0], optional[np.uint32(optional_count), 1] = first, second
                    optional_count += ride == direct[a, b]

        peak, km, least = 0.0, 0.0, min_trains
        for direction in range(directions):
            on_board = 0.0
            for place in range(np.uint32(count - 1)):
                on_board += load[direction, place]
                load[direction, place], peak = on_board, max(peak, on_board)
        for place in range(count - 1):
            link = np.uint32(lines[np.uint32(stops + 2 * count + place)])
            km += links[LINK_KM, link]
            if links[LINK_MIN, link] > 0 and last_on_link[link] == begin:
                least = max(least, min(int(links[LINK_MIN, link] - trains_on_link[link]), max_trains))
        for kind in range(kinds):
            costs[kind] = types[FIXED_COST, kind] + types[COST_PER_KM, kind] * km
        row = lines[begin + FIXED_ROW]
        if row < 0:
            search_mixes(seats_of, costs, peak, least, max_trains, order, trial, mix)
        seats, train_count = 0.0, 0
        for kind in range(kinds):
            number = chosen[line, kind] = mix[kind] if row < 0 else fixed_trains[row, kind]
            cost, seats, train_count = (
                cost + number * costs[kind],
                seats + number * seats_of[kind],
                train_count + number,
            )
        if cost > affordable:
            break
        if peak > seats + 2 * train_mix.SEAT_TOLERANCE:
            unseated += peak - seats
        for place in range(count - 1):
            trains_on_link[np.uint32(lines[np.uint32(stops + 2 * count + place)])] += train_count

        for direction in range(directions):
            for leg in range(np.uint32(optional_count)):
                first, second = optional[leg, 0], optional[leg, 1]
                a, b = np.uint32(lines[np.uint32(stops + first)]), np.uint32(lines[np.uint32(stops + second)])
                passengers = flow[direction, a, b] + flow[np.uint32(back - direction), b, a]
                if passengers <= 0:
                    continue
                for place in range(np.uint32(first), np.uint32(second)):
                    passengers = min(passengers, seats - load[direction, place])
                if passengers > 0:
                    for place in range(np.uint32(first), np.uint32(second)):
                        load[direction, place] += passengers
                    flow[direction, a, b] -= passengers
                    if len(shares):
                        share_count = _note(shares, share_count, line, a, b, direction, passengers)
        begin, line = stops + 3 * count, line + 1
    return cost, unseated, share_count


@inlined
def _note(shares: Floats, row: int, line: int, a: np.uint32, b: np.uint32, direction: int, passengers: float) -> int:
    shares[row, 0], shares[row, 3] = line, passengers
    shares[row, 1 + direction], shares[row, 2 - direction] = a, b
    return row + 1
