"""The stations at which each train calls, and when."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from math import isnan, nan
from statistics import fmean, median
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.core.model.instance import Station
from railplan.formats.findings import Findings, counted, quoted, some
from railplan.formats.gtfs.feed import Feed, decimal, seconds_of, whole
from railplan.formats.gtfs.geometry import straight_km
from railplan.formats.gtfs.trips import MAX_CALLS, Trip, too_many_calls

DAY = 86_400  # seconds, as all times here
LONGEST_DWELL = 600  # a longer stay is a layover, and counts as this in the mean
_FILE = "stop_times.txt"
_OPTIONAL = ("arrival_time", "departure_time", "shape_dist_traveled", "pickup_type", "drop_off_type")


class Call(NamedTuple):
    """A row of stop_times.txt. Its times are NaN until `with_all_times` has given them to the untimed rows."""

    station: str
    arrival: float
    departure: float
    timed: bool  # by the feed
    served: bool  # false where the train passes
    distance: float | None  # along the trip, in the feed's unit
    row: int
    km: float | None = None  # from the call before, once it is measured


class Run(NamedTuple):
    trip: Trip
    calls: list[Call]


def _read_calls(feed: Feed, trips: Mapping[str, Trip], stops: Mapping[str, Station]) -> dict[str, dict[int, Call]]:
    """By trip and stop_sequence."""
    seconds, count, muddled = cache(seconds_of), 0, set()
    calls: defaultdict[str, dict[int, Call]] = defaultdict(dict)
    for row, cells in feed.rows(_FILE, ("trip_id", "stop_id", "stop_sequence"), _OPTIONAL, only=trips):
        trip, stop, sequence, arrival, departure, distance, pickup, drop_off = cells
        if (count := count + (len(trips[trip].starts) or 1)) > MAX_CALLS:
            raise too_many_calls(feed)
        try:
            if stop not in stops:
                raise InputError(f"the stop {quoted(stop)} is not in stops.txt.")
            order = whole(sequence, "stop_sequence")
        except InputError as error:
            feed.skip(_FILE, row, error)
            continue
        arrives = departs = nan
        try:
            if arrival or departure:
                arrives, departs = seconds(arrival or departure), seconds(departure or arrival)
        except InputError as error:
            feed.skip(_FILE, row, error, "The call counts as untimed.")
        along = decimal(distance) if distance else None
        if distance and along is None:
            feed.skip(_FILE, row, f"shape_dist_traveled is {quoted(distance)}.", "It counts as missing.")
        call = Call(stops[stop].id, arrives, departs, not isnan(arrives), not pickup == drop_off == "1", along, row)
        if calls[trip].setdefault(order, call).station != call.station:
            cause = f"the trip {quoted(trip)} has the stop_sequence {order} twice."
            feed.skip(_FILE, row, cause, "The trip was left out.")
            muddled.add(trip)
    return {trip: own for trip, own in calls.items() if trip not in muddled}


def _forwards(calls: list[Call], feed: Feed) -> list[Call]:
    """The calls from the first timed one to the last, with a clock that goes on past midnight; or none."""
    timed = [place for place, call in enumerate(calls) if call.timed]
    if len(timed) < 2 <= len(calls):
        feed.skip(_FILE, calls[0].row, "a trip needs times at two stops at least.", "The trip was left out.")
    if len(timed) < 2:
        return []
    if (timed[0], timed[-1]) != (0, len(calls) - 1):
        untimed = calls[0] if timed[0] else calls[-1]
        feed.skip(_FILE, untimed.row, "a trip needs times at its first and last stop.", "Its untimed end was left out.")
    clock, days = 0.0, 0
    for place in timed:
        call, times = calls[place], []
        for time in (call.arrival, call.departure):
            if time + days * DAY < clock - DAY / 2:
                feed.skip(_FILE, call.row, "the clock starts again at midnight.", "It was read as going on from 24:00.")
                days += 1
            if time + days * DAY < clock:
                feed.skip(_FILE, call.row, "the time runs backwards.", "The trip was left out.")
                return []
            times.append(clock := time + days * DAY)
        if days:
            calls[place] = call._replace(arrival=times[0], departure=times[1])
    return calls[timed[0] : timed[-1] + 1]


def read_runs(feed: Feed, trips: Mapping[str, Trip], stops: Mapping[str, Station]) -> list[Run]:
    """A trip of frequencies.txt gives a run for each of its starts."""
    runs, given = [], _read_calls(feed, trips, stops)
    for trip, own in given.items():
        if calls := _forwards([own[order] for order in sorted(own)], feed):
            for shift in [start - calls[0].departure for start in trips[trip].starts] or [0]:
                moved = (c._replace(arrival=c.arrival + shift, departure=c.departure + shift) for c in calls)
                runs.append(Run(trips[trip], list(moved) if shift else calls))
    if short := [quoted(trip) for trip in trips if len(given.get(trip, ())) < 2]:
        text = f"left out {counted(len(short), 'trip')} with fewer than two usable rows: {some(short, 3)}."
        feed.findings.notice(f"{feed.path / _FILE}: {text}")
    return runs


def at_stations(run: Run, station_of: Mapping[str, str]) -> Run:
    """The run at merged stations, with one call for each stay, however many platforms that takes."""
    calls: list[Call] = []
    for call in run.calls:
        if (station := station_of[call.station]) != call.station:
            call = call._replace(station=station)
        if calls and calls[-1].station == station:
            first = calls.pop()
            call = first._replace(
                arrival=first.arrival if first.timed else call.arrival,
                departure=call.departure if call.timed else first.departure,
                timed=first.timed or call.timed,
                served=first.served or call.served,
            )
        calls.append(call)
    return Run(run.trip, calls)


def without_copies(runs: Iterable[Run], findings: Findings) -> list[Run]:
    """Overlapping calendars and merged feeds list a train twice."""
    kept: dict[tuple[object, ...], Run] = {}
    for run in runs:
        key = (run.calls[0].departure, run.calls[-1].arrival, *(call.station for call in run.calls))
        if (first := kept.setdefault(key, run)) is not run:
            text = f"The trip {quoted(run.trip.id)} is identical to {quoted(first.trip.id)}, and was left out."
            findings.notice(text, "identical")
    return _without_near_copies(list(kept.values()), findings)


def _is_near_copy(run: Run, other: Run) -> bool:
    """Whether it has most of the other's calls, in their order, and no more. On another route, their times agree."""
    by_time = run.trip.route.name != other.trip.route.name
    theirs = ((call.station, by_time and call.departure) for call in other.calls)
    has_most = len(other.calls) < 2 * len(run.calls) and (len(run.calls) > 2 or not by_time)
    return has_most and all((call.station, by_time and call.departure) in theirs for call in run.calls)


