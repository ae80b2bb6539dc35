"""Puts the passengers of the legs that a change touches on the lines again. Everyone else keeps their seat.

With waiting, each line gets its share of a leg's trains. Without, a leg is spread over its lines in proportion to
their spare seats, and the legs with the least choice go first.
"""

from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.routing import stale_pair
from railplan.evaluators.compiled.slots import list_lines, take_lines
from railplan.evaluators.compiled.tables import LINES_NOTED, MARK, SHARES_NOTED, TURNS, Flows, Lines, Seats, Times

LENGTHS = 16  # legs are told apart by up to this many stretches, and by up to TURNS / LENGTHS lines


@inlined
def leg_index(first: int, last: int) -> int:
    """Numbers a line's legs so that those of its first calls come first."""
    return last * (last - 1) // 2 + first


@inlined
def _span(lines: Lines, seats: Seats, slot: int, a: int, b: int, way: int) -> tuple[int, int, int]:
    """The first and last place of a leg on a line, and the line's direction for this way of the leg."""
    on, off = whole(lines.place[a, slot]), whole(lines.place[b, slot])
    return min(on, off), max(on, off), (way ^ (on > off)) & (seats.load.shape[1] - 1)


@inlined
def note_line(lines: Lines, seats: Seats, slot: int) -> None:
    if seats.line_marks[slot] != lines.counters[MARK]:
        seats.line_marks[slot], seats.noted_lines[lines.counters[LINES_NOTED]] = lines.counters[MARK], slot
        lines.counters[LINES_NOTED] += 1
        seats.old_overload[0, slot], seats.old_overload[1, slot] = seats.overload[0, slot], seats.overload[1, slot]
        for direction in range(seats.load.shape[1]):
            for place in range(lines.call_count[slot]):
                seats.old_load[slot, direction, place] = seats.load[slot, direction, place]


@inlined
def board(lines: Lines, seats: Seats, slot: int, a: int, b: int, way: int, passengers: float) -> None:
    """Add passengers of a leg to a line, or take them off."""
    first, last, direction = _span(lines, seats, slot, a, b, way)
    leg, note = leg_index(first, last), lines.counters[SHARES_NOTED]
    note_line(lines, seats, slot)
    seats.noted_shares[note, 0], seats.noted_shares[note, 1], seats.noted_shares[note, 2] = slot, way, leg
    seats.old_shares[note], lines.counters[SHARES_NOTED] = seats.share[slot, way, leg], note + 1
    seats.share[slot, way, leg] += passengers
    while first < last:  # not a range, which LLVM would vectorise at a loss on so few stretches
        seats.load[slot, direction, first] += passengers
        first += 1


@inlined
def _spare(lines: Lines, seats: Seats, slot: int, a: int, b: int, way: int) -> float:
    first, last, direction = _span(lines, seats, slot, a, b, way)
    peak = 0.0
    for place in range(first, last):
        peak = max(peak, seats.load[slot, direction, place])
    return max(lines.seats[slot] - peak, 0.0)


