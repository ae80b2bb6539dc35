"""From one period's lines to a network of events, and from the times of its events back to trains."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import TICKS_PER_MINUTE, Ints
from railplan.core.model.plan import Stops, canonical
from railplan.timetable.model.network import (
    NOWHERE,
    Activities,
    Demand,
    Fleet,
    Kind,
    Network,
    Run,
    require_network_size,
)
from railplan.timetable.model.railway import Railway, Train, trainset_shares
from railplan.timetable.model.timetable import PeriodTimetable
from railplan.timetable.model.windows import Passage, Window, window_between

Row = tuple[int, int, int, int, int, int]


class Wish(NamedTuple):
    """A planner's bounds on the time from one event to another, or from minute 0. Times are ticks."""

    tail: tuple[int, int] | None  # the index of a first train, and the row of one of its events
    head: tuple[int, int]
    least: int
    most: int
    text: str  # as the subject of a sentence


class Encounter(NamedTuple):
    """Two lines, or one with itself, that must keep apart on a section."""

    lines: tuple[int, int]
    stations: Stops
    window: Window


def event_times(train: Train) -> list[int]:
    """Its departures and arrivals in turn."""
    return [time for pair in zip(train.departure, train.arrival[1:], strict=False) for time in pair]


def event_count(railway: Railway) -> int:
    """The arrivals and departures of a cycle. Raises `InputError` if they, or their connections, are too many."""
    calls = np.zeros(railway.instance.size, np.int64)
    events = 0
    for line, interval in zip(railway.plan.lines, railway.intervals, strict=True):
        trains = 2 * railway.cycle // interval
        events += trains * 2 * (len(line.stops) - 1)
        calls[list(line.calls)] += trains
    require_network_size(railway.instance.name, events, int(calls @ calls))
    return events


