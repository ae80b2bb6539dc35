"""Equally quick routes: which there are, and a random draw among them."""

from collections.abc import Iterator

import numpy as np

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Leg, Routes
from railplan.core.model.arrays import NO_ROUTE, Flags, Ints

CELLS_AT_ONCE = 2**22


class Ties:
    """Finds tied routes from the kernel's times and its tight arcs, since listing them all can explode.

    With `keep_direct`, a pair for which a direct ride is among the quickest routes gets no other.
    """

    def __init__(self, network: ServiceNetwork, *, keep_direct: bool = False) -> None:
        self.network, self.keep_direct = network, keep_direct
        self.size = network.instance.size
        # With waiting, passengers have no choice of line, and a leg is named after its most frequent one.
        choices = network.legs.line_count
        self.line_count: Ints = np.minimum(choices, 1) if network.instance.wait_ticks else choices

    def last_boardings(self, level: int, origin: Ints, destination: Ints) -> Flags:
        """For each pair, the stations where the last leg of a quickest route may start; the origin if it is direct."""
        network, rows = self.network, np.arange(len(origin))
        time = network.levels[level][origin, destination]
        is_direct = network.direct[origin, destination] == time
        if level == 0:
            tight = np.zeros((len(origin), self.size), bool)
        else:
            arrival = network.levels[network.level_before(level)][origin] + network.direct[destination]
            tight = arrival == (time - network.instance.transfer_ticks)[:, None]
            tight[rows, destination] = False
            if self.keep_direct:
                tight[is_direct] = False
        tight[rows, origin] = is_direct
        return tight

    def in_blocks(self, level: int, origin: Ints, destination: Ints) -> Iterator[tuple[slice, Flags]]:
        """`last_boardings`, for as many pairs at a time as fit in memory."""
        step = max(CELLS_AT_ONCE // self.size, 1)
        for start in range(0, len(origin), step):
            block = slice(start, start + step)
            yield block, self.last_boardings(level, origin[block], destination[block])

    def routes(self, origin: int, destination: int, level: int | None = None) -> Iterator[tuple[Leg, ...]]:
        """Every quickest route of one pair, lazily. A route may leave a line and board it again where that ties."""
        level = len(self.network.levels) - 1 if level is None else level
        if origin == destination or self.network.levels[level][origin, destination] == NO_ROUTE:
            return
        for board in np.flatnonzero(self.last_boardings(level, np.array([origin]), np.array([destination]))).tolist():
            numbers = np.arange(self.line_count[board, destination])
            lines = self.network.legs.nth_line(np.array(board), np.array(destination), numbers).tolist()
            for before in [()] if board == origin else self.routes(origin, board, self.network.level_before(level)):
                yield from ((*before, Leg(line, board, destination)) for line in lines)

    def draw(self, rng: np.random.Generator) -> Routes:
        """Put each pair whole on one of its quickest routes, and its return trips on the reverse."""
        network, demand = self.network, self.network.instance.demand
        origin, destination = np.nonzero(np.triu(demand + demand.T > 0) & (network.times < NO_ROUTE))
        pair, alight, level = np.arange(len(origin)), destination, len(network.levels) - 1
        drawn = [np.zeros((4, 0), np.int64)]
        while len(pair):
            board = np.empty_like(alight)
            for block, tight in self.in_blocks(level, origin[pair], alight):
                weights = (tight * self.line_count[alight[block]]).cumsum(axis=1)
                board[block] = (weights > rng.integers(weights[:, -1])[:, None]).argmax(axis=1)
            line = network.legs.nth_line(board, alight, rng.integers(self.line_count[board, alight]))
            drawn.append(np.array([pair, line, board, alight]))
            unfinished = board != origin[pair]
            pair, alight, level = pair[unfinished], board[unfinished], network.level_before(level)
        legs = np.concatenate(drawn[::-1], axis=1)
        pair, line, board, alight = legs[:, np.argsort(legs[0], kind="stable")]
        outward = Routes(demand[origin, destination], np.bincount(pair, minlength=len(origin)), line, board, alight)
        return outward.with_returns(demand[destination, origin])
