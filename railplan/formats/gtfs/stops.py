"""A feed's stops, and whether their coordinates can be believed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railplan.core.model.instance import Station
from railplan.formats.findings import Findings, quoted
from railplan.formats.gtfs.feed import Feed, decimal
from railplan.formats.gtfs.geometry import points_of, straight_km
from railplan.formats.gtfs.runs import Run

TOP_KM_PER_MIN = 10  # no train is faster
_ROUNDING_MIN = 2  # of a timetable in whole minutes


class Stops(NamedTuple):
    station_of: dict[str, Station]  # for each stop and platform: its parent station, or itself
    parents: set[str]  # the stations whose platforms the feed lists
    aliases: set[tuple[str, str]]  # each id, code and name that the feed has for a stop, with the id of its station


def _translations(feed: Feed) -> defaultdict[tuple[str, str], list[str]]:
    """Of the names of stops, by a stop's id or else by its name. Older feeds have the name as `trans_id`."""
    found = defaultdict(list)
    columns = "table_name", "field_name", "record_id", "field_value", "trans_id", "translation"
    for _, (table, field, stop, name, old, text) in feed.optional_rows("translations.txt", (), columns):
        if old or (table == "stops" and field in ("stop_name", "tts_stop_name")):
            found[stop, "" if stop else name or old].append(text)
    return found


def read_stops(feed: Feed) -> Stops:
    name, stations, parents = "stops.txt", dict[str, Station](), {}
    optional, called = ("stop_name", "stop_lat", "stop_lon", "parent_station", "stop_code", "tts_stop_name"), {}
    for row, cells in feed.rows(name, ("stop_id",), optional):
        stop, label, north, east, parent, *more = cells
        if stop in stations:
            feed.skip(name, row, f"an earlier stop has the id {quoted(stop)} too.")
            continue
        lat, lon = decimal(north), decimal(east)
        if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180:
            if north or east:
                cause = f"{quoted(north)} and {quoted(east)} are no latitude and longitude."
                feed.skip(name, row, cause, "The stop has no coordinates.")
            lat = lon = None
        stations[stop], called[stop] = Station(stop, label or None, lat, lon), {stop, label, *more}
        if parent:
            parents[stop] = parent, row
    tops = {}
    for stop, (parent, row) in parents.items():
        top = parents.get(parent, (parent,))[0]  # a boarding area's parent is a platform
        if top not in stations:
            feed.skip(name, row, f"the parent station {quoted(top)} does not exist.", "It was ignored.")
            continue
        tops[stop] = top
        if stations[top].lat is None or stations[top].lat == stations[top].lon == 0:
            stations[top] = evolve(stations[top], lat=stations[stop].lat, lon=stations[stop].lon)
    translated = _translations(feed)
    aliases = {
        (alias, tops.get(stop, stop))
        for stop, own in called.items()
        for alias in own.union(translated[stop, ""], translated["", stations[stop].label])
        if alias
    }
    return Stops({stop: stations[tops.get(stop, stop)] for stop in stations}, set(tops.values()), aliases)


def _out_of_reach(stations: Mapping[str, Station], runs: Sequence[Run]) -> dict[str, float]:
    """For each station that is too far from some neighbour for the time between them: the share of such neighbours."""
    slowest: defaultdict[tuple[str, str], float] = defaultdict(float)
    for run in runs:
        located = [call for call in run.calls if call.timed and stations[call.station].lat is not None]
        for a, b in pairwise(located):
            slowest[a.station, b.station] = max(slowest[a.station, b.station], b.arrival - a.departure)
    too_far: defaultdict[str, dict[str, bool]] = defaultdict(dict)
    for (first, second), seconds in slowest.items():
        reach = (seconds / 60 + _ROUNDING_MIN) * TOP_KM_PER_MIN
        too_far[first][second] = too_far[second][first] = straight_km(stations[first], stations[second]) > reach
    return {station: sum(own.values()) / len(own) for station, own in too_far.items() if any(own.values())}


def without_absurd_places(stations: dict[str, Station], runs: Sequence[Run], findings: Findings) -> dict[str, Station]:
    """Take the coordinates from stops that no train could reach in its time, such as those at 0, 0."""
    stations = dict(stations)
    while suspects := _out_of_reach(stations, runs):
        points = points_of(list(stations.values()))
        remoteness = dict(zip(stations, np.linalg.norm(points - np.nanmedian(points, axis=0), axis=1), strict=True))
        outlier = 10 * np.nanmedian(list(remoteness.values()))
        worst = max(suspects, key=lambda key: (remoteness[key] > outlier, suspects[key], remoteness[key]))
        place = stations[worst].lat, stations[worst].lon
        for station in list(stations.values()):
            if (station.lat, station.lon) == place and (station.id in suspects or remoteness[worst] > outlier):
                text = f"No train could reach {quoted(station.label)} at {place[0]:g}, {place[1]:g} in its time"
                findings.notice(f"{text}, so these coordinates were left out.", "absurd")
                stations[station.id] = evolve(station, lat=None, lon=None)
    return stations
