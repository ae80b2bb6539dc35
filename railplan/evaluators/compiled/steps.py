"""The compiled steps that Python calls. A change is routed, perhaps seated, and then kept or taken back."""

from railplan.core.model.arrays import Floats, Ints
from railplan.evaluators.compiled.balancing import balance, total_overload
from railplan.evaluators.compiled.changing import move_changes
from railplan.evaluators.compiled.flows import set_change, undo_flows, update_flows
from railplan.evaluators.compiled.jit import compiled, inlined, whole
from railplan.evaluators.compiled.routing import mark_legs, undo_times, update_tally, update_times
from railplan.evaluators.compiled.seating import (
    empty_line,
    exchange_shares,
    leg_index,
    measure_overload,
    note_line,
    reseat_legs,
    undo_loads,
)
from railplan.evaluators.compiled.slots import read_record, toggle
from railplan.evaluators.compiled.tables import (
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

REMOVED, ADDED, SLOTS = range(3)  # a change has these two counts, the slots of both, and the added lines' records
CHANGE_ATTEMPTS, MOST_OVERFULL = 2, 16  # changes of train are moved this often, if no more lines are overfull
CRUMB = 1e-6  # of the tolerance for seats; what is left of a flow after adding and taking away the same passengers


@inlined
def _slots_end(change: Floats) -> int:
    return SLOTS + whole(change[REMOVED] + change[ADDED])


@compiled
def route(lines: Lines, times: Times, change: Floats) -> tuple[bool, float, float, float]:
    """Make a change to the lines and the times. Says whether the levels suffice, and gives `update_tally`'s sums."""
    lines.counters[MARK] += 1
    lines.counters[FLOWS_NOTED] = lines.counters[RIDES_NOTED] = lines.counters[LINES_NOTED] = 0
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
    reseat_legs(lines, times, flows, seats, CRUMB * seats.tolerance)
    removed = whole(change[REMOVED])
    for note in range(removed):
        seats.overload[0, seats.noted_lines[note]] = seats.overload[1, seats.noted_lines[note]] = 0
    for attempts_left in range(CHANGE_ATTEMPTS, -1, -1):
        overfull = balance(lines, times, seats, removed, bearable)
        before = total_overload(seats)[0]
        is_hopeful = 0 < overfull <= MOST_OVERFULL and before - bearable < seats.hope
        if not (attempts_left and is_hopeful and len(times.ticks) > 1) or lines.wait:
            break
        move_changes(lines, times, flows, seats, removed, CRUMB * seats.tolerance)
        if total_overload(seats)[0] > before - seats.tolerance:
            break
    return total_overload(seats)


@compiled
def store_shares(lines: Lines, seats: Seats) -> None:
    """After `seat`, for a change that is kept or copied. A second call takes it back."""
    exchange_shares(lines, seats)


@compiled
def undo_route(lines: Lines, times: Times, change: Floats) -> None:
    for index in range(SLOTS, _slots_end(change)):
        toggle(lines, whole(change[index]))
    undo_times(times, lines.counters[MARK])


@compiled
def undo_seat(lines: Lines, flows: Flows, seats: Seats) -> None:
    undo_flows(lines, flows)
    undo_loads(lines, seats)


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
