"""A plan with its trains, its passengers' routes and its figures."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from railplan.core.kernel.legs import Legs
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE, Floats, Ints
from railplan.core.model.course import Course
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.model.train_mix import cheapest_trains


@frozen
class Figures:
    """What a plan earns and how it serves. `trains` are those of one direction.

    Money, train-km and train-hours count one direction too, or both if the parameter `both_ways` says so.
    """

    profit: float
    income: float
    cost: float
    ideal_income: float
    line_count: int
    trains: int
    train_km: float
    load_factor: float  # passenger-km over seat-km
    mean_travel_time: float  # minutes
    mean_ideal_time: float
    total_line_time: float  # minutes from end to end, summed over the lines
    direct_share: float
    transfer_shares: tuple[float, ...]  # of passengers with 0, 1, 2, ... transfers; at least three values
    fleet: int  # trainsets
    train_hours: float
    mean_riding_time: float  # these three add up to the mean travel time
    mean_waiting_time: float
    mean_changing_time: float

    @property
    def fares_less_cost(self) -> float:
        return self.ideal_income - self.cost


class Overload(NamedTuple):
    """More passengers than seats on a line, from one station to the next."""

    line: int
    origin: int
    destination: int
    passengers: float
    seats: float


@frozen(eq=False, slots=False, repr=False)
class Assignment:
    """The kernel's verdict on a plan. Make one with `assign`."""

    instance: Instance
    plan: Plan  # every line has an id and trains
    routes: Routes
    times: Ints  # quickest time of each pair in ticks, or NO_ROUTE
    legs: Legs
    loads: tuple[Floats, ...]  # for each line, passengers as [direction, link]
    periods: Mapping[str, "Assignment"] = field(factory=dict)  # of a day, by name

    def reordered(self, order: Sequence[int], plan: Plan) -> "Assignment":
        """With the lines at these places, which `plan` has in that order and under any ids."""
        routes = evolve(self.routes, line=np.argsort(order)[self.routes.line])
        loads = tuple(self.loads[index] for index in order)
        return evolve(self, plan=plan, routes=routes, legs=Legs(self.instance, plan), loads=loads)

    @property
    def direct(self) -> Ints:
        """Each pair's time without a transfer."""
        return self.legs.times

    @property
    def courses(self) -> list[Course]:
        """The calls and times of each line."""
        return self.legs.courses

    @cached_property
    def fleet(self) -> Ints:
        """Trainsets as [line, type]."""
        sets = [course.fleet(line.trains or {}) for course, line in zip(self.courses, self.plan.lines, strict=True)]
        return np.array(sets, np.int64).reshape(self.train_counts.shape)

    @cached_property
    def line_fleets(self) -> Ints:
        """The trainsets of each line; on a day, the most that it has in any period."""
        fleets: Ints = self.fleet.sum(axis=1)
        return fleets

    @cached_property
    def train_counts(self) -> Ints:
        """Trains as [line, type]."""
        types = self.instance.parameters.trains
        counts = [[(line.trains or {}).get(kind.name, 0) for kind in types] for line in self.plan.lines]
        return np.array(counts, np.int64).reshape(-1, len(types))

    @cached_property
    def line_km(self) -> Floats:
        return np.array([course.km for course in self.courses], float)

    @cached_property
    def seats(self) -> Floats:
        """Seats of each line, in one direction."""
        seats: Floats = self.train_counts @ np.array([kind.seats for kind in self.instance.parameters.trains], float)
        return seats

    @cached_property
    def line_costs(self) -> Floats:
        lines = zip(self.courses, self.plan.lines, strict=True)
        return np.array([course.cost(line.trains or {}) for course, line in lines], float)

    @cached_property
    def running_costs(self) -> Floats:
        """Of each line's runs, without its trainsets."""
        lines = zip(self.courses, self.plan.lines, strict=True)
        return np.array([course.running_cost(line.trains or {}) for course, line in lines], float)

    @cached_property
    def unserved(self) -> Ints:
        """Rows of origin and destination that have demand and no route."""
        return np.argwhere((self.instance.demand > 0) & (self.times == NO_ROUTE))

    @cached_property
    def overloads(self) -> tuple[Overload, ...]:
        tolerance = self.instance.parameters.seat_tolerance
        return tuple(
            Overload(index, line.stops[link + back], line.stops[link + 1 - back], float(load[back, link]), float(seats))
            for index, (line, load, seats) in enumerate(zip(self.plan.lines, self.loads, self.seats, strict=True))
            if load.max() > seats + tolerance
            for back, link in np.argwhere(load > seats + tolerance).tolist()
        )

    @cached_property
    def fullest_link(self) -> Overload:
        """Where the largest share of a line's seats is taken, be it overfull or not. The plan must have a line."""
        return self.fullest_link_of(int(np.argmax([load.max() for load in self.loads] / self.seats)))

    def fullest_link_of(self, line: int) -> Overload:
        load, stops = self.loads[line], self.plan.lines[line].stops
        back, link = divmod(int(load.argmax()), load.shape[1])
        return Overload(line, stops[link + back], stops[link + 1 - back], float(load.max()), float(self.seats[line]))

    @property
    def peak_load(self) -> float:
        """The share of the seats that is taken there; on a day, in the period in which it is largest."""
        return self.fullest_link.passengers / self.fullest_link.seats if self.plan.lines else 0.0

    @cached_property
    def minutes_lost(self) -> float:
        """Passenger-minutes beyond the ideal times, over all ordered pairs that have a route."""
        lost = np.where(self.times < NO_ROUTE, self.times - self.instance.ideal_ticks, 0)
        return float((self.instance.demand * lost).sum()) / TICKS_PER_MINUTE

    @cached_property
    def minutes_waited(self) -> float:
        routes = self.routes
        waits = self.legs.wait_ticks(routes.board, routes.alight) / TICKS_PER_MINUTE
        return float(routes.passengers[routes.route_of_leg] @ waits)

    @cached_property
    def figures(self) -> Figures:
        instance, lines = self.instance, self.plan.lines
        income, cost = instance.income(self.minutes_lost), float(self.line_costs.sum())
        passengers, trains = instance.passengers or 1.0, self.train_counts.sum(axis=1)
        passenger_km = sum(
            float(load.sum(axis=0) @ instance.link_km[instance.links_along(line.stops)])
            for line, load in zip(lines, self.loads, strict=True)
        )
        shares = np.bincount(self.routes.leg_count - 1, self.routes.passengers, 3) / passengers
        line_minutes, ways = np.array([course.minutes for course in self.courses]), instance.parameters.ways
        travelling = (instance.ideal_minutes + self.minutes_lost) / passengers
        waiting = self.minutes_waited / passengers
        changing = float(shares @ np.arange(len(shares))) * instance.transfer_ticks / TICKS_PER_MINUTE
        return Figures(
            profit=income - cost,
            income=income,
            cost=cost,
            ideal_income=instance.ideal_income,
            line_count=len(lines),
            trains=int(trains.sum()),
            train_km=ways * float(trains @ self.line_km),
            load_factor=passenger_km / (2 * float(self.seats @ self.line_km) or 1.0),
            mean_travel_time=travelling,
            mean_ideal_time=instance.ideal_minutes / passengers,
            total_line_time=sum(line_minutes.tolist()),
            direct_share=float(shares[0]),
            transfer_shares=tuple(shares.tolist()),
            fleet=int(self.fleet.sum()),
            train_hours=ways * float(trains @ line_minutes) / 60,
            mean_riding_time=travelling - waiting - changing,
            mean_waiting_time=waiting,
            mean_changing_time=changing,
        )


def assign(network: ServiceNetwork, routes: Routes, plan: Plan | None = None) -> Assignment:
    """Check the routes against the kernel and load them. Lines without trains get the cheapest mix that fits.

    `plan` may give other trains for the network's lines. With waiting, it must keep their frequencies.
    """
    instance, plan = network.instance, network.plan if plan is None else plan
    network.check(routes)
    loads = network.loads(routes)
    if instance.wait_ticks:
        if [line.frequency for line in plan.lines] != [line.frequency or 1 for line in network.plan.lines]:
            raise ValueError("with waiting, passengers must be routed at the frequencies that the lines have")
        routes = evolve(routes, line=network.legs.nth_line(routes.board, routes.alight, 0))
    names_services = instance.parameters.names_services

    def completed(line: Line, load: Floats) -> Line:
        if line.trains is None:
            line = evolve(line, trains=cheapest_trains(instance, line, float(load.max())))
        return evolve(line, service=instance.service_of(line).name) if names_services else line

    return Assignment(
        instance, Plan(map(completed, plan.with_ids().lines, loads)), routes, network.times, network.legs, loads
    )
