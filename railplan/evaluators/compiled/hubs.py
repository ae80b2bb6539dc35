"""Quickest times from scratch, with changes only at hubs.

Along a chain of stations where the same lines call, a change at either end is as good as one inside. So a real network
has far fewer hubs than stations. The legs and the hubs are kept from one plan to the next.
"""

import numpy as np

from railplan.core.model.arrays import NO_ROUTE, Floats
from railplan.evaluators.compiled.jit import compiled, inlined, whole
from railplan.evaluators.compiled.lanes import WIDE, add, count_bits, less_bits, like, load_wide, minimum, store
from railplan.evaluators.compiled.routing import tally_row
from railplan.evaluators.compiled.slots import change_to, list_lines, take_lines
from railplan.evaluators.compiled.tables import CHANGED, HUB_COUNT, MARK, Indices, Lines, Network


@inlined
def _update_legs(lines: Lines, network: Network, slot: int) -> bool:
    """Between the calls of a line that has come or gone. Says whether a time has changed."""
    mark, legs, has_changed = lines.counters[MARK], network.ticks[0], False
    for second in range(lines.call_count[slot]):
        network.station_marks[lines.calls[slot, second]] = mark
        for first in range(second):
            on, off = whole(lines.calls[slot, first]), whole(lines.calls[slot, second])
            a, b = min(on, off), max(on, off)
            if network.leg_marks[a, b] != mark:
                count, time = take_lines(lines, a, b)
                trains = slowest = 0
                for index in range(count):
                    trains, slowest = trains + lines.trains[lines.taken[index]], max(slowest, lines.rides[index])
                network.leg_marks[a, b], network.taken[a, b, 0], network.taken[a, b, 1] = mark, trains, slowest
                if time != legs[a, b]:
                    legs[a, b] = legs[b, a] = legs[a, network.copy[b]] = legs[b, network.copy[a]] = time
                    has_changed = True
    return has_changed