@inlined
def _lift(lines: Lines, seats: Seats, a: int, b: int) -> int:
    """Take a leg's passengers off its lines, and give its turn to be seated again."""
    count, length = list_lines(lines, a, b), 0
    for index in range(count):
        slot = whole(lines.taken[index])
        first, last, _ = _span(lines, seats, slot, a, b, 0)
        length = max(length, last - first)
        for way in range(seats.share.shape[1]):
            seated = seats.share[slot, way, leg_index(first, last)]
            if seated:
                board(lines, seats, slot, a, b, way, -seated)
    if length == 1 and count > 1:  # they fit into any gap
        return TURNS - 1
    return (min(max(count, 1), TURNS // LENGTHS) - 1) * LENGTHS + LENGTHS - min(max(length, 1), LENGTHS)


@inlined
def _least_crowded(lines: Lines, seats: Seats, count: int, a: int, b: int, way: int, standing: float) -> int:
    """The index of the taken line on which these passengers would lack the fewest seats."""
    best, fewest = 0, 0.0
    for index in range(count):
        slot, lacking = whole(lines.taken[index]), 0.0
        first, last, direction = _span(lines, seats, slot, a, b, way)
        for place in range(first, last):
            free = max(lines.seats[slot] - seats.load[slot, direction, place] - seats.spare[index], 0.0)
            lacking += max(standing - free, 0.0) * lines.stretch_weight[slot, place]
        if not index or lacking < fewest:
            best, fewest = index, lacking
    return best


@inlined
def _pour(lines: Lines, seats: Seats, count: int, a: int, b: int, way: int, passengers: float) -> None:
    total, by_trains = 0.0, lines.wait > 0 or count == 1
    for index in range(count):
        slot = whole(lines.taken[index])
        seats.spare[index] = lines.trains[slot] if by_trains else _spare(lines, seats, slot, a, b, way)
        total += seats.spare[index]
    if total < passengers and not by_trains:
        seats.spare[_least_crowded(lines, seats, count, a, b, way, passengers - total)] += passengers - total
        total = passengers
    for index in range(count):
        if seats.spare[index]:
            board(lines, seats, whole(lines.taken[index]), a, b, way, passengers * seats.spare[index] / total)


@inlined
def seat_legs(lines: Lines, times: Times, flows: Flows, seats: Seats, crumb: float) -> None:
    for turn in range(TURNS):
        seats.first_in_turn[turn] = -1
    for index in range(times.stale_count[0]):
        a, b = stale_pair(times, 0, index)
        turn = _lift(lines, seats, a, b)
        seats.next_in_turn[index], seats.first_in_turn[turn] = seats.first_in_turn[turn], index
    for turn in range(TURNS):
        index = seats.first_in_turn[turn]
        while index >= 0:
            a, b = stale_pair(times, 0, index)
            count = take_lines(lines, a, b)[0]
            for way in range(seats.share.shape[1]):
                if count and flows.passengers[0, a, b, way] > crumb:
                    _pour(lines, seats, count, a, b, way, flows.passengers[0, a, b, way])
            index = seats.next_in_turn[index]


@inlined
def measure_overload(lines: Lines, seats: Seats, slot: int) -> None:
    standing = crowded = 0.0
    for direction in range(seats.load.shape[1]):
        for place in range(lines.call_count[slot] - 1):
            beyond = seats.load[slot, direction, place] - lines.seats[slot]
            if beyond > seats.tolerance:
                standing += beyond * lines.stretch_weight[slot, place]
                crowded += lines.stretch_weight[slot, place]
    seats.overload[0, slot], seats.overload[1, slot] = standing / seats.load.shape[1], crowded / seats.load.shape[1]


@inlined
def _move_off(lines: Lines, seats: Seats, slot: int, first: int, last: int, direction: int, most: float) -> None:
    """Move up to `most` of one leg's passengers to spare seats on its other lines."""
    a, b = whole(lines.calls[slot, first]), whole(lines.calls[slot, last])
    way = (direction ^ (a > b)) & (seats.load.shape[1] - 1)
    a, b, most = min(a, b), max(a, b), min(most, seats.share[slot, way, leg_index(first, last)])
    if most <= seats.tolerance:
        return
    left = most
    for index in range(take_lines(lines, a, b)[0]):
        other = whole(lines.taken[index])
        moved = min(left, _spare(lines, seats, other, a, b, way))
        if moved > seats.tolerance:
            board(lines, seats, other, a, b, way, moved)
            left -= moved
    if left < most:
        board(lines, seats, slot, a, b, way, left - most)


@inlined
def relieve(lines: Lines, seats: Seats, slot: int) -> None:
    """Move passengers from the overfull stretches of a line to other lines, those on short legs first."""
    count = whole(lines.call_count[slot])
    for direction in range(seats.load.shape[1]):
        for place in range(count - 1):
            for length in range(1, count):
                if seats.load[slot, direction, place] - lines.seats[slot] <= seats.tolerance:
                    break
                for first in range(max(place + 1 - length, 0), min(place + 1, count - length)):
                    if lines.counters[SHARES_NOTED] + len(lines.taken) >= len(seats.old_shares):
                        return
                    beyond = seats.load[slot, direction, place] - lines.seats[slot]
                    _move_off(lines, seats, slot, first, first + length, direction, beyond)


@inlined
def empty_line(lines: Lines, seats: Seats, slot: int) -> None:
    for way in range(seats.load.shape[1]):
        for leg in range(leg_index(0, whole(lines.call_count[slot]))):
            seats.share[slot, way, leg] = 0
        for place in range(lines.call_count[slot]):
            seats.load[slot, way, place] = 0


@inlined
def undo_seats(lines: Lines, seats: Seats) -> None:
    for note in range(lines.counters[SHARES_NOTED] - 1, -1, -1):
        slot, way, leg = seats.noted_shares[note, 0], seats.noted_shares[note, 1], seats.noted_shares[note, 2]
        seats.share[slot, way, leg] = seats.old_shares[note]
    for note in range(lines.counters[LINES_NOTED]):
        slot = seats.noted_lines[note]
        seats.overload[0, slot], seats.overload[1, slot] = seats.old_overload[0, slot], seats.old_overload[1, slot]
        for direction in range(seats.load.shape[1]):
            for place in range(lines.call_count[slot]):
                seats.load[slot, direction, place] = seats.old_load[slot, direction, place]
