"""The compiled steps that Python calls. A change is routed, perhaps seated, and then kept or taken back."""

from railplan.core.model.arrays import Floats, Ints
from railplan.evaluators.compiled.flows import set_change, undo_flows, update_flows
from railplan.evaluators.compiled.jit import compiled, inlined, whole
from railplan.evaluators.compiled.routing import mark_legs, undo_times, update_tally, update_times
from railplan.evaluators.compiled.seating import (
    empty_line,
    leg_index,
    measure_overload,
    note_line,
    relieve,
    seat_legs,
    undo_seats,
)
from railplan.evaluators.compiled.slots import read_record, toggle
from railplan.evaluators.compiled.tables import (
    FLOWS_NOTED,
    LINES_NOTED,
    MARK,
    NO_CHANGE,
    SHARES_NOTED,
    Flows,
    Indices,
    Lines,
    Seats,
    Times,
)

REMOVED, ADDED, SLOTS = range(3)  # a change has these two counts, the slots of both, and the added lines' records
CRUMB = 1e-6  # of the tolerance for seats; what is left of a flow after adding and taking away the same passengers


@inlined
def _slots_end(change: Floats) -> int:
    return SLOTS + whole(change[REMOVED] + change[ADDED])


@compiled
def route(lines: Lines, times: Times, change: Floats) -> tuple[bool, float, float, float]:
    """Make a change to the lines and the times. Says whether the levels suffice, and gives `update_tally`'s sums."""
    lines.counters[MARK] += 1
    lines.counters[FLOWS_NOTED] = lines.counters[SHARES_NOTED] = lines.counters[LINES_NOTED] = 0
    for level in range(len(times.ticks)):
        times.stale_count[level] = 0
    record = _slots_end(change)
    for index in range(SLOTS, _slots_end(change)):
        slot = whole(change[index])
        if index >= SLOTS + change[REMOVED]:
            record = read_record(lines, slot, change, record)
        toggle(lines, slot)
        mark_legs(lines, times, slot)
    levels_suffice = update_times(lines, times)
    lost, unserved, on_direct = update_tally(times, lines.counters[MARK])
    return levels_suffice, lost, unserved, on_direct


@inlined
def _total_overload(seats: Seats) -> tuple[float, float]:
    standing = crowded = 0.0
    for slot in range(seats.overload.shape[1]):
        standing += seats.overload[0, slot]
        crowded += seats.overload[1, slot]
    return standing, crowded


@compiled
def seat(
    lines: Lines, times: Times, flows: Flows, seats: Seats, change: Floats, bearable: float
) -> tuple[float, float]:
    """Seat the passengers after `route`. Gives the sums of `Seats.overload`."""
    for index in range(SLOTS + whole(change[REMOVED]), _slots_end(change)):
        empty_line(lines, seats, whole(change[index]))
    for index in range(SLOTS, _slots_end(change)):
        note_line(lines, seats, whole(change[index]))
    update_flows(lines, times, flows, CRUMB * seats.tolerance)
    seat_legs(lines, times, flows, seats, CRUMB * seats.tolerance)
    for note in range(lines.counters[LINES_NOTED]):
        slot = whole(seats.noted_lines[note])
        if note < change[REMOVED]:
            seats.overload[0, slot] = seats.overload[1, slot] = 0
        else:
            measure_overload(lines, seats, slot)
    if not lines.wait and _total_overload(seats)[0] < bearable:
        for note in range(lines.counters[LINES_NOTED]):
            slot = whole(seats.noted_lines[note])
            if seats.overload[0, slot] > seats.old_overload[0, slot] + seats.tolerance:
                relieve(lines, seats, slot)
                measure_overload(lines, seats, slot)
    return _total_overload(seats)


@compiled
def undo_route(lines: Lines, times: Times, change: Floats) -> None:
    for index in range(SLOTS, _slots_end(change)):
        toggle(lines, whole(change[index]))
    undo_times(times, lines.counters[MARK])


@compiled
def undo_seat(lines: Lines, flows: Flows, seats: Seats) -> None:
    undo_flows(lines, flows)
    undo_seats(lines, seats)


@compiled
def copy_shares(lines: Lines, seats: Seats, slots: Ints, shares: Floats) -> None:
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
    lines: Lines, times: Times, flows: Flows, seats: Seats, slots: Ints, changes: Indices, shares: Floats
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
                        seats.load[slot, (way ^ backwards) & (len(shares) - 1), place] += passengers
                begin += 1
        measure_overload(lines, seats, slot)
