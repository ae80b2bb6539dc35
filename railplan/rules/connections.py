"""What passengers are promised."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import igraph
import numpy as np
from attrs import define, field, frozen
from attrs.validators import ge, le

from railplan.core.errors import InputError
from railplan.core.model.arrays import NO_ROUTE, Flags, Ints
from railplan.core.model.instance import Instance
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.line_size import MaxDuration, MaxLength, MaxStations
from railplan.rules.station_names import Name

ROUNDING = 1e-12


@define
class DirectPairs(Constraint):
    """Each of the `pairs` of stations has a quickest route without a transfer."""

    pairs: tuple[tuple[Name, Name], ...]
    each_period = True
    _ends: Ints = field(init=False, repr=False, eq=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        self._ends = np.array([station_names.stations(pair, instance) for pair in self.pairs], np.int64).reshape(-1, 2)
        for a, b in self._ends.tolist():
            if a == b:
                raise InputError(f"The pair {instance.describe((a, b))} is one station.")
            if path := instance.quickest.path(a, b):
                limits.wanted.append(path)
            limits.direct_pairs |= {(a, b), (b, a)}
        limits.keep_direct = True

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        for a, b in self._ends.tolist():
            if instance.ideal_ticks[a, b] == NO_ROUTE:
                yield f"No tracks connect {instance.describe((a, b))}."
                continue
            smallest: dict[type, tuple[int, ...]] = {
                MaxStations: tuple(instance.tracks.get_shortest_path(a, b)),
                MaxLength: instance.shortest.path(a, b),
            }
            if not instance.parameters.names_services:  # an express may be quicker
                smallest[MaxDuration] = instance.quickest.path(a, b)
            for name, rule in others.items():
                if type(rule) in smallest and rule.line_excess(smallest[type(rule)], instance):
                    yield f"Every line that joins {instance.describe((a, b))} breaks {name}."

    def _changing(self, outcome: Outcome) -> Flags:
        cells = self._ends[:, 0], self._ends[:, 1]
        direct = outcome.direct[cells]
        changing: Flags = (direct == NO_ROUTE) | (direct != outcome.times[cells])
        return changing

    def excess(self, outcome: Outcome) -> float:
        return float(np.count_nonzero(self._changing(outcome)))

    def unit(self, instance: Instance) -> float:
        return 0.5

    def explain(self, outcome: Outcome, amount: float) -> str:
        pairs = some([outcome.instance.describe(pair) for pair in self._ends[self._changing(outcome)].tolist()])
        return f"{amount:g} pairs are not direct: {pairs}."


@frozen
class MinDirectShare(Constraint):
    """At least this `share` of the passengers, from 0 to 1, travel without a transfer."""

    share: float = field(validator=[ge(0), le(1)])
    each_period = True

    def bind(self, instance: Instance, limits: Limits) -> None:
        limits.keep_direct = True

    def excess(self, outcome: Outcome) -> float:
        lacking = self.share - outcome.direct_share
        return lacking if lacking > ROUNDING else 0.0

    def unit(self, instance: Instance) -> float:
        return 0.5 / instance.size

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"{outcome.direct_share:.2%} of the passengers travel directly, {100 * amount:.3g} points too few."


@frozen
class Connected(Constraint):
    """Every station is served and can be reached from every other, whether or not it has passengers."""

    each_period = True

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if not instance.tracks.is_connected():
            yield "The tracks themselves do not connect all stations."

    def _cut_off(self, outcome: Outcome) -> list[int]:
        if NO_ROUTE not in outcome.times[0].tolist():
            return []
        links = [ends for line in outcome.plan.lines for ends in pairwise(line.calls)]
        parts = igraph.Graph(n=outcome.instance.size, edges=links).connected_components()
        return [station for part in sorted(parts, key=len)[:-1] for station in part]

    def excess(self, outcome: Outcome) -> float:
        return len(self._cut_off(outcome))

    def explain(self, outcome: Outcome, amount: float) -> str:
        names = some([outcome.instance.describe([station]) for station in self._cut_off(outcome)])
        return f"{amount:g} stations are cut off from the rest: {names}."
