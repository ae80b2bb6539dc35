"""Runs a move that knows nothing of periods on a day."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import deepcopy
from random import Random
from typing import TYPE_CHECKING, Any

from attrs import evolve

from railplan.core.day.carrying import Carrier
from railplan.core.editing import Key
from railplan.core.engine.phase import MoveSlot
from railplan.core.engine.proposing import lister, proposer
from railplan.core.engine.protocols import KnowsItsUse, ListsNeighbours, Prepares, Solution
from railplan.core.engine.search import Search
from railplan.core.line_protocols import TakesTheDay
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan

if TYPE_CHECKING:
    from railplan.core.day.problem import DayProblem


class PeriodSearch(Search):
    """A search as a move sees it in one period. Its plans are the period's, and their values are the day's."""

    __slots__ = ("day", "name", "number", "slot")

    def __init__(self, day: Search[DayProblem], number: int, slot: MoveSlot) -> None:
        self.__dict__ = day.__dict__  # all that the properties below do not replace is the day's, and stays up to date
        self.day, self.number, self.name, self.slot = day, number, list(day.problem.periods)[number], slot

    def _in_period(self, solution: Solution) -> Solution:
        return solution._replace(state=self.day.problem.editor.plans(solution.state)[self.number], detail=None)

    problem = property(lambda self: self.day.problem.periods[self.name])
    current: Any = property(lambda self: self._in_period(self.day.current))
    best: Any = property(lambda self: self._in_period(self.day.best))
    start: Any = property(lambda self: self._in_period(self.day.start))
    view = property(lambda self: self.day.view.periods[self.name])

    @property
    def moves(self) -> tuple[MoveSlot, ...]:
        return tuple(self.slot if slot.name == self.slot.name else slot for slot in self.day.moves)

    def score(self, state: Plan) -> Solution:
        """The day with this plan in the period."""
        day, carrier = self.day.current.state, Carrier(self.day.problem.editor)
        changes = carrier.changes(day, self.number, Edit(self.current.state.lines, state.lines))
        changed = self.day.problem.apply(day, carrier.carried(day, self.number, changes, ()))
        return self._in_period(self.day.score(changed or day))


class InPeriods:
    """Each period has its own copy of the move. An edit of one period's plan is carried to others, at random."""

    def __init__(self, slot: MoveSlot) -> None:
        self._slot, self._searches = slot, list[PeriodSearch]()

    def is_of_use(self, search: Search[DayProblem]) -> bool:
        copies = [PeriodSearch(search, number, deepcopy(self._slot)) for number in range(len(search.problem.periods))]
        useful = [
            own
            for own in copies
            if not (own.current.state.lines and isinstance(move := own.slot.plugin, KnowsItsUse)) or move.is_of_use(own)
        ]
        self._searches = useful or copies
        return bool(useful)

    def prepare(self, search: Search[DayProblem]) -> None:
        self._editor, self._carrier = search.problem.editor, Carrier(search.problem.editor)
        self._tactics = search.problem.tactics
        for own in self._searches:
            if isinstance(own.slot.plugin, Prepares):
                own.slot.plugin.prepare(own)
        self._moves = [(own.number, own.problem.instance, proposer(own.slot.plugin, own)) for own in self._searches]

    def _others(self, plan: Plan, number: int, changes: Mapping[Key, Line | None], rng: Random) -> list[int]:
        """The periods that follow an edit: all of them, or none, or some."""
        others, known = [n for n in range(len(self._editor.periods)) if n != number], self._editor.index(plan)
        keeps_paths = all(line and key in known for key, line in changes.items())
        if rng.random() < (self._tactics.trains_all_day if keeps_paths else self._tactics.paths_all_day):
            return others
        return [] if rng.random() < 0.5 else [other for other in others if rng.random() < 0.5]

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        number, period, propose = self._moves[int(rng.random() * len(self._moves))]
        own = self._editor.plans(plan)[number]
        if not own.lines or (edit := propose(own, period, rng)) is None:
            return None
        if not (changes := self._carrier.changes(plan, number, edit)):
            return None
        return self._carrier.carried(plan, number, changes, self._others(plan, number, changes, rng))


class ListedInPeriods(InPeriods):
    """For a move that lists its neighbours. Each is carried to the whole day."""

    def neighbours(self, plan: Plan, instance: Instance) -> Iterator[Edit]:
        seen, numbers = set(), range(len(self._editor.periods))
        for own in self._searches:
            list_all = lister(own.slot.plugin, own)
            for edit in list_all(own.current.state, own.problem.instance) if list_all else ():
                changes = self._carrier.changes(plan, own.number, edit)
                if changes and (touched := frozenset(changes)) not in seen:
                    seen.add(touched)
                    yield self._carrier.carried(plan, own.number, changes, [n for n in numbers if n != own.number])


def on_a_day(slot: MoveSlot) -> MoveSlot:
    if isinstance(slot.plugin, InPeriods) or (isinstance(slot.plugin, TakesTheDay) and slot.plugin.whole_day):
        return slot
    return evolve(slot, plugin=(ListedInPeriods if isinstance(slot.plugin, ListsNeighbours) else InPeriods)(slot))
