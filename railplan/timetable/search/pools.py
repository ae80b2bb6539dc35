"""Passengers as the compiled score knows them: a few routes for each pair of a sample, renewed by exact routing."""

import numpy as np

from railplan.core.model.arrays import Floats, Ints
from railplan.timetable.compiled.routing import list_routes, route, transpose
from railplan.timetable.compiled.shifting import OWN_ROWS
from railplan.timetable.compiled.tables import (
    CHANGES,
    MOST_CHANGES,
    TERM_COUNT,
    Arcs,
    Array,
    Frame,
    Pairs,
    Routes,
    rows_of_lanes,
)
from railplan.timetable.model.network import NOWHERE, Kind, Network
from railplan.timetable.search.groups import Groups
from railplan.timetable.search.prices import activity_table, by_group, lists

MOST_POOLS = 40_000  # pairs; of more, only a sample is ever pooled
MOST_IN_USE = 40  # routes of a pair that are each the best at some time of the cycle


def _thinned(passengers: Floats, least: float, rng: np.random.Generator) -> Floats:
    """A pair with fewer passengers is kept with a chance in proportion, and then weighs `least`."""
    return np.where(rng.random(len(passengers)) * least < passengers, np.maximum(passengers, least), 0.0)


def _least_for(passengers: Floats, count: int) -> float:
    """The least weight at which thinning leaves about so many pairs."""
    least = 0.0
    while len(passengers) > count and np.minimum(passengers / (least or passengers.min()), 1).sum() > count:
        least = 1.2 * (least or passengers.min())
    return least


def _transposed(rows_at: Array, items: Array, count: int) -> tuple[Array, Array]:
    columns_at, columns = np.zeros(count + 2, np.uint32), np.empty(rows_at[-1], np.uint32)
    transpose(rows_at, items, columns_at, columns)
    return columns_at, columns