def _without_near_copies(runs: list[Run], findings: Findings) -> list[Run]:
    """Of trips with the same ends and times, one that only omits calls is another version of the same train."""
    twins: defaultdict[tuple[object, ...], list[Run]] = defaultdict(list)
    copies = set()
    for run in sorted(runs, key=lambda run: -len(run.calls)):
        first, last = run.calls[0], run.calls[-1]
        longer = twins[first.station, first.departure, last.station, last.arrival]
        if whole_trip := next((other.trip for other in longer if _is_near_copy(run, other)), None):
            text = f"The trip {quoted(run.trip.id)} is a near copy of {quoted(whole_trip.id)}, with fewer calls"
            findings.notice(f"{text}, and was left out.", "near copy")
            copies.add(id(run))
        else:
            longer.append(run)
    return [run for run in runs if id(run) not in copies]


def mean_dwell(journeys: Iterable[Sequence[Call]]) -> float:
    """In seconds. Unlike the median, it keeps the time of whole trips, which stay longer at large stations."""
    stays = [call.departure - call.arrival for calls in journeys for call in calls[1:-1] if call.timed and call.served]
    if not stays:
        return 0.0
    longest = max(LONGEST_DWELL, median(stays))
    return fmean(min(stay, longest) for stay in stays)


def _interpolated(span: Sequence[Call], stations: Mapping[str, Station], dwell: float) -> Iterator[Call]:
    """The untimed calls between two timed ones. They share its running time by length."""
    measured = [call.km or 0.0 for call in span[1:]]
    straight = [straight_km(stations[a.station], stations[b.station]) for a, b in pairwise(span)]
    lengths = next((lengths for lengths in (measured, straight) if all(lengths)), [1.0] * len(measured))
    total, stays = span[-1].arrival - span[0].departure, sum(call.served for call in span[1:-1])
    dwell = min(dwell, total / 2 / max(stays, 1))
    clock = span[0].departure
    for call, length in zip(span[1:-1], lengths, strict=False):
        arrival = clock + (total - stays * dwell) * length / sum(lengths)
        clock = arrival + dwell if call.served else arrival
        yield call._replace(arrival=arrival, departure=clock)


def with_all_times(run: Run, stations: Mapping[str, Station], dwell: float) -> Run:
    calls = list(run.calls)
    for first, last in pairwise(place for place, call in enumerate(run.calls) if call.timed):
        if last > first + 1:
            calls[first + 1 : last] = _interpolated(calls[first : last + 1], stations, dwell)
    return Run(run.trip, calls)


def in_service(run: Run, stations: set[str]) -> Run:
    """The run from its first call for passengers to its last, without the timing points that are no `stations`."""
    served = [place for place, call in enumerate(run.calls) if call.served]
    calls: list[Call] = []
    skipped: list[float | None] = []
    for call in run.calls[served[0] : served[-1] + 1] if served else ():
        if call.station not in stations:
            skipped.append(call.km)
            continue
        if skipped:
            lengths = [km or 0.0 for km in (*skipped, call.km)]
            call, skipped = call._replace(km=sum(lengths) if all(lengths) else None), []
        calls.append(call)
    return Run(run.trip, calls)
