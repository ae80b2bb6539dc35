"""A timetabling problem as events and activities. A plan's timetable is one, and so is a TimPassLib instance."""

import math
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import Flags, Floats, Ints

MOST_EVENTS, MOST_ACTIVITIES = 50_000, 5_000_000
NOWHERE = -1  # the station of an event at which nobody boards or alights


def require_network_size(name: str, events: int, activities: int = 0) -> None:
    for count, most, noun in (
        (events, MOST_EVENTS, "arrivals and departures"),
        (activities, MOST_ACTIVITIES, "connections"),
    ):
        if count > most:
            raise InputError(
                f"The timetable of {name} has {count:,} {noun} in a cycle, and the limit is {most:,}. "
                "Use a shorter cycle, intervals that repeat sooner, or a part of the network."
            )


class Kind(IntEnum):
    """What an activity stands for. Passengers use the first three."""

    DRIVE = 0
    WAIT = 1
    CHANGE = 2
    SYNC = 3
    HEADWAY = 4
    CROSSING = 5
    TURN = 6
    WISH = 7


class Activities(NamedTuple):
    """Each lasts `(time[head] − time[tail] − least) % modulus + least`, which must be at most `most`."""

    kind: Ints
    tail: Ints
    head: Ints
    least: Ints
    most: Ints
    modulus: Ints

    @classmethod
    def of(cls, rows: object) -> "Activities":
        return cls(*np.ascontiguousarray(np.array(rows, np.int64).reshape(-1, len(cls._fields)).T))

    def durations(self, times: Ints) -> Ints:
        durations: Ints = (times[self.head] - times[self.tail] - self.least) % self.modulus + self.least
        return durations


class Run(NamedTuple):
    """One direction of a line. `events` has a row for each departure and arrival in turn, and a column a train."""

    line: int
    events: Ints


class Demand(NamedTuple):
    origin: Ints
    destination: Ints
    passengers: Floats


@frozen(eq=False, kw_only=True)
class Fleet:
    """The trains that lines need for their round trips, and what those may cost."""

    round_trips: tuple[Ints, ...] = ()  # the activities of each line's
    intervals: Ints = field(factory=lambda: np.zeros(0, np.int64))
    shares: Floats = field(factory=lambda: np.zeros((0, 0)))  # trainsets in one train, as [line, type]
    costs: Floats = field(factory=lambda: np.zeros(0))  # of a trainset of each type
    spare: Floats = field(factory=lambda: np.zeros(0))  # of each type, which other periods pay for
    is_peak: bool = True  # then its loss counts the spare trainsets too
    most_by_type: Floats = field(factory=lambda: np.zeros(0))
    most: float = math.inf
    budget: float = math.inf  # for the trainsets beyond the spare ones


@frozen(eq=False, slots=False, repr=False, kw_only=True)
class Network:
    """All times are whole steps. A solution gives each event a time from 0 to below the `cycle`."""

    name: str
    cycle: int
    station: Ints  # of each event, or NOWHERE
    is_departure: Flags
    activities: Activities
    runs: tuple[Run, ...]
    demand: Demand
    change_penalty: float = 0.0
    wait_weight: float = 0.0  # of a step at the origin
    step_value: float = 1.0  # the loss when a passenger travels one step longer
    fleet: Fleet = field(factory=Fleet)
    mirrors: tuple[tuple[int, int], ...] = ()  # events whose times add up to the cycle
    zero: int | None = None  # an event that stays at time 0, for activities that fix the times of others

    @property
    def size(self) -> int:
        return len(self.station)

    @cached_property
    def run_of(self) -> Ints:
        """The index of each event's run, or −1."""
        runs = np.full(self.size, -1)
        for index, run in enumerate(self.runs):
            runs[run.events] = index
        return runs

    @cached_property
    def lines(self) -> tuple[tuple[Run, ...], ...]:
        """The runs of each line."""
        by_line: dict[int, list[Run]] = {}
        for run in self.runs:
            by_line.setdefault(run.line, []).append(run)
        return tuple(map(tuple, by_line.values()))


def smallest_network() -> Network:
    """One train between two stations. It serves to load compiled code, which is the same for every network."""
    stations = np.arange(2)
    return Network(
        name="",
        cycle=2,
        station=stations,
        is_departure=stations == 0,
        activities=Activities.of([(Kind.DRIVE, 0, 1, 1, 1, 2)]),
        runs=(Run(0, stations.reshape(2, 1)),),
        demand=Demand(stations[:1], stations[1:], np.ones(1)),
    )
