"""Writes a result as a feed."""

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
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line
from railplan.core.result import Result
from railplan.formats.atomic import replacing, replacing_files
from railplan.formats.geography import require_located
from railplan.formats.gtfs.calendar import WEEKDAYS, date_of
from railplan.formats.gtfs.feed import seconds_of
from railplan.formats.gtfs.routes import OWN_AGENCY, OWN_COLUMNS
from railplan.formats.gtfs.runs import DAY
from railplan.formats.gtfs.scheduling import Hours, Trip, scheduled_trips
from railplan.formats.spreadsheet import Grid

if TYPE_CHECKING:
    from railplan.formats.writers import Gtfs

_RAIL, _SERVICE = 2, "daily"
_NEEDS_TIME = 2  # a transfer_type
_LAST = "22:00"  # for a plan that has no period of its own
_CALL_COLUMNS = ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence", "shape_dist_traveled")


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _time(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _hours(result: Result, options: Gtfs) -> Hours:
    parameters = result.instance.parameters
    first, period = seconds_of(options.first), parameters.period_min * 60
    has_period = parameters.uses_service_model or result.timetable is not None
    if parameters.periods or (has_period and options.last is None):
        return Hours(first, first + min(period, DAY), period)
    if (last := seconds_of(options.last or _LAST)) <= first:
        raise InputError(
            f"last ({options.last or _LAST}) must be after first ({options.first}). Hours may go on past 24."
        )
    return Hours(first, last, period if has_period else last - first)


def _calls(instance: Instance, name: str, trip: Trip, with_passes: bool) -> Iterator[Sequence[object]]:
    """A pass is a row at which nobody may board or alight, so that the feed also holds the line's path."""
    links = instance.links_along(tuple(halt.station for halt in trip.halts))
    distances = accumulate(instance.link_km[links].tolist(), initial=0.0)
    for place, ((stop, *seconds), km) in enumerate(zip(trip.halts, distances, strict=True), 1):
        if not (passes := stop in trip.line.passes) or with_passes:
            times, station = (_time(round(trip.start) + time) for time in seconds), instance.stations[stop].id
            yield name, *times, _one_line(station), place, round(km, 6), int(passes), int(passes), int(not passes)


def _routes(instance: Instance, lines: Sequence[Line], hours: Hours, agency_id: str) -> Grid:
    """Under the service model, columns of our own hold what a timetable cannot say."""
    rows, is_extended = [], instance.parameters.uses_service_model and agency_id == OWN_AGENCY
    for line in lines:
        name, ends = _one_line(line.id or ""), _one_line(instance.describe((line.stops[0], line.stops[-1])))
        service = instance.service_of(line).service
        own = _one_line(service.name), service.pass_saves_min, service.speed_kmh, (hours.last - hours.first) / 60
        rows.append((name, agency_id, name, ends, _RAIL, *(own if is_extended else ())))
    header = ("route_id", "agency_id", "route_short_name", "route_long_name", "route_type")
    return Grid(header + OWN_COLUMNS if is_extended else header, rows)


def _transfers(instance: Instance, lines: Sequence[Line]) -> Grid:
    usual, rows = instance.parameters.timetable.change_min, []
    for station in (instance.stations[stop] for stop in sorted({stop for line in lines for stop in line.calls})):
        minutes = usual if station.change_min is None else station.change_min
        rows.append((_one_line(station.id), _one_line(station.id), _NEEDS_TIME, round(60 * minutes)))
    return Grid(("from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time"), rows)


def _dates(options: Gtfs) -> list[str]:
    first = date_of(str(options.start_date)) if options.start_date else datetime.date.today()
    if not 1 <= options.days <= (datetime.date.max - first).days:
        raise InputError(f"days must be a whole number from 1, not {options.days}.")
    return [day.isoformat().replace("-", "") for day in (first, first + datetime.timedelta(options.days - 1))]


def _tables(result: Result, options: Gtfs) -> dict[str, Grid]:
    instance, lines, dates = result.instance, result.plan.lines, _dates(options)
    with_passes = result.timetable is None
    listed = {stop for line in lines for stop in (line.stops if with_passes else line.calls)}
    served = [instance.stations[stop] for stop in sorted(listed)]
    require_located(served, "GTFS")
    hours = _hours(result, options)
    if options.timezone != "UTC" and (zones := zoneinfo.available_timezones()) and options.timezone not in zones:
        raise InputError(f"Unknown timezone {options.timezone!r}.{suggest(options.timezone, zones)}")
    if not options.url.startswith(("http://", "https://")):
        raise InputError(f"url must start with https:// or http://, unlike {options.url!r}.")
    agency = _one_line(options.agency or instance.name)
    # Our own id tells the reader that the rows are whole paths. Without it, it works out the tracks as for any feed.
    agency_id = OWN_AGENCY if with_passes or not any(line.passes for line in lines) else "1"
    trips = [(_one_line(name), trip) for name, trip in scheduled_trips(result, hours)]
    return {
        "agency.txt": Grid(
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            [(agency_id, agency, options.url, options.timezone)],
        ),
        "calendar.txt": Grid(("service_id", *WEEKDAYS, "start_date", "end_date"), [(_SERVICE, *[1] * 7, *dates)]),
        "stops.txt": Grid(
            ("stop_id", "stop_name", "stop_lat", "stop_lon"),
            [(_one_line(s.id), _one_line(s.label), f"{s.lat:.7f}", f"{s.lon:.7f}") for s in served],
        ),
        "routes.txt": _routes(instance, lines, hours, agency_id),
        "trips.txt": Grid(
            ("route_id", "service_id", "trip_id", "direction_id"),
            [(_one_line(trip.line.id or ""), _SERVICE, name, trip.direction) for name, trip in trips],
        ),
        "stop_times.txt": Grid(
            (*_CALL_COLUMNS, "pickup_type", "drop_off_type", "timepoint"),
            (call for name, trip in trips for call in _calls(instance, name, trip, with_passes)),
        ),
        "transfers.txt": _transfers(instance, lines),
    }


def gtfs_losses(result: Result, options: Gtfs) -> Iterator[str]:
    periods = result.instance.parameters.periods
    if periods and (options.first, options.last) != (type(options)().first, None):
        yield "The periods give the hours of a day's trains, so first and last were not used."
    if result.timetable is None:
        yield (
            "This feed is no timetable: lines that share track are staggered, but trains may conflict and connections "
            "are left to chance. `railplan timetable` finds the minutes."
        )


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
