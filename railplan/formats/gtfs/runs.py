"""The stations at which each train calls, and when."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.core.model.instance import Station
from railplan.formats.findings import counted, quoted
from railplan.formats.gtfs.feed import Feed, seconds_of, whole
from railplan.formats.gtfs.service import Trip

MAX_CALLS = 3_000_000  # on the chosen day and routes
_OPTIONAL = ("arrival_time", "departure_time", "shape_dist_traveled", "pickup_type", "drop_off_type")


class Call(NamedTuple):
    station: str
    arrival: float | None  # seconds
    departure: float | None
    distance: float | None  # along the trip, in the feed's unit
    row: int


class Run(NamedTuple):
    trip: Trip
    calls: list[Call]


def _decimal(text: str, name: str, limit: float = math.inf) -> float | None:
    try:
        value = float(text) if text else None
    except ValueError:
        raise InputError(f"{name} is {quoted(text)}, which is not a number.") from None
    if value is not None and not abs(value) < limit:
        raise InputError(f"{name} is {quoted(text)}, which is out of range.")
    return value


def read_stops(feed: Feed) -> dict[str, Station]:
    """For each stop and platform, the station that it belongs to."""
    stations, parents = {}, {}
    for row, cells in feed.rows("stops.txt", ("stop_id",), ("stop_name", "stop_lat", "stop_lon", "parent_station")):
        stop, name, north, east, parent = cells
        with feed.findings.collecting(feed.place("stops.txt", row)):
            if stop in stations:
                raise InputError(f"an earlier stop has the id {quoted(stop)} too.")
            lat, lon = _decimal(north, "stop_lat", 90.001), _decimal(east, "stop_lon", 180.001)
            stations[stop] = Station(stop, name or None, *((None, None) if None in (lat, lon) else (lat, lon)))
            if parent:
                parents[stop] = parent, row
    feed.findings.require_none()
    found = dict(stations)
    for stop, (parent, row) in parents.items():
        top = parents.get(parent, (parent,))[0]  # a boarding area's parent is a platform
        if top in stations:
            found[stop] = stations[top]
        else:
            text = f"{feed.place('stops.txt', row)}: the parent station {quoted(top)} does not exist, and was ignored."
            feed.findings.notice(text, "parent")
    return found


def _in_order(calls: list[Call], feed: Feed) -> list[Call]:
    """The calls with one for each stay at a station, however many platforms that takes."""
    merged: list[Call] = []
    clock = 0.0
    for call in calls:
        if call.arrival is not None and call.departure is not None:
            if not clock <= call.arrival <= call.departure:
                cause = "the time runs backwards. Times after midnight go on from 24:00:00."
                feed.findings.problem(f"{feed.place('stop_times.txt', call.row)}: {cause}", "backwards")
            clock = call.departure
        if merged and merged[-1].station == call.station:
            earlier = merged.pop()
            call = call._replace(arrival=earlier.arrival or call.arrival, departure=call.departure or earlier.departure)
        merged.append(call)
    return merged


def read_runs(feed: Feed, trips: Mapping[str, Trip], stops: Mapping[str, Station]) -> list[Run]:
    name, seconds, count = "stop_times.txt", cache(seconds_of), 0
    calls: defaultdict[str, dict[int, Call]] = defaultdict(dict)
    for row, cells in feed.rows(name, ("trip_id", "stop_id", "stop_sequence"), _OPTIONAL):
        if cells[0] not in trips:
            continue
        trip, stop, sequence, arrival, departure, distance, pickup, drop_off = cells
        if pickup == drop_off == "1":
            feed.findings.notice(f"{feed.place(name, row)}: nobody may board or alight, so this is no call.", "passing")
            continue
        if (count := count + 1) > MAX_CALLS:
            raise InputError(f"{feed.path} has over {MAX_CALLS:,} calls on that day. Choose fewer with --routes.")
        try:
            if stop not in stops:
                raise InputError(f"the stop {quoted(stop)} is not in stops.txt.")
            if (order := whole(sequence, "stop_sequence")) in calls[trip]:
                raise InputError(f"the trip {quoted(trip)} has the stop_sequence {order} twice.")
            arrives, departs = (
                seconds(text) if text else None for text in (arrival or departure, departure or arrival)
            )
            calls[trip][order] = Call(stops[stop].id, arrives, departs, _decimal(distance, "shape_dist_traveled"), row)
        except InputError as error:
            feed.findings.problem(f"{feed.place(name, row)}: {error}", str(error))
    runs = [Run(trips[trip], _in_order([own[key] for key in sorted(own)], feed)) for trip, own in calls.items()]
    feed.findings.require_none()
    if short := len(trips) - sum(len(run.calls) > 1 for run in runs):
        feed.findings.notice(f"{feed.path / name}: left out {counted(short, 'trip')} with fewer than two stations.")
    return [run for run in runs if len(run.calls) > 1]
