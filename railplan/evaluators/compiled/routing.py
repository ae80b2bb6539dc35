"""Quickest times, updated level by level for only those pairs that a change of lines can affect.

A pair's time at one level is its time at the level below, or a route of that level and one more leg. So it is stale if
one of those parts has changed and was either on its route or now makes a quicker one.
"""

import numpy as np

from railplan.core.model.arrays import NO_ROUTE, Floats, Ints
from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.lanes import (
    LANES,
    add,
    equal_bits,
    least,
    less_bits,
    like,
    load,
    lowest_bit,
    minimum,
    without_lowest_bit,
)
from railplan.evaluators.compiled.slots import take_lines
from railplan.evaluators.compiled.tables import LOST, MARK, NO_CHANGE, ON_DIRECT, UNSERVED, Lines, Times

Tally = tuple[float, float, float]
"""Passenger-ticks beyond the ideal, pairs without a route, and direct passengers."""


@inlined
def mark_stale(times: Times, mark: int, level: int, a: int, b: int) -> None:
    if b < a:
        a, b = b, a
    if times.marks[level, a, b] != mark:
        times.marks[level, a, b] = mark
        entry = times.stale[level, times.stale_count[level]]
        entry[0], entry[1], entry[2], entry[3] = a, b, times.ticks[level, a, b], times.change[level, a, b]
        times.stale_count[level] += 1


@inlined
def stale_pair(times: Times, level: int, index: int) -> tuple[int, int]:
    return whole(times.stale[level, index, 0]), whole(times.stale[level, index, 1])


@inlined
def mark_legs(lines: Lines, times: Times, slot: int) -> None:
    for second in range(1, lines.call_count[slot]):
        for first in range(second):
            mark_stale(
                times, lines.counters[MARK], 0, whole(lines.calls[slot, first]), whole(lines.calls[slot, second])
            )


@inlined
def _mark_through(
    times: Times, mark: int, level: int, station: int, change: int, part: int, rest: Ints, first: int, last: int
) -> None:
    """Mark the pairs of `station` with those from `first` to before `last` that change, or should, at `change`.

    `part` is the time between the two, and `rest` holds the times from the change to the others.
    """
    ticks, changes = times.ticks[level], times.change[level]
    part = min(part + times.transfer, NO_ROUTE)
    for column in range(first - first % LANES, last, LANES):
        known = load(ticks, station, column)
        hits = less_bits(add(load(rest, change, column), like(known, part)), known)
        hits |= equal_bits(load(changes, station, column), like(known, change))
        while hits:
            other, hits = column + lowest_bit(hits), without_lowest_bit(hits)
            if first <= other < last:
                mark_stale(times, mark, level, station, other)


@inlined
def _mark_level(times: Times, mark: int, level: int) -> None:
    legs, below, size = times.ticks[0], times.ticks[level - 1], times.ticks.shape[1]
    for index in range(times.stale_count[level - 1]):
        a, b = stale_pair(times, level - 1, index)
        if below[a, b] == times.stale[level - 1, index, 2]:
            continue
        mark_stale(times, mark, level, a, b)
        # A route with a transfer to spare has been continued at the level below already.
        if level == 1 or times.change[level - 1, a, b] != NO_CHANGE or below[a, b] < times.ticks[level - 2, a, b]:
            for origin, change in ((a, b), (b, a)):
                _mark_through(times, mark, level, origin, change, below[a, b], legs, origin + 1, size)
    for index in range(times.stale_count[0]):
        a, b = stale_pair(times, 0, index)
        if legs[a, b] != times.stale[0, index, 2]:
            for destination, change in ((a, b), (b, a)):
                _mark_through(times, mark, level, destination, change, legs[a, b], below, 0, destination)


@inlined
def _update_level(times: Times, level: int) -> bool:
    """Work out the stale times again, and say whether any of them needs all the transfers of this level."""
    legs, below, needs_all = times.ticks[0], times.ticks[level - 1], False
    for index in range(times.stale_count[level]):
        a, b = stale_pair(times, level, index)
        quickest = add(load(below, a, 0), load(legs, b, 0))
        for column in range(LANES, legs.shape[1], LANES):
            quickest = minimum(quickest, add(load(below, a, column), load(legs, b, column)))
        time = min(least(quickest) + times.transfer, below[a, b])
        times.ticks[level, a, b] = times.ticks[level, b, a] = time
        needs_all |= time < below[a, b]
    return needs_all


@inlined
def update_times(lines: Lines, times: Times) -> bool:
    """Follow the marked legs through all levels. False if routes with more transfers may be quicker still."""
    for index in range(times.stale_count[0]):
        a, b = stale_pair(times, 0, index)
        times.ticks[0, a, b] = times.ticks[0, b, a] = take_lines(lines, a, b)[1]
    needs_all = False
    for level in range(1, len(times.ticks)):
        _mark_level(times, lines.counters[MARK], level)
        needs_all = _update_level(times, level)
    return times.is_capped or not needs_all


@inlined
def tally_row(direct: Ints, quickest: Ints, ideal: Ints, demand: Floats, a: int, begin: int, end: int) -> Tally:
    unserved, lost, on_direct = 0, 0.0, 0.0
    for b in range(np.uint32(begin), np.uint32(end)):
        time = quickest[a, b]
        unserved += (demand[a, b] > 0) & (time == NO_ROUTE)
        passengers = demand[a, b] * (time < NO_ROUTE)
        lost += passengers * np.int32(time - ideal[a, b])
        on_direct += passengers * (time == direct[a, b])
    return lost, float(unserved), on_direct


@inlined
def update_tally(times: Times, mark: int) -> Tally:
    """The sums of `tally_row`.

    Rows with a change are summed afresh, so that rounding errors do not pile up over a long search.
    """
    top = len(times.ticks) - 1
    for level in (0, top):
        for index in range(times.stale_count[level]):
            a, b = stale_pair(times, level, index)
            if times.ticks[level, a, b] != times.stale[level, index, 2]:
                times.row_marks[a] = mark
    for a in range(len(times.row_marks)):
        if times.row_marks[a] == mark:
            for row in range(3):
                times.old_tally[row, a] = times.tally[row, a]
            sums = tally_row(
                times.ticks[0], times.ticks[top], times.ideal, times.passengers, a, a + 1, len(times.ideal)
            )
            times.tally[LOST, a], times.tally[UNSERVED, a], times.tally[ON_DIRECT, a] = sums
    lost = unserved = on_direct = 0.0
    for a in range(len(times.row_marks)):
        lost += times.tally[LOST, a]
        unserved += times.tally[UNSERVED, a]
        on_direct += times.tally[ON_DIRECT, a]
    return lost, unserved, on_direct


@inlined
def undo_times(times: Times, mark: int) -> None:
    for level in range(len(times.ticks)):
        for index in range(times.stale_count[level]):
            a, b = stale_pair(times, level, index)
            ticks, change = times.stale[level, index, 2], times.stale[level, index, 3]
            if times.ticks[level, a, b] != ticks:
                times.ticks[level, a, b] = times.ticks[level, b, a] = ticks
            if times.change[level, a, b] != change:
                times.change[level, a, b] = times.change[level, b, a] = change
    for a in range(len(times.row_marks)):
        if times.row_marks[a] == mark:
            for row in range(3):
                times.tally[row, a] = times.old_tally[row, a]
