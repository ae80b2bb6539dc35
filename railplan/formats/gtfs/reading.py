"""Reads the stations, links and today's lines of a rail feed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from statistics import median

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import Parameters
from railplan.core.model.plan import Line, Plan, Stops, canonical
from railplan.formats.draft import Draft
from railplan.formats.findings import Findings
from railplan.formats.gtfs.feed import open_feed
from railplan.formats.gtfs.runs import Run, read_runs, read_stops
from railplan.formats.gtfs.service import trips_of_day
from railplan.formats.gtfs.tracks import Tracks
from railplan.formats.native.demand import read_chosen_demand, read_demand
from railplan.formats.native.parameters import read_parameter_file
from railplan.formats.options import ReadOptions
from railplan.formats.plans.baseline import with_baseline
from railplan.formats.tables.files import folder_tables


def _simple_parts(path: Stops) -> Iterator[Stops]:
    """A ring or a reversal is cut just before it comes to a station again."""
    part = [path[0]]
    for stop in path[1:]:
        if stop in part:
            yield tuple(part)
            part = [part[-1]]
        part.append(stop)
    yield tuple(part)


def _todays_lines(runs: Sequence[Run], tracks: Tracks, instance: Instance, findings: Findings) -> Plan:
    trains: Counter[Stops] = Counter()
    routes: dict[Stops, str] = {}
    for run in runs:
        parts = list(_simple_parts(tracks.path(run)))
        if len(parts) > 1:
            findings.notice("Trains that pass a station twice were cut into several lines there.")
        for part in parts:
            trains[part] += run.trip.runs
            routes.setdefault(canonical(part), run.trip.route)
    kind, lines = instance.parameters.trains[0].name, dict[str, Line]()
    each_way = {path: max(trains[path], trains[path[::-1]]) for path in routes}
    for path in sorted(routes, key=lambda path: (routes[path], -each_way[path])):
        names = (routes[path] if number == 1 else f"{routes[path]}.{number}" for number in count(1))
        name = next(name for name in names if name not in lines)
        lines[name] = Line(path, {kind: each_way[path]}, name)
    findings.notice(
        f"Today's lines have the trains of their busier direction, all of type {kind!r}: GTFS has no seats."
    )
    return Plan(lines.values())


def _take_dwell(runs: Sequence[Run], draft: Draft) -> None:
    stays = [
        call.departure - call.arrival
        for run in runs
        for call in run.calls[1:-1]
        if call.arrival is not None and call.departure is not None
    ]
    if stays:
        draft.parameters["dwell_min"] = dwell = min(round(median(stays) / 60, 3), Parameters().transfer_min)
        draft.findings.notice(f"The median dwell of the timetable is {dwell:g} min.")


def read_gtfs(path: Path, options: ReadOptions) -> Instance:
    draft = Draft(path.resolve().name.removesuffix(".zip"), path, options)
    with open_feed(path, options.encoding, draft.findings) as feed:
        trips, stops = trips_of_day(feed, options.routes, options.date), read_stops(feed)
        runs = read_runs(feed, trips, stops)
    if not runs:
        raise InputError(f"{path / 'stop_times.txt'} has no trip of the day that calls at two stations.")
    served = {call.station for run in runs for call in run.calls}
    draft.require_size(len(served), f"{path} (--routes takes a part of it)")
    for station in {station.id: station for station in stops.values() if station.id in served}.values():
        draft.add_station(station, str(path / "stops.txt"))
    tracks = Tracks(runs, draft, str(path / "stop_times.txt"))
    _take_dwell(runs, draft)
    if not read_chosen_demand(draft) and path.is_dir():
        with draft.findings.collecting():
            if sheet := folder_tables(path, options.encoding, draft.findings)("demand"):
                read_demand(sheet, draft)
    if path.is_dir():
        read_parameter_file(path, draft)
    instance = draft.finish()
    return with_baseline(instance, lambda findings: _todays_lines(runs, tracks, instance, findings))
