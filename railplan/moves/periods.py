"""Moves that change in which periods of a day lines run, and how often."""

from __future__ import annotations

from random import Random
from typing import ClassVar

from attrs import define, field

from railplan.core.day.editing import DayEditor
from railplan.core.day.problem import DayProblem
from railplan.core.line_search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan
from railplan.moves.tools import between, other_line_through, pick

Changes = dict[Line, list[Line | None]]
"""Lines of the day, each with the line that it is to be in each period."""


@define
class _DayMove:
    whole_day: ClassVar[bool] = True
    _editor: DayEditor = field(init=False, repr=False, eq=False)

    def is_of_use(self, search: Search) -> bool:
        return len(search.problem.instance.periods) > 1 and all(line.periods for line in search.current.state.lines)

    def prepare(self, search: Search) -> None:
        if isinstance(search.problem, DayProblem):
            self._editor = search.problem.editor

    def draw(self, plan: Plan, rng: Random) -> Changes:
        raise NotImplementedError

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        changes = self.draw(plan, rng) if instance.periods and all(line.periods for line in plan.lines) else {}
        return Edit(list(changes), list(filter(None, map(self._editor.whole, changes.values())))) if changes else None

    def _frequency(self, line: Line, number: int) -> int:
        return part.frequency if (part := self._editor.period_lines(line)[number]) else 0

    def _set(self, changes: Changes, line: Line, number: int, wanted: float) -> None:
        parts = changes.setdefault(line, list(self._editor.period_lines(line)))
        parts[number] = self._editor.part(number, line, (parts[number] or line).trains or {}, wanted)

    def _step(self, changes: Changes, line: Line, number: int, step: int) -> None:
        rules = self._editor.periods[number].instance.service_of(line)
        if (frequency := rules.next_frequency(self._frequency(line, number), step)) is not None:
            self._set(changes, line, number, frequency)

    def _period(self, rng: Random) -> int:
        return between(0, len(self._editor.periods) - 1, rng)


@define
class ShiftTrains(_DayMove):
    """On a day, a line runs less often in one period, and it or another line more often in any period."""

    def draw(self, plan: Plan, rng: Random) -> Changes:
        changes: Changes = {}
        self._step(changes, pick(plan.lines, rng), self._period(rng), -1)
        self._step(changes, pick(plan.lines, rng), self._period(rng), 1)
        return changes


@define
class ChangeHours(_DayMove):
    """On a day, a line begins or ceases to run in a period. Often a line that meets it gives or takes the trains."""

    def draw(self, plan: Plan, rng: Random) -> Changes:
        line, number, changes = pick(plan.lines, rng), self._period(rng), Changes()
        other = other_line_through(pick(line.stops, rng), line, plan, rng) if rng.random() < 0.75 else None
        own, others = self._frequency(line, number), self._frequency(other, number) if other else 0
        if own:
            self._set(changes, line, number, 0)
            if other:
                self._set(changes, other, number, own + others)
        elif other and others:
            taken = pick((others, others / 2), rng)
            self._set(changes, line, number, taken)
            self._set(changes, other, number, others - taken)
        else:
            self._step(changes, line, number, 1)
        return changes
