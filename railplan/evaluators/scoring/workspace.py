"""What the two ways of scoring share: a plan's lines lie in the slots of compiled tables."""

import math
from abc import ABC, abstractmethod

import numpy as np

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.evaluators.compiled.tables import Indices, Room, empty_lines
from railplan.evaluators.scoring.records import Records

ANY_OVERLOAD = 1e300  # as what is bearable; unlike infinity, it does not ask for all lines to be balanced

Routed = tuple[float, float, float, float]
"""Passenger-ticks beyond the ideal, pairs without a route, direct passengers, and the cost."""


class Workspace(ABC):
    """Routes and seats one plan after another. What it tells of loads and routes is for the last that it seated."""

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
    def times(self) -> Ints: ...

    @abstractmethod
    def routes(self, network: ServiceNetwork) -> Routes: ...

    @abstractmethod
    def keep(self) -> None:
        """Seat the next plans as changes to this one."""

    @abstractmethod
    def go_to(self, plan: Plan, seating: object) -> None:
        """Keep a plan, with what `seating` gave for it if that is known."""

    def seating(self) -> object:
        """Whatever the score depends on beside the plan."""
        return None

    def _clear(self, room: Room) -> None:
        """Hold no line."""
        self._room, self._lines = room, empty_lines(self._instance, room)
        self._plan = Plan(())  # the last that was routed. Slots know lines by their ids, so they must stay alive.

    def _room_for(self, plan: Plan) -> Room:
        """For a change to this plan."""
        staying = set(map(id, self._plan.lines)).intersection(map(id, plan.lines))
        lines = 64 * math.ceil(1.2 * (len(self._plan.lines) + len(plan.lines) - len(staying)) / 64)
        calls = min(max(len(line.calls) for line in plan.lines) * 5 // 4, self._instance.size)
        return Room(max(lines, self._room.lines), max(calls, self._room.calls), self._room.levels)

    @property
    def _slots(self) -> Indices:
        return self._lines.order[: len(self._plan.lines)]

    def loads(self) -> Floats:
        """As [line, stretch between two calls], in the busier direction."""
        lines, slots = self._lines, self._slots
        on_line = np.arange(1, lines.load.shape[2] + 1) < lines.call_count[slots, None]
        loads: Floats = lines.load[slots].max(axis=1) * on_line
        return loads

    def link_loads(self) -> list[Floats]:
        """For each line, its passengers as [direction, link]."""
        found = []
        for line, slot in zip(self._plan.lines, self._slots.tolist(), strict=True):
            stretch = np.cumsum([stop not in line.passes for stop in line.stops[:-1]]) - 1
            found.append(self._lines.load[slot][[0, -1]][:, stretch])
        return found

    def seated_loads(self) -> list[Floats]:
        """The same between `route` and `seat`, which it leaves as it found them."""
        plan = self._plan
        self.route(plan)
        self.seat(ANY_OVERLOAD)
        loads = self.link_loads()
        self.route(plan)
        return loads

    def standing(self) -> Floats:
        """The passengers without a seat, as [line, stretch]."""
        beyond = self.loads() - self._lines.seats[self._slots, None]
        return np.where(beyond > self._lines.tolerance, beyond, 0.0)
