"""The loads of lines where waiting counts: each gets its share of the trains on a leg."""

import math

import numpy as np

from railplan.core.model.arrays import NO_ROUTE, Floats
from railplan.evaluators.compiled.hubs import count_origins, level_below
from railplan.evaluators.compiled.jit import compiled, inlined, whole
from railplan.evaluators.compiled.lanes import BLOCK, WIDE, add, like, load_wide, most_between, store, where_equal
from railplan.evaluators.compiled.slots import overload_with
from railplan.evaluators.compiled.tables import Lines, Network


@inlined
def _choose_changes(lines: Lines, network: Network, level: int, is_top: bool) -> None:
    """Where each quickest route ends its first leg. A direct ride wins a tie."""
    rest = network.ticks[level_below(network, level)]
    for column in range(0, len(rest), WIDE):
        destinations = load_wide(network.onward[0], 0, column)
        for origin in network.origins[whole(is_top), : count_origins(lines, network, column, is_top)]:
            quickest, onward = load_wide(network.ticks[level], origin, column), destinations
            for index in range(network.reach_count[origin]):
                hub, time = network.reach[origin, index, 0], network.reach[origin, index, 1]
                through = add(load_wide(rest, hub, column), like(quickest, time))
                onward = where_equal(through, quickest, like(quickest, hub), onward)
            onward = where_equal(load_wide(network.ticks[0], origin, column), quickest, destinations, onward)
            store(network.onward[level], origin, column, onward)


@compiled
def load_legs(lines: Lines, network: Network, top: int) -> None:
    """After `route`: choose each pair's route, and count the passengers on each leg."""
    for level in range(1, level_below(network, top) + 1):
        _choose_changes(lines, network, level, False)
    if top:
        _choose_changes(lines, network, top, True)
    network.flow.fill(0)
    for pair in range(len(network.pairs)):
        here, destination, level = network.pairs[pair, 0], network.pairs[pair, 1], top
        if network.ticks[level, here, destination] < NO_ROUTE:
            while here != destination:
                following = np.uint16(network.onward[np.uint32(level), here, destination])
                network.flow[0, here, following] += network.demand[pair, 0]
                if len(network.flow) > 1:
                    network.flow[1, here, following] += network.demand[pair, 1]
                here, level = following, level_below(network, level)


@inlined
def _load_line(lines: Lines, network: Network, slot: int) -> None:
    count, flow = whole(lines.call_count[slot]), network.flow
    out, back = lines.load[slot, 0], lines.load[slot, -1]  # one row if demand is symmetric
    for place in range(count):
        out[place] = back[place] = 0
    for first in range(count - 1):
        on, going, returning = whole(lines.calls[slot, first]), 0.0, 0.0
        for last in range(count - 1, first, -1):
            off = whole(lines.calls[slot, last])
            taken = network.taken[min(on, off), max(on, off)]
            if lines.departure[off, slot] - lines.departure[on, slot] - lines.dwell <= taken[1]:
                share = lines.trains[slot] / taken[0]
                going += share * (flow[0, on, off] + flow[-1, off, on])
                returning += share * (flow[-1, on, off] + flow[0, off, on])
            out[last - 1], back[last - 1] = out[last - 1] + going, back[last - 1] + returning


@compiled
def load_lines(lines: Lines, network: Network) -> tuple[float, float]:
    """After `load_legs`. Gives the sums of `overload_with`."""
    standing = crowded = 0.0
    for slot in range(len(lines.runs)):
        if lines.runs[slot]:
            _load_line(lines, network, slot)
            lacking = overload_with(lines, slot, lines.seats[slot])
            standing, crowded = standing + lacking[0], crowded + lacking[1]
    return standing, crowded


@compiled
def fit_types(lines: Lines, money: float, standing: float, crowded: float, peaks: Floats) -> float:
    """About what it gains, at these three prices, to give lines the mix of their smallest and largest type that fits.

    `peaks` gets the load of the slots that gain, and -1 for the others.
    """
    total = 0.0
    for slot in range(len(peaks)):
        peaks[slot], smallest, largest = -1, lines.type_range[slot, 0], lines.type_range[slot, 1]
        if not lines.runs[slot] or smallest == largest:
            continue
        peak, stretches, trains = 0.0, whole(lines.call_count[slot]) - 1, lines.trains[slot]
        for direction in range(lines.load.shape[1]):
            for begin in range(0, stretches, BLOCK):
                peak = max(peak, most_between(lines.load[slot, direction], begin, 0, stretches))
        large = min(max(math.ceil((peak - lines.tolerance - trains * smallest) / (largest - smallest)), 0), trains)
        seats = trains * smallest + large * (largest - smallest)
        if seats != lines.seats[slot]:
            before, after = overload_with(lines, slot, lines.seats[slot]), overload_with(lines, slot, seats)
            gain = money * lines.type_range[slot, 2] * (lines.seats[slot] - seats) / (largest - smallest)
            gain += standing * (before[0] - after[0]) + crowded * (before[1] - after[1])
            if gain > 0:
                peaks[slot], total = peak, total + gain
    return total
