"""Moves passengers between tied lines until the overfull ones are relieved.

Each stretch presses on its passengers by how far its load is above its seats less a margin. A leg's passengers go from
lines with more pressure to the one with the least, by a Newton step. This is gradient projection, as in traffic
assignment. It comes near to the linear programme's split, because a line that gets overfull passes the load on.
"""

import math

from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.lanes import BLOCK, excess_between
from railplan.evaluators.compiled.routing import stale_pair
from railplan.evaluators.compiled.seating import NOTED_AT, board, leg_index, loads_of, note_line, rides_of, spare_seats
from railplan.evaluators.compiled.slots import overload_with
from railplan.evaluators.compiled.tables import LINES_NOTED, MARK, ROUND, SLOT, Lines, Seats, Times

ROUGH_ROUNDS, ROUNDS, ROUNDS_IN_FULL, RELIEF_ROUNDS = 5, 25, 50, 2
HOPE = 3  # it goes on while so many more rounds like the last would make the overload bearable
LEAST_GAIN = 1e-4  # of the overload, in a round
NOTABLE_LINE, NOTABLE_STRETCH = 0.1, 0.02  # shares of the largest rise in a line's overload
FEW_LINES = 30  # up to so many overfull lines are balanced thoroughly


@inlined
def pressure_on(lines: Lines, seats: Seats, ride: int, way: int, margin: float) -> tuple[float, float]:
    """On a ride, and about how much one more passenger would add to it."""
    loads, first, last = loads_of(lines, seats, ride, way)
    comfortable, pressure, pressing = lines.seats[seats.rides[ride, SLOT]] - margin, 0.0, 0
    for begin in range(first & -BLOCK, last, BLOCK):
        excess, count = excess_between(loads, begin, first, last, comfortable)
        pressure, pressing = pressure + excess, pressing + count
    return pressure, 0.8 * pressing + 0.3 * (last - first)


@inlined
def _balance_leg(lines: Lines, seats: Seats, begin: int, end: int, way: int, margin: float) -> None:
    pressure, slope, best = seats.scratch[0], seats.scratch[1], 0
    lowest = highest = total = 0.0
    for index in range(end - begin):
        pressure[index], slope[index] = pressure_on(lines, seats, begin + index, way, margin)
        if not index or pressure[index] < lowest:
            best, lowest = index, pressure[index]
        highest = max(highest, pressure[index] * (seats.ride_share[begin + index, way] > 0))
    if highest < lowest + margin / 8:
        return
    for index in range(end - begin):
        moved = min((pressure[index] - lowest) / (slope[index] + slope[best]), seats.ride_share[begin + index, way])
        if moved > 0 and pressure[index] > lowest + margin / 8:
            board(lines, seats, begin + index, way, -moved)
            lowest, total = lowest + moved * slope[best], total + moved
    board(lines, seats, begin + best, way, total)


@inlined
def _relieve_leg(lines: Lines, seats: Seats, begin: int, end: int, way: int) -> None:
    """Move those who stand to spare seats, which never makes things worse."""
    spare = seats.scratch[0]
    for index in range(end - begin):
        spare[index] = spare_seats(lines, seats, begin + index, way)
    for index in range(end - begin):
        standing = min(-spare[index], seats.ride_share[begin + index, way])
        for other in range(end - begin if standing > 0 else 0):
            moved = min(standing, spare[other])
            if moved > 0:
                board(lines, seats, begin + index, way, -moved)
                board(lines, seats, begin + other, way, moved)
                standing, spare[other] = standing - moved, spare[other] - moved


@inlined
def _queue_crowded_legs(lines: Lines, seats: Seats, slot: int, queued: int, notable: float) -> int:
    """Queue the legs that may have passengers on a line's overfull stretches. Gives the queue's new length.

    With `notable` above 0, a stretch counts only if it lacks that many more seats than before the change.
    """
    for direction in range(lines.load.shape[1]):
        loads, old, crowded = lines.load[slot, direction], seats.old_load[slot, direction], -1
        for last in range(1, lines.call_count[slot]):
            if loads[last - 1] > max(lines.seats[slot], old[last - 1] if notable else 0.0) + max(
                notable, lines.tolerance
            ):
                crowded = last - 1
            for first in range(crowded + 1):
                on, off = whole(lines.calls[slot, first]), whole(lines.calls[slot, last])
                a, b, way = min(on, off), max(on, off), (direction ^ (on > off)) & (lines.load.shape[1] - 1)
                if seats.queued_at[a, b] != lines.counters[ROUND] and (
                    seats.share[slot, way, leg_index(first, last)] > 0
                    or seats.leg_rides[a, b, NOTED_AT] == lines.counters[MARK]
                ):
                    seats.queued_at[a, b], seats.queue[queued, 0], seats.queue[queued, 1] = lines.counters[ROUND], a, b
                    queued += 1
    return queued


