"""What a timetable must know of one period's lines and tracks. All times are ticks."""

import math
from collections.abc import Set
from functools import cached_property
from itertools import accumulate, pairwise
from operator import add
from typing import NamedTuple

from attrs import frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan, Stops
from railplan.timetable.model.intervals import require_usable_cycle

DIRECTIONS = ("out", "back")
TRACKS_FOR_EACH_SERVICE = 4


class Train(NamedTuple):
    """One train of a line in one direction. At each end, its arrival and its departure are the same."""

    line: int  # its place in the period's plan
    direction: str
    stations: Stops
    arrival: tuple[int, ...]
    departure: tuple[int, ...]

    def later(self, time: int) -> "Train":
        arrival, departure = (tuple(known + time for known in times) for times in (self.arrival, self.departure))
        return self._replace(arrival=arrival, departure=departure)


class Section(NamedTuple):
    """The track from one loop to the next, in the direction of travel."""

    stations: Stops
    tracks: int
    headways: tuple[int, ...]  # of each link


def least_train(instance: Instance, line: Line, direction: str, place: int = 0) -> Train:
    """The train that leaves at 0 and is never held."""
    course, step = instance.course(line), ticks(instance.parameters.timetable.step_min)
    clock = []
    for station, arrival, departure in zip(line.stops, course.arrival, course.departure, strict=True):
        doubled = (arrival + departure,) * 2 if station in line.passes else (2 * arrival, 2 * departure)
        clock += [(time + step) // (2 * step) * step for time in doubled]
    gaps, way = [0, *(late - early for early, late in pairwise(clock[1:-1])), 0], 1 if direction == "out" else -1
    times = tuple(accumulate(gaps[::way], initial=0))
    return Train(place, direction, line.stops[::way], times[0::2], times[1::2])


def stations_without_loop(instance: Instance) -> frozenset[int]:
    """Unless a line ends there."""
    return frozenset(
        index
        for index, station in enumerate(instance.stations)
        if not station.loop and len(instance.neighbours[index]) == 2
    )


def sections_along(instance: Instance, stations: Stops, without_loop: Set[int]) -> list[tuple[int, Section]]:
    """Each section of a path, with the place on the path at which it begins."""
    usual, found = instance.parameters.timetable.headway_min, []
    loops = [0, *(place for place in range(1, len(stations) - 1) if stations[place] not in without_loop)]
    for first, last in pairwise([*loops, len(stations) - 1]):
        links = [instance.links[link] for link in instance.links_along(stations[first : last + 1])]
        headways = tuple(ticks(link.headway_min or usual) for link in links)
        found.append((first, Section(stations[first : last + 1], min(link.tracks for link in links), headways)))
    return found


def trainset_shares(instance: Instance, line: Line) -> list[float]:
    """The trainsets of each type in the line's mean train."""
    kinds, shares = instance.parameters.trains, dict.fromkeys(instance.train_names, 0)
    for kind in kinds:
        for name, count in (kind.couples or {kind.name: 1}).items():
            shares[name] += count * (line.trains or {}).get(kind.name, 0)
    return [count / line.frequency for count in shares.values()]


@frozen(eq=False, slots=False, repr=False)
class Railway:
    """The lines of one period, which must all have trains at regular intervals."""

    instance: Instance
    plan: Plan

    def __attrs_post_init__(self) -> None:
        parameters = self.instance.parameters
        require_usable_cycle(parameters)
        period, cycle = ticks(parameters.period_min), ticks(parameters.timetable.cycle_min)
        for line, interval in zip(self.plan.lines, self.intervals, strict=True):
            if period % line.frequency or interval % self.step or cycle % interval:
                raise InputError(
                    f"Line {line.id} runs every {period / line.frequency / TICKS_PER_MINUTE:.4g} min, which does not "
                    f"divide the cycle of {parameters.timetable.cycle_min:g} min into whole steps."
                )

    @cached_property
    def step(self) -> int:
        return ticks(self.instance.parameters.timetable.step_min)

    @cached_property
    def intervals(self) -> list[int]:
        return [ticks(self.instance.parameters.period_min) // line.frequency for line in self.plan.lines]

    @cached_property
    def cycle(self) -> int:
        """The shortest time after which all lines repeat."""
        return math.lcm(self.step, *self.intervals)

    @cached_property
    def without_loop(self) -> frozenset[int]:
        return stations_without_loop(self.instance) - {line.stops[end] for line in self.plan.lines for end in (0, -1)}

    @cached_property
    def least_trains(self) -> list[Train]:
        """Of each line, out and then back."""
        lines = enumerate(self.plan.lines)
        return [least_train(self.instance, line, way, place) for place, line in lines for way in DIRECTIONS]

    @cached_property
    def change_times(self) -> list[int]:
        """The least time for a connection at each station."""
        usual = self.instance.parameters.timetable.change_min
        return [ticks(usual if own.change_min is None else own.change_min) for own in self.instance.stations]

    @property
    def change_penalty(self) -> int:
        """What a change counts beyond the clock time."""
        return max(self.instance.transfer_ticks - ticks(self.instance.parameters.timetable.change_min), 0)

    @property
    def least_turn(self) -> int:
        """In whole steps."""
        return -(-ticks(self.instance.parameters.turnaround_min) // self.step) * self.step

    def longest_hold(self, station: int) -> int:
        return 0 if station in self.without_loop else ticks(self.instance.parameters.timetable.max_hold_min)

    def nearest_to(self, known: Train, least: Train) -> Train:
        """`least`, held as far as it may be to leave when `known` does, which may be from other parameters."""
        step = self.step
        delays = [known.departure[0] // step * step]
        for station, wanted, earliest in list(zip(least.stations, known.departure, least.departure, strict=True))[1:-1]:
            hold = min(max(wanted - earliest - delays[-1], 0), self.longest_hold(station))
            delays.append(delays[-1] + hold // step * step)
        arrival = tuple(map(add, least.arrival, [delays[0], *delays]))
        return least._replace(arrival=arrival, departure=tuple(map(add, least.departure, [*delays, delays[-1]])))

    def sections(self, train: Train) -> list[tuple[int, Section]]:
        return sections_along(self.instance, train.stations, self.without_loop)

    def calls(self, train: Train) -> list[int]:
        """The places on its path at which a train calls."""
        passes = self.plan.lines[train.line].passes
        return [place for place, station in enumerate(train.stations) if station not in passes]

    def name(self, line: int) -> str:
        return self.plan.lines[line].id or ""
