"""Holds one plan in the compiled tables, and tries changes to it."""

import math
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import frozen

from railplan.core.editing import Change
from railplan.core.model.arrays import TICKS_PER_MINUTE, Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.evaluators.compiled import steps
from railplan.evaluators.compiled.jit import entry_point
from railplan.evaluators.compiled.retyping import fitting_types
from railplan.evaluators.compiled.tables import MARK, Indices, Room, empty_tables
from railplan.evaluators.scoring.records import Records

FIRST_LEVELS = 4
LAST_MARK = 2**30  # marks have 32 bits, so the tables are made anew well before they run out
ANY_OVERLOAD = 1e300  # as what is bearable; unlike infinity, it does not ask for all lines to be balanced
NO_LINES = Plan(())


@frozen(eq=False)
class Seating:
    """Where a plan's passengers change and on which lines they sit. Its score depends on that."""

    changes: Indices  # as `Times.change`
    shares: Floats  # as `steps.copy_shares` writes them, for the lines in the plan's order


class Routed(NamedTuple):
    minutes_lost: float
    unserved: float  # pairs without a route
    direct_share: float
    cost: float


class Workspace:
    """After `route`, and perhaps `seat`, the change is pending until `keep` or `undo`."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._records = instance, Records(instance)
        limit = instance.parameters.max_transfers
        self._most_levels = instance.size if limit is None else limit + 1
        self._room = Room(lines=64, calls=min(instance.size, 16), levels=min(self._most_levels, FIRST_LEVELS))
        self.pending: Plan | None = None
        self._clear()
        lines, times, flows, seats = self._tables
        self._route = entry_point(steps.route, lines, times, np.zeros(0))
        self._seat = entry_point(steps.seat, lines, times, flows, seats, np.zeros(0), 0.0)
        self._store_shares = entry_point(steps.store_shares, lines, seats)
        self._undo_route = entry_point(steps.undo_route, lines, times, np.zeros(0))
        self._fitting_types = entry_point(fitting_types, lines, seats, 0, np.zeros(0))
        self._undo_seat = entry_point(steps.undo_seat, lines, flows, seats)

    def _clear(self) -> None:
        self._tables = empty_tables(self._instance, self._room)
        ticks, size = self._tables.times.ticks, self._instance.size
        self.direct, self.times = ticks[0, :, :size], ticks[-1, :, :size]
        self.plan, self.pending = NO_LINES, None
        self._slots: dict[int, int] = {}  # by the id of a line
        self._costs: dict[int, float] = {}
        self._free = list(reversed(range(self._room.lines)))
        self._cost = self.unserved = 0.0
        self._unfit_peaks = np.zeros(self._room.lines)

    def _room_for(self, line_count: int, added: Sequence[Line]) -> Room:
        room, calls = self._room, max((self._records.of(line).call_count for line in added), default=0)
        return Room(
            lines=room.lines if line_count <= room.lines else 64 * math.ceil(1.2 * line_count / 64),
            calls=room.calls if calls <= room.calls else min(calls * 5 // 4, self._instance.size),
            levels=room.levels,
        )

    def _grow(self, room: Room) -> None:
        plan, seating = self.plan, self.seating()
        self._room = room
        self.load(plan, seating)

    def load(self, plan: Plan, seating: Seating | None = None) -> None:
        """Hold a plan, seated afresh or as it was before."""
        self._room = self._room_for(len(plan.lines), plan.lines)
        self._clear()
        if not plan.lines:
            return
        self.route(plan, ([], list(plan.lines)))
        if seating is not None:
            slots = np.array(self._added_slots)
            steps.seat_as_before(*self._tables, slots, seating.changes, seating.shares)
            self._is_seated = True
        self.keep()

    def route(self, plan: Plan, change: Change) -> Routed:
        """Begin the change that turns the held plan into this one."""
        removed, added = change
        records = list(map(self._records.of, added))
        cost, too_long = self._cost, False
        for record in records:
            cost += record.cost
            too_long |= record.call_count > self._room.calls
        if too_long or len(added) > len(self._free):
            self._grow(self._room_for(len(self._slots) + len(added), added))
        self._added_slots = self._free[len(self._free) - len(added) :]
        numbers = array("d", [len(removed), len(added)])
        for line in removed:
            numbers.append(self._slots[id(line)])
            cost -= self._costs[id(line)]
        numbers.fromlist(self._added_slots)  # type: ignore[arg-type]
        for record in records:
            numbers.frombytes(record.numbers)
        self.pending, self._change, self._numbers = plan, change, np.frombuffer(numbers)
        self._is_seated = False
        levels_suffice, lost, unserved, on_direct = self._route(self._tables[0], self._tables[1], self._numbers)
        if not levels_suffice and self._room.levels < self._most_levels:
            self.undo()
            self._grow(self._room._replace(levels=self._room.levels + 1))
            return self.route(plan, change)
        self._pending_unserved = unserved
        return Routed(lost / TICKS_PER_MINUTE, unserved, on_direct / self._instance.passengers, cost)

    def seat(self, bearable: float = math.inf) -> tuple[float, float]:
        """Seat the pending change. Gives the passengers who stand and the overfull stretches, weighted by length.

        It stops moving passengers between lines when it sees that more than `bearable` will stand.
        """
        self._is_seated = True
        return self._seat(*self._tables, self._numbers, bearable)

    def with_fitting_types(self) -> tuple[float, float, float]:
        """After `seat`: about what other train types would add to the cost and to the two figures of `seat`."""
        return self._fitting_types(self._tables.lines, self._tables.seats, len(self._change[0]), self._unfit_peaks)

    def unfit_lines(self) -> list[tuple[Line, float]]:
        """After `with_fitting_types`: the lines that it would change, each with the most passengers on it."""
        assert self.pending is not None
        peaks = self._unfit_peaks[self._slots_in_order()].tolist()
        return [(line, peak) for line, peak in zip(self.pending.lines, peaks, strict=True) if peak >= 0]

    def keep(self) -> None:
        assert self.pending is not None
        if not self._is_seated:
            self.seat(math.inf if len(self._change[1]) == len(self.pending.lines) else ANY_OVERLOAD)
        self._store_shares(self._tables.lines, self._tables.seats)
        self.unserved = self._pending_unserved
        removed, added = self._change
        del self._free[len(self._free) - len(added) :]
        for line in removed:
            self._free.append(self._slots.pop(id(line)))
            del self._costs[id(line)]
        for line, slot in zip(added, self._added_slots, strict=True):
            self._slots[id(line)], self._costs[id(line)] = slot, self._records.of(line).cost
        self.plan, self.pending, self._cost = self.pending, None, math.fsum(self._costs.values())
        if self._tables.lines.counters[MARK] > LAST_MARK:
            self._grow(self._room)

    def undo(self) -> None:
        """Take back the pending change, if there is one."""
        if self.pending is not None:
            lines, times, flows, seats = self._tables
            if self._is_seated:
                self._undo_seat(lines, flows, seats)
            self._undo_route(lines, times, self._numbers)
            self.pending = None

    def _slots_in_order(self) -> list[int]:
        """Of the pending plan if there is one, and else of the held one."""
        if self.pending is None:
            return [self._slots[id(line)] for line in self.plan.lines]
        slots = self._slots | dict(zip(map(id, self._change[1]), self._added_slots, strict=True))
        return [slots[id(line)] for line in self.pending.lines]

    def seating(self) -> Seating:
        """A copy, after `seat`, `keep` or `undo`."""
        lines, times, _, seats = self._tables
        slots = np.array(self._slots_in_order(), np.int64)
        calls = lines.call_count[slots].astype(np.int64)
        shares = np.empty((seats.share.shape[1], int((calls * (calls - 1) // 2).sum())))
        if self.pending is not None:
            self._store_shares(lines, seats)
        steps.copy_shares(lines, seats, slots, shares)
        if self.pending is not None:
            self._store_shares(lines, seats)
        return Seating(times.change[:, :, : self._instance.size].astype(np.uint16), shares)

    def shares(self, line: Line) -> Floats:
        """The passengers of a held line as [first call, last call], for the way of each leg that has more."""
        count = len(line.calls)
        last, first = np.tril_indices(count, -1)
        shares = np.zeros((count, count))
        shares[first, last] = self._tables.seats.share[self._slots[id(line)], :, : len(first)].max(axis=0)
        return np.maximum(shares, 0)

    def _loads(self) -> Floats:
        """As [line, place], in the busier direction."""
        lines, seats, slots = self._tables.lines, self._tables.seats, self._slots_in_order()
        on_line = np.arange(1, seats.load.shape[2] + 1) < lines.call_count[slots, None]
        loads: Floats = seats.load[slots].max(axis=1) * on_line
        return loads

    def peaks(self) -> Floats:
        """The most passengers on each line, after `seat`, `keep` or `undo`."""
        peaks: Floats = self._loads().max(axis=1)
        return peaks

    def standing(self) -> Floats:
        """The passengers without a seat as [line, stretch between two calls], after `seat`, `keep` or `undo`."""
        beyond = self._loads() - self._tables.lines.seats[self._slots_in_order(), None]
        return np.where(beyond > self._tables.seats.tolerance, beyond, 0.0)
