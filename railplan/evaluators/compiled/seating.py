"""Who sits on which line. After a change, passengers keep their lines where they can, and the others find new ones."""

from railplan.core.model.arrays import Floats
from railplan.evaluators.compiled.jit import inlined, whole
from railplan.evaluators.compiled.lanes import BLOCK, add_between, most_between
from railplan.evaluators.compiled.routing import stale_pair
from railplan.evaluators.compiled.slots import count_lines, list_lines, take_lines
from railplan.evaluators.compiled.tables import (
    FIRST,
    LAST,
    LINES_NOTED,
    MARK,
    REVERSED,
    RIDES_NOTED,
    SLOT,
    TURNS,
    Flows,
    Lines,
    Seats,
    Times,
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
        seats.old_overload[0, slot], seats.old_overload[1, slot] = seats.overload[0, slot], seats.overload[1, slot]
        for direction in range(seats.load.shape[1]):
            _copy_blocks(seats.load[slot, direction], seats.old_load[slot, direction], lines.call_count[slot])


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
def loads_of(seats: Seats, ride: int, way: int) -> tuple[Floats, int, int]:
    """The loads of a ride's line in the direction of this way of its leg, and the ride's first and last place."""
    direction = (way ^ seats.rides[ride, REVERSED]) & (seats.load.shape[1] - 1)
    return (
        seats.load[seats.rides[ride, SLOT], direction],
        whole(seats.rides[ride, FIRST]),
        whole(seats.rides[ride, LAST]),
    )


@inlined
def board(lines: Lines, seats: Seats, ride: int, way: int, passengers: float) -> None:
    """Add passengers to a ride, or take them off."""
    note_line(lines, seats, whole(seats.rides[ride, SLOT]))
    seats.ride_share[ride, way] += passengers
    loads, first, last = loads_of(seats, ride, way)
    for begin in range(first & -BLOCK, last, BLOCK):
        add_between(loads, begin, first, last, passengers)


@inlined
def spare_seats(lines: Lines, seats: Seats, ride: int, way: int) -> float:
    loads, first, last = loads_of(seats, ride, way)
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
def _reseat_way(lines: Lines, seats: Seats, a: int, b: int, way: int, passengers: float, crumb: float) -> None:
    """Make a leg's shares fit its passengers and the lines that they take. With waiting, the trains decide them."""
    begin, end = rides_of(lines, seats, a, b)
    trains = seated = 0.0
    for ride in range(begin, end):
        trains, seated = trains + lines.trains[seats.rides[ride, SLOT]], seated + seats.ride_share[ride, way]
    for ride in range(end, begin + seats.leg_rides[a, b, CALLING]):
        if seats.ride_share[ride, way]:
            board(lines, seats, ride, way, -seats.ride_share[ride, way])
    if lines.wait or passengers < seated - crumb:
        for ride in range(begin, end):
            share = seats.ride_share[ride, way]
            part = lines.trains[seats.rides[ride, SLOT]] / trains if lines.wait else share / seated
            if abs(passengers * part - share) > crumb:
                board(lines, seats, ride, way, passengers * part - share)
    elif end > begin and passengers > seated + crumb:
        _board_newcomers(lines, seats, begin, end, way, passengers - seated)


@inlined
def reseat(lines: Lines, flows: Flows, seats: Seats, a: int, b: int, crumb: float) -> None:
    for way in range(seats.share.shape[1]):
        _reseat_way(lines, seats, a, b, way, max(flows.passengers[0, a, b, way], 0.0), crumb)


@inlined
def reseat_legs(lines: Lines, times: Times, flows: Flows, seats: Seats, crumb: float) -> None:
    """The stale legs, those with the fewest lines first."""
    for turn in range(TURNS):
        seats.first_in_turn[turn] = -1
    for index in range(times.stale_count[0]):
        a, b = stale_pair(times, 0, index)
        turn = min(count_lines(lines, a, b), TURNS - 1)
        seats.next_in_turn[index], seats.first_in_turn[turn] = seats.first_in_turn[turn], index
    for turn in range(TURNS):
        index = seats.first_in_turn[turn]
        while index >= 0:
            a, b = stale_pair(times, 0, index)
            reseat(lines, flows, seats, a, b, crumb)
            index = seats.next_in_turn[index]


@inlined
def overload_with(lines: Lines, seats: Seats, slot: int, offered: float) -> tuple[float, float]:
    """An overfull stretch counts for one over its number of lines, since lines share out what a link lacks."""
    standing = crowded = 0.0
    stretches = whole(lines.call_count[slot]) - 1
    for direction in range(seats.load.shape[1]):
        loads = seats.load[slot, direction]
        for begin in range(0, stretches, BLOCK):
            if most_between(loads, begin, 0, stretches) <= offered + seats.tolerance:
                continue
            for place in range(begin, min(begin + BLOCK, stretches)):
                if loads[place] > offered + seats.tolerance:
                    a, b = whole(lines.calls[slot, place]), whole(lines.calls[slot, place + 1])
                    standing += (loads[place] - offered) * lines.stretch_weight[slot, place]
                    crowded += lines.stretch_weight[slot, place] / count_lines(lines, a, b)
    return standing / seats.load.shape[1], crowded / seats.load.shape[1]


@inlined
def measure_overload(lines: Lines, seats: Seats, slot: int) -> None:
    seats.overload[0, slot], seats.overload[1, slot] = overload_with(lines, seats, slot, lines.seats[slot])


@inlined
def empty_line(lines: Lines, seats: Seats, slot: int) -> None:
    for way in range(seats.load.shape[1]):
        for leg in range(leg_index(0, whole(lines.call_count[slot]))):
            seats.share[slot, way, leg] = 0
        for place in range(lines.call_count[slot]):
            seats.load[slot, way, place] = 0


@inlined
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
        seats.overload[0, slot], seats.overload[1, slot] = seats.old_overload[0, slot], seats.old_overload[1, slot]
        for direction in range(seats.load.shape[1]):
            _copy_blocks(seats.old_load[slot, direction], seats.load[slot, direction], lines.call_count[slot])
