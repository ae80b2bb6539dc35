"""The score without waiting, where passengers keep their seats from one plan to the next."""

import math

import numpy as np

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.evaluators.compiled import steps
from railplan.evaluators.compiled.jit import entry_point
from railplan.evaluators.compiled.seating import exchange_shares
from railplan.evaluators.compiled.tables import CHANGED, MARK, Room, empty_flows, empty_seats, empty_times
from railplan.evaluators.scoring.journeys import Seating, routes_of
from railplan.evaluators.scoring.records import Records
from railplan.evaluators.scoring.workspace import ANY_OVERLOAD, Routed, Workspace

FIRST_LEVELS = 4
LAST_MARK = 2**30  # marks have 32 bits, so the tables are made anew well before they run out


class Incremental(Workspace):
    """Works out only what differs from the kept plan. The next `route` takes that back, unless it was kept."""

    def __init__(self, instance: Instance, records: Records) -> None:
        limit = instance.parameters.max_transfers
        self._most_levels = instance.size if limit is None else limit + 1
        super().__init__(instance, records, min(self._most_levels, FIRST_LEVELS))
        lines, times, flows, seats = self._tables
        self._route = entry_point(steps.route, lines, times, records.of(self._plan))
        self._seat = entry_point(steps.seat, lines, times, flows, seats, 0.0)
        self._exchange_shares = entry_point(exchange_shares, lines, seats)
        self._undo_route = entry_point(steps.undo_route, lines, times)
        self._undo_seat = entry_point(steps.undo_seat, lines, flows, seats)

    def _clear(self, room: Room) -> None:
        super()._clear(room)
        instance = self._instance
        self._times, self._seats = empty_times(instance, room), empty_seats(instance, room)
        self._tables = self._lines, self._times, empty_flows(instance, room), self._seats
        self.direct = self._times.ticks[0, :, : instance.size]
        self._kept, self._is_pending, self._is_seated = (self._plan, self._slots), False, False

    def _grow(self, room: Room) -> None:
        self._plan, self._slots[:] = self._kept
        self._load(self._plan, self.seating(), room)

    def _load(self, plan: Plan, seating: Seating, room: Room) -> None:
        self._clear(room)
        if plan.lines:
            self.route(plan)
            steps.seat_as_before(*self._tables, self._slots, seating.changes, seating.shares)
            self.keep()

    def go_to(self, plan: Plan, seating: object) -> None:
        if isinstance(seating, Seating):
            self._load(plan, seating, self._room)
        else:
            self.route(plan)
            self.seat(ANY_OVERLOAD)
            self.keep()

    def route(self, plan: Plan) -> Routed:
        self._undo()
        cost, levels_suffice, lost, unserved, on_direct = self._route(self._lines, self._times, self._records.of(plan))
        if math.isnan(cost):
            self._grow(self._room_for(plan))
            return self.route(plan)
        self._plan, self._is_pending = plan, True
        if not levels_suffice and self._room.levels < self._most_levels:
            self._undo()
            self._grow(self._room._replace(levels=self._room.levels + 1))
            return self.route(plan)
        return lost, unserved, on_direct, cost

    def seat(self, bearable: float = math.inf) -> tuple[float, float]:
        if bearable == ANY_OVERLOAD and self._lines.counters[CHANGED] == len(self._plan.lines + self._kept[0].lines):
            bearable = math.inf  # there is no earlier seating to build on
        self._is_seated = True
        return self._seat(*self._tables, bearable)

    def keep(self) -> None:
        self._exchange_shares(self._lines, self._seats)
        self._kept, self._is_pending, self._is_seated = (self._plan, self._slots.copy()), False, False
        if self._lines.counters[MARK] > LAST_MARK:
            self._grow(self._room)

    def _undo(self) -> None:
        if self._is_seated:
            self._undo_seat(self._lines, self._tables[2], self._seats)
        if self._is_pending:
            self._undo_route(self._lines, self._times)
        self._plan, self._is_pending, self._is_seated = self._kept[0], False, False

    def seating(self) -> Seating:
        lines, seats, slots = self._lines, self._seats, self._slots
        calls = lines.call_count[slots].astype(np.int64)
        shares = np.empty((seats.share.shape[1], int((calls * (calls - 1) // 2).sum())))
        if self._is_pending:
            self._exchange_shares(lines, seats)
        steps.copy_shares(lines, seats, slots, shares)
        if self._is_pending:
            self._exchange_shares(lines, seats)
        return Seating(self._times.change[:, :, : self._instance.size].astype(np.uint16), shares)

    def times(self) -> Ints:
        return self._times.ticks[-1, :, : self._instance.size]

    def routes(self, network: ServiceNetwork) -> Routes:
        return routes_of(network, self.seating())

    def shares(self, place: int) -> Floats:
        """The passengers of the kept plan's line as [first call, last call], for the way of each leg that has more."""
        count = len(self._plan.lines[place].calls)
        last, first = np.tril_indices(count, -1)
        shares = np.zeros((count, count))
        shares[first, last] = self._seats.share[self._slots[place], :, : len(first)].max(axis=0)
        return np.maximum(shares, 0)
