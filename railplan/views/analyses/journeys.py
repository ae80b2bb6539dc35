"""How each pair of stations is served."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Leg, Route, Routes
from railplan.core.kernel.ties import Ties
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE, Floats, Ints
from railplan.views.analyses.names import station_index
from railplan.views.analyses.usage import station_transfers
from railplan.views.wording import finite

LISTED = 10  # rows of a ranking


class Pair(NamedTuple):
    """Two stations, with the passengers of both directions. Times are the same either way."""

    origin: int
    destination: int
    passengers: float
    minutes: float  # infinite without a route
    ideal_minutes: float

    @property
    def hours_lost(self) -> float:
        return self.passengers * (self.minutes - self.ideal_minutes) / 60


def minutes_of(ticks: Ints) -> Floats:
    """Ticks as minutes, infinite where there is no route."""
    return np.where(ticks < NO_ROUTE, ticks / TICKS_PER_MINUTE, np.inf)


def leg_stops(assignment: Assignment, leg: Leg) -> tuple[int, ...]:
    stops = assignment.plan.lines[leg.line].stops
    if stops.index(leg.board) > stops.index(leg.alight):
        stops = stops[::-1]
    return stops[stops.index(leg.board) : stops.index(leg.alight) + 1]


class Ride(NamedTuple):
    """One of the lines that passengers take for a leg."""

    line: int
    share: float  # of the leg's passengers
    minutes: float  # on board


class LegTimes(NamedTuple):
    minutes: float  # with the wait
    wait: float
    rides: list[Ride]  # the most frequent line first


def leg_times(assignment: Assignment, leg: Leg) -> LegTimes:
    """With waiting, passengers take the first suitable train of several lines. Without, they ride the leg's own."""
    legs, board, alight = assignment.legs, np.array([leg.board]), np.array([leg.alight])
    shares, wait = {leg.line: 1.0}, 0.0
    if assignment.instance.wait_ticks:
        _, lines, parts = legs.taken(board, alight)
        shares = dict(zip(lines.tolist(), parts.tolist(), strict=True))
        wait = legs.wait_ticks(board, alight).item() / TICKS_PER_MINUTE
    rides = [
        Ride(line, share, assignment.courses[line].ride(leg.board, leg.alight) / TICKS_PER_MINUTE)
        for line, share in shares.items()
    ]
    return LegTimes(legs.ticks(np.array([leg.line]), board, alight).item() / TICKS_PER_MINUTE, wait, rides)


def leg_calls(assignment: Assignment, leg: Leg) -> list[int]:
    return [stop for stop in leg_stops(assignment, leg) if stop not in assignment.plan.lines[leg.line].passes]


def idle_routes(assignment: Assignment) -> Routes:
    """One quickest route, with no passengers, for each pair that has a route and no demand."""
    instance = assignment.instance
    idle = (instance.demand == 0) & (assignment.times < NO_ROUTE) & ~np.eye(instance.size, dtype=bool)
    if not idle.any():
        return Routes.of([])
    network = ServiceNetwork(evolve(instance, demand=idle), assignment.plan)
    routes = Ties(network, keep_direct=True).draw(np.random.default_rng(0))
    return evolve(routes, passengers=np.zeros(len(routes)))


class Journey(NamedTuple):
    """From one station to another. The routes are all equally quick, and the busiest comes first."""

    assignment: Assignment
    origin: int
    destination: int
    passengers: float
    minutes: float  # infinite without a route
    ideal_minutes: float
    routes: list[Route]
    period: str | None = None  # of a day
    minutes_by_period: Mapping[str, float] = {}

    def summary(self) -> dict[str, Any]:
        routes = [
            {
                "passengers": route.passengers,
                "transfers": len(route.legs) - 1,
                "legs": [_leg_summary(self.assignment, leg) for leg in route.legs],
            }
            for route in self.routes
        ]
        by_period = {name: finite(minutes) for name, minutes in self.minutes_by_period.items()}
        day = {"period": self.period, "minutes_by_period": by_period} if by_period else {}
        return _pair_summary(self.assignment, self) | day | {"routes": routes}


