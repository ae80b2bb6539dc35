"""What the two ways of scoring share: a plan's lines lie in the slots of compiled tables."""

import math
from abc import ABC, abstractmethod
from array import array
from typing import NamedTuple

import numpy as np

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.evaluators.compiled.tables import Room, empty_lines
from railplan.evaluators.scoring.records import Record, Records

ANY_OVERLOAD = 1e300  # as what is bearable; unlike infinity, it does not ask for all lines to be balanced

Routed = tuple[float, float, float, float]
"""Passenger-ticks beyond the ideal, pairs without a route, direct passengers, and the cost."""


class Change(NamedTuple):
    """What turns the held plan into another."""

    plan: Plan
    removed: list[int]  # slots
    added: dict[int, Record]  # by slot
    numbers: Floats  # as `slots.make_change` reads them


class Workspace(ABC):
    """Routes and seats one plan after another. What it tells of loads and routes is for the last that it seated."""

    times: Ints
    direct: Ints

    def __init__(self, instance: Instance, records: Records, levels: int = 1) -> None:
        self._instance, self._records = instance, records
        self._clear(Room(lines=64, calls=min(instance.size, 16), levels=levels))

    @abstractmethod
    def route(self, plan: Plan) -> Routed: ...

    @abstractmethod
    def seat(self, bearable: float = math.inf) -> tuple[float, float]:
        """After `route`. Gives the passengers who stand and the overfull stretches, weighted by length.

        It may stop looking for seats when it sees that more than `bearable` will stand.
        """

    @abstractmethod
    def routes(self, network: ServiceNetwork) -> Routes: ...

    def keep(self) -> None:  # noqa: B027
        """Seat the next plans as changes to this one."""

    def go_to(self, plan: Plan, seating: object) -> None:  # noqa: B027
        """Keep a plan, with what `seating` gave for it if that is known."""

    def seating(self) -> object:
        """Whatever the score depends on beside the plan."""
        return None

    def _clear(self, room: Room) -> None:
        """Hold no line."""
        self._room, self._lines = room, empty_lines(self._instance, room)
        self._slots: dict[int, int] = {}  # by the id of a line
        self._held: dict[int, Record] = {}  # by slot
        self._free, self._costs = list(reversed(range(room.lines))), [0.0] * room.lines
        self._change = Change(Plan(()), [], {}, np.zeros(2))

    def _grow(self, room: Room) -> None:
        self._clear(room)

    def _change_to(self, plan: Plan) -> Change:
        slots, room, record_of = self._slots, self._room, self._records.of
        added = [record_of(line) for line in plan.lines if id(line) not in slots]
        calls = max([record.call_count for record in added], default=0)
        if len(added) > len(self._free) or calls > room.calls:
            lines = max(64 * math.ceil(1.2 * (len(slots) + len(added)) / 64), room.lines)
            self._grow(Room(lines, min(max(calls * 5 // 4, room.calls), self._instance.size), room.levels))
            return self._change_to(plan)
        removed = sorted(map(slots.__getitem__, slots.keys() - map(id, plan.lines)))
        taken = self._free[len(self._free) - len(added) :]
        numbers = array("d", [len(removed), len(added), *removed, *taken])
        for record in added:
            numbers.frombytes(record.numbers)
        self._change = Change(plan, removed, dict(zip(taken, added, strict=True)), np.frombuffer(numbers))
        return self._change

    def _hold_change(self) -> float:
        """Gives the cost of the plan that is held then."""
        _, removed, added, _ = self._change
        del self._free[len(self._free) - len(added) :]
        for slot in removed:
            del self._slots[id(self._held.pop(slot).line)]
            self._costs[slot] = 0.0
        for slot, record in added.items():
            self._slots[id(record.line)], self._held[slot], self._costs[slot] = slot, record, record.cost
        self._free += removed
        return sum(self._costs)

    def _slots_in_order(self) -> list[int]:
        slots = self._slots | {id(record.line): slot for slot, record in self._change.added.items()}
        return [slots[id(line)] for line in self._change.plan.lines]

    def loads(self) -> Floats:
        """As [line, stretch between two calls], in the busier direction."""
        lines, slots = self._lines, self._slots_in_order()
        on_line = np.arange(1, lines.load.shape[2] + 1) < lines.call_count[slots, None]
        loads: Floats = lines.load[slots].max(axis=1) * on_line
        return loads

    def standing(self) -> Floats:
        """The passengers without a seat, as [line, stretch]."""
        beyond = self.loads() - self._lines.seats[self._slots_in_order(), None]
        return np.where(beyond > self._lines.tolerance, beyond, 0.0)
