"""How a line runs: the only place that knows the times along a line, its fleet and its cost."""

from collections.abc import Mapping
from itertools import accumulate
from operator import add
from typing import NamedTuple

from railplan.core.model.arrays import TICKS_PER_MINUTE, ticks
from railplan.core.model.parameters import Parameters, Service
from railplan.core.model.plan import Stops

Trains = Mapping[str, int]
"""A number of trains for each type."""


class ServiceRules(NamedTuple):
    """A service on one network, with its stations and train types looked up, and its headways as `frequencies`."""

    service: Service
    may_call: frozenset[int]
    must_call: frozenset[int]
    types: tuple[str, ...]
    link_ticks: list[int]  # at the service's top speed

    @property
    def name(self) -> str:
        return self.service.name

    def allows(self, trains: Trains) -> bool:
        """Whether a line may have these trains, which are not none."""
        frequencies = self.service.frequencies
        is_allowed_number = sum(trains.values()) in frequencies if frequencies else bool(trains)
        return is_allowed_number and all(name in self.types for name in trains)

    def next_frequency(self, frequency: int, step: int) -> int | None:
        """The nearest number of trains that a line may have above (step 1) or below (-1). 0 counts as one of them."""
        if not self.service.frequencies:
            return frequency + step
        beyond = [count for count in (0, *self.service.frequencies) if (count - frequency) * step > 0]
        return min(beyond, key=lambda count: abs(count - frequency), default=None)

    def passes_on(self, stops: Stops, wished: frozenset[int] = frozenset()) -> frozenset[int]:
        """What a line on this path passes: stations where it may not call, and those wished for that it may pass."""
        if not wished and self.may_call.issuperset(stops):
            return wished
        between = frozenset(stops[1:-1])
        return (between - self.may_call) | ((between & wished) - self.must_call)


class Course:
    """A path as one service runs it, with its passes. Times are in ticks from the first departure."""

    __slots__ = ("_parameters", "_period", "_round_trip", "arrival", "calls", "departure", "km", "links", "stops")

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
        stays = [dwell] * len(running)
        for place in (place for place, stop in enumerate(stops) if stop in passes) if passes else ():
            stays[place - 1] = -min(saving, min(running[place - 1], running[place]) // 2)
        self.departure = list(accumulate(map(add, running, stays), initial=0))
        self.arrival = [0, *map(add, self.departure, running)]
        self._round_trip = 2 * (self.arrival[-1] + ticks(parameters.turnaround_min))
        self._period = ticks(parameters.period_min)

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

    def fleet(self, trains: Trains) -> list[int]:
        """The trainsets of each type, in the order of the parameters. A coupled train counts as those it is made of."""
        sets = {kind.name: 0 for kind in self._parameters.trains}
        for kind in self._parameters.trains:
            for name, count in (kind.couples or {kind.name: 1}).items():
                sets[name] += count * self._sets(trains.get(kind.name, 0))
        return list(sets.values())

    @property
    def runs_of_a_set(self) -> float:
        """The round trips that one trainset can make in the period."""
        return self._period / self._round_trip

    def _sets(self, trains: int) -> int:
        return -(-int(trains) * self._round_trip // self._period)

    def train_prices(self) -> list[float]:
        return train_prices(self._parameters, self.km, self.minutes)

    def cost(self, trains: Trains) -> float:
        """Of the line with these trains."""
        parameters, hours, cost = self._parameters, self.minutes / 60, 0.0
        for kind in parameters.trains:
            if count := trains.get(kind.name):
                sets_cost = self._sets(count) * parameters.set_costs[kind.name]
                cost += count * parameters.ways * kind.cost(self.km, hours) + sets_cost
        return parameters.line_cost + cost

    def running_cost(self, trains: Trains) -> float:
        """The part of that which is not for trainsets or for the line itself."""
        parameters, hours = self._parameters, self.minutes / 60
        return parameters.ways * sum(trains.get(kind.name, 0) * kind.cost(self.km, hours) for kind in parameters.trains)


def train_prices(parameters: Parameters, km: float, minutes: float) -> list[float]:
    """What one more train of each type costs on a line, with its share of a trainset, which is not rounded up here."""
    sets = 2 * (minutes + parameters.turnaround_min) / parameters.period_min
    ways, set_costs = parameters.ways, parameters.set_costs
    return [ways * kind.cost(km, minutes / 60) + sets * set_costs[kind.name] for kind in parameters.trains]
