"""An instance while it is being read. Every reader fills one, so that all formats get the same checks."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from math import isclose
from statistics import fmean
from typing import Any, NamedTuple

import igraph
import numpy as np
from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance, Link, Station, require_size
from railplan.core.model.parameters import Parameters
from railplan.core.model.periods import Period
from railplan.core.model.timed_demand import TimedDemand
from railplan.formats.directory import Directory
from railplan.formats.findings import Findings, counted, quoted, some
from railplan.formats.native.timing import Timing
from railplan.formats.options import ReadOptions
from railplan.formats.spreadsheet import guard, plain_number
from railplan.formats.tables.sheet import is_error


class Listing(NamedTuple):
    """A link as one row gives it."""

    link: Link
    place: str


class Draft:
    """Takes stations, then links, then demand. A `place` is a file and row, for messages."""

    def __init__(self, name: str, source: object, options: ReadOptions) -> None:
        self.name, self.source, self.options = name, str(source), options
        self.findings, self.directory = Findings(), Directory()
        self.parameters: dict[str, Any] = {}  # what the source sets
        self.listings: defaultdict[frozenset[int], list[Listing]] = defaultdict(list)
        self.period_demand: dict[str, Floats] | None = None  # where the table says when its trips are made
        self.timed_demand: TimedDemand | None = None
        self.is_windowed = False  # whether the demand is that of the option `window` alone
        self._station_places: list[str] = []

    def require_size(self, stations: int, place: object) -> None:
        """Refuse a network that is too large, without reading on."""
        try:
            require_size(stations)
        except InputError as error:
            self.findings.stop(f"{place}: {error}")

    def add_station(self, station: Station, place: str) -> None:
        if station.id in self.directory.ids:
            first = self._station_places[self.directory.ids[station.id]].rpartition(", ")[2]
            self.findings.problem(f"{place}: the station {quoted(station.id)} is in {first} too. Give each its own id.")
            return
        self.require_size(len(self._station_places) + 1, place)
        self._station_places.append(place)
        self.directory.add(station)

    def station(self, text: str, label: str, row: int) -> int | None:
        """The index of a station, or None after a problem."""
        if (index := self.directory.ids.get(text)) is not None:
            return index
        try:
            return self.directory.index(text)
        except InputError as error:
            self.findings.problem(f"{label}, row {row}: {error}", None if is_error(text) else (label, "station", text))
            return None

    def pair(self, a: int, b: int) -> str:
        return " – ".join(quoted(self.directory.stations[index].label) for index in (a, b))

    def add_link(self, link: Link, place: str) -> None:
        """A link without a length and a time is one whose numbers were at fault: it only connects its stations."""
        if link.a == link.b:
            self.findings.problem(f"{place}: the link {self.pair(link.a, link.b)} ends where it starts.")
        else:
            self.listings[frozenset((link.a, link.b))].append(Listing(link, place))

    def _merged(self, listings: list[Listing], key: str) -> float | None:
        given = [(value, listing) for listing in listings if (value := getattr(listing.link, key)) is not None]
        if not given:
            return None
        value, (link, place) = given[0]
        other = next((item for item in given if not isclose(item[0], value, rel_tol=1e-9)), None)
        if other is None:
            return float(value)
        reverse = other[1].link.a != link.a
        facts = (
            f"{other[1].place}: the link {self.pair(link.a, link.b)} has {key} {plain_number(other[0])} here and "
            f"{plain_number(value)} in {place.rpartition(', ')[2]}{', the other direction' if reverse else ''}."
        )
        if self.options.two_way:
            self.findings.notice(f"{facts} The mean was taken.", "mean of directions")
        else:
            self.findings.problem(f"{facts} Make them agree, keep one, or take their mean with --two-way.")
        return fmean(value for value, _ in given)

    def _one_link(self, listings: list[Listing]) -> Link:
        link, place = listings[0]
        if other := next((row for row in listings if row.link.tracks != link.tracks), None):
            self.findings.problem(
                f"{other.place}: the link {self.pair(link.a, link.b)} has tracks {other.link.tracks} here and "
                f"{link.tracks} in {place.rpartition(', ')[2]}. Give both rows the tracks of both directions together."
            )
        length, time, headway = (self._merged(listings, key) for key in ("length_km", "time_min", "headway_min"))
        return evolve(link, length_km=length, time_min=time, headway_min=headway)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        merged = map(self._one_link, self.listings.values())
        return tuple(link for link in merged if link.length_km or link.time_min)

    @cached_property
    def component(self) -> list[int]:
        """For each station, the number of its connected part of the network."""
        graph = igraph.Graph(n=len(self.directory.stations), edges=[tuple(ends) for ends in self.listings])
        return list(graph.connected_components().membership)

    @cached_property
    def demand(self) -> Floats:
        return np.zeros((len(self.directory.stations),) * 2)

    @cached_property
    def timing(self) -> Timing:
        """Ask only once the source's own periods have been read. `finish` tells of faults in them."""
        changes, periods = _in_order(self.parameters, self.options.parameters), tuple[Period, ...]()
        with suppress(InputError):
            periods = Parameters().updated({key: changes[key] for key in changes if _is_on_periods(key)}).periods
        return Timing(periods, self.options.window)

    def in_window(self, instance: Instance) -> Instance:
        """If the demand is a window's, that is the period. Lines that were given for another keep their headways."""
        if not self.is_windowed or self.timing.window is None:
            return instance
        windowed = instance.with_parameters({"period_min": self.timing.window.minutes}, keep_headways=True)
        return evolve(windowed, parameters=evolve(windowed.parameters, undivided_min=instance.parameters.period_min))

    def _parameters(self) -> Parameters:
        with self.findings.collecting(self.source if not self.options.parameters else None):
            changes = _in_order(self.parameters, self.options.parameters)
            parameters = Parameters().updated(changes)
            if parameters.periods and ("period_min" in changes or not any(map(_is_on_periods, self.parameters))):
                return evolve(parameters, undivided_min=changes.get("period_min", Parameters().period_min))
            return parameters
        return Parameters()

    def _tell_oddities(self) -> None:
        stations, notice = self.directory.stations, self.findings.notice
        linked = set().union(*self.listings)
        if alone := [quoted(station.label) for index, station in enumerate(stations) if index not in linked]:
            notice(f"No link reaches {counted(len(alone), 'station')}: {some(alone)}.")
        if formulas := [quoted(station.id) for station in stations if guard(station.id) != station.id]:
            notice(
                f"A spreadsheet would take these ids for formulas: {some(formulas)}. A result's routes.csv has them "
                "as they are, for programs; `railplan export` writes tables that are safe to open."
            )
        if not self.demand.any() and not self.findings.problems:
            notice(f"{self.source} has no demand, so there is nothing to plan for. Give a table with --demand FILE.")

    def finish(self) -> Instance:
        """The instance, or an error with every problem."""
        stations, links, parameters = tuple(self.directory.stations), self.links, self._parameters()
        if not links and not self.findings.problems:
            self.findings.problem(f"{self.source} has no links.")
        if not links:
            raise self.findings.error()
        self._tell_oddities()
        instance = None
        with suppress(InputError) if self.findings.problems else self.findings.collecting(self.source):
            parts = stations, links, self.demand, parameters, self.name, self.findings.notices
            instance = Instance(*parts, period_demand=self.period_demand, timed_demand=self.timed_demand)
        if instance is None or self.findings.problems:
            raise self.findings.error(instance)
        return instance


def _is_on_periods(key: str) -> bool:
    return key.partition(".")[0] == "periods"


def _in_order(first: Mapping[str, Any], then: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in first.items() if key not in then} | dict(then)
