"""Who sits on which line. After a change, passengers keep their lines where they can, and the others find new ones."""

from railplan.core.model.arrays import Floats
from railplan.evaluators.compiled.jit import compiled, inlined, whole
from railplan.evaluators.compiled.lanes import BLOCK, add_between, most_between
from railplan.evaluators.compiled.slots import count_lines, list_lines, take_lines
from railplan.evaluators.compiled.tables import (
    FIRST,
    LAST,
    LINES_NOTED,
    MARK,
    REVERSED,
    RIDES_NOTED,
    SLOT,
    Flows,
    Lines,
    Seats,
)

BEGIN, TAKEN, CALLING, NOTED_AT = range(4)  # the cells of `Seats.leg_rides`


@inlined
def leg_index(first: int, last: int) -> int:
    """Numbers a line's legs so that those of its first calls come first."""
    return (last * (last - 1) >> 1) + first


@inlined
def _copy_blocks(source: Floats, target: Floats, count: int) -> None:
    for begin in range(0, count, BLOCK):
        for place in range(BLOCK):
            target[begin + place] = source[begin + place]


@inlined
def note_line(lines: Lines, seats: Seats, slot: int) -> None:
    """Before its loads change."""
    if seats.line_marks[slot] != lines.counters[MARK]:
        seats.line_marks[slot], seats.noted_lines[lines.counters[LINES_NOTED]] = lines.counters[MARK], slot
        lines.counters[LINES_NOTED] += 1
        seats.old_overload[slot] = seats.overload[slot]
        for direction in range(lines.load.shape[1]):
            _copy_blocks(lines.load[slot, direction], seats.old_load[slot, direction], lines.call_count[slot])


@inlined
def _note_ride(lines: Lines, seats: Seats, slot: int, a: int, b: int) -> None:
    ride, on, off = lines.counters[RIDES_NOTED], whole(lines.place[a, slot]), whole(lines.place[b, slot])
    first, last, lines.counters[RIDES_NOTED] = min(on, off), max(on, off), ride + 1
    seats.rides[ride, SLOT], seats.rides[ride, REVERSED] = slot, on > off
    seats.rides[ride, FIRST], seats.rides[ride, LAST] = first, last
    for way in range(seats.share.shape[1]):
        seats.ride_share[ride, way] = seats.share[slot, way, leg_index(first, last)]


@inlined
def rides_of(lines: Lines, seats: Seats, a: int, b: int) -> tuple[int, int]:
    """The rows of `Seats.rides` for the lines that a leg's passengers take. Those of its other lines follow."""
    leg = seats.leg_rides[a, b]
    if leg[NOTED_AT] != lines.counters[MARK]:
        leg[NOTED_AT], leg[BEGIN] = lines.counters[MARK], lines.counters[RIDES_NOTED]
        leg[TAKEN], leg[CALLING] = take_lines(lines, a, b)[0], count_lines(lines, a, b)
        for index in range(leg[TAKEN]):
            _note_ride(lines, seats, whole(lines.taken[index]), a, b)
        if leg[TAKEN] < leg[CALLING]:
            next_taken, end = leg[BEGIN], leg[BEGIN] + leg[TAKEN]
            for index in range(list_lines(lines, a, b)):
                if next_taken < end and seats.rides[next_taken, SLOT] == lines.taken[index]:
                    next_taken += 1
                else:
                    _note_ride(lines, seats, whole(lines.taken[index]), a, b)
    return whole(leg[BEGIN]), whole(leg[BEGIN] + leg[TAKEN])


@inlined
def loads_of(lines: Lines, seats: Seats, ride: int, way: int) -> tuple[Floats, int, int]:
    """The loads of a ride's line in the direction of this way of its leg, and the ride's first and last place."""
    direction = (way ^ seats.rides[ride, REVERSED]) & (lines.load.shape[1] - 1)
    return (
        lines.load[seats.rides[ride, SLOT], direction],
        whole(seats.rides[ride, FIRST]),
        whole(seats.rides[ride, LAST]),
    )


