"""The train service network, which defines every route's time."""

from functools import cached_property

import igraph
import numpy as np

from railplan.core.errors import InputError
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints, read_only
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan


class ServiceNetwork:
    """A plan's lines as an igraph graph, with one layer for each number of transfers.

    A layer has a platform node and an exit node for each station, and an on-board node for each line, direction and
    stop. Arcs board a train, ride and dwell through the next stop, ride and alight there, or transfer from an exit to
    the next layer's platform. Without a limit on transfers, one layer leads back into itself.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        limit = instance.parameters.max_transfers
        # A quickest route visits no station twice, so a higher limit is none.
        self.limit = limit if limit is not None and limit < instance.size - 2 else None
        self.position = np.full((len(plan.lines), instance.size), -1)  # [line, station]
        self.departure = np.zeros((len(plan.lines), instance.size), np.int64)
        for index, line in enumerate(plan.lines):
            self.position[index, list(line.stops)] = range(len(line.stops))
            self.departure[index, list(line.stops)] = instance.clock(line.stops)

    def _layer(self) -> tuple[Ints, int]:
        """The arcs of one layer as rows of tail, head and ticks, and its number of nodes."""
        size, dwell = self.instance.size, self.instance.dwell_ticks
        arcs, on_board = [], 2 * size
        for index, line in enumerate(self.plan.lines):
            departure = self.departure[index].tolist()
            for stops in (line.stops, line.stops[::-1]):
                for place in range(len(stops) - 1):
                    here, following = stops[place], stops[place + 1]
                    ride_and_dwell = abs(departure[following] - departure[here])
                    arcs += [(here, on_board, 0), (on_board, size + following, ride_and_dwell - dwell)]
                    if place + 2 < len(stops):
                        arcs.append((on_board, on_board + 1, ride_and_dwell))
                    on_board += 1
        return np.array(arcs, np.int64).reshape(-1, 3), on_board

    def _times(self, layers: int, *, looped: bool) -> Ints:
        """Quickest times as [layer, origin, destination], with at most that layer's number of transfers."""
        size = self.instance.size
        arcs, nodes = self._layer()
        stations = np.arange(size)
        transfers = np.column_stack(
            [size + stations, stations + (0 if looped else nodes), np.full(size, self.instance.transfer_ticks)]
        )
        shift = np.array([nodes, nodes, 0])
        every_arc = np.concatenate(
            [arcs + shift * layer for layer in range(layers)]
            + [transfers + shift * layer for layer in range(layers if looped else layers - 1)]
        )
        graph = igraph.Graph(n=nodes * layers, edges=every_arc[:, :2].tolist(), directed=True)
        exits = (np.arange(layers)[:, None] * nodes + size + stations).ravel()
        distances = graph.distances(range(size), exits.tolist(), weights=every_arc[:, 2].tolist() or None, mode="out")
        times = np.minimum(np.array(distances, float), NO_ROUTE).astype(np.int64).reshape(size, layers, size)
        times[stations, :, stations] = 0
        return read_only(np.minimum.accumulate(times.transpose(1, 0, 2)))

    @cached_property
    def levels(self) -> Ints:
        """Times with at most 0, 1, ... transfers. Without a limit there are two levels: direct, and any number."""
        if self.limit is not None:
            return self._times(self.limit + 1, looped=False)
        return np.concatenate([self._times(1, looped=False), self._times(1, looped=True)])

    def level_before(self, level: int) -> int:
        """The level of a route once its last leg is taken off."""
        return level if self.limit is None else level - 1

    @property
    def direct(self) -> Ints:
        direct: Ints = self.levels[0]
        return direct

    @property
    def times(self) -> Ints:
        """Each pair's quickest time within the transfer limit, in ticks, or `NO_ROUTE`."""
        times: Ints = self.levels[-1]
        return times

    def ride_ticks(self, line: Ints, board: Ints, alight: Ints) -> Ints:
        ride: Ints = np.abs(self.departure[line, alight] - self.departure[line, board]) - self.instance.dwell_ticks
        return ride

    def check(self, routes: Routes) -> None:
        """Raise `InputError` unless the routes carry exactly the served demand, on quickest routes."""
        instance = self.instance
        if ((routes.line < 0) | (routes.line >= len(self.plan.lines))).any() or (routes.leg_count < 1).any():
            raise InputError("A route has no legs, or uses a line that the plan does not have.")
        route = routes.route_of_leg
        off_line = (self.position[routes.line, routes.board] < 0) | (self.position[routes.line, routes.alight] < 0)
        gap = (route[1:] == route[:-1]) & (routes.board[1:] != routes.alight[:-1])
        time = np.bincount(route, self.ride_ticks(routes.line, routes.board, routes.alight), len(routes))
        time = time + (routes.leg_count - 1) * instance.transfer_ticks
        faults = {
            "leaves its line": route[off_line | (routes.board == routes.alight)],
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
        wrong = ~np.isclose(carried, instance.demand * (self.times < NO_ROUTE), rtol=1e-7, atol=1e-4)
        if wrong.any():
            raise InputError(f"The routes {instance.describe(np.argwhere(wrong)[0])} do not carry that pair's demand.")

    def loads(self, routes: Routes) -> tuple[Floats, ...]:
        """For each line, its passengers as [direction, link]. Direction 0 follows the order of its stops."""
        width = max((len(line.stops) for line in self.plan.lines), default=1)
        board, alight = self.position[routes.line, routes.board], self.position[routes.line, routes.alight]
        row, cells = (routes.line * 2 + (board > alight)) * width, len(self.plan.lines) * 2 * width
        passengers = routes.passengers[routes.route_of_leg]
        change = np.bincount(row + np.minimum(board, alight), passengers, cells)
        change = change - np.bincount(row + np.maximum(board, alight), passengers, cells)
        loads = read_only(np.maximum(change.reshape(-1, 2, width).cumsum(axis=2), 0.0))
        return tuple(loads[index, :, : len(line.stops) - 1] for index, line in enumerate(self.plan.lines))
