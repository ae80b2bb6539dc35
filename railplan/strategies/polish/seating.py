"""The cheapest trains for given lines, over all splits of ties."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from attrs import evolve

from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.linear import LinearModel
from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.plan import Plan
from railplan.core.model.train_mix import ANY_NUMBER
from railplan.core.rules import Limits
from railplan.strategies.polish.tied_flows import TiedFlows


class Seating:
    """A mixed-integer model. Lines with `kept` trains may be overloaded, at a price above that of any train."""

    def __init__(
        self, network: ServiceNetwork, flows: TiedFlows, limits: Limits, kept: Sequence[Mapping[str, int] | None]
    ) -> None:
        self._network, self._flows, self._model = network, flows, LinearModel()
        instance, lines, model = network.instance, network.plan.lines, self._model
        types, free = instance.parameters.trains, np.array([not trains for trains in kept])
        given = np.array([[(trains or {}).get(kind.name, 0) for kind in types] for trains in kept], float)
        prices = np.array([course.train_prices() for course in network.legs.courses])
        prices /= prices.max() or 1.0
        allowed = np.array([[kind.name in limits.types_on(line, instance) for kind in types] for line in lines])
        self._trains = np.empty(given.shape, np.int64)
        self._trains[free] = model.columns(prices[free], 0, np.where(allowed[free], np.inf, 0), whole=True)
        self._trains[~free] = model.columns(np.zeros_like(given[~free]), given[~free], given[~free])
        model.terms(
            model.rows(np.full(free.sum(), limits.min_trains), _finite(limits.max_trains))[:, None], self._trains[free]
        )

        longest, directions = max(len(line.stops) for line in lines), 1 if instance.symmetric else 2
        seat_rows = np.zeros((len(lines), directions, longest), np.int64)
        link_rows = model.rows(limits.link_min, _finite(limits.link_max)) if free.any() else None
        for index, line in enumerate(lines):
            links = instance.links_along(line.stops)
            rows = seat_rows[index, :, : len(links)] = model.rows(-np.inf, np.zeros((directions, len(links))))
            model.terms(rows[..., None], self._trains[index], [-kind.seats for kind in types])
            if not free[index]:
                model.terms(rows, model.columns(np.full(rows.shape, 100.0)), -1)
            if link_rows is not None:
                model.terms(link_rows[links][:, None], self._trains[index])
        flows.add_to(model, seat_rows, _change_prices(limits, instance.size))

    def solve(
        self,
        seconds: float | None = None,
        known: Assignment | None = None,
        interrupted: Callable[[], bool] = lambda: False,
        options: Mapping[str, Any] | None = None,
    ) -> Assignment | None:
        """The best assignment found, starting from the trains of a `known` one."""
        start = None if known is None else (self._trains.ravel(), known.train_counts.ravel().astype(float))
        values = self._model.solve(seconds, start=start, interrupted=interrupted, options=options).values
        if values is None:
            return None
        names = [kind.name for kind in self._network.instance.parameters.trains]
        mixes = (dict(zip(names, mix, strict=True)) for mix in values[self._trains].round().astype(int).tolist())
        plan = Plan(evolve(line, trains=mix) for line, mix in zip(self._network.plan.lines, mixes, strict=True))
        return assign(self._network, self._flows.routes(values), plan)


def _change_prices(limits: Limits, size: int) -> Floats | None:
    """Where rules ask for direct rides and some passengers must change to get a seat, it should be the others."""
    if not limits.keep_direct:
        return None
    prices = np.full((size, size), 1e-4)
    for pair in limits.direct_pairs:
        prices[pair] = 1
    return prices


def _finite(limit: Ints | int) -> Any:
    return np.where(limit >= ANY_NUMBER, np.inf, limit)
