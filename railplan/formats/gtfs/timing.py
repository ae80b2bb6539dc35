"""Fits the links' times and the services to the timetable."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from math import inf
from statistics import median
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railplan.core.model.arrays import ticks
from railplan.core.model.course import Course, ServiceRules
from railplan.core.model.instance import Link, Station
from railplan.core.model.parameters import Parameters, Service
from railplan.core.model.plan import Stops
from railplan.formats.findings import Findings, counted
from railplan.formats.gtfs.geometry import straight_km
from railplan.formats.gtfs.trains import Train

SHORTEST_MIN = 0.5  # for a link that a timetable in whole minutes passes in no time
LOCAL, EXPRESS = "local", "express"
MINOR_RANK = 0
_MINOR_SHARE = 0.1
_MOST_SAVED_MIN = 10

Ends = tuple[int, int]


class Ride(NamedTuple):
    """A stretch that a line can run: it comes to no station twice."""

    stops: Stops
    passes: frozenset[int]


def rides_of(train: Train) -> list[Ride]:
    return cut_into_rides(train.path, train.passed)


def cut_into_rides(path: Stops, passed: frozenset[int]) -> list[Ride]:
    """A ring or a reversal is cut at the last call before it comes to a station again, in both directions alike."""
    cuts = [0]
    if len(set(path)) < len(path):
        if path[::-1] < path:
            back = cut_into_rides(path[::-1], frozenset(len(path) - 1 - place for place in passed))
            return [ride._replace(stops=ride.stops[::-1]) for ride in reversed(back)]
        for place in range(1, len(path)):
            while path[place] in path[cuts[-1] : place]:
                cuts.append(max((p for p in range(cuts[-1] + 1, place) if p not in passed), default=place - 1))
    return [
        Ride(path[start : end + 1], frozenset(path[place] for place in passed if start < place < end))
        for start, end in pairwise([*cuts, len(path) - 1])
    ]


def service_name(train: Train) -> str | None:
    """None, unless the train is from an exported plan."""
    exported = train.trip.route.exported
    return exported.service.name if exported and exported.service else None


class _Sample(NamedTuple):
    """One train's time over one link."""

    doubt: tuple[bool, ...]  # the samples with the least are used
    minutes: float
    passed_ends: int


def _ends(a: int, b: int) -> Ends:
    return min(a, b), max(a, b)


def _samples(trains: Sequence[Train], chosen: Sequence[Train]) -> dict[Ends, list[_Sample]]:
    """For each link its best samples: from calls before passes, timed before untimed, and in the period if any are."""
    found = defaultdict(list)
    in_period = set(map(id, chosen))
    for train in trains:
        for (start, a), (end, b) in pairwise(zip(train.places, train.calls, strict=True)):
            if end == start + 1:
                passed = 2 - a.served - b.served
                doubt = passed > 0, not (a.timed and b.timed), id(train) not in in_period
                sample = _Sample(doubt, (b.arrival - a.departure) / 60, passed)
                found[_ends(train.path[start], train.path[end])].append(sample)
    least = {ends: min(sample.doubt for sample in own) for ends, own in found.items()}
    return {ends: [sample for sample in own if sample.doubt == least[ends]] for ends, own in found.items()}


def _link_minutes(samples: Mapping[Ends, list[_Sample]]) -> Callable[[float], dict[Ends, float]]:
    """The links' times for any saving. Where trains only pass a link's end, their time lacks half of the saving."""
    medians = {
        ends: (median(sample.minutes for sample in own), median(sample.passed_ends for sample in own))
        for ends, own in samples.items()
    }
    return lambda saving: {ends: round(time + passed * saving / 2, 3) for ends, (time, passed) in medians.items()}


def _exported_minutes(trains: Sequence[Train]) -> dict[Ends, float]:
    """An export takes a pass's saving off the next link, and a top speed only makes a link slower."""
    found: dict[Ends, float] = {}
    for train in trains:
        exported, before = train.trip.route.exported, 0.0
        saving = exported.service.pass_saves_min if exported and exported.service else 0.0
        for stops, (a, b) in zip(pairwise(train.path), pairwise(train.calls), strict=True):
            time = (b.arrival - a.departure) / 60
            before = time if a.served else time + min(saving, before / 2, time)
            found[_ends(*stops)] = min(round(before, 3), found.get(_ends(*stops), inf))
    return found


def _lengths(trains: Sequence[Train]) -> dict[Ends, float]:
    found = defaultdict(list)
    for train in trains:
        for (start, _), (end, call) in pairwise(zip(train.places, train.calls, strict=True)):
            if end == start + 1 and call.km:
                found[_ends(train.path[start], train.path[end])].append(call.km)
    return {ends: median(lengths) for ends, lengths in found.items()}