def _leg_summary(assignment: Assignment, leg: Leg) -> dict[str, Any]:
    instance, lines, times = assignment.instance, assignment.plan.lines, leg_times(assignment, leg)
    stations = [instance.stations[stop].id for stop in leg_stops(assignment, leg)]
    summary = {"line": lines[leg.line].id, "stations": stations, "minutes": times.minutes}
    if not instance.parameters.uses_service_model:
        return summary
    taken = [
        {
            "line": lines[ride.line].id,
            "share": ride.share,
            "ride_minutes": ride.minutes,
            "calls": [instance.stations[stop].id for stop in leg_calls(assignment, leg._replace(line=ride.line))],
        }
        for ride in times.rides
    ]
    return summary | {"wait_minutes": times.wait, "lines": taken}


def journey_between(assignment: Assignment, origin: str, destination: str, period: str | None = None) -> Journey:
    """The journey between two stations, given by id or name. On a day it is that of a period, or of the busiest."""
    instance = assignment.instance
    if assignment.periods or period is not None:
        period = instance.period_named(period)
        journey = journey_between(assignment.periods[period], origin, destination)
        pair = journey.origin, journey.destination
        by_period = {name: float(minutes_of(own.times)[pair]) for name, own in assignment.periods.items()}
        return journey._replace(period=period, minutes_by_period=by_period)
    pair = station_index(origin, instance), station_index(destination, instance)
    if pair[0] == pair[1]:
        raise InputError("Give two different stations.")
    passengers = float(instance.demand[pair])
    routes = (assignment.routes if passengers else idle_routes(assignment)).between(*pair)
    time, ideal = (float(minutes_of(ticks)[pair]) for ticks in (assignment.times, instance.ideal_ticks))
    return Journey(assignment, *pair, passengers, time, ideal, sorted(routes, key=lambda route: -route.passengers))


def worst_pairs(assignment: Assignment, *, relative: bool = False, count: int = LISTED) -> list[Pair]:
    """The pairs whose passengers together lose most time or, if `relative`, whose time is furthest from the ideal.

    Pairs without a route come first.
    """
    instance = assignment.instance
    both_ways = np.triu(instance.demand + instance.demand.T)
    origin, destination = np.nonzero((both_ways > 0) & (assignment.times > instance.ideal_ticks))
    passengers = both_ways[origin, destination]
    minutes, ideal = (minutes_of(ticks[origin, destination]) for ticks in (assignment.times, instance.ideal_ticks))
    harm = minutes / ideal if relative else passengers * (minutes - ideal)
    worst = np.lexsort((-passengers, -harm))[:count]
    columns = (origin, destination, passengers, minutes, ideal)
    return list(map(Pair, *(column[worst].tolist() for column in columns)))


class TransferStation(NamedTuple):
    station: int
    passengers: float
    share: float  # of all transfers
    lines: int


def busiest_transfer_stations(assignment: Assignment, count: int = LISTED) -> list[TransferStation]:
    transfers = station_transfers(assignment)
    return [
        TransferStation(
            station,
            float(transfers[station]),
            float(transfers[station] / transfers.sum()),
            sum(station in line.calls for line in assignment.plan.lines),
        )
        for station in np.argsort(-transfers, kind="stable")[:count].tolist()
        if transfers[station] > 0
    ]


def _pair_summary(assignment: Assignment, pair: Pair | Journey) -> dict[str, Any]:
    stations = assignment.instance.stations
    return {
        "origin": stations[pair.origin].id,
        "destination": stations[pair.destination].id,
        "passengers": pair.passengers,
        "minutes": finite(pair.minutes),
        "ideal_minutes": finite(pair.ideal_minutes),
    }


def rankings_summary(assignment: Assignment) -> dict[str, Any]:
    stations = assignment.instance.stations
    return {
        "most_time_lost": [_pair_summary(assignment, pair) for pair in worst_pairs(assignment)],
        "slowest": [_pair_summary(assignment, pair) for pair in worst_pairs(assignment, relative=True)],
        "transfer_stations": [
            row._asdict() | {"station": stations[row.station].id} for row in busiest_transfer_stations(assignment)
        ],
    }
