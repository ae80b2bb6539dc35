"""Where trains can turn back, and which way they can pass a junction."""

from collections.abc import Iterator, Mapping
from typing import Literal

from attrs import define, field

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops, canonical
from railplan.core.problem import some
from railplan.core.rules import Constraint, Limits, Outcome
from railplan.rules import station_names
from railplan.rules.station_names import Name


@define
class Terminals(Constraint):
    """Lines end only at these `stations`: a list, "marked" for the instance's `terminal` column, or "any"."""

    stations: tuple[Name, ...] | Literal["marked", "any"] = "marked"
    _allowed: frozenset[int] = field(default=frozenset(), init=False, repr=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        if isinstance(self.stations, str):
            anywhere = self.stations == "any"
            self._allowed = frozenset(n for n, station in enumerate(instance.stations) if anywhere or station.terminal)
        else:
            self._allowed = frozenset(station_names.stations(self.stations, instance))
        if len(self._allowed) < instance.size:
            limits.terminals = self._allowed & (limits.terminals or self._allowed)

    def conflicts(self, instance: Instance, limits: Limits, others: Mapping[str, Constraint]) -> Iterator[str]:
        if len(self._allowed) < 2:
            yield "A line needs two terminals."
        elif barred := [instance.describe([end]) for end in instance.dead_ends if end not in self._allowed]:
            yield f"These dead ends have passengers, so a line must end there: {some(barred)}."

    def line_excess(self, stops: Stops, instance: Instance) -> float:
        return (stops[0] not in self._allowed) + (stops[-1] not in self._allowed)

    def unit(self, instance: Instance) -> float:
        return 2.0

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"{amount:g} ends of lines are at no terminal: {station_names.offending_lines(self, outcome)}."


@define
class ForbiddenTurns(Constraint):
    """No line passes three stations of one of the `turns` in a row, in either direction."""

    turns: tuple[tuple[Name, Name, Name], ...]
    _barred: frozenset[Stops] = field(default=frozenset(), init=False, repr=False)

    def bind(self, instance: Instance, limits: Limits) -> None:
        self._barred = frozenset(canonical(station_names.path(turn, instance)) for turn in self.turns)
        limits.forbidden_turns |= self._barred | {turn[::-1] for turn in self._barred}

    def line_excess(self, stops: Stops, instance: Instance) -> float:
        return sum(canonical(stops[place : place + 3]) in self._barred for place in range(len(stops) - 2))

    def explain(self, outcome: Outcome, amount: float) -> str:
        return f"Lines make {amount:g} forbidden turns: {station_names.offending_lines(self, outcome)}."