def _fitted_saving(
    trains: Sequence[Train], link_minutes: Callable[[float], dict[Ends, float]], dwell_min: float
) -> float:
    """The time saved by a pass that brings the trains closest to their timetabled times."""
    timetabled = defaultdict(list)
    for train in trains:
        if train.minutes and len(rides := rides_of(train)) == 1:
            timetabled[rides[0]].append(train.minutes)
    number = {ends: index for index, ends in enumerate(link_minutes(0))}
    links = {ride: [number[_ends(*pair)] for pair in pairwise(ride.stops)] for ride in timetabled}
    parameters = Parameters(dwell_min=dwell_min)

    def error(saving: float) -> float:
        running = [ticks(time or SHORTEST_MIN) for time in link_minutes(saving).values()]
        rules = ServiceRules(Service(EXPRESS, pass_saves_min=saving), frozenset(), frozenset(), (), running)
        total = 0.0
        for ride, times in timetabled.items():
            model = Course(ride.stops, ride.passes, links[ride], 0.0, rules, parameters).minutes
            total += sum(abs(model / time - 1) for time in times)
        return round(total, 9)

    rough = min(np.arange(0, _MOST_SAVED_MIN + 0.1, 0.5).tolist(), key=error)
    return float(min(np.arange(max(rough - 0.45, 0), rough + 0.5, 0.05).round(2).tolist(), key=error))


def minor_stations(trains: Sequence[Train]) -> set[int]:
    """Where so few trains call that passing makes no train an express."""
    coming = Counter(stop for train in trains for stop in train.path)
    passing = Counter(train.path[place] for train in trains for place in train.passed)
    return {stop for stop, count in passing.items() if count > (1 - _MINOR_SHARE) * coming[stop]}


def _exported_services(trains: Sequence[Train]) -> tuple[Service, ...]:
    """The first is one that calls everywhere, if there is any."""
    given = {e.service.name: e.service for train in trains if (e := train.trip.route.exported) and e.service}
    passing = {service_name(train) for train in trains if train.passed}
    services = [evolve(service, must_call=()) if name in passing else service for name, service in given.items()]
    return tuple(sorted(services, key=lambda service: service.name in passing)) or (Service(LOCAL),)


class Timing(NamedTuple):
    minutes: dict[Ends, float]  # of each link
    services: tuple[Service, ...]


def exported_timing(trains: Sequence[Train]) -> Timing:
    return Timing(_exported_minutes(trains), _exported_services(trains))


def fitted_timing(
    trains: Sequence[Train], chosen: Sequence[Train], minor: set[int], dwell_min: float, findings: Findings
) -> Timing:
    """For the links of all the day's trains. Those that are `chosen`, for the period, set the times where they can."""
    link_minutes = _link_minutes(_samples(trains, chosen))
    findings.notice(f"Running times are medians of the timetable, and the mean dwell is {dwell_min:g} min.")
    if not (passing := [train for train in chosen if train.passed]):
        return Timing(link_minutes(0), (Service(LOCAL),))
    saving = _fitted_saving(passing, link_minutes, dwell_min)
    expresses = sum(any(train.path[place] not in minor for place in train.passed) for train in passing)
    text = f"A pass saves {saving:g} min besides the dwell, as fitted to the timetable."
    services = [Service(LOCAL, must_call=MINOR_RANK + 1, pass_saves_min=saving) if minor else Service(LOCAL)]
    if expresses:
        services.append(Service(EXPRESS, must_call=(), pass_saves_min=saving))
        text += f" Express lines have {counted(expresses, 'train run')}."
    if minor:
        text += f" Even local lines may pass {counted(len(minor), 'station')} where under a tenth of the trains call."
    findings.notice(text)
    return Timing(link_minutes(saving), tuple(services))


def links_of(timing: Timing, trains: Sequence[Train], stations: Sequence[Station], findings: Findings) -> list[Link]:
    minutes, measured = {ends: time or SHORTEST_MIN for ends, time in timing.minutes.items()}, _lengths(trains)
    if instant := sum(not time for time in timing.minutes.values()):
        findings.notice(f"{counted(instant, 'link')} without running time got {SHORTEST_MIN} min.")
    lengths = {(a, b): round(measured.get((a, b)) or straight_km(stations[a], stations[b]), 3) for a, b in minutes}
    speeds = [km / minutes[ends] for ends, km in lengths.items() if km]
    text = f"Of {counted(len(minutes), 'length')}, {len(measured):,} are from the feed's distances or shapes."
    if (straight := len(speeds) - len(measured)) > 0:
        text += f" Straight lines, which are too short, stand for {straight:,}."
    if speeds and (unknown := [ends for ends, km in lengths.items() if not km]):
        lengths |= {ends: round(minutes[ends] * median(speeds), 3) for ends in unknown}
        text += f" For lack of coordinates, the running time at the median speed stands for {len(unknown):,}."
    findings.notice(text)
    return [Link(*ends, lengths[ends] or None, time) for ends, time in minutes.items()]