@inlined
def measure_noted(lines: Lines, seats: Seats) -> tuple[float, float, int]:
    """All who stand. Of the noted lines, the most that the change has added to one, and how many are overfull."""
    standing, worst, overfull = 0.0, 0.0, 0
    for slot in seats.noted_lines[: lines.counters[LINES_NOTED]]:
        if lines.runs[slot]:
            seats.overload[slot] = overload_with(lines, whole(slot), lines.seats[slot])[0]
            worst = max(worst, seats.overload[slot] - seats.old_overload[slot])
            overfull += seats.overload[slot] > 0
    for slot in range(len(seats.overload)):
        standing += seats.overload[slot]
    return standing, worst, overfull


@inlined
def queue_overfull(lines: Lines, seats: Seats, worst: float) -> int:
    """The legs of the noted lines that have got notably fuller; with `worst` 0, of all that are overfull."""
    lines.counters[ROUND] += 1
    queued = 0
    for slot in seats.noted_lines[: lines.counters[LINES_NOTED]]:
        if seats.overload[slot] > (seats.old_overload[slot] + NOTABLE_LINE * worst if worst else 0.0):
            queued = _queue_crowded_legs(lines, seats, whole(slot), queued, NOTABLE_STRETCH * worst)
    return queued


@inlined
def _balance_queue(lines: Lines, seats: Seats, queued: int, margin: float) -> None:
    """Without a margin, only those who stand are moved."""
    for index in range(queued):
        begin, end = rides_of(lines, seats, whole(seats.queue[index, 0]), whole(seats.queue[index, 1]))
        for way in range(seats.share.shape[1] if end - begin > 1 else 0):
            if margin:
                _balance_leg(lines, seats, begin, end, way, margin)
            else:
                _relieve_leg(lines, seats, begin, end, way)


@inlined
def _balance_in_rounds(
    lines: Lines, seats: Seats, before: float, bearable: float, rounds: int, focus: float, margin: float
) -> tuple[float, bool]:
    """Gives those who stand, and whether it stalled with few lines overfull. With `focus` 0, all of those take part."""
    for turn in range(rounds + 1):
        standing, worst, overfull = measure_noted(lines, seats)
        gain, before = max(before - standing, 0.0), standing
        if turn == rounds or not overfull or standing - bearable > HOPE * gain + seats.margin:
            break
        if turn and gain < max(LEAST_GAIN * standing, margin / 16):
            return standing, overfull <= FEW_LINES
        queued = queue_overfull(lines, seats, focus * max(worst, lines.tolerance))
        _balance_queue(lines, seats, queued, margin)
    return standing, False


@inlined
def balance(lines: Lines, times: Times, seats: Seats, bearable: float) -> float:
    """Gives the passengers who are left standing. It gives up once it can no longer hope to get down to `bearable`.

    It takes the stale legs, then the lines that the change has made fuller, and then all overfull lines if they are
    few. Last, those who stand take any spare seats. If `bearable` is infinite, every overfull line takes part.
    """
    in_full = bearable == math.inf
    for slot in range(len(lines.seats) if in_full else 0):
        if seats.overload[slot]:
            note_line(lines, seats, slot)
    is_rough = not in_full and seats.overload.sum() > 8 * seats.largest
    rounds = ROUNDS_IN_FULL if in_full else ROUGH_ROUNDS if is_rough else ROUNDS
    standing = measure_noted(lines, seats)[0]
    if not standing:
        return standing
    for index in range(times.stale_count[0]):
        seats.queue[index, 0], seats.queue[index, 1] = stale_pair(times, 0, index)
    _balance_queue(lines, seats, times.stale_count[0], seats.margin)
    focus = 3.0 if is_rough else 1.0
    standing, has_stalled = _balance_in_rounds(lines, seats, standing, bearable, rounds, focus, seats.margin)
    if has_stalled or in_full:
        focus = 0.0
        standing = _balance_in_rounds(lines, seats, math.inf, bearable, rounds, focus, 0.3 * seats.margin)[0]
    if standing < bearable + seats.largest:
        standing = _balance_in_rounds(lines, seats, math.inf, bearable, RELIEF_ROUNDS, focus, 0.0)[0]
    return standing