class Events:
    """The `network` of a railway. An `Encounter` that no times satisfy is among the `clashes`, and no activity."""

    def __init__(self, railway: Railway, wishes: Sequence[Wish] = ()) -> None:
        event_count(railway)
        self.railway, self._step, self._cycle = railway, railway.step, railway.cycle // railway.step
        self.causes: dict[int, Encounter | Wish] = {}  # by activity
        self.clashes: list[Encounter] = []
        self._rows: list[Row] = []
        self._station: list[int] = []
        self._along: list[range] = []  # the drives and waits of each run's first train
        self._runs = tuple(map(self._add_run, railway.least_trains))
        zero = len(self._station) if any(wish.tail is None for wish in wishes) else None
        fleet = self._fleet()
        self._add_encounters()
        for wish in wishes:
            self._add_wish(wish, zero)
        instance, station = railway.instance, np.array(self._station + [NOWHERE] * (zero is not None))
        is_departure = np.zeros(len(station), bool)
        for run in self._runs:
            is_departure[run.events[0::2]] = True
        origin, destination = np.nonzero(instance.demand)
        self.network = Network(
            name=instance.name,
            cycle=self._cycle,
            station=station,
            is_departure=is_departure,
            activities=Activities.of(np.concatenate([np.array(self._rows), *self._changes(station, is_departure)])),
            runs=self._runs,
            demand=Demand(origin, destination, instance.demand[origin, destination]),
            change_penalty=railway.change_penalty / self._step,
            wait_weight=2 * instance.parameters.wait_share,
            step_value=instance.refund_per_minute * self._step / TICKS_PER_MINUTE,
            fleet=fleet,
            mirrors=tuple(self._mirrors()) if instance.parameters.timetable.symmetric else (),
            zero=zero,
        )

    def _steps(self, time: int) -> int:
        """Rounded up."""
        return -(-time // self._step)

    def _interval(self, line: int) -> int:
        return self.railway.intervals[line] // self._step

    def _add(self, kind: Kind, tail: int, head: int, least: int, most: int, modulus: int) -> int:
        self._rows.append((kind, int(tail), int(head), least, min(most, least + modulus - 1), modulus))
        return len(self._rows) - 1

    def _add_run(self, train: Train) -> Run:
        railway, cycle, interval = self.railway, self._cycle, self._interval(train.line)
        times, passes = event_times(train), railway.plan.lines[train.line].passes
        stations = [train.stations[(row + 1) // 2] for row in range(len(times))]
        first = len(self._station)
        for _ in range(cycle // interval):
            self._station += [NOWHERE if station in passes else station for station in stations]
        events = np.arange(first, len(self._station), dtype=np.int32).reshape(-1, len(times))
        self._along.append(range(len(self._rows), len(self._rows) + len(times) - 1))
        for own in events:
            for row in range(len(times) - 1):
                least = (times[row + 1] - times[row]) // self._step
                kind, hold = (Kind.WAIT, railway.longest_hold(stations[row])) if row % 2 else (Kind.DRIVE, 0)
                self._add(kind, own[row], own[row + 1], least, least + hold // self._step, cycle)
        for early, late in zip(events[:-1, 0::2].ravel().tolist(), events[1:, 0::2].ravel().tolist(), strict=True):
            self._add(Kind.SYNC, early, late, interval, interval, cycle)
        return Run(train.line, np.ascontiguousarray(events.T))

    def _fleet(self) -> Fleet:
        instance, lines, round_trips = self.railway.instance, self.railway.plan.lines, []
        least = self._steps(self.railway.least_turn)
        for line, (out, back) in enumerate(zip(self._runs[0::2], self._runs[1::2], strict=True)):
            interval = self._interval(line)
            turns = [
                self._add(Kind.TURN, ending.events[-1, 0], starting.events[0, 0], least, least + interval, interval)
                for ending, starting in ((out, back), (back, out))
            ]
            round_trips.append(np.array([*self._along[2 * line], *self._along[2 * line + 1], *turns]))
        costs = np.array([kind.cost_per_set for kind in instance.parameters.trains], float)
        return Fleet(
            round_trips=tuple(round_trips),
            intervals=np.array(self.railway.intervals) // self._step,
            shares=np.array([trainset_shares(instance, line) for line in lines]),
            costs=costs,
            spare=np.zeros_like(costs),
            most_by_type=np.full_like(costs, math.inf),
        )

    def _add_encounters(self) -> None:
        railway, users = self.railway, defaultdict(list)
        for train, run in zip(railway.least_trains, self._runs, strict=True):
            service = railway.instance.service_of(railway.plan.lines[train.line]).name
            for first, section in railway.sections(train):
                passage = Passage.of(train, first, section, service)
                users[canonical(section.stations)].append((train.line, run.events[2 * first, 0], passage))
                if train.direction == "out" and (headway := max(section.headways)) > railway.intervals[train.line]:
                    self.clashes.append(Encounter((train.line,) * 2, section.stations, Window(headway, 0, False)))
        for own in users.values():
            for (line, event, passage), (other, other_event, other_passage) in combinations(own, 2):
                if window := window_between(railway.instance, passage, other_passage):
                    encounter = Encounter((line, other), passage.section.stations, window)
                    shared = math.gcd(self._interval(line), self._interval(other))
                    least, most = window.after // self._step, shared - window.before // self._step
                    if least > most:
                        self.clashes.append(encounter)
                    else:
                        kind = Kind.CROSSING if window.is_crossing else Kind.HEADWAY
                        self.causes[self._add(kind, event, other_event, least, most, shared)] = encounter

    def _add_wish(self, wish: Wish, zero: int | None) -> None:
        """It is met if any train of the one line meets it with any train of the other."""
        run, row = wish.head
        head, modulus = self._runs[run].events[row, 0], self._interval(self._runs[run].line)
        if wish.tail is None:
            tail = zero or 0
        else:
            run, row = wish.tail
            tail, modulus = self._runs[run].events[row, 0], math.gcd(modulus, self._interval(self._runs[run].line))
        self.causes[self._add(Kind.WISH, tail, head, self._steps(wish.least), wish.most // self._step, modulus)] = wish

    def _changes(self, station: Ints, is_departure: Ints) -> Iterator[Ints]:
        """Not to the same run, unless a stay can be so long that the train before is still there."""
        railway, run_of = self.railway, np.zeros(len(station), int)
        is_caught_up = np.zeros(len(self._runs), bool)
        for index, run in enumerate(self._runs):
            run_of[run.events] = index
            longest = max((self._rows[n][4] for n in self._along[index][1::2]), default=0)
            is_caught_up[index] = longest >= self._interval(run.line)
        for own in np.unique(station[station != NOWHERE]).tolist():
            arrivals, departures = (np.flatnonzero((station == own) & (is_departure == flag)) for flag in (False, True))
            tails, heads = np.repeat(arrivals, len(departures)), np.tile(departures, len(arrivals))
            useful = (run_of[tails] != run_of[heads]) | is_caught_up[run_of[tails]]
            least = self._steps(railway.change_times[own])
            columns = Kind.CHANGE, tails[useful], heads[useful], least, least + self._cycle - 1, self._cycle
            yield np.column_stack(np.broadcast_arrays(*columns))

    def _mirrors(self) -> Iterator[tuple[int, int]]:
        for out, back in zip(self._runs[0::2], self._runs[1::2], strict=True):
            yield from zip(out.events[:, 0].tolist(), back.events[::-1, 0].tolist(), strict=True)

    def timetable(self, times: Ints) -> PeriodTimetable:
        durations, trains = self.network.activities.durations(times) * self._step, []
        for least, run, along in zip(self.railway.least_trains, self._runs, self._along, strict=True):
            start = int(times[run.events[0, 0]]) % self._interval(run.line) * self._step
            clock = tuple(accumulate(durations[along.start : along.stop].tolist(), initial=start))
            trains.append(least._replace(arrival=(start, *clock[1::2]), departure=(*clock[0::2], clock[-1])))
        return PeriodTimetable(self.railway, tuple(trains))

    def times(self, trains: Sequence[Train]) -> Ints:
        """Of the events, for the first train of each line and direction."""
        times = np.zeros(self.network.size, np.int64)
        for train, run in zip(trains, self._runs, strict=True):
            repeats = np.arange(0, self._cycle, self._interval(run.line))
            times[run.events] = (np.array(event_times(train))[:, None] // self._step + repeats) % self._cycle
        return times
