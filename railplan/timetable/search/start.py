"""A first timetable."""

from collections import defaultdict
from random import Random

import numpy as np
from attrs import frozen

from railplan.core.model.arrays import Ints
from railplan.timetable.model.network import Kind
from railplan.timetable.search.groups import tied_together
from railplan.timetable.search.problem import Times, TimetableProblem, as_state


class UnheldTimes:
    """Draws timetables in which every drive and stay takes its least time."""

    def __init__(self, problem: TimetableProblem) -> None:
        self._groups, self._cycle, own = problem.groups, problem.instance.cycle, problem.instance.activities
        group_of, sign, offset = (
            column.tolist() for column in (self._groups.group_of, self._groups.sign, self._groups.offset)
        )
        ties: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for tail, head, least in np.column_stack([own.tail, own.head, own.least])[own.kind <= Kind.WAIT].tolist():
            for one, other, later in ((tail, head, least), (head, tail, -least)):
                way, shift = sign[one] * sign[other], sign[other] * (offset[one] + later - offset[other])
                ties[group_of[one]].append((group_of[other], way, shift))
        self._root, self._sign, self._offset = tied_together(self._groups.count, ties)

    def draw(self, rng: Random) -> Ints:
        starts = np.array([rng.randrange(self._cycle) for _ in range(self._root.max() + 1)])
        return self._groups.times(self._sign * starts[self._root] + self._offset)


@frozen
class RandomTimes:
    """For timetables: each line leaves at a random time in each direction, and is never held."""

    def build(self, problem: TimetableProblem, rng: Random) -> Times:
        return as_state(UnheldTimes(TimetableProblem.required(problem, "start 'random-times'")).draw(rng))
