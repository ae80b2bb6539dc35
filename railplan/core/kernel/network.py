"""The network of legs, which defines every route's time."""

from functools import cached_property

import igraph
import numpy as np

from railplan.core.errors import InputError
from railplan.core.kernel.legs import Legs
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints, read_only
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan

FIRST_LAYERS = 4


class ServiceNetwork:
    """A plan's legs as an igraph graph, with one layer of stations for each number of legs ridden.

    A leg is an arc to the next layer. Without a limit on transfers, one layer leads back into itself.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        limit = instance.parameters.max_transfers
        # A quickest route changes at no station twice, so a higher limit is none.
        self.limit = limit if limit is not None and limit < instance.size - 2 else None
        self.legs = Legs(instance, plan)

    def _times(self, layers: int, *, looped: bool) -> Ints:
        """Quickest times as [layer, origin, destination], with at most that layer's number of transfers."""
        size, transfer = self.instance.size, self.instance.transfer_ticks
        stations = np.arange(size)
        board, alight = np.nonzero((self.direct < NO_ROUTE) & (stations[:, None] != stations))
        onward = 0 if looped else size
        arcs = np.concatenate([np.column_stack([board, alight + onward]) + size * layer for layer in range(layers)])
        graph = igraph.Graph(n=size * layers + onward, edges=arcs.tolist(), directed=True)
        # Each arc includes a transfer, of which the first is taken off again.
        weights = np.tile(self.direct[board, alight] + transfer, layers).tolist()
        distances = graph.distances(range(size), range(onward, graph.vcount()), weights=weights or None, mode="out")
        times = np.minimum(np.array(distances, float) - transfer, NO_ROUTE).astype(np.int64).reshape(size, layers, size)
        times[stations, :, stations] = 0
        return read_only(np.minimum.accumulate(times.transpose(1, 0, 2)))

    @cached_property
    def levels(self) -> Ints:
        """Times with at most 0, 1, ... transfers, up to the limit or until more transfers help nobody.

        Without a limit there are two levels: direct, and any number.
        """
        if self.limit is None:
            return np.concatenate([self.direct[None], self._times(1, looped=True)])
        layers = min(self.limit + 1, FIRST_LAYERS)
        while True:
            levels = self._times(layers, looped=False)
            if layers > self.limit or (levels[-1] == levels[-2]).all():
                return levels
            layers = min(self.limit + 1, 2 * layers)

    def level_before(self, level: int) -> int:
        """The level of a route once its last leg is taken off."""
        return level if self.limit is None else level - 1

    @property
    def direct(self) -> Ints:
        """Each pair's time without a transfer, in ticks, or `NO_ROUTE`."""
        return self.legs.times

    @property
    def times(self) -> Ints:
        """Each pair's quickest time within the transfer limit, in ticks, or `NO_ROUTE`."""
        times: Ints = self.levels[-1]
        return times

    def check(self, routes: Routes) -> None:
        """Raise `InputError` unless the routes carry exactly the served demand, on quickest routes."""
        instance, legs = self.instance, self.legs
        if ((routes.line < 0) | (routes.line >= len(self.plan.lines))).any() or (routes.leg_count < 1).any():
            raise InputError("A route has no legs, or uses a line that the plan does not have.")
        route = routes.route_of_leg
        off_line = ~(legs.calls[routes.line, routes.board] & legs.calls[routes.line, routes.alight])
        gap = (route[1:] == route[:-1]) & (routes.board[1:] != routes.alight[:-1])
        time = np.bincount(route, legs.ticks(routes.line, routes.board, routes.alight), len(routes))
        time = time + (routes.leg_count - 1) * instance.transfer_ticks
        faults = {
            "leaves its line, or uses it where it does not call": route[off_line | (routes.board == routes.alight)],
            "is not continuous": route[1:][gap],
            "has too many transfers": np.flatnonzero(
                routes.leg_count - 1 > (instance.size if self.limit is None else self.limit)
            ),
            "is not a quickest route": np.flatnonzero(time != self.times[routes.origin, routes.destination]),
            "has negative passengers": np.flatnonzero(~(routes.passengers >= 0)),
        }
        for cause, culprits in faults.items():
            if len(culprits):
                ends = routes.origin[culprits[0]], routes.destination[culprits[0]]
                raise InputError(f"A route {instance.describe(ends)} {cause}.")
        carried = np.zeros_like(instance.demand)
        np.add.at(carried, (routes.origin, routes.destination), routes.passengers)
        tolerance = instance.parameters.seat_tolerance / 10
        wrong = ~np.isclose(carried, instance.demand * (self.times < NO_ROUTE), rtol=1e-7, atol=tolerance)
        if wrong.any():
            raise InputError(f"The routes {instance.describe(np.argwhere(wrong)[0])} do not carry that pair's demand.")

    def loads(self, routes: Routes) -> tuple[Floats, ...]:
        """For each line, its passengers as [direction, link]. Direction 0 follows the order of its stops."""
        width = max((len(line.stops) for line in self.plan.lines), default=1)
        line, board, alight, passengers = self.legs.riders(routes)
        board, alight = self.legs.position[line, board], self.legs.position[line, alight]
        row, cells = (line * 2 + (board > alight)) * width, len(self.plan.lines) * 2 * width
        change = np.bincount(row + np.minimum(board, alight), passengers, cells)
        change = change - np.bincount(row + np.maximum(board, alight), passengers, cells)
        loads = read_only(np.maximum(change.reshape(-1, 2, width).cumsum(axis=2), 0.0))
        return tuple(loads[index, :, : len(line.stops) - 1] for index, line in enumerate(self.plan.lines))
