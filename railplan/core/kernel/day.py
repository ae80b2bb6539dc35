"""A day's assignment, put together from those of its periods."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from railplan.core.kernel.assignment import Assignment, Overload, assign
from railplan.core.kernel.legs import Legs
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan


@frozen(eq=False, slots=False)
class DayRoutes(Routes):
    """The routes of one period after another. Those in `periods` number only the lines that run then."""

    periods: Mapping[str, Routes]

    @classmethod
    def joining(cls, periods: Mapping[str, Routes], plan: Plan) -> DayRoutes:
        parts = [evolve(own, line=np.array(plan.places_in(name), int)[own.line]) for name, own in periods.items()]
        columns = zip(*((p.passengers, p.leg_count, p.line, p.board, p.alight) for p in parts), strict=True)
        passengers, leg_count, line, board, alight = map(np.concatenate, columns)
        return cls(passengers, leg_count, line, board, alight, periods)


def mean_times(instance: Instance, times: Sequence[Ints]) -> Ints:
    """Each pair's mean over its passengers of both directions. A pair without any has the busiest period's time."""
    weights = np.array([period.demand + period.demand.T for period in instance.periods.values()])
    weights[list(instance.periods).index(instance.busiest_period)] += ~weights.any(axis=0)
    is_stranded = ((np.array(times) == NO_ROUTE) & (weights > 0)).any(axis=0)
    return np.where(is_stranded, NO_ROUTE, np.average(times, axis=0, weights=weights).round()).astype(np.int64)


def summed_loads(plan: Plan, periods: Mapping[str, Sequence[Floats]]) -> list[Floats]:
    """Each line's loads over the day, from those of the lines that run in each period."""
    loads = [np.zeros((2, len(line.stops) - 1)) for line in plan.lines]
    for name, own in periods.items():
        for place, load in zip(plan.places_in(name), own, strict=True):
            loads[place] += load
    return loads


@frozen(eq=False, slots=False, repr=False)
class DayAssignment(Assignment):
    """Trains, seats and loads are the day's totals, and `times` are means. Make one with `join_periods`."""

    @cached_property
    def fleet_by_period(self) -> Ints:
        """Trainsets as [period, line, type]."""
        sets = np.zeros((len(self.periods), *self.train_counts.shape), np.int64)
        for number, (name, period) in enumerate(self.periods.items()):
            sets[number, self.plan.places_in(name)] = period.fleet
        return sets

    @cached_property
    def fleet(self) -> Ints:
        """For each type, the trainsets of the period that needs the most of it. That period buys the fleet."""
        peaks = self.fleet_by_period.sum(axis=1).argmax(axis=0)
        return np.take_along_axis(self.fleet_by_period, peaks[None, None, :], axis=0).reshape(self.train_counts.shape)

    @cached_property
    def line_fleets(self) -> Ints:
        fleets: Ints = self.fleet_by_period.sum(axis=2).max(axis=0)
        return fleets

    @cached_property
    def line_costs(self) -> Floats:
        parameters = self.instance.parameters
        costs: Floats = self.running_costs + self.fleet @ [kind.cost_per_set for kind in parameters.trains]
        return costs + parameters.line_cost

    @cached_property
    def unserved(self) -> Ints:
        return np.unique(np.concatenate([period.unserved for period in self.periods.values()]), axis=0)

    @cached_property
    def overloads(self) -> tuple[Overload, ...]:
        return tuple(
            overload._replace(line=self.plan.places_in(name)[overload.line])
            for name, period in self.periods.items()
            for overload in period.overloads
        )

    @property
    def peak_load(self) -> float:
        return max(period.peak_load for period in self.periods.values())

    @cached_property
    def minutes_lost(self) -> float:
        return sum(period.minutes_lost for period in self.periods.values())

    @cached_property
    def minutes_waited(self) -> float:
        return sum(period.minutes_waited for period in self.periods.values())

    def reordered(self, order: Sequence[int], plan: Plan) -> Assignment:
        periods = {}
        for name, period in self.periods.items():
            own = {place: number for number, place in enumerate(self.plan.places_in(name))}
            periods[name] = period.reordered([own[place] for place in order if place in own], plan.in_period(name))
        return join_periods(self.instance, plan, periods)


def join_periods(instance: Instance, plan: Plan, periods: Mapping[str, Assignment]) -> DayAssignment:
    """Each period's assignment must be for the lines and trains of `plan.in_period`."""
    plan = plan.with_ids()
    if instance.parameters.names_services:
        plan = Plan(evolve(line, service=instance.service_of(line).name) for line in plan.lines)
    periods = {name: evolve(period, plan=plan.in_period(name)) for name, period in periods.items()}
    loads = summed_loads(plan, {name: period.loads for name, period in periods.items()})
    routes = DayRoutes.joining({name: period.routes for name, period in periods.items()}, plan)
    times = mean_times(instance, [period.times for period in periods.values()])
    return DayAssignment(instance, plan, routes, times, Legs(instance, plan), tuple(loads), periods)


def assign_routes(instance: Instance, plan: Plan, routes: Routes) -> Assignment:
    """`assign` for a plan that has its trains, of one period or of a day."""
    if not isinstance(routes, DayRoutes):
        return assign(ServiceNetwork(instance, plan), routes)
    periods = {
        name: assign_routes(own, plan.in_period(name), routes.periods[name]) for name, own in instance.periods.items()
    }
    return join_periods(instance, plan, periods)
