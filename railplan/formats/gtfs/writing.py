"""Writes a result as a feed in which each line's trains are evenly spaced."""

from __future__ import annotations

import csv
import datetime
import io
import zipfile
import zoneinfo
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import IO, TYPE_CHECKING, NamedTuple

from attrs import evolve

from railplan.core.errors import InputError, suggest
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import Parameters
from railplan.core.model.plan import Line
from railplan.core.result import Result
from railplan.formats.atomic import replacing, replacing_files
from railplan.formats.geography import require_located
from railplan.formats.gtfs.calendar import WEEKDAYS, date_of
from railplan.formats.gtfs.feed import seconds_of
from railplan.formats.gtfs.routes import OWN_AGENCY, OWN_COLUMNS
from railplan.formats.gtfs.runs import DAY
from railplan.formats.spreadsheet import Grid

if TYPE_CHECKING:
    from railplan.formats.writers import Gtfs

_RAIL, _SERVICE = 2, "daily"
_LAST = "22:00"  # for a plan that has no period of its own
_CALL_COLUMNS = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence", "shape_dist_traveled")


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _time(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


class _Hours(NamedTuple):
    """In seconds."""

    first: int
    last: float
    period: float  # in which a line runs its trains once


class _Trip(NamedTuple):
    line: Line
    id: str
    direction: int
    start: float


def _hours(parameters: Parameters, options: Gtfs) -> _Hours:
    first, period = seconds_of(options.first), parameters.period_min * 60
    if parameters.periods or (parameters.uses_service_model and options.last is None):
        return _Hours(first, first + min(period, DAY), period)
    if (last := seconds_of(options.last or _LAST)) <= first:
        raise InputError(
            f"last ({options.last or _LAST}) must be after first ({options.first}). Hours may go on past 24."
        )
    return _Hours(first, last, period if parameters.uses_service_model else last - first)


def _trips(lines: Sequence[Line], hours: _Hours) -> Iterator[_Trip]:
    """Each train leaves in the middle of its headway. A line has at least one, however short the hours are."""
    for line in lines:
        headway = min(hours.period / line.frequency, hours.last - hours.first)
        for direction in (0, 1):
            for train in range(round((hours.last - hours.first) / headway)):
                name = _one_line(f"{line.id}:{direction}:{train + 1}")
                yield _Trip(line, name, direction, hours.first + (train + 0.5) * headway)


def _days_trips(result: Result) -> Iterator[_Trip]:
    """Each train is halfway through its run in the middle of its headway, so that a reader finds it in its period."""
    for line, course in zip(result.plan.lines, result.assignment.courses, strict=True):
        middles = []
        for period in result.instance.parameters.periods:
            trains = sum(line.trains_in(period.name).values())
            middles += [period.time_after((train + 0.5) * period.minutes / trains) for train in range(trains)]
        for direction in (0, 1):
            for number, middle in enumerate(sorted(middles), 1):
                start = 60 * (middle - course.minutes / 2)
                yield _Trip(
                    line, _one_line(f"{line.id}:{direction}:{number}"), direction, start % DAY if start < 0 else start
                )


def _calls(instance: Instance, trip: _Trip) -> Iterator[Sequence[object]]:
    """A pass is a row at which nobody may board or alight, so that the feed also holds the line's path."""
    line = evolve(trip.line, stops=trip.line.stops[::-1]) if trip.direction else trip.line
    course = instance.course(line)
    distances = accumulate(instance.link_km[course.links].tolist(), initial=0.0)
    for place, (stop, km) in enumerate(zip(line.stops, distances, strict=True)):
        passes, arrival = stop in line.passes, course.arrival[place]
        departure = arrival if passes or stop == line.stops[-1] else course.departure[place]
        times = (_time(round(trip.start) + ticks * 60 / TICKS_PER_MINUTE) for ticks in (arrival, departure))
        station = _one_line(instance.stations[stop].id)
        yield trip.id, *times, station, place + 1, round(km, 6), int(passes), int(passes), int(not passes)


def _routes(instance: Instance, lines: Sequence[Line], hours: _Hours) -> Grid:
    """Under the service model, columns of our own hold what a timetable cannot say."""
    rows, is_extended = [], instance.parameters.uses_service_model
    for line in lines:
        name, ends = _one_line(line.id or ""), _one_line(instance.describe((line.stops[0], line.stops[-1])))
        service = instance.service_of(line).service
        own = _one_line(service.name), service.pass_saves_min, service.speed_kmh, (hours.last - hours.first) / 60
        rows.append((name, OWN_AGENCY, name, ends, _RAIL, *(own if is_extended else ())))
    header = ("route_id", "agency_id", "route_short_name", "route_long_name", "route_type")
    return Grid(header + OWN_COLUMNS if is_extended else header, rows)


def _dates(options: Gtfs) -> list[str]:
    first = date_of(str(options.start_date)) if options.start_date else datetime.date.today()
    if not 1 <= options.days <= (datetime.date.max - first).days:
        raise InputError(f"days must be a whole number from 1, not {options.days}.")
    return [day.isoformat().replace("-", "") for day in (first, first + datetime.timedelta(options.days - 1))]


def _tables(result: Result, options: Gtfs) -> dict[str, Grid]:
    instance, lines, dates = result.instance, result.plan.lines, _dates(options)
    served = [instance.stations[stop] for stop in sorted({stop for line in lines for stop in line.stops})]
    require_located(served, "GTFS")
    hours = _hours(instance.parameters, options)
    if options.timezone != "UTC" and (zones := zoneinfo.available_timezones()) and options.timezone not in zones:
        raise InputError(f"Unknown timezone {options.timezone!r}.{suggest(options.timezone, zones)}")
    if not options.url.startswith(("http://", "https://")):
        raise InputError(f"url must start with https:// or http://, unlike {options.url!r}.")
    agency = _one_line(options.agency or instance.name)
    trips = list(_days_trips(result) if instance.periods else _trips(lines, hours))
    return {
        "agency.txt": Grid(
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            [(OWN_AGENCY, agency, options.url, options.timezone)],
        ),
        "calendar.txt": Grid(("service_id", *WEEKDAYS, "start_date", "end_date"), [(_SERVICE, *[1] * 7, *dates)]),
        "stops.txt": Grid(
            ("stop_id", "stop_name", "stop_lat", "stop_lon"),
            [(_one_line(s.id), _one_line(s.label), f"{s.lat:.7f}", f"{s.lon:.7f}") for s in served],
        ),
        "routes.txt": _routes(instance, lines, hours),
        "trips.txt": Grid(
            ("route_id", "service_id", "trip_id", "direction_id"),
            [(_one_line(trip.line.id or ""), _SERVICE, trip.id, trip.direction) for trip in trips],
        ),
        "stop_times.txt": Grid(
            (*_CALL_COLUMNS, "pickup_type", "drop_off_type", "timepoint"),
            (call for trip in trips for call in _calls(instance, trip)),
        ),
    }


def _write(file: IO[bytes], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with io.TextIOWrapper(file, "utf-8", newline="") as text:
        writer = csv.writer(text)
        writer.writerow(header)
        writer.writerows(rows)


def write_gtfs(result: Result, path: Path, options: Gtfs) -> None:
    tables = _tables(result, options)
    if path.suffix.lower() == ".zip":
        with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, table in tables.items():
                _write(archive.open(name, "w"), *table)
    else:
        with replacing_files(path) as stage:
            for name, table in tables.items():
                _write((stage / name).open("wb"), *table)
