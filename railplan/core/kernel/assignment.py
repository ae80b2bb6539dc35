"""A plan with its trains, its passengers' routes and its figures."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE, Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.model.train_mix import cheapest_mix

OVERLOAD_TOLERANCE = 5e-3  # passengers; above a linear solver's own


@frozen
class Figures:
    """What a plan earns and how it serves. Money, trains and train-km are for one direction."""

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
    direct: Ints  # the same without a transfer
    loads: tuple[Floats, ...]  # for each line, passengers as [direction, link]

    @cached_property
    def train_counts(self) -> Ints:
        """Trains as [line, type]."""
        types = self.instance.parameters.trains
        counts = [[(line.trains or {}).get(kind.name, 0) for kind in types] for line in self.plan.lines]
        return np.array(counts, np.int64).reshape(-1, len(types))

    @cached_property
    def line_km(self) -> Floats:
        return np.array([self.instance.km(line.stops) for line in self.plan.lines], float)

    @cached_property
    def seats(self) -> Floats:
        """Seats of each line, in one direction."""
        seats: Floats = self.train_counts @ np.array([kind.seats for kind in self.instance.parameters.trains], float)
        return seats

    @cached_property
    def line_costs(self) -> Floats:
        parameters = self.instance.parameters
        prices = np.array([[kind.cost(km) for kind in parameters.trains] for km in self.line_km], float)
        costs: Floats = (self.train_counts * prices.reshape(self.train_counts.shape)).sum(axis=1)
        return costs + parameters.line_cost

    @cached_property
    def unserved(self) -> Ints:
        """Rows of origin and destination that have demand and no route."""
        return np.argwhere((self.instance.demand > 0) & (self.times == NO_ROUTE))

    @cached_property
    def overloads(self) -> tuple[Overload, ...]:
        return tuple(
            Overload(index, line.stops[link + back], line.stops[link + 1 - back], float(load[back, link]), float(seats))
            for index, (line, load, seats) in enumerate(zip(self.plan.lines, self.loads, self.seats, strict=True))
            if load.max() > seats + OVERLOAD_TOLERANCE
            for back, link in np.argwhere(load > seats + OVERLOAD_TOLERANCE).tolist()
        )

    @cached_property
    def minutes_lost(self) -> float:
        """Passenger-minutes beyond the ideal times, over all ordered pairs that have a route."""
        lost = np.where(self.times < NO_ROUTE, self.times - self.instance.ideal_ticks, 0)
        return float((self.instance.demand * lost).sum()) / TICKS_PER_MINUTE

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
        return Figures(
            profit=income - cost,
            income=income,
            cost=cost,
            ideal_income=instance.ideal_income,
            line_count=len(lines),
            trains=int(trains.sum()),
            train_km=float(trains @ self.line_km),
            load_factor=passenger_km / (2 * float(self.seats @ self.line_km) or 1.0),
            mean_travel_time=(instance.ideal_minutes + self.minutes_lost) / passengers,
            mean_ideal_time=instance.ideal_minutes / passengers,
            total_line_time=sum(instance.minutes(line.stops) for line in lines),
            direct_share=float(shares[0]),
            transfer_shares=tuple(shares.tolist()),
        )


def assign(network: ServiceNetwork, routes: Routes, plan: Plan | None = None) -> Assignment:
    """Check the routes against the kernel and load them. Lines without trains get the cheapest mix that fits.

    `plan` may give other trains for the network's lines.
    """
    instance, plan = network.instance, network.plan if plan is None else plan
    types = instance.parameters.trains
    network.check(routes)
    loads = network.loads(routes)

    def with_trains(line: Line, load: Floats) -> Line:
        if line.trains is not None:
            return line
        mix = cheapest_mix(types, instance.km(line.stops), float(load.max()))
        return evolve(line, trains={kind.name: count for kind, count in zip(types, mix, strict=True)})

    complete = Plan(map(with_trains, plan.with_ids().lines, loads))
    return Assignment(instance, complete, routes, network.times, network.direct, loads)
