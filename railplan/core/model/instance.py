"""Stations, tracks and demand."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import igraph
import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import ArrayLike

from railplan.core.errors import InputError, suggest
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE, Floats, Ints, read_only, ticks
from railplan.core.model.checks import LARGEST_NUMBER, is_count, require_number
from railplan.core.model.course import Course, ServiceRules, train_prices
from railplan.core.model.headways import by_period, with_same_headways, with_scaled_frequencies
from railplan.core.model.parameters import Parameters, Service, StationChoice, lengths_of
from railplan.core.model.paths import ShortestPaths
from railplan.core.model.period_demand import check_period_demand, demand_under, shared_out
from railplan.core.model.plan import Line, Pattern, Plan, Stops, canonical
from railplan.core.model.timed_demand import TimedDemand
from railplan.core.model.train_checks import check_headways, check_trains

MAX_STATIONS = 1000
LINKS_ON_A_TYPICAL_LINE = 4
MOST_WAITS = 100  # on one route, for the check of the longest time


def require_size(stations: int) -> None:
    if stations > MAX_STATIONS:
        raise InputError(
            f"The network has {stations:,} stations, and railplan plans at most {MAX_STATIONS:,}. "
            "Merge minor stations into their neighbours, or plan one region at a time."
        )


@frozen
class Station:
    """A station. `terminal` says whether lines may end here, and services choose their calls by `rank`.

    In a timetable, a `loop` lets trains cross and overtake, and `change_min` is the least time for a connection.
    """

    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    terminal: bool = True
    rank: int = 1
    loop: bool = True
    change_min: float | None = None  # None: the timetable's parameter

    @property
    def label(self) -> str:
        return self.name or self.id


@frozen
class Link:
    """A track between two stations, by index, as it was given: a missing length or time follows from the speed."""

    a: int
    b: int
    length_km: float | None = None
    time_min: float | None = None
    tracks: int = 2
    headway_min: float | None = None  # None: the timetable's parameter


def _matrix(demand: ArrayLike) -> Floats:
    return read_only(np.array(demand, dtype=np.float64, order="C"))


def _matrices(demand: Mapping[str, ArrayLike] | None) -> Mapping[str, Floats] | None:
    return None if demand is None else {name: _matrix(matrix) for name, matrix in demand.items()}


@frozen(eq=False, slots=False, repr=False)
class Instance:
    """A network with its demand and parameters. Stations are referred to by their index in `stations`."""

    stations: tuple[Station, ...]
    links: tuple[Link, ...]
    given_demand: Floats = field(converter=_matrix, alias="demand")  # before `demand_scale`
    parameters: Parameters = field(factory=Parameters)
    name: str = "instance"
    notices: tuple[str, ...] = ()  # what the reader assumed or changed
    baseline: Plan | None = None  # today's lines, where the source has them
    # `given_demand` by period. Without it, the periods' shares divide the day's.
    period_demand: Mapping[str, Floats] | None = field(default=None, converter=_matrices, kw_only=True)
    timed_demand: TimedDemand | None = field(default=None, kw_only=True)  # for other periods; it is not stored
    rules: Mapping[str, Any] = field(factory=dict, kw_only=True)  # `objective` and `constraints`, as in a config

    def __attrs_post_init__(self) -> None:
        require_size(self.size)
        if repeated := [name for name, count in Counter(s.id for s in self.stations).items() if count > 1]:
            raise InputError(f"Two stations have the id {repeated[0]!r}.")
        for station in self.stations:
            if station.change_min is not None:
                require_number(f"The station {station.label}: change_min", station.change_min)
        self._check_links()
        self._check_longest_route()
        self._check_demand()
        check_headways(self)
        if self.parameters.periods:
            check_period_demand(self)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.size} stations, {len(self.links)} links, {self.passengers:,.0f} trips>"

    def _check_links(self) -> None:
        seen: set[frozenset[int]] = set()
        for link in self.links:
            if not (0 <= link.a < self.size and 0 <= link.b < self.size):
                raise InputError(f"{link} names a station that does not exist.")
            label, ends = f"The link {self.describe((link.a, link.b))}", frozenset((link.a, link.b))
            if len(ends) < 2 or ends in seen:
                raise InputError(f"{label} {'is listed twice' if ends in seen else 'ends where it starts'}.")
            if link.length_km is None and link.time_min is None:
                raise InputError(f"{label} has neither a length nor a time.")
            for key in ("length_km", "time_min", "headway_min"):
                if (value := getattr(link, key)) is not None:
                    require_number(f"{label}: {key}", value, positive=True)
            if not is_count(link.tracks):
                raise InputError(f"{label}: tracks must be a whole number from 1, not {link.tracks!r}.")
            seen.add(ends)
        if self.links and self.link_ticks.min() < 1:
            link = self.links[int(self.link_ticks.argmin())]
            raise InputError(f"The link {self.describe((link.a, link.b))} takes under a thousandth of a minute.")

    def _check_longest_route(self) -> None:
        if self.longest_route >= NO_ROUTE // 2:
            raise InputError(
                f"A route could take {self.longest_route / TICKS_PER_MINUTE:,.0f} minutes, and the limit is "
                f"{NO_ROUTE // 2 // TICKS_PER_MINUTE:,}. Are the times in minutes and the lengths in kilometres?"
            )

    def _check_demand(self) -> None:
        if self.demand.shape != (self.size, self.size):
            raise InputError(f"Demand must be a {self.size} × {self.size} matrix, not {self.demand.shape}.")
        faults = {
            f"must be a number from 0 to {LARGEST_NUMBER:g}": ~((self.demand >= 0) & (self.demand <= LARGEST_NUMBER)),
            "is for trips to the same station": np.diag(np.diag(self.demand) > 0),
            "is between stations that no tracks connect": (self.demand > 0) & (self.ideal_ticks == NO_ROUTE),
        }
        for cause, cells in faults.items():
            if cells.any():
                raise InputError(f"The demand {self.describe(np.argwhere(cells)[0].tolist())} {cause}.")

    @cached_property
    def demand_by_period(self) -> Mapping[str, Floats]:
        """As it is given, or as the shares divide it, before `demand_scale`."""
        if self.period_demand is None and self.passengers:
            return shared_out(self.given_demand, self.parameters.periods, self.ideal_ticks, self.index)
        given, nobody = self.period_demand or {}, np.zeros_like(self.given_demand)
        return {name: given.get(name, nobody) for name in self.parameters.period_lengths}

    @cached_property
    def periods(self) -> Mapping[str, "Instance"]:
        """Each period of the day as an instance of its own, by name. It is empty if there are none."""
        parameters, today = self.parameters, self.baseline and by_period(self.baseline, self.parameters)
        found = {}
        for name in parameters.period_lengths:
            own, lines = parameters.in_period(name), today and today.in_period(name)
            parts = self.stations, self.links, self.demand_by_period[name], own, f"{self.name}, {name}"
            found[name] = Instance(*parts, baseline=lines if lines and lines.lines else None)
        return found

    @property
    def busiest_period(self) -> str:
        """The period with the most passengers for its length."""
        return max(self.periods, key=lambda name: self.periods[name].passengers / self.parameters.period_lengths[name])

    def period_named(self, name: str | None) -> str:
        """The name if there is such a period; without one, the busiest."""
        if not self.periods:
            raise InputError(f"{self.name} has no periods, so there is no period {name!r} to choose.")
        if name is not None and name not in self.periods:
            if alike := [known for known in self.periods if known.casefold() == name.casefold()]:
                return alike[0]
            hint = suggest(name, self.periods) or f" The periods are {', '.join(self.periods)}."
            raise InputError(f"There is no period {name!r}.{hint}")
        return name or self.busiest_period

    def with_parameters(self, changes: Mapping[str, Any], *, keep_headways: bool = False) -> "Instance":
        """A copy under other parameters; see `Parameters.updated`.

        In other periods, today's lines keep their headways. With `keep_headways`, they and the services' frequencies
        also do so under another `period_min`.
        """
        if not changes:
            return self
        old, new, today = self.parameters, self.parameters.updated(changes), self.baseline
        if keep_headways:
            new = with_scaled_frequencies(old, new)
        if today and (keep_headways or old.period_lengths != new.period_lengths):
            today = with_same_headways(today, old, new)
        if new.periods and not old.periods:
            new = evolve(new, undivided_min=old.period_min)
        demand = demand_under(self, new) if old.periods != new.periods else {}
        return evolve(self, parameters=new, baseline=today if today and today.lines else None, **demand)

    def without_demand(self) -> "Instance":
        return evolve(self, demand=0 * self.demand, period_demand=None, timed_demand=None)

    @property
    def size(self) -> int:
        return len(self.stations)

    @cached_property
    def demand(self) -> Floats:
        """Passengers in the period, as [origin, destination]."""
        scale = self.parameters.demand_scale
        return self.given_demand if scale == 1 else read_only(self.given_demand * scale)

    @cached_property
    def _index_of_id(self) -> dict[str, int]:
        return {station.id: index for index, station in enumerate(self.stations)}

    def index(self, station: str) -> int:
        """The index of the station with this id or, failing that, this name."""
        if station in self._index_of_id:
            return self._index_of_id[station]
        named = [index for index, known in enumerate(self.stations) if known.name == station]
        if len(named) > 1:
            ids = ", ".join(self.stations[index].id for index in named)
            raise InputError(f"Several stations are named {station!r}. Use an id: {ids}.")
        if not named:
            valid = [*self._index_of_id, *(known.name for known in self.stations if known.name)]
            raise InputError(f"Unknown station {station!r}.{suggest(station, valid)}")
        return named[0]

    def describe(self, stops: Iterable[int]) -> str:
        return " – ".join(self.stations[stop].label for stop in stops)

    @cached_property
    def dwell_ticks(self) -> int:
        return ticks(self.parameters.dwell_min)

    @cached_property
    def transfer_ticks(self) -> int:
        return ticks(self.parameters.transfer_min)

    @cached_property
    def wait_ticks(self) -> int:
        """The wait for a line with one train in the period; 0 if waiting does not count."""
        return ticks(self.parameters.wait_share * self.parameters.period_min)

    @cached_property
    def link_km(self) -> Floats:
        km_per_min = self.parameters.speed_kmh / 60
        return read_only(np.array([link.length_km or (link.time_min or 0) * km_per_min for link in self.links], float))

    @cached_property
    def link_ticks(self) -> Ints:
        km_per_min = self.parameters.speed_kmh / 60
        minutes = (link.time_min or (link.length_km or 0) / km_per_min for link in self.links)
        return read_only(np.array([min(ticks(time), NO_ROUTE) for time in minutes], np.int64))

    @cached_property
    def longest_route(self) -> int:
        """Ticks that no quickest route of any plan exceeds."""
        slowest = np.max([rules.link_ticks for rules in self.services.values()], axis=0)
        limit = self.parameters.max_transfers
        waits = min(self.size, MOST_WAITS if limit is None else limit + 1) * self.wait_ticks
        return int(np.sort(slowest)[-self.size :].sum()) + (self.size + 1) * self.transfer_ticks + waits

    @cached_property
    def all_stop_ticks(self) -> Ints:
        """For each link, from one departure to the next of a train that calls everywhere."""
        return read_only(self.link_ticks + self.dwell_ticks)

    @cached_property
    def services(self) -> Mapping[str, ServiceRules]:
        """The services by name, the default one first."""
        return {service.name: self._rules_of(service) for service in self.parameters.services}

    @property
    def limits_frequencies(self) -> bool:
        """Whether some service allows only certain numbers of trains."""
        return any(service.frequencies or service.headways for service in self.parameters.services)

    @cached_property
    def train_names(self) -> tuple[str, ...]:
        return tuple(kind.name for kind in self.parameters.trains)

    def _rules_of(self, service: Service) -> ServiceRules:
        types = self.train_names
        try:
            may_call, must_call = self._chosen(service.may_call), self._chosen(service.must_call)
            if unknown := [name for name in service.trains or () if name not in types]:
                raise InputError(f"Unknown train type {unknown[0]!r}.{suggest(unknown[0], types)}")
        except InputError as error:
            raise InputError(f"services.{service.name}: {error}") from None
        running: list[int] = self.link_ticks.tolist()
        if service.speed_kmh is not None:
            at_top_speed = (min(ticks(km / (service.speed_kmh / 60)), NO_ROUTE) for km in self.link_km.tolist())
            running = list(map(max, running, at_top_speed))
        allowed = tuple(name for name in types if name in (service.trains or types))
        choices = [service.frequencies_in(minutes) for minutes in lengths_of(self.parameters).values()]
        if all(counts == () for counts in choices):  # no headway fits, so no line of this service can run
            may_call = frozenset()
        frequencies = None if self.parameters.periods else choices[0] or None  # a day's total may be any
        return ServiceRules(evolve(service, frequencies=frequencies), may_call, must_call & may_call, allowed, running)

    def _chosen(self, choice: StationChoice) -> frozenset[int]:
        if isinstance(choice, tuple):
            return frozenset(map(self.index, choice))
        return frozenset(n for n, station in enumerate(self.stations) if choice == "all" or station.rank >= choice)

    def service_of(self, line: Line) -> ServiceRules:
        return self.services[line.service or self.parameters.services[0].name]

    def service_for(self, path: Stops) -> str:
        """The first of the services that may call at the most stations of a path."""
        return max(self.services.values(), key=lambda rules: len(rules.may_call.intersection(path))).name

    def pattern_of(self, line: Line) -> Pattern:
        return canonical(line.stops), line.service or self.parameters.services[0].name, line.passes

    def course(self, line: Line) -> Course:
        """The calls, times, fleet and cost of a valid line."""
        stops = line.stops
        return Course(
            stops, line.passes, self.links_along(stops), self.km(stops), self.service_of(line), self.parameters
        )

    @cached_property
    def link_between(self) -> Mapping[tuple[int, int], int]:
        """The index of the link between two stations, given in either order."""
        return {ends: index for index, link in enumerate(self.links) for ends in ((link.a, link.b), (link.b, link.a))}

    @cached_property
    def tracks(self) -> igraph.Graph:
        return igraph.Graph(n=self.size, edges=[(link.a, link.b) for link in self.links])

    @cached_property
    def neighbours(self) -> tuple[Stops, ...]:
        """For each station, the stations one link away."""
        return tuple(tuple(sorted(adjacent)) for adjacent in self.tracks.get_adjlist())

    @cached_property
    def in_demand(self) -> tuple[int, ...]:
        """The stations where passengers start or end."""
        return tuple(np.flatnonzero(self.demand.any(axis=0) | self.demand.any(axis=1)).tolist())

    @cached_property
    def dead_ends(self) -> tuple[int, ...]:
        """The stations with passengers and only one link, where some line must end."""
        return tuple(station for station in self.in_demand if len(self.neighbours[station]) == 1)

    @cached_property
    def shortest(self) -> ShortestPaths:
        """Paths over the tracks by length: `shortest.path(a, b)`."""
        return ShortestPaths(self.tracks, self.link_km)

    @cached_property
    def quickest(self) -> ShortestPaths:
        """Paths over the tracks by time, dwells included: `quickest.path(a, b)`."""
        return ShortestPaths(self.tracks, self.all_stop_ticks.astype(float))

    @cached_property
    def ideal_ticks(self) -> Ints:
        """Each pair's time on a direct train over its quickest path."""
        return read_only(np.clip(self.quickest.distance - self.dwell_ticks, 0, NO_ROUTE).astype(np.int64))

    @cached_property
    def passengers(self) -> float:
        """Trips in the period, over all ordered pairs."""
        return float(self.demand.sum())

    @cached_property
    def symmetric(self) -> bool:
        return bool((self.demand == self.demand.T).all())

    @cached_property
    def ideal_minutes(self) -> float:
        """Passenger-minutes over all ordered pairs, if everyone took the ideal time."""
        return float((self.demand * self.ideal_ticks).sum()) / TICKS_PER_MINUTE

    @cached_property
    def ideal_income(self) -> float:
        parameters = self.parameters
        fares = self.ideal_minutes * parameters.time_value + self.passengers * parameters.fare_base
        if parameters.fare_per_km:
            fares += self.passenger_km * parameters.fare_per_km
        return fares * parameters.ways / 2

    def fares_of(self, trips: Floats) -> float:
        """What trips as [origin, destination] pay. For the demand, that is the ideal income."""
        parameters, pairs = self.parameters, trips != 0
        fares = parameters.fare_base + parameters.time_value * self.ideal_ticks[pairs] / TICKS_PER_MINUTE
        return (
            float(trips[pairs] @ (fares + parameters.fare_per_km * self.shortest.distance[pairs])) * parameters.ways / 2
        )

    @cached_property
    def passenger_km(self) -> float:
        """Over all ordered pairs, if everyone took the shortest path."""
        return float((self.demand * np.where(self.demand > 0, self.shortest.distance, 0)).sum())

    @cached_property
    def refund_per_minute(self) -> float:
        """What the income falls by when one passenger of an ordered pair loses a minute."""
        return self.parameters.penalty_value * self.parameters.ways / 2

    @cached_property
    def typical_train_cost(self) -> float:
        """What the seats of the largest train cost in the most economical type, on a short line of average links."""
        parameters, km = self.parameters, LINKS_ON_A_TYPICAL_LINE * float(self.link_km.mean())
        minutes = LINKS_ON_A_TYPICAL_LINE * float(self.all_stop_ticks.mean()) / TICKS_PER_MINUTE
        prices = zip(train_prices(parameters, km, minutes), parameters.trains, strict=True)
        return min(price / kind.seats for price, kind in prices) * max(kind.seats for kind in parameters.trains)

    def income(self, minutes_lost: float) -> float:
        """The income when passengers of all ordered pairs lose these minutes against their ideal times."""
        return self.ideal_income - minutes_lost * self.refund_per_minute

    def links_along(self, stops: Sequence[int]) -> list[int]:
        return list(map(self.link_between.__getitem__, pairwise(stops)))

    @cached_property
    def _km_between(self) -> dict[tuple[int, int], float]:
        return {ends: self.link_km.item(link) for ends, link in self.link_between.items()}

    def km(self, stops: Sequence[int]) -> float:
        return math.fsum(map(self._km_between.__getitem__, pairwise(stops)))

    def minutes(self, stops: Sequence[int]) -> float:
        """The time from one end of a path to the other, for a line of the first service that calls everywhere."""
        return self.course(Line(stops)).minutes

    def path_fault(self, stops: Sequence[int]) -> str | None:
        """Why these stops are no line, or None if they are one."""
        if len(stops) < 2:
            return "it has fewer than two stations"
        is_simple = set(map(type, stops)) == {int} and len(set(stops)) == len(stops)
        if is_simple and all(map(self.link_between.__contains__, pairwise(stops))):
            return None  # a search asks this of every new line
        for stop in stops:
            if not isinstance(stop, (int, np.integer)) or not 0 <= stop < self.size:
                return f"{stop!r} is not the index of a station"
        if len(set(stops)) < len(stops):
            return f"it visits {self.describe([Counter(stops).most_common(1)[0][0]])} twice"
        for ends in pairwise(stops):
            if ends not in self.link_between:
                return f"there is no link {self.describe(ends)}"
        return None

    def line_fault(self, line: Line) -> str | None:
        """Why a line's path, service or calls are not allowed, or None."""
        if fault := self.path_fault(line.stops):
            return fault
        if line.service is not None and line.service not in self.services:
            return f"there is no service {line.service!r} among {', '.join(self.services)}"
        rules = self.service_of(line)
        if line.passes - set(line.stops[1:-1]):
            return "it passes one of its ends, or a station that is not on its path"
        if barred := [stop for stop in line.calls if stop not in rules.may_call]:
            return f"it calls at {self.describe(barred[:1])}, where the service {rules.name!r} may not call"
        if missed := sorted(line.passes & rules.must_call):
            return f"it passes {self.describe(missed[:1])}, where the service {rules.name!r} must call"
        return None

    def check_plan(self, plan: Plan) -> None:
        """Raise `InputError` unless every line follows the tracks and its service, with whole numbers of trains."""
        for line in plan.with_ids().lines:
            if fault := self.line_fault(line):
                raise InputError(f"Line {line.id} is not valid: {fault}.")
            check_trains(self, line)
        ids = Counter(line.id for line in plan.lines if line.id is not None)
        if repeated := [name for name, count in ids.items() if count > 1]:
            raise InputError(f"Two lines have the id {repeated[0]!r}.")
