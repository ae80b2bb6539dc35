"""The arrays that hold a scored plan, and what is needed to take back a change to it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railplan.core.model.arrays import NO_ROUTE, Flags, Floats, Ints
from railplan.core.model.instance import Instance
from railplan.evaluators.compiled.lanes import BLOCK, BYTES, LANES, WIDE

Indices = NDArray[np.unsignedinteger[Any]]
"""Unsigned, which spares compiled code the test for a negative index."""

NO_CHANGE = 2**16 - 1  # in place of a station: the pair does as well with one transfer fewer
LOST, UNSERVED, ON_DIRECT = range(3)  # the rows of `Times.tally`
SLOT, FIRST, LAST, REVERSED = range(4)  # the columns of `Seats.rides`
MARK, CHANGED, ROUND, FLOWS_NOTED, RIDES_NOTED, LINES_NOTED, HUB_COUNT = range(7)  # the cells of `Lines.counters`


class Room(NamedTuple):
    """How much the tables can hold."""

    lines: int
    calls: int  # on one line
    levels: int  # one more than the transfers on a route


class Lines(NamedTuple):
    """Each line lies in a numbered slot. A line is known here by its calls alone."""

    dwell: int
    wait: int
    tolerance: float  # passengers beyond the seats who do not count
    runs: Flags  # [slot]
    key: Floats  # [slot]: the id of its line
    wanted: Ints  # [slot]: the last MARK at which the plan had its line
    following: Indices  # [slot]: that of the next line in some earlier plan, which is a good guess
    order: Indices  # the slots of the last plan's lines
    changed: Indices  # the slots whose lines came or went with that plan
    call_count: Indices  # [slot]
    calls: Indices  # [slot, place]
    place: Indices  # [station, slot]
    departure: Ints  # [station, slot]
    calling: Indices  # [station, word]: a bit for each slot whose line calls there
    trains: Ints  # [slot]
    seats: Floats  # [slot]
    type_range: Floats  # [slot]: the seats of its smallest and largest train type, and how much more the largest costs
    stretch_weight: Floats  # [slot, place]: what a missing seat counts from this call to the next
    load: Floats  # [slot, direction of the line, place]; with symmetric demand, one direction stands for both
    taken: Indices  # scratch: the slots of the lines that one leg's passengers take
    rides: Ints  # scratch: their rides
    counters: Ints  # MARK rises with each change, so that marks need no clearing


class Network(NamedTuple):
    """Routes that are found from scratch. Levels are as in `Times`, but those below the top have only rows of hubs.

    In a large network, the columns of the busiest stations are repeated at the end, as a sample to be routed alone.
    """

    transfer: int
    is_limited: bool  # if not, level 1 has any number of transfers
    ticks: Ints  # [level, a, b]
    onward: Ints  # [level, a, b]: where the first leg ends
    taken: Ints  # [a, b > a]: the trains of the lines that are taken on a leg, and the slowest ride among them
    flow: Floats  # [way, a, b]: passengers of the pairs whose route has this leg, in its order and the other way
    leg_marks: Ints
    station_marks: Ints
    is_hub: Flags
    origins: Indices  # two lists: the hubs, and all stations
    reach: Indices  # [origin, n]: a hub that is one leg away, and the time until one leaves it
    reach_count: Indices
    copy: Indices  # [station]: its column in the sample, or else its own
    ideal: Ints
    passengers: Floats  # [a, b], both ways together
    pairs: Indices  # [n]: a and b > a of the pairs with passengers
    demand: Floats  # [n, way]


class Times(NamedTuple):
    """Quickest times by level, which is the most transfers that a route may have. Pairs are stored as a < b."""

    transfer: int
    is_capped: bool  # whether the top level is the limit on transfers
    ticks: Ints  # [level, a, b], symmetric
    change: Ints  # [level, a, b], symmetric: where the last leg to b starts, or NO_CHANGE
    stale: Indices  # [level, n]: a, b, and the ticks and change that the pair had
    stale_count: Ints  # [level]
    marks: Ints  # [level, a, b]
    ideal: Ints
    passengers: Floats  # [a, b], both ways together
    tally: Floats  # [LOST, UNSERVED or ON_DIRECT, a]
    old_tally: Floats
    row_marks: Ints


class Flows(NamedTuple):
    """Passengers by level and pair. The top level holds the demand, and level 0 the legs."""

    passengers: Floats  # [level, a, b, way]; way 0 is from a to b
    marks: Ints
    noted: Indices  # [n]: level, a, b
    old: Floats  # [n, way]


class Seats(NamedTuple):
    """Who sits where. With symmetric demand, one way stands for both."""

    margin: float  # seats that balancing tries to keep free on every line
    largest: float  # the seats of the largest train
    share: Floats  # [slot, way, leg of the line]
    overload: Floats  # [slot]: weighted passengers without a seat
    line_marks: Ints
    noted_lines: Indices
    old_load: Floats
    old_overload: Floats
    rides: Indices  # [n]: a leg on one line, for the legs that a change has touched
    ride_share: Floats  # [n, way]: the share that is being worked on
    leg_rides: Ints  # [a, b]: where a leg's rides are
    scratch: Floats  # two numbers for each line of a leg
    queue: Indices  # [n]: a and b of the legs to balance
    queued_at: Ints  # [a, b]: the last ROUND


MARGIN = 0.008  # of the largest train's seats


def _aligned(shape: tuple[int, ...], dtype: type[np.number[Any]]) -> NDArray[Any]:
    """Zeros that start on a cache line."""
    memory = np.zeros(math.prod(shape) + BYTES, dtype)
    skip = -memory.ctypes.data % BYTES // memory.itemsize
    return memory[skip : skip + math.prod(shape)].reshape(shape)


def _planes(count: int, size: int, value: int) -> Ints:
    """Square matrices whose rows are padded to whole vectors."""
    planes = _aligned((count, size, math.ceil(size / LANES) * LANES), np.int32)
    planes[:] = value
    return planes


def _loads(instance: Instance, room: Room) -> Floats:
    return _aligned((room.lines, 1 if instance.symmetric else 2, math.ceil(room.calls / BLOCK) * BLOCK), np.float64)


def empty_lines(instance: Instance, room: Room) -> Lines:
    by_station, by_place = (instance.size, room.lines), (room.lines, room.calls)
    return Lines(
        dwell=instance.dwell_ticks,
        wait=instance.wait_ticks,
        tolerance=instance.parameters.seat_tolerance / 2,
        runs=np.zeros(room.lines, bool),
        key=np.zeros(room.lines),
        wanted=np.zeros(room.lines, np.int64),
        following=np.zeros(room.lines, np.uint32),
        order=np.zeros(room.lines, np.uint32),
        changed=np.zeros(room.lines, np.uint32),
        call_count=np.zeros(room.lines, np.uint16),
        calls=np.zeros(by_place, np.uint16),
        place=np.zeros(by_station, np.uint16),
        departure=np.zeros(by_station, np.int32),
        calling=np.zeros((instance.size, math.ceil(room.lines / 64)), np.uint64),
        trains=np.zeros(room.lines, np.int64),
        seats=np.zeros(room.lines),
        type_range=np.zeros((room.lines, 3)),
        stretch_weight=np.zeros(by_place),
        load=_loads(instance, room),
        taken=np.zeros(room.lines, np.uint32),
        rides=np.zeros(room.lines, np.int64),
        counters=np.zeros(7, np.int64),
    )


def empty_network(instance: Instance) -> Network:
    size, limit, passengers = instance.size, instance.parameters.max_transfers, instance.demand + instance.demand.T
    is_limited = limit is not None and limit < size - 2  # a quickest route changes at no station twice
    levels, width = limit + 1 if limit is not None and is_limited else 2, math.ceil(size / WIDE) * WIDE
    busiest = np.argsort(-passengers.sum(axis=1), kind="stable")[: WIDE if is_limited and size > 2 * WIDE else 0]
    copy, columns = np.arange(size, dtype=np.uint32), [*range(size), *[0] * (width - size), *busiest]
    copy[busiest] = width + np.arange(len(busiest))
    ticks, onward = (_aligned((levels, size, len(columns)), np.int32) for _ in range(2))
    ticks[0], onward[0] = NO_ROUTE, np.arange(len(columns))
    ticks[0, range(size), range(size)] = ticks[0, range(size), copy] = 0
    counted = passengers[:, columns].copy()
    counted[busiest, width:] /= 2  # these pairs are there from both ends
    a, b = np.nonzero(np.triu(passengers))
    return Network(
        transfer=instance.transfer_ticks,
        is_limited=is_limited,
        ticks=ticks,
        onward=onward,
        taken=np.zeros((size, size, 2), np.int32),
        flow=np.zeros((1 if instance.symmetric else 2, size, size)),
        leg_marks=np.zeros((size, size), np.int32),
        station_marks=np.zeros(size, np.int64),
        is_hub=np.zeros(size, bool),
        origins=np.array([range(size), range(size)], np.uint32),
        reach=np.zeros((size, size + 1, 2), np.uint32),
        reach_count=np.zeros(size, np.uint32),
        copy=copy,
        ideal=instance.ideal_ticks[:, columns].astype(np.int32, order="C"),
        passengers=counted,
        pairs=np.column_stack([a, b]).astype(np.uint16),
        demand=np.column_stack([instance.demand[a, b], instance.demand[b, a]]),
    )


def empty_times(instance: Instance, room: Room) -> Times:
    size, limit = instance.size, instance.parameters.max_transfers
    ticks, passengers = _planes(room.levels, size, NO_ROUTE), instance.demand + instance.demand.T
    ticks[:, range(size), range(size)] = 0
    tally = np.zeros((3, size))
    tally[UNSERVED] = np.count_nonzero(np.triu(passengers), axis=1)
    return Times(
        transfer=instance.transfer_ticks,
        is_capped=limit is not None and room.levels > limit,
        ticks=ticks,
        change=_planes(room.levels, size, NO_CHANGE),
        stale=np.zeros((room.levels, math.comb(size, 2), 4), np.uint32),
        stale_count=np.zeros(room.levels, np.int64),
        marks=np.zeros((room.levels, size, size), np.int32),
        ideal=instance.ideal_ticks.astype(np.int32),
        passengers=passengers,
        tally=tally,
        old_tally=tally.copy(),
        row_marks=np.zeros(size, np.int32),
    )


def empty_flows(instance: Instance, room: Room) -> Flows:
    size, cells = instance.size, room.levels * math.comb(instance.size, 2)
    passengers = np.zeros((room.levels, size, size, 2))
    passengers[..., 0], passengers[..., 1] = np.triu(instance.demand), np.triu(instance.demand.T)
    marks = np.zeros((room.levels, size, size), np.int32)
    return Flows(passengers, marks, np.zeros((cells, 3), np.uint16), np.zeros((cells, 2)))


def empty_seats(instance: Instance, room: Room) -> Seats:
    size, ways, legs = instance.size, 1 if instance.symmetric else 2, math.comb(room.calls, 2)
    largest = max(kind.seats for kind in instance.parameters.trains)
    return Seats(
        margin=MARGIN * largest,
        largest=float(largest),
        share=np.zeros((room.lines, ways, legs)),
        overload=np.zeros(room.lines),
        line_marks=np.zeros(room.lines, np.int32),
        noted_lines=np.zeros(room.lines, np.uint32),
        old_load=_loads(instance, room),
        old_overload=np.zeros(room.lines),
        rides=np.zeros((room.lines * legs, 4), np.uint32),
        ride_share=np.zeros((room.lines * legs, ways)),
        leg_rides=np.zeros((size, size, 4), np.int32),
        scratch=np.zeros((2, room.lines)),
        queue=np.zeros((math.comb(size, 2), 2), np.uint16),
        queued_at=np.zeros((size, size), np.int64),
    )