@inlined
def _next_calls(lines: Lines, station: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """The lowest and the highest station at which a line calls next, each with the time between the departures."""
    lowest, highest = (NO_ROUTE, 0), (-1, 0)
    for index in range(list_lines(lines, station, station)):
        slot = lines.taken[index]
        for place in (whole(lines.place[station, slot]) - 1, whole(lines.place[station, slot]) + 1):
            if 0 <= place < lines.call_count[slot]:
                other = whole(lines.calls[slot, place])
                call = other, whole(abs(lines.departure[other, slot] - lines.departure[station, slot]))
                lowest, highest = call if call < lowest else lowest, call if call > highest else highest
    return lowest, highest


@inlined
def _is_hub(lines: Lines, network: Network, station: int) -> bool:
    """It is none if each leg to it is quicker to one of its two next calls, and no slower than that to the other.

    Any change at the station can then move one call towards the route's origin, at no loss, until it is at a hub.
    """
    (left, to_left), (right, to_right) = _next_calls(lines, station)
    if right < 0:
        return False
    marks, legs, unexplained = network.station_marks, network.ticks[0], 0
    if max(marks[station], marks[left], marks[right]) < lines.counters[MARK]:
        return bool(network.is_hub[station])
    for column in range(0, len(legs), WIDE):
        here = load_wide(legs, station, column)
        at_left, at_right = load_wide(legs, left, column), load_wide(legs, right, column)
        not_left = less_bits(add(here, like(here, -to_left)), at_left)
        not_left |= less_bits(add(here, like(here, to_right)), at_right)
        not_right = less_bits(add(here, like(here, -to_right)), at_right)
        not_right |= less_bits(add(here, like(here, to_left)), at_left)
        unexplained += count_bits(not_left & not_right & less_bits(here, like(here, NO_ROUTE)))
    return unexplained > 1  # the station itself is always one


@inlined
def _list_reach(network: Network, hubs: Indices, origin: int) -> None:
    count, reach = np.uint32(0), network.reach[origin]
    for hub in hubs:
        time = network.ticks[0, origin, hub]
        reach[count, 0], reach[count, 1] = hub, time + network.transfer
        count += np.uint32(0 < time < NO_ROUTE)
    network.reach_count[origin] = count


@inlined
def level_below(network: Network, level: int) -> int:
    """That of a route once its first leg is taken off."""
    return level - 1 if network.is_limited else level


@inlined
def count_origins(lines: Lines, network: Network, column: int, is_top: bool) -> int:
    """Of `Network.origins`, how many need these columns. At the top, a pair is routed from its lower station alone."""
    return min(column + WIDE, len(network.is_hub)) if is_top else whole(lines.counters[HUB_COUNT])


@inlined
def _route_level(lines: Lines, network: Network, level: int, is_top: bool, begin: int, end: int) -> bool:
    """A route is a leg, or a leg to a hub and a route of the level below. Says whether any is quicker than there."""
    rest, quicker = network.ticks[level_below(network, level)], False
    for column in range(begin, end, WIDE):  # outermost, so that the hubs' times stay in the nearest cache
        for origin in network.origins[whole(is_top), : count_origins(lines, network, column, is_top)]:
            quickest, reach = load_wide(network.ticks[0], origin, column), network.reach[origin]
            for index in range(network.reach_count[origin]):
                through = add(load_wide(rest, reach[index, 0], column), like(quickest, reach[index, 1]))
                quickest = minimum(quickest, through)
            quicker |= not is_top and less_bits(quickest, load_wide(rest, origin, column)) != 0
            store(network.ticks[level], origin, column, quickest)
    return quicker


@inlined
def _route_hubs_without_limit(lines: Lines, network: Network) -> None:
    """By the algorithm of Floyd and Warshall, into level 1."""
    hubs, times = network.origins[0, : lines.counters[HUB_COUNT]], network.ticks[1]
    for origin in hubs:
        for column in range(0, len(times), WIDE):
            store(times, origin, column, load_wide(network.ticks[0], origin, column))
    for change in hubs:
        for origin in hubs:
            part = times[origin, change] + network.transfer
            for column in range(0, len(times) if part < NO_ROUTE else 0, WIDE):
                known = load_wide(times, origin, column)
                store(times, origin, column, minimum(known, add(load_wide(times, change, column), like(known, part))))


@compiled
def find_legs(lines: Lines, network: Network, records: Floats) -> tuple[float, bool]:
    """Gives what `change_to` does, and whether routes may have changed."""
    cost, has_changed, size, hub_count = change_to(lines, records), False, len(network.is_hub), 0
    if np.isnan(cost):
        return cost, False
    for slot in lines.changed[: lines.counters[CHANGED]]:
        has_changed |= _update_legs(lines, network, whole(slot))
    for station in range(size):
        is_hub = _is_hub(lines, network, station)
        has_changed |= is_hub != network.is_hub[station]
        network.is_hub[station], network.origins[0, hub_count] = is_hub, station
        hub_count += is_hub
    lines.counters[HUB_COUNT] = hub_count
    for origin in range(size if has_changed else 0):
        _list_reach(network, network.origins[0, :hub_count], origin)
    return cost, has_changed


@compiled
def route(lines: Lines, network: Network, begin: int, end: int) -> tuple[int, float, float, float]:
    """After `find_legs`, for these columns. Gives the level with the quickest times, and the sums of `tally_row`.

    Hubs are routed level by level while another transfer helps, and all other stations at the top level alone.
    """
    top = min(len(network.ticks) - 1, 1)
    if not network.is_limited:
        _route_hubs_without_limit(lines, network)
    while top < len(network.ticks) - 1 and _route_level(lines, network, top, False, begin, end):
        top += 1
    if top:
        _route_level(lines, network, top, True, begin, end)
    lost = unserved = on_direct = 0.0
    direct, quickest = network.ticks[0], network.ticks[top]
    for origin in range(len(network.is_hub)):
        row = tally_row(direct, quickest, network.ideal, network.passengers, origin, max(origin + 1, begin), end)
        lost, unserved, on_direct = lost + row[0], unserved + row[1], on_direct + row[2]
    return top, lost, unserved, on_direct
