"""Moves that change the trains of lines and leave their paths alone."""

from collections import Counter
from random import Random

from attrs import define, field
from attrs.validators import ge

from railplan.core.editing import Editor
from railplan.core.line_search import Search
from railplan.core.model.course import Trains
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan
from railplan.moves.parting import taken_from
from railplan.moves.tools import between, other_line_through, pick


@define
class _TrainsMove:
    _editor: Editor = field(init=False, repr=False, eq=False)

    def is_of_use(self, search: Search) -> bool:
        return bool(search.current.state.lines[0].trains)

    def prepare(self, search: Search) -> None:
        self._editor = search.problem.editor

    def _edit(self, *changes: tuple[Line, Trains | None]) -> Edit | None:
        """A line without any train left disappears."""
        added = []
        for line, trains in changes:
            if trains is None:
                return None
            if any(trains.values()):
                if (changed := self._editor.with_trains(line, trains)) is None:
                    return None
                added.append(changed)
        return Edit([line for line, _ in changes], added)


def _stepped(line: Line, step: int, instance: Instance, rng: Random) -> Trains | None:
    """A line's trains at the next frequency up or down that its service allows."""
    rules, trains = instance.service_of(line), line.trains
    if not trains or (frequency := rules.next_frequency(line.frequency, step)) is None:
        return None
    if step < 0:
        return taken_from(trains, line.frequency - frequency, rng)[1]
    name = pick(rules.types, rng)
    return {**trains, name: trains.get(name, 0) + frequency - line.frequency}


@define
class ChangeFrequency(_TrainsMove):
    """Give a line one train more or fewer, or the next frequency that its service allows."""

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        line = pick(plan.lines, rng)
        return self._edit((line, _stepped(line, 1 if rng.random() < 0.5 else -1, instance, rng)))


@define
class MoveTrain(_TrainsMove):
    """Take a train from one line and give one to another, most often one that meets it."""

    def is_of_use(self, search: Search) -> bool:
        return super().is_of_use(search) and search.problem.trades_trains

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        line = pick(plan.lines, rng)
        anywhere = rng.random() < 0.3
        other = pick(plan.lines, rng) if anywhere else other_line_through(pick(line.stops, rng), line, plan, rng)
        if other is None or other is line:
            return None
        return self._edit((line, _stepped(line, -1, instance, rng)), (other, _stepped(other, 1, instance, rng)))


@define
class Merge(MoveTrain):
    """Give all of a line's trains to the most similar of up to `looks` lines that meet it.

    That keeps variants of a line from piling up. With fewer than `many` lines it holds back, or new variants would
    have no time to prove their worth.
    """

    looks: int = field(default=3, validator=ge(1))
    many: int = field(default=14, validator=ge(0))

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        if len(plan.lines) < self.many and rng.random() > (len(plan.lines) / self.many) ** 2:
            return None
        line = pick(plan.lines, rng)
        looks, stops = between(1, self.looks, rng), set(line.stops)
        drawn = (other_line_through(pick(line.stops, rng), line, plan, rng) for _ in range(looks))
        other = min(filter(None, drawn), key=lambda other: len(stops.symmetric_difference(other.stops)), default=None)
        if other is None:
            return None
        return self._edit((line, {}), (other, Counter(line.trains) + Counter(other.trains)))


@define
class ChangeType(_TrainsMove):
    """Replace some of a line's trains by another type: by as many, or by about as many seats."""

    def is_of_use(self, search: Search) -> bool:
        return super().is_of_use(search) and len(search.problem.instance.parameters.trains) > 1

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        line = pick(plan.lines, rng)
        trains, kinds = dict(line.trains or {}), instance.parameters.trains
        if not trains:
            return None
        old = pick([kind for kind in kinds if kind.name in trains], rng)
        if not (others := [kind for kind in kinds if kind is not old]):
            return None
        new = pick(others, rng)
        count = 1 if rng.random() < 0.6 else between(1, trains[old.name], rng)
        instead = count if rng.random() < 0.6 else max(int(count * old.seats / new.seats + rng.random()), 1)
        trains[old.name] -= count
        trains[new.name] = trains.get(new.name, 0) + instead
        return self._edit((line, trains))
