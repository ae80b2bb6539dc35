"""The incremental steps that Python calls. A change is routed, perhaps seated, and then kept or taken back."""

import math

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.evaluators.compiled.balancing import balance, measure_noted
from railplan.evaluators.compiled.changing import move_changes
from railplan.evaluators.compiled.flows import set_change, undo_flows, update_flows
from railplan.evaluators.compiled.jit import compiled, whole
from railplan.evaluators.compiled.routing import mark_legs, stale_pair, undo_times, update_tally, update_times
from railplan.evaluators.compiled.seating import empty_line, leg_index, note_line, reseat, undo_loads
from railplan.evaluators.compiled.slots import change_to, overload_with, toggle
from railplan.evaluators.compiled.tables import (
    CHANGED,
    FLOWS_NOTED,
    LINES_NOTED,
    MARK,
    NO_CHANGE,
    RIDES_NOTED,
    Flows,
    Indices,
    Lines,
    Seats,
    Times,
)

CHANGE_ATTEMPTS, MOST_OVERFULL = 1, 16  # changes of train are moved again this often, if no more lines are overfull
CRUMB = 1e-6  # of the tolerance for seats; what is left of a flow after adding and taking away the same passengers


@compiled
def route(lines: Lines, times: Times, records: Floats) -> tuple[float, bool, float, float, float]:
    """Gives what `change_to` does, whether the levels suffice, and `update_tally`'s sums."""
    cost = change_to(lines, records)
    if np.isnan(cost):
        return cost, False, 0.0, 0.0, 0.0
    lines.counters[FLOWS_NOTED] = lines.counters[RIDES_NOTED] = lines.counters[LINES_NOTED] = 0
    times.stale_count.fill(0)
    for slot in lines.changed[: lines.counters[CHANGED]]:
        mark_legs(lines, times, whole(slot))
    levels_suffice = update_times(lines, times)
    lost, unserved, on_direct = update_tally(times, lines.counters[MARK])
    return cost, levels_suffice, lost, unserved, on_direct


@compiled
def seat(lines: Lines, times: Times, flows: Flows, seats: Seats, bearable: float) -> tuple[float, float]:
    """Seat the passengers after `route`. Gives the sums of `overload_with`."""
    for slot in lines.changed[: lines.counters[CHANGED]]:
        if lines.runs[slot]:
            empty_line(lines, seats, whole(slot))
        note_line(lines, seats, whole(slot))
        seats.overload[slot] = 0
    update_flows(lines, times, flows, CRUMB * lines.tolerance)
    for index in range(times.stale_count[0]):
        a, b = stale_pair(times, 0, index)
        reseat(lines, flows, seats, a, b, CRUMB * lines.tolerance)
    standing, crowded = math.inf, 0.0
    for _ in range(1 + CHANGE_ATTEMPTS):
        standing = balance(lines, times, seats, bearable)
        is_hopeful = standing - bearable < 4 * seats.largest and 0 < measure_noted(lines, seats)[2] <= MOST_OVERFULL
        if not is_hopeful or len(times.ticks) == 1:
            break
        move_changes(lines, times, flows, seats, CRUMB * lines.tolerance)
        before, standing = standing, seats.overload.sum()
        if standing > before - lines.tolerance:
            break
    for slot in range(len(seats.overload)):  # a change also alters what the stretches of other lines count
        if seats.overload[slot]:
            crowded += overload_with(lines, slot, lines.seats[slot])[1]
    return standing, crowded


@compiled
def undo_route(lines: Lines, times: Times) -> None:
    toggle(lines)
    undo_times(times, lines.counters[MARK])


@compiled
def undo_seat(lines: Lines, flows: Flows, seats: Seats) -> None:
    undo_flows(lines, flows)
    undo_loads(lines, seats)


@compiled
def copy_shares(lines: Lines, seats: Seats, slots: Indices, shares: Floats) -> None:
    """Write the shares of these lines into `shares`, as [way, leg], one line after another."""
    begin = 0
    for slot in slots:
        legs = leg_index(0, whole(lines.call_count[slot]))
        for way in range(len(shares)):
            for leg in range(legs):
                shares[way, begin + leg] = seats.share[slot, way, leg]
        begin += legs


@compiled
def seat_as_before(
    lines: Lines, times: Times, flows: Flows, seats: Seats, slots: Indices, changes: Indices, shares: Floats
) -> None:
    """In place of `seat`, after routing a whole plan in empty tables: take over stored changes and shares."""
    for level in range(1, min(len(changes), len(times.ticks))):
        for b in range(changes.shape[1]):
            for a in range(b):
                if changes[level, a, b] != NO_CHANGE:
                    set_change(lines, times, flows, level, a, b, whole(changes[level, a, b]))
    begin = 0
    for slot in slots:
        for last in range(1, lines.call_count[slot]):
            for first in range(last):
                backwards = lines.calls[slot, first] > lines.calls[slot, last]
                for way in range(len(shares)):
                    passengers = seats.share[slot, way, leg_index(first, last)] = shares[way, begin]
                    for place in range(first, last):
                        lines.load[slot, (way ^ backwards) & (len(shares) - 1), place] += passengers
                begin += 1
        seats.overload[slot] = overload_with(lines, slot, lines.seats[slot])[0]
