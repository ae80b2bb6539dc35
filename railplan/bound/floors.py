"""The least that any service takes and costs on each link, in units that suit the solver."""

import math
from collections.abc import Iterable

import numpy as np

from railplan.core.model.arrays import TICKS_PER_MINUTE, Flags, Floats, ticks
from railplan.core.model.course import ServiceRules
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import TrainType

# The solver's tolerances are absolute, so it gets numbers of the same size whatever the user's units are.
USUAL_LOAD = 1e4
USUAL_COST_OF_A_TRIP = 100


class Floors:
    """An arc is a link in one direction. Arcs `a` and `a + links` are each other's reverse.

    The arc that enters a station also stands for that end of its link. A train's stay at a station, which is negative
    where a pass saves time, is shared between the two link ends that it joins.

    Passengers, seats and money are scaled here. `profit` gives the user's money again.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, parameters = instance, instance.parameters
        a, b = np.array([(link.a, link.b) for link in instance.links]).T
        self.tail, self.head = np.r_[a, b], np.r_[b, a]
        self.link = np.tile(np.arange(len(a)), 2)

        services = instance.services.values()
        users = {kind: [rules for rules in services if kind.name in rules.types] for kind in parameters.trains}
        users = {kind: using for kind, using in users.items() if using}
        ends = [[stop for rules in using for stop in rules.may_call] for using in users.values()]
        self.may_end: Flags = np.array([np.isin(range(instance.size), stops) for stops in ends]).T  # [station, type]
        costs = [self._train_costs(kind, using) for kind, using in users.items()]
        fixed, running, staying = (np.array(part, float).T for part in zip(*costs, strict=True))
        # A line may be overfull by the tolerance, and no train needs more seats than there are passengers.
        seats = np.minimum([kind.seats + parameters.seat_tolerance for kind in users], instance.passengers)

        per_tick = instance.refund_per_minute / TICKS_PER_MINUTE
        all_stop_ticks = float(instance.all_stop_ticks.mean())
        links_a_trip = instance.ideal_minutes * TICKS_PER_MINUTE / instance.passengers / all_stop_ticks
        trip_cost = ((fixed + running.mean(axis=0)) / seats).min() + per_tick * all_stop_ticks
        passenger_unit = math.sqrt(seats.max() * instance.passengers) / USUAL_LOAD
        self.money_unit = float(trip_cost * max(links_a_trip, 1) or 1) * passenger_unit / USUAL_COST_OF_A_TRIP

        self.demand: Floats = instance.demand / passenger_unit
        self.seats: Floats = seats / passenger_unit
        self.fixed_cost: Floats = fixed / self.money_unit  # of one train, by type
        self.running_cost: Floats = running / self.money_unit  # [link, type]
        self.stay_cost: Floats = staying / self.money_unit  # [link end, type]

        # Refunds are for one passenger. With waiting, each leg's time is rounded down, by less than a tick.
        self.tick_refund = per_tick * passenger_unit / self.money_unit
        rounding = 1 if instance.wait_ticks else 0
        self.transfer_refund = self.tick_refund * (instance.transfer_ticks - rounding)
        link_ticks, stay_ticks = self._least_ticks(services)
        self.link_refund = self.tick_refund * link_ticks
        self.stay_refund = np.minimum(self.tick_refund * stay_ticks, self.transfer_refund / 2)  # by link end
        # The income before these refunds, which count the ideal time as well.
        self.gross_income = instance.income(-instance.ideal_minutes) + per_tick * rounding * instance.passengers

    def profit(self, paid: float) -> float:
        """The profit before line costs, if refunds and trains cost this much."""
        return self.gross_income - float(paid) * self.money_unit

    def at_both_ends(self, values: Floats) -> Floats:
        """For each link, the sum of what its two ends have."""
        forward, backward = np.split(values, 2)
        both: Floats = forward + backward
        return both

    @property
    def seat_cost(self) -> Floats:
        """For each link, what a seat over it and back costs at least, without the fixed costs."""
        trains = self.running_cost + self.at_both_ends(np.minimum(self.stay_cost, 0))
        cheapest: Floats = (trains / self.seats).min(axis=1)
        return cheapest

    def _least_ticks(self, services: Iterable[ServiceRules]) -> tuple[Floats, Floats]:
        """Ticks on each link and at each link end, whose sums along a path none of these services beats."""
        services = list(services)
        running = np.array([rules.link_ticks for rules in services], float)
        fastest, stays = running.min(axis=0), []
        for rules, own in zip(services, running, strict=True):
            saving = np.minimum(ticks(rules.service.pass_saves_min), own / 2)[self.link]
            stay = np.where(np.isin(self.head, list(rules.must_call)), self.instance.dwell_ticks, -saving)
            # What a slower service saves at a station is set against what it loses on the link.
            stays.append((stay + (own - fastest)[self.link]) / 2)
        return fastest, np.min(stays, axis=0)

    def _train_costs(self, kind: TrainType, services: list[ServiceRules]) -> tuple[float, Floats, Floats]:
        """One train's cost, with its trainsets not rounded up: a fixed part, and parts for each link and link end."""
        parameters = self.instance.parameters
        link_ticks, stay_ticks = self._least_ticks(services)
        set_per_tick = 2 * parameters.set_costs[kind.name] / ticks(parameters.period_min)
        per_tick = parameters.ways * kind.cost_per_hour / 60 / TICKS_PER_MINUTE + set_per_tick
        fixed = parameters.ways * kind.fixed_cost + set_per_tick * ticks(parameters.turnaround_min)
        running = parameters.ways * kind.cost_per_km * self.instance.link_km + per_tick * link_ticks
        return fixed, running, per_tick * stay_ticks
