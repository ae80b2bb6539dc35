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
from typing import IO, TYPE_CHECKING

from railplan.core.errors import InputError, suggest
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Stops
from railplan.core.result import Result
from railplan.formats.atomic import replacing, replacing_files
from railplan.formats.geography import require_located
from railplan.formats.gtfs.feed import seconds_of
from railplan.formats.gtfs.service import WEEKDAYS, date_of
from railplan.formats.spreadsheet import Grid

if TYPE_CHECKING:
    from railplan.formats.writers import Gtfs

_RAIL, _AGENCY, _SERVICE = 2, "railplan", "daily"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _time(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _trips(result: Result, first: int, last: int) -> Iterator[tuple[str, str, int, Stops, float]]:
    """Each trip's line, id, direction, stops and start. A line's trains divide the hours into equal parts."""
    for line in result.plan.lines:
        trains = int(sum((line.trains or {}).values()))
        for direction, stops in enumerate((line.stops, line.stops[::-1])):
            for train in range(trains):
                start = first + (train + 0.5) * (last - first) / trains
                yield _one_line(line.id or ""), _one_line(f"{line.id}:{direction}:{train + 1}"), direction, stops, start


def _calls(instance: Instance, trip: str, stops: Stops, start: float) -> Iterator[Sequence[object]]:
    distances = accumulate(instance.link_km[instance.links_along(stops)].tolist(), initial=0.0)
    for order, (stop, clock, km) in enumerate(
        zip(stops, instance.course(Line(stops)).departure, distances, strict=True), 1
    ):
        arrival = clock - instance.dwell_ticks if order > 1 else clock
        departure = clock if order < len(stops) else arrival
        times = (_time(round(start) + ticks * 60 / TICKS_PER_MINUTE) for ticks in (arrival, departure))
        yield trip, *times, _one_line(instance.stations[stop].id), order, round(km, 6), 1


def _period(options: Gtfs) -> list[str]:
    first = date_of(str(options.start_date)) if options.start_date else datetime.date.today()
    if not 1 <= options.days <= (datetime.date.max - first).days:
        raise InputError(f"days must be a whole number from 1, not {options.days}.")
    return [day.isoformat().replace("-", "") for day in (first, first + datetime.timedelta(options.days - 1))]


def _tables(result: Result, options: Gtfs) -> dict[str, Grid]:
    instance, lines, period = result.instance, result.plan.lines, _period(options)
    served = [instance.stations[stop] for stop in sorted({stop for line in lines for stop in line.stops})]
    require_located(served, "GTFS")
    first, last = seconds_of(options.first), seconds_of(options.last)
    if last <= first:
        raise InputError(f"last ({options.last}) must be after first ({options.first}). Hours may go on past 24.")
    if options.timezone != "UTC" and (zones := zoneinfo.available_timezones()) and options.timezone not in zones:
        raise InputError(f"Unknown timezone {options.timezone!r}.{suggest(options.timezone, zones)}")
    if not options.url.startswith(("http://", "https://")):
        raise InputError(f"url must start with https:// or http://, unlike {options.url!r}.")
    agency, trips = _one_line(options.agency or instance.name), list(_trips(result, first, last))
    ends = {line.id: _one_line(instance.describe((line.stops[0], line.stops[-1]))) for line in lines}
    return {
        "agency.txt": Grid(
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            [(_AGENCY, agency, options.url, options.timezone)],
        ),
        "calendar.txt": Grid(("service_id", *WEEKDAYS, "start_date", "end_date"), [(_SERVICE, *[1] * 7, *period)]),
        "stops.txt": Grid(
            ("stop_id", "stop_name", "stop_lat", "stop_lon"),
            [(_one_line(s.id), _one_line(s.label), f"{s.lat:.7f}", f"{s.lon:.7f}") for s in served],
        ),
        "routes.txt": Grid(
            ("route_id", "agency_id", "route_short_name", "route_long_name", "route_type"),
            [(_one_line(name or ""), _AGENCY, _one_line(name or ""), long, _RAIL) for name, long in ends.items()],
        ),
        "trips.txt": Grid(
            ("route_id", "service_id", "trip_id", "direction_id"),
            [(line, _SERVICE, trip, direction) for line, trip, direction, _, _ in trips],
        ),
        "stop_times.txt": Grid(
            (
                "trip_id",
                "arrival_time",
                "departure_time",
                "stop_id",
                "stop_sequence",
                "shape_dist_traveled",
                "timepoint",
            ),
            (call for _, trip, _, stops, start in trips for call in _calls(instance, trip, stops, start)),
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
