"""How a line runs: the only place that knows the times along a line, its fleet and its cost."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.parameters import Parameters, Service
from railplan.core.model.plan import Stops

Trains = Mapping[str, int]
"""A number of trains for each type."""


class ServiceRules(NamedTuple):
    """A service on one network, with its stations and train types looked up."""

    service: Service
    may_call: frozenset[int]
    must_call: frozenset[int]
    types: tuple[str, ...]
    link_ticks: list[int]  # at the service's top speed

    @property
    def name(self) -> str:
        return self.service.name

    def passes_on(self, stops: Stops, wished: frozenset[int] = frozenset()) -> frozenset[int]:
        """What a line on this path passes: stations where it may not call, and those wished for that it may pass."""
        between = frozenset(stops[1:-1])
        return (between - self.may_call) | ((between & wished) - self.must_call)


class Course:
    """A path as one service runs it, with its passes. Times are in ticks from the first departure."""

    __slots__ = ("_parameters", "arrival", "calls", "departure", "km", "links", "stops")

    def __init__(
        self,
        stops: Stops,
        passes: frozenset[int],
        links: list[int],
        km: float,
        rules: ServiceRules,
        parameters: Parameters,
    ) -> None:
        self.stops, self.links, self.km, self._parameters = stops, links, km, parameters
        self.calls: Stops = tuple(stop for stop in stops if stop not in passes) if passes else stops
        running = [rules.link_ticks[link] for link in links]
        dwell, saving = ticks(parameters.dwell_min), ticks(rules.service.pass_saves_min)
        # At a pass the departure lies before the arrival, by the time that is saved.
        self.arrival, self.departure = [0], [0]
        for place in range(1, len(stops)):
            arrival = self.departure[-1] + running[place - 1]
            stay = -min(saving, min(running[place - 1 : place + 1]) // 2) if stops[place] in passes else dwell
            self.arrival.append(arrival)
            self.departure.append(arrival + stay)

    @property
    def call_departures(self) -> list[int]:
        """The departure from each call. A ride takes the difference of two, less one dwell."""
        if len(self.calls) == len(self.stops):
            return self.departure
        calls = set(self.calls)
        return [departure for stop, departure in zip(self.stops, self.departure, strict=True) if stop in calls]

    def ride(self, board: int, alight: int) -> int:
        """Ticks between two stations where the line calls, in either direction."""
        first, last = sorted((self.stops.index(board), self.stops.index(alight)))
        return self.arrival[last] - self.departure[first]

    @property
    def minutes(self) -> float:
        """From one end to the other."""
        return self.arrival[-1] / TICKS_PER_MINUTE

    def _round_trip(self) -> int:
        return 2 * (self.arrival[-1] + ticks(self._parameters.turnaround_min))

    def fleet(self, trains: Trains) -> list[int]:
        """The trainsets of each type, in the order of the parameters."""
        round_trip, period = self._round_trip(), ticks(self._parameters.period_min)
        return [-(-int(trains.get(kind.name, 0)) * round_trip // period) for kind in self._parameters.trains]

    def run_costs(self) -> list[float]:
        """What one more train of each type costs, without its trainsets."""
        parameters, hours = self._parameters, self.minutes / 60
        return [parameters.ways * kind.cost(self.km, hours) for kind in parameters.trains]

    def train_prices(self) -> list[float]:
        """The same with its share of a trainset, which is not rounded up here."""
        sets = self._round_trip() / ticks(self._parameters.period_min)
        return [
            cost + sets * kind.cost_per_set
            for cost, kind in zip(self.run_costs(), self._parameters.trains, strict=True)
        ]

    def cost(self, trains: Trains) -> float:
        """Of the line with these trains."""
        by_type = zip(self._parameters.trains, self.run_costs(), self.fleet(trains), strict=True)
        costs = (trains.get(kind.name, 0) * run + sets * kind.cost_per_set for kind, run, sets in by_type)
        return self._parameters.line_cost + math.fsum(costs)
