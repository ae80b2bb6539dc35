"""Reads the stations, links and today's lines of a rail feed."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby, pairwise
from pathlib import Path

from attrs import evolve

from railplan.core.errors import InputError, suggest
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import Parameters
from railplan.core.model.periods import period_at
from railplan.core.model.plan import Stops
from railplan.formats.directory import folded
from railplan.formats.draft import Draft
from railplan.formats.findings import counted, quoted, some
from railplan.formats.gtfs.calendar import is_weekend
from railplan.formats.gtfs.feed import Feed, open_feed
from railplan.formats.gtfs.lengths import Sections, measured
from railplan.formats.gtfs.merging import Merge, Merger
from railplan.formats.gtfs.routes import read_routes
from railplan.formats.gtfs.runs import (
    Run,
    at_stations,
    in_service,
    mean_dwell,
    read_runs,
    with_all_times,
    without_copies,
)
from railplan.formats.gtfs.stops import read_stops, without_absurd_places
from railplan.formats.gtfs.timetable import FeedInstance, timetable_of
from railplan.formats.gtfs.timing import MINOR_RANK, exported_timing, fitted_timing, links_of, minor_stations
from railplan.formats.gtfs.today import todays_lines
from railplan.formats.gtfs.tracks import Tracks, Way
from railplan.formats.gtfs.trains import Train, with_through_trains, without_coupled_portions
from railplan.formats.gtfs.transfers import read_transfers
from railplan.formats.gtfs.trips import choose_day
from railplan.formats.native.demand import read_chosen_demand, read_demand, read_demand_by_period
from railplan.formats.native.parameters import read_parameter_file
from railplan.formats.options import ReadOptions, as_list
from railplan.formats.plans.baseline import with_baseline
from railplan.formats.tables.files import folder_tables


class _Reading:
    """The day's runs, with the draft's stations. Of an exported plan nothing is guessed, merged or left out."""

    def __init__(self, feed: Feed, draft: Draft) -> None:
        options, findings = draft.options, draft.findings
        routes = read_routes(feed, as_list(options.routes))
        stops = read_stops(feed)
        day = choose_day(feed, routes, stops.station_of, options.date)
        runs = read_runs(feed, day.trips, stops.station_of)
        self.draft, self.is_exported = draft, all(route.exported for route in routes.values())
        self.transfers = read_transfers(feed, stops.station_of)
        visited = {call.station for run in runs for call in run.calls}
        self.stations = {station.id: station for station in stops.station_of.values() if station.id in visited}
        if not self.is_exported:
            self.stations = without_absurd_places(self.stations, runs, findings)
        merger = Merger(self.stations, stops.parents, runs)
        for text in as_list(options.merge):
            merger.merge_by_hand(self._named(text, stops.aliases, feed))
        if options.merge_stops and not self.is_exported:
            merger.merge_platforms()
        self.runs, self.sections = self._prepared(runs, merger.station_of(), feed)
        if not self.runs:
            raise feed.refusal(f"{feed.path / 'stop_times.txt'} has no trip of the day that calls at two stations.")
        why = "No weekday has over half as many" if is_weekend(day.date.toordinal()) else "It is the busiest weekday"
        why = f" {why}; --date chooses another." if options.date is None else ""
        findings.notice(f"The service day is {day}, with {counted(len(self.runs), 'train run')}.{why}")
        if options.merge_stops and not self.is_exported:
            merger.merge_interchanges(self.transfers.walks)
        self.merges = self._add_stations(merger.merges(), stops.aliases, feed)

    def _named(self, text: str, aliases: set[tuple[str, str]], feed: Feed) -> list[str]:
        """The stations of one `--merge`. A name stands for all that have it."""
        found, served = set(), {pair for pair in aliases if pair[1] in self.stations}
        for name in map(str.strip, text.split("=")):
            own = {name} & self.stations.keys() or {key for alias, key in served if folded(alias) == folded(name)}
            if not own:
                hint = suggest(name, sorted(alias for alias, _ in served))
                raise InputError(f"--merge: no train of the day calls at a stop {quoted(name)} of {feed.path}.{hint}")
            found |= own
        if len(found) < 2:
            raise InputError(f"--merge {quoted(text)} names only one station. Write two or more as A=B.")
        return sorted(found)

    def _prepared(self, runs: list[Run], station_of: Mapping[str, str], feed: Feed) -> tuple[list[Run], Sections]:
        """The runs at merged platforms, with all their lengths and times."""
        runs = [merged for run in runs if len((merged := at_stations(run, station_of)).calls) > 1]
        if not self.is_exported:
            runs = without_copies(runs, feed.findings)
        runs, sections = measured(runs, self.stations, feed)
        dwell = mean_dwell(run.calls for run in runs)
        runs = [with_all_times(run, self.stations, dwell) for run in runs]
        served = {call.station for run in runs for call in run.calls if call.served or self.is_exported}
        runs = [at_stations(in_service(run, served), station_of) for run in runs]
        return [run for run in runs if len(run.calls) > 1], sections

    def _add_stations(self, groups: list[Merge], aliases: set[tuple[str, str]], feed: Feed) -> list[Merge]:
        """Returns the stations that were made of several stops."""
        used, directory = {call.station for run in self.runs for call in run.calls}, self.draft.directory
        groups = [group for group in groups if any(stop.id in used for stop in group.stops)]
        self.draft.require_size(len(groups), f"{feed.path} (--routes takes a part of it)")
        for group in groups:
            self.draft.add_station(group.station, str(feed.path / "stops.txt"))
        self.index = {stop.id: index for index, group in enumerate(groups) for stop in group.stops}
        for alias, station in aliases:
            if station in self.index:
                directory.add_alias(alias, self.index[station])
        merges = [group for group in groups if len(group.stops) > 1]
        if merges:
            self.draft.findings.notice(
                f"Merged {counted(sum(len(merge.stops) for merge in merges), 'stop')} into "
                f"{counted(len(merges), 'station')} by name, distance, transfers.txt or --merge. `railplan check` "
                "lists them, and --no-merge keeps them apart."
            )
        return merges

    def _path(self, way: Way) -> Stops:
        return tuple(index for index, _ in groupby(self.index[station] for station in way))

    def _train(self, run: Run, over_links: Callable[[Way], Way]) -> Train:
        path, places = [self.index[run.calls[0].station]], [0]
        for a, b in pairwise(run.calls):
            path += [self.index[station] for station in over_links((a.station, b.station))[1:]]
            places.append(len(path) - 1)
        return Train(run.trip, tuple(path), tuple(places), run.calls)

    def trains(self) -> tuple[list[Train], dict[Stops, Stops]]:
        """Each run on its tracks; and the links that lie beside a way over other stations, with that way."""
        if self.is_exported or self.draft.options.express_links:
            if not self.is_exported:
                self.draft.findings.notice("Any two stations at which a train calls in turn have a link.")
            return [self._train(run, tuple) for run in self.runs], {}
        trains, own_tracks = [], dict[Stops, Stops]()
        for mode in sorted({run.trip.route.mode for run in self.runs}):
            runs = [run for run in self.runs if run.trip.route.mode == mode]
            tracks = Tracks(runs, self.stations, self.sections)
            trains += [self._train(run, tracks.over_links) for run in runs]
            own_tracks |= {self._path(ends): self._path(way) for ends, way in tracks.beside.items()}
        if own_tracks:
            self.draft.findings.notice(
                f"By their times or shapes, trains have a track of their own beside other stations on "
                f"{counted(len(own_tracks), 'link')}: {some((self.draft.pair(*ends) for ends in own_tracks), 3)}."
            )
        return trains, own_tracks


def _in_periods(trains: Sequence[Train], draft: Draft) -> list[Train]:
    """The trains that make today's lines. A window, or an exported plan, also sets the period."""
    timing, exported = draft.timing, trains[0].trip.route.exported
    if not timing.spans:
        if exported and exported.period_min:
            draft.parameters.setdefault("period_min", exported.period_min)
        return list(trains)
    if not (chosen := [train for train in trains if period_at(train.halfway, timing.spans)]):
        raise InputError(f"{draft.source}: no train is halfway through its run within {timing.window or 'a period'}.")
    if timing.window:
        draft.parameters.setdefault("period_min", timing.window.minutes)
    elif outside := len(trains) - len(chosen):
        draft.findings.notice(
            f"Left out {counted(outside, 'train run')} halfway through at a time outside every period."
        )
    return chosen


