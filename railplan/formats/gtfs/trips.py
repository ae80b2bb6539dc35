"""Which trips run on the service day."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.core.model.instance import Station
from railplan.formats.findings import quoted
from railplan.formats.gtfs.calendar import WEEKDAYS, Calendar, date_of, is_weekend
from railplan.formats.gtfs.feed import Feed, seconds_of, whole
from railplan.formats.gtfs.routes import OTHER, Route, mode_of

MAX_CALLS = 3_000_000  # on the chosen day and routes
WEEKEND_WEIGHT = 0.5  # published demand is nearly always a weekday's


class Trip(NamedTuple):
    id: str
    route: Route
    block: str  # trips of one block are run by one vehicle
    shape: str
    starts: tuple[int, ...]  # from frequencies.txt, in seconds; without any it runs once, at its own times


class Day(NamedTuple):
    date: datetime.date
    trips: dict[str, Trip]

    def __str__(self) -> str:
        return f"{WEEKDAYS[self.date.weekday()].title()} {self.date}"


def too_many_calls(feed: Feed) -> InputError:
    return InputError(f"{feed.path} has over {MAX_CALLS:,} calls on one day. Choose fewer with --routes.")


def _starts(feed: Feed) -> dict[str, list[range]]:
    starts = defaultdict(list)
    if (name := "frequencies.txt") in feed.files:
        for row, (trip, first, end, headway) in feed.rows(name, ("trip_id", "start_time", "end_time", "headway_secs")):
            with feed.skipping(name, row):
                if not (step := whole(headway, "headway_secs")) or seconds_of(end) < seconds_of(first):
                    raise InputError("headway_secs must be above 0, and end_time must not be before start_time.")
                starts[trip].append(range(seconds_of(first), max(seconds_of(end), seconds_of(first) + 1), step))
    return starts


def _trips_by_service(feed: Feed, routes: Mapping[str, Route], calendar: Calendar) -> dict[str, list[Trip]]:
    name, starts, services, seen, repeats = "trips.txt", _starts(feed), defaultdict(list), set(), 0
    optional = "block_id", "shape_id", "trip_route_type"
    for row, cells in feed.rows(name, ("trip_id", "route_id", "service_id"), optional):
        trip, route, service, block, shape, kind = cells
        if route not in routes:
            continue
        if kind.isdecimal() and routes[route].mode != OTHER and not mode_of(int(kind[:12])):
            feed.skip(name, row, f"by its trip_route_type, the trip {quoted(trip)} is no train.")
        elif service not in calendar.services:
            feed.skip(name, row, f"the service {quoted(service)} is in no calendar.", "Its trip never runs.")
        elif (trip, service) in seen:
            feed.skip(name, row, f"an earlier trip has the id {quoted(trip)} too.")
        else:
            seen.add((trip, service))
            if (repeats := repeats + sum(map(len, starts[trip]))) > MAX_CALLS:
                raise too_many_calls(feed)
            own = tuple(start for hours in starts[trip] for start in hours)
            services[service].append(Trip(trip, routes[route], block, shape, own))
    return services


def _train_finder(feed: Feed, stops: Mapping[str, Station]) -> Callable[[Trip], list[Hashable]]:
    """Gives a key for each run of a trip. Copies of a train, at the same stations and time, have the same key."""
    visited: defaultdict[str, int] = defaultdict(int)
    first: dict[str, tuple[int, str]] = {}
    names = {stop: station.label for stop, station in stops.items()}

    @cache
    def seconds(text: str) -> int | None:
        try:
            return seconds_of(text)
        except InputError:
            return None

    quiet = feed.quietly()  # the chosen day's rows are read again, and their faults told then
    for _, (trip, stop, time) in quiet.rows("stop_times.txt", ("trip_id", "stop_id"), ("departure_time",)):
        name = names.get(stop, stop)
        visited[trip] += hash(name)  # a sum, since the rows may come in any order
        if (clock := seconds(time)) is not None and (trip not in first or clock < first[trip][0]):
            first[trip] = clock, name

    def trains(trip: Trip) -> list[Hashable]:
        if trip.id not in first:
            return []
        clock, origin = first[trip.id]
        return [(visited[trip.id], origin, start) for start in trip.starts or [clock]]

    return trains


def choose_day(
    feed: Feed, routes: Mapping[str, Route], stops: Mapping[str, Station], date: str | datetime.date | None
) -> Day:
    """Without a date, the first weekday with the most trains, unless a weekend day has twice as many.

    A train that is listed twice counts once.
    """
    calendar = Calendar(feed)
    services = _trips_by_service(feed, routes, calendar)

    def busiest() -> datetime.date:
        days = calendar.distinct_days(services)
        if not days:
            raise feed.refusal(f"{feed.path}: no trip of the chosen routes runs on any day.")
        if len(days) == 1:
            return datetime.date.fromordinal(*days.values())
        trains_of = _train_finder(feed, stops)
        trains = {service: {key for trip in trips for key in trains_of(trip)} for service, trips in services.items()}

        def merit(running: frozenset[str]) -> tuple[float, bool, int]:
            count, weekend = len(set().union(*map(trains.__getitem__, running))), is_weekend(days[running])
            return count * (WEEKEND_WEIGHT if weekend else 1), weekend, -days[running]

        return datetime.date.fromordinal(days[max(days, key=merit)])

    day = busiest() if date is None else date if isinstance(date, datetime.date) else date_of(str(date))
    running = [trips for service, trips in services.items() if calendar.runs(service, day.toordinal())]
    if not running:
        raise feed.refusal(f"{feed.path}: no train runs on {day}. The busiest day is {busiest()}.")
    return Day(day, {trip.id: trip for trips in running for trip in trips})
