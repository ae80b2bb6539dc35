"""All ways to share passengers among tied routes, as linear constraints."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.pouring import Tap, pour
from railplan.core.kernel.routes import Routes
from railplan.core.kernel.ties import Ties
from railplan.core.linear import LinearModel
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints, runs


class TooManyTiesError(Exception):
    """The model would be larger than the caller allows."""


class TiedFlows:
    """Flows from each origin over the last legs of quickest routes, and flows of each leg over its tied lines.

    An arrival is a level, an origin and a station. What arrives there is the pair's demand plus what travels on.
    With symmetric demand, one direction stands for both: the mean of any split and its mirror image fits as well.
    """

    def __init__(self, network: ServiceNetwork, *, keep_direct: bool, most: float = np.inf) -> None:
        self._network, self._ties = network, Ties(network, keep_direct=keep_direct)
        instance = network.instance
        self._mirrored, self._size = instance.symmetric, instance.size
        self._demand = (np.triu(instance.demand) if self._mirrored else instance.demand) * (network.times < NO_ROUTE)
        self._top = len(network.levels) - 1
        self._level, self._origin, self._alight, self._board = self._last_legs(most)
        self.count = len(self._level)

    def _last_legs(self, most: float) -> Ints:
        """Rows of level, origin, alighting and boarding station, for every leg that some passenger may ride."""
        found, count, level = [np.zeros((4, 0), np.int64)], 0, self._top
        waiting = self._demand > 0
        seen = waiting.copy()
        while waiting.any():
            origins, stations = np.nonzero(waiting)
            waiting = np.zeros_like(waiting)
            for block, tight in self._ties.in_blocks(level, origins, stations):
                pair, board = np.nonzero(tight)
                origin = origins[block][pair]
                found.append(np.array([np.full(len(pair), level), origin, stations[block][pair], board]))
                waiting[origin, board] = origin != board
                if (count := count + len(pair)) > most:
                    raise TooManyTiesError
            if self._network.level_before(level) == level:
                waiting &= ~seen
                seen |= waiting
            level = self._network.level_before(level)
        return np.concatenate(found, axis=1)

    def _arrival(self, level: Ints | int, origin: Ints, station: Ints) -> Ints:
        return (level * self._size + origin) * self._size + station

    def add_to(self, model: LinearModel, seat_rows: Ints, change_prices: Floats | None = None) -> None:
        """Add the flows, and their loads to `seat_rows`, which are indexed [line, direction, link of the line].

        `change_prices` are for each passenger of a pair who changes, although a direct ride is as quick.
        """
        network, size, origin, board, alight = self._network, self._size, self._origin, self._board, self._alight
        prices = np.zeros(self.count)
        if change_prices is not None:
            needless = (
                (board != origin) & (self._level == self._top) & (network.direct == network.times)[origin, alight]
            )
            prices = needless * change_prices[origin, alight]
        self._flows = model.columns(prices)
        arrivals, first, arrival = np.unique(
            self._arrival(self._level, origin, alight), return_index=True, return_inverse=True
        )
        demand = self._demand[origin[first], alight[first]] * (self._level[first] == self._top)
        balance, changed = model.rows(demand, demand), board != origin
        before = self._arrival(self._level - (network.limit is not None), origin, board)[changed]
        model.terms(balance[arrival], self._flows)
        model.terms(balance[np.searchsorted(arrivals, before)], self._flows[changed], -1)

        if self._mirrored:
            board, alight = np.minimum(board, alight), np.maximum(board, alight)
        cells, leg_of_flow = np.unique(board * size + alight, return_inverse=True)
        board, alight = np.divmod(cells, size)
        legs = model.rows(np.zeros(len(cells)), 0)
        model.terms(legs[leg_of_flow], self._flows)
        leg, line, share = network.legs.taken(board, alight)
        if network.instance.wait_ticks:  # one column for a leg, of which each line gets its share
            self._rides = model.columns(np.zeros(len(cells)))
            self._ride_keys = network.legs.nth_line(board, alight, 0), board, alight
            model.terms(legs, self._rides, -1)
            columns = self._rides[leg]
        else:
            columns = self._rides = model.columns(np.zeros(len(leg)))
            self._ride_keys, share = (line, board[leg], alight[leg]), np.ones(len(leg))
            model.terms(legs[leg], self._rides, -1)

        on, off = network.legs.position[line, board[leg]], network.legs.position[line, alight[leg]]
        ride, step = runs(np.abs(on - off))
        direction = ((on > off) & (not self._mirrored)).astype(int)
        model.terms(
            seat_rows[line[ride], direction[ride], np.minimum(on, off)[ride] + step], columns[ride], share[ride]
        )

    def routes(self, values: Floats) -> Routes:
        """The routes behind a solution of the model."""
        shares = np.column_stack([*self._ride_keys, values[self._rides]])
        return pour(self._journeys(values[self._flows]), shares, mirrored=self._mirrored)

    def _journeys(self, flows: Floats) -> Iterator[tuple[float, list[int]]]:
        taps: defaultdict[tuple[int, int, int], Tap[int]] = defaultdict(Tap)
        arrivals = zip(self._level.tolist(), self._origin.tolist(), self._alight.tolist(), strict=True)
        for arrival, board, flow in zip(arrivals, self._board.tolist(), flows.tolist(), strict=True):
            taps[arrival].put(board, flow)
        for origin, destination in np.argwhere(self._demand > 0).tolist():
            unfinished = [(self._top, float(self._demand[origin, destination]), [destination])]
            while unfinished:
                level, passengers, stations = unfinished.pop()
                for board, part in taps[level, origin, stations[0]].take(passengers):
                    if board == origin:
                        yield part, [origin, *stations]
                    else:
                        unfinished.append((self._network.level_before(level), part, [board, *stations]))