def _tell_window(chosen: Sequence[Train], draft: Draft) -> None:
    if window := draft.timing.window:
        if draft.is_windowed:
            draft.parameters["period_min"] = window.minutes
        advice = " Demand must be for this period too; --set demand_scale=0.2, for example, takes a fifth of a day's."
        runs = counted(len(chosen), "train run")
        draft.findings.notice(
            f"The period is {window}, {window.minutes:g} min with {runs}.{'' if draft.is_windowed else advice}"
        )


def _add_links(trains: Sequence[Train], chosen: Sequence[Train], is_exported: bool, draft: Draft) -> None:
    """With the dwell, services and ranks that give the trains their times and calls."""
    stations = draft.directory.stations
    dwell_min = min(round(mean_dwell(train.calls for train in chosen) / 60, 3), Parameters().transfer_min)
    minor = set() if is_exported else minor_stations(chosen)
    for index in minor:
        stations[index] = evolve(stations[index], rank=MINOR_RANK)
    timing = exported_timing(trains) if is_exported else fitted_timing(trains, chosen, minor, dwell_min, draft.findings)
    for link in links_of(timing, trains, stations, draft.findings):
        draft.add_link(link, draft.source)
    draft.parameters.setdefault("dwell_min", dwell_min)
    if services := Parameters(services=timing.services).to_table().get("services"):
        draft.parameters.setdefault("services", services)