class Pools:
    """A pool keeps `spare` routes that are not in use, and a sample about `fewest` pairs or more."""

    routes: Routes  # replaced by each `renew`

    def __init__(
        self, network: Network, groups: Groups, frame: Frame, spare: int, fewest: int, rng: np.random.Generator
    ) -> None:
        self._network, self._groups, self._frame, self._rng, self._turn = network, groups, frame, rng, 0
        own = network.activities
        self._stations = 1 + int(max(network.station.max(), *(ends.max(initial=0) for ends in network.demand[:2])))
        self._arcs_at, self._activities = lists(
            own.tail[own.kind <= Kind.CHANGE], np.flatnonzero(own.kind <= Kind.CHANGE), network.size
        )
        varying = np.flatnonzero(((own.kind <= Kind.CHANGE) | (own.kind == Kind.TURN)) & ~groups.is_fixed())
        terms, kinds = groups.alike(varying)
        self._terms, self._term_of = activity_table(network, terms), np.full(len(own.kind), -1, np.int32)
        self._term_of[varying], self._is_change = kinds, own.kind[terms] == Kind.CHANGE
        self._tails = own.tail[self._activities].astype(np.int32)
        self._penalties = network.change_penalty * (own.kind[self._activities] == Kind.CHANGE)
        self._round_trips = [terms[terms >= 0] for terms in map(self._term_of.__getitem__, network.fleet.round_trips)]
        self._arcs = self._new_arcs()
        self._pairs = self._new_pairs(spare)
        self._growth, self._coarsest = rows_of_lanes(1), _least_for(self._weights, fewest)
        self.flows = np.zeros(len(own.kind))

    def _new_arcs(self) -> Arcs:
        network, own, term = self._network, self._network.activities, self._term_of[self._activities]
        riding, onward = np.flatnonzero(own.kind[self._activities] != Kind.CHANGE), np.full(network.size, -1, np.int32)
        onward[self._tails[riding]] = riding
        fixed = own.durations(self._groups.times(np.zeros(self._groups.count, int)))[self._activities]
        random = self._rng.integers(2**56, size=len(self._terms) + 1)
        along_trains = [run.events.T.ravel()[::-1] for run in network.runs]
        calls = [np.flatnonzero((network.station != NOWHERE) & (network.is_departure == way)) for way in (False, True)]
        (arrivals_at, arrivals), (departures_at, departures) = (
            lists(network.station[events], events, self._stations) for events in calls
        )
        return Arcs(
            arcs_at=self._arcs_at,
            head=own.head[self._activities].astype(np.int32),
            cost=np.zeros(len(term), np.float32),
            term=term,
            key=np.where(term >= 0, random[term], fixed * (random[-1] >> 16)) + (self._penalties > 0),
            onward=onward,
            order=np.concatenate([*along_trains, np.flatnonzero(network.run_of < 0)]).astype(np.uint32),
            arrivals_at=arrivals_at,
            arrivals=arrivals,
            departures_at=departures_at,
            departures=departures,
            remaining=rows_of_lanes(network.size),
            following=rows_of_lanes(network.size),
            flow=np.zeros(len(term)),
            best=np.zeros(network.size),
        )

    def _new_pairs(self, spare: int) -> Pairs:
        demand, order = self._network.demand, np.argsort(self._network.demand.destination, kind="stable")
        goals, counts = np.unique(demand.destination, return_counts=True)
        passengers = demand.passengers[order].astype(float)
        weights = _thinned(passengers, _least_for(passengers, MOST_POOLS), self._rng)
        self._pooled, self._weights = np.flatnonzero(weights), weights[weights > 0]
        in_use = min(int(np.diff(self._arcs.departures_at).max()), MOST_IN_USE) if self._network.wait_weight else 1
        shape = len(self._pooled), in_use + spare
        return Pairs(
            goals=goals.astype(np.uint32),
            pairs_at=np.concatenate([[0], counts.cumsum()]),
            origin=demand.origin[order].astype(np.uint32),
            passengers=passengers,
            pool_of=np.full(len(order), -1, np.int32),
            sampled=np.zeros(shape[0]),
            pool=np.zeros((shape[0], shape[1] + 1, CHANGES + MOST_CHANGES), np.int32),  # with room to build a route in
            pool_keys=np.zeros(shape, np.int64),
            pool_size=np.zeros(shape[0], np.int64),
            spare=spare,
        )

    def loss_at(self, durations: Ints) -> float:
        """The passengers' exact loss, if the activities last so long. The pools of the sample get their routes."""
        network, arcs, time = self._network, self._arcs, self._frame.time
        arcs.cost[:] = durations[self._activities] + self._penalties
        if network.wait_weight:
            arcs.departures[:] = arcs.departures[
                np.argsort(network.station[arcs.departures] * network.cycle + time[arcs.departures])
            ]
        self._turn += 1
        return network.step_value * route(self._frame, arcs, self._pairs, float(network.wait_weight), self._turn)

    def renew(self, smallest: float) -> float:
        """Route everyone, and give their exact loss. Pairs with fewer than `smallest` passengers are sampled."""
        pairs, network = self._pairs, self._network
        pairs.sampled[:] = _thinned(self._weights, min(smallest, self._coarsest), self._rng)
        pairs.pool_of[self._pooled] = np.where(pairs.sampled > 0, np.arange(len(self._pooled)), -1)
        durations = network.activities.durations(self._frame.time)
        loss = self.loss_at(durations)
        self.flows = np.zeros(len(durations))
        self.flows[self._activities] = self._arcs.flow
        self.routes = self._listed(np.flatnonzero((pairs.sampled > 0) & (pairs.pool_size > 0)))
        self.routes.length[: len(self._round_trips)] = [durations[own].sum() for own in network.fleet.round_trips]
        return loss

    def _listed(self, pools: Ints) -> Routes:
        pairs, groups, lines = self._pairs, self._groups, len(self._round_trips)
        first_route = (lines + np.concatenate([[0], pairs.pool_size[pools].cumsum()])).astype(np.uint32)
        count = int(first_route[-1])
        if len(self._growth) < count + 2:
            self._growth = rows_of_lanes(2 * count + 2)
        nothing, is_varying = np.zeros(0, np.uint32), self._arcs.term >= 0
        flow = np.bincount(self._arcs.term[is_varying], self._arcs.flow[is_varying], len(self._terms))
        routes = Routes(
            terms=self._terms,
            flow=np.where(self._is_change & (flow > 0), flow, -1.0),
            terms_at=nothing,
            terms_of=nothing,
            routes_at=nothing,
            routes_of=nothing,
            length=np.zeros(count, np.float32),
            pair_of=np.full(count, -1, np.int32),
            departure=np.zeros(count, np.uint32),
            first_route=first_route,
            weight=(pairs.sampled[pools] * self._network.step_value).astype(np.float32),
            wait_weight=float(self._network.wait_weight),
            slot=np.zeros(count, np.uint32),
            growth=self._growth,
            touched=np.zeros(count + 2, np.uint32),
            is_touched=np.zeros(len(pools), np.uint8),
            touched_pairs=np.zeros(len(pools) + 1, np.uint32),
            starts_at=nothing,
            starts_of=nothing,
            work=rows_of_lanes(OWN_ROWS + 4 * pairs.pool_keys.shape[1]),
        )
        terms_at = np.zeros(count + 1, np.uint32)
        terms_at[1 : lines + 1] = np.cumsum([len(own) for own in self._round_trips])
        terms = np.empty(int(terms_at[lines]) + pairs.pool[pools, :-1, TERM_COUNT].sum(), np.uint32)
        terms[: terms_at[lines]] = np.concatenate([nothing, *self._round_trips])
        list_routes(self._arcs, self._tails, pairs, pools, routes, terms_at, terms)
        routes_at, routes_of = _transposed(terms_at, terms, len(self._terms))
        terms_at, terms_of = by_group(groups, self._terms, np.flatnonzero(np.diff(routes_at[:-1])))
        routes = routes._replace(routes_at=routes_at, routes_of=routes_of, terms_at=terms_at, terms_of=terms_of)
        if not routes.wait_weight:
            return routes
        starts_at, starts_of = _transposed(
            first_route - np.uint32(lines), self._frame.group_of[routes.departure[lines:]], groups.count
        )
        return routes._replace(starts_at=starts_at, starts_of=starts_of)