@inlined
def board(lines: Lines, seats: Seats, ride: int, way: int, passengers: float) -> None:
    """Add passengers to a ride, or take them off."""
    note_line(lines, seats, whole(seats.rides[ride, SLOT]))
    seats.ride_share[ride, way] += passengers
    loads, first, last = loads_of(lines, seats, ride, way)
    for begin in range(first & -BLOCK, last, BLOCK):
        add_between(loads, begin, first, last, passengers)


@inlined
def spare_seats(lines: Lines, seats: Seats, ride: int, way: int) -> float:
    loads, first, last = loads_of(lines, seats, ride, way)
    peak = 0.0
    for begin in range(first & -BLOCK, last, BLOCK):
        peak = max(peak, most_between(loads, begin, first, last))
    return float(lines.seats[seats.rides[ride, SLOT]] - peak)


@inlined
def _board_newcomers(lines: Lines, seats: Seats, begin: int, end: int, way: int, passengers: float) -> None:
    """Fill the lines with the most spare seats first. The last of them takes whoever is left."""
    spare = seats.scratch[0]
    for ride in range(begin, end):
        spare[ride - begin] = spare_seats(lines, seats, ride, way)
    while passengers > 0:
        best, second_most = 0, 0.0
        for index in range(1, end - begin):
            second_most = max(second_most, min(spare[index], spare[best]))
            if spare[index] > spare[best]:
                best = index
        boarding = min(passengers, spare[best]) if second_most > 0 else passengers
        board(lines, seats, begin + best, way, boarding)
        spare[best], passengers = 0, passengers - boarding


@inlined
def reseat(lines: Lines, flows: Flows, seats: Seats, a: int, b: int, crumb: float) -> None:
    """Make a leg's shares fit its passengers and the lines that they take."""
    begin, end = rides_of(lines, seats, a, b)
    for way in range(seats.share.shape[1]):
        passengers, seated = max(flows.passengers[0, a, b, way], 0.0), 0.0
        for ride in range(begin, end):
            seated += seats.ride_share[ride, way]
        for ride in range(end, begin + seats.leg_rides[a, b, CALLING]):
            if seats.ride_share[ride, way]:
                board(lines, seats, ride, way, -seats.ride_share[ride, way])
        if passengers < seated - crumb:
            for ride in range(begin, end):
                if seats.ride_share[ride, way]:
                    board(lines, seats, ride, way, seats.ride_share[ride, way] * (passengers / seated - 1))
        elif end > begin and passengers > seated + crumb:
            _board_newcomers(lines, seats, begin, end, way, passengers - seated)


@inlined
def empty_line(lines: Lines, seats: Seats, slot: int) -> None:
    for way in range(lines.load.shape[1]):
        for leg in range(leg_index(0, whole(lines.call_count[slot]))):
            seats.share[slot, way, leg] = 0
        for place in range(lines.call_count[slot]):
            lines.load[slot, way, place] = 0


@compiled
def exchange_shares(lines: Lines, seats: Seats) -> None:
    """Store the noted rides' shares with their lines. The rides get the old ones, so doing it twice undoes it."""
    for ride in range(lines.counters[RIDES_NOTED]):
        slot, leg = seats.rides[ride, SLOT], leg_index(whole(seats.rides[ride, FIRST]), whole(seats.rides[ride, LAST]))
        for way in range(seats.share.shape[1]):
            seats.share[slot, way, leg], seats.ride_share[ride, way] = (
                seats.ride_share[ride, way],
                seats.share[slot, way, leg],
            )


@inlined
def undo_loads(lines: Lines, seats: Seats) -> None:
    for note in range(lines.counters[LINES_NOTED]):
        slot = seats.noted_lines[note]
        seats.overload[slot] = seats.old_overload[slot]
        for direction in range(lines.load.shape[1]):
            _copy_blocks(seats.old_load[slot, direction], lines.load[slot, direction], lines.call_count[slot])