def _read_demand_beside(path: Path, draft: Draft) -> None:
    if not read_chosen_demand(draft) and path.is_dir():
        with draft.findings.collecting():
            tables = folder_tables(path, draft.options.encoding, draft.findings)
            if not read_demand_by_period(tables, draft) and (sheet := tables("demand")):
                read_demand(sheet, draft)


def _with_intervals(instance: Instance, intervals: Sequence[float]) -> Instance:
    """They become the headways of every service, so that a search keeps to them as today's lines do."""
    names = instance.services if intervals else ()
    try:
        return instance.with_parameters({f"services.{name}.headways": list(intervals) for name in names})
    except InputError as error:
        raise InputError(f"--intervals: {error}") from None


def read_gtfs(path: Path, options: ReadOptions) -> Instance:
    draft = Draft(path.resolve().name.removesuffix(".zip"), path, options)
    if path.is_dir():
        read_parameter_file(path, draft)
    timing = draft.timing
    with open_feed(path, options.encoding, draft.findings) as feed:
        reading = _Reading(feed, draft)
    trains, own_tracks = reading.trains()
    trains = with_through_trains(trains, reading.transfers.stay_seated, draft.findings)
    chosen = _in_periods(trains, draft)
    _add_links(trains, chosen, reading.is_exported, draft)
    _read_demand_beside(path, draft)
    _tell_window(chosen, draft)
    coupled = chosen if reading.is_exported else without_coupled_portions(chosen, draft.findings)
    plain, timetable = draft.finish(), timetable_of(chosen, reading.merges, own_tracks)
    plain = _with_intervals(plain, options.intervals)
    parts = plain.stations, plain.links, plain.given_demand, plain.parameters, plain.name, plain.notices
    instance = FeedInstance(
        *parts, period_demand=plain.period_demand, timed_demand=plain.timed_demand, timetable=timetable
    )
    return with_baseline(instance, lambda findings: todays_lines(coupled, instance, timing.spans, options, findings))
