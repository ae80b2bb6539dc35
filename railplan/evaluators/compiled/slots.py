"""Lines in their slots, the lines that a leg's passengers take, and what a line lacks in seats."""

import numpy as np

from railplan.core.model.arrays import NO_ROUTE, Floats
from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.lanes import BLOCK, count_bits, lowest_bit, most_between, without_lowest_bit
from railplan.evaluators.compiled.tables import CHANGED, MARK, Lines

KEY, COST, TRAINS, SEATS, CALL_COUNT, TYPE_RANGE = range(6)
HEADER = TYPE_RANGE + 3  # a line's record goes on with its calls, departures and stretch weights


@inlined
def _read_record(lines: Lines, slot: int, record: Floats) -> None:
    count = lines.call_count[slot] = whole(record[CALL_COUNT])
    lines.key[slot], lines.trains[slot], lines.seats[slot] = record[KEY], whole(record[TRAINS]), record[SEATS]
    for column in range(HEADER - TYPE_RANGE):
        lines.type_range[slot, column] = record[TYPE_RANGE + column]
    for place in range(count):
        station = np.uint16(record[HEADER + place])
        lines.calls[slot, place], lines.place[station, slot] = station, place
        lines.departure[station, slot] = whole(record[HEADER + count + place])
        lines.stretch_weight[slot, place] = record[HEADER + 2 * count + place]


@inlined
def _slot_for(lines: Lines, key: float, guess: int) -> int:
    """The slot that holds a line, or else a free one, or -1."""
    free = -1
    for step in range(len(lines.runs) + 1):
        slot = len(lines.runs) - step if step else guess
        if lines.wanted[slot] != lines.counters[MARK]:
            if lines.runs[slot] and lines.key[slot] == key:
                return slot
            free = free if lines.runs[slot] else slot
    return free


@inlined
def toggle(lines: Lines) -> None:
    """Let each changed line run if it does not, and stop it if it does."""
    for slot in lines.changed[: lines.counters[CHANGED]]:
        lines.runs[slot] = not lines.runs[slot]
        for place in range(lines.call_count[slot]):
            lines.calling[lines.calls[slot, place], slot // 64] ^= np.uint64(1) << np.uint64(slot % 64)


@inlined
def change_to(lines: Lines, records: Floats) -> float:
    """Run the lines with these records and no others. Gives their cost, or NaN if the tables have no room for them."""
    lines.counters[MARK] += 1
    count = begin = slot = changed = 0
    cost = 0.0
    while begin < len(records):
        before, calls = slot, whole(records[begin + CALL_COUNT])
        slot = _slot_for(lines, records[begin + KEY], whole(lines.following[before]))
        if slot < 0 or calls > lines.calls.shape[1]:
            return np.nan
        if not lines.runs[slot]:
            _read_record(lines, slot, records[begin:])
        lines.wanted[slot], lines.following[before], lines.order[count] = lines.counters[MARK], slot, slot
        cost, count, begin = cost + records[begin + COST], count + 1, begin + HEADER + 3 * calls
    for slot in range(len(lines.runs)):
        if lines.runs[slot] != (lines.wanted[slot] == lines.counters[MARK]):
            lines.changed[changed], changed = slot, changed + 1
    lines.counters[CHANGED] = changed
    toggle(lines)
    return cost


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
