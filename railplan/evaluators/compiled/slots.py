"""Lines in their slots, the lines that a leg's passengers take, and what a line lacks in seats."""

import numpy as np

from railplan.core.model.arrays import NO_ROUTE, Floats
from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.lanes import BLOCK, count_bits, lowest_bit, most_between, without_lowest_bit
from railplan.evaluators.compiled.tables import MARK, Lines

REMOVED, ADDED, SLOTS = range(3)  # a change has these two counts, the slots of both, and the added lines' records
TRAINS, SEATS, CALL_COUNT, TYPE_RANGE = range(4)
HEADER = TYPE_RANGE + 3  # a record goes on with its calls, departures and stretch weights


@inlined
def slots_end(change: Floats) -> int:
    return SLOTS + whole(change[REMOVED] + change[ADDED])


@inlined
def _read_record(lines: Lines, slot: int, records: Floats, begin: int) -> int:
    """Put the line whose record begins there into a slot. Gives the beginning of the next record."""
    count, calls = whole(records[begin + CALL_COUNT]), begin + HEADER
    lines.call_count[slot], lines.trains[slot] = count, whole(records[begin + TRAINS])
    lines.seats[slot] = records[begin + SEATS]
    for column in range(HEADER - TYPE_RANGE):
        lines.type_range[slot, column] = records[begin + TYPE_RANGE + column]
    for place in range(count):
        station = np.uint16(records[calls + place])
        lines.calls[slot, place], lines.place[station, slot] = station, place
        lines.departure[station, slot] = whole(records[calls + count + place])
        lines.stretch_weight[slot, place] = records[calls + 2 * count + place]
    return calls + 3 * count


@inlined
def toggle(lines: Lines, change: Floats) -> None:
    """Let each line of a change run if it does not, and stop it if it does."""
    for number in change[SLOTS : slots_end(change)]:
        slot = whole(number)
        lines.runs[slot] = not lines.runs[slot]
        for place in range(lines.call_count[slot]):
            lines.calling[lines.calls[slot, place], slot // 64] ^= np.uint64(1) << np.uint64(slot % 64)


@inlined
def make_change(lines: Lines, change: Floats) -> None:
    lines.counters[MARK] += 1
    record = slots_end(change)
    for slot in change[SLOTS + whole(change[REMOVED]) : slots_end(change)]:
        record = _read_record(lines, whole(slot), change, record)
    toggle(lines, change)


@inlined
def count_lines(lines: Lines, a: int, b: int) -> int:
    """How many lines call at both stations."""
    count = 0
    for word in range(lines.calling.shape[1]):
        count += count_bits(lines.calling[a, word] & lines.calling[b, word])
    return count


@inlined
def list_lines(lines: Lines, a: int, b: int) -> int:
    """List the lines that call at both stations in `taken`, and give their number."""
    count = 0
    for word in range(lines.calling.shape[1]):
        both = lines.calling[a, word] & lines.calling[b, word]
        while both:
            lines.taken[count] = 64 * word + lowest_bit(both)
            both, count = without_lowest_bit(both), count + 1
    return count


@inlined
def take_lines(lines: Lines, a: int, b: int) -> tuple[int, int]:
    """List the lines that a leg's passengers take in `taken`. Gives their number and the leg's time."""
    count, quickest = list_lines(lines, a, b), NO_ROUTE
    for index in range(count):
        slot = lines.taken[index]
        lines.rides[index] = abs(lines.departure[a, slot] - lines.departure[b, slot]) - lines.dwell
        quickest = min(quickest, lines.rides[index])
    if not lines.wait or not count:
        return _keep_quicker(lines, count, quickest + 1, 1), quickest
    # Dropping the lines that are no quicker than the leg, until none is left to drop, gives the common lines unsorted.
    while True:
        total, trains = lines.wait, 0
        for index in range(count):
            total += lines.trains[lines.taken[index]] * lines.rides[index]
            trains += lines.trains[lines.taken[index]]
        before, count = count, _keep_quicker(lines, count, total, trains)
        if count == before:
            return count, total // trains


@inlined
def _keep_quicker(lines: Lines, count: int, total: int, trains: int) -> int:
    """Keep the lines whose ride is below `total / trains`."""
    kept = 0
    for index in range(count):
        ride = lines.rides[index]
        lines.taken[kept], lines.rides[kept] = lines.taken[index], ride
        kept += ride * trains < total
    return kept


@inlined
def overload_with(lines: Lines, slot: int, seats: float) -> tuple[float, float]:
    """The passengers who would stand and the overfull stretches, both weighted by length.

    An overfull stretch counts for one over its number of lines, since lines share out what a link lacks.
    """
    standing = crowded = 0.0
    stretches = whole(lines.call_count[slot]) - 1
    for direction in range(lines.load.shape[1]):
        loads = lines.load[slot, direction]
        for begin in range(0, stretches, BLOCK):
            if most_between(loads, begin, 0, stretches) <= seats + lines.tolerance:
                continue
            for place in range(begin, min(begin + BLOCK, stretches)):
                if loads[place] > seats + lines.tolerance:
                    a, b = whole(lines.calls[slot, place]), whole(lines.calls[slot, place + 1])
                    standing += (loads[place] - seats) * lines.stretch_weight[slot, place]
                    crowded += lines.stretch_weight[slot, place] / count_lines(lines, a, b)
    return standing / lines.load.shape[1], crowded / lines.load.shape[1]
