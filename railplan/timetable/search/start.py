"""A first timetable."""

from random import Random

import numpy as np
from attrs import frozen

from railplan.core.model.arrays import Ints
from railplan.timetable.model.network import Kind
from railplan.timetable.search.problem import Times, TimetableProblem, as_state


def random_times(problem: TimetableProblem, rng: Random) -> Ints:
    network, groups, own = problem.instance, problem.groups, problem.instance.activities
    riding = own.kind <= Kind.WAIT
    ties: dict[int, list[tuple[int, int, int]]] = {}
    for tail, head, least in np.column_stack([own.tail, own.head, own.least])[riding].tolist():
        ties.setdefault(groups.group_of[tail], []).append((tail, head, least))
        ties.setdefault(groups.group_of[head], []).append((head, tail, -least))
    clocks: dict[int, int] = {}
    for root in range(groups.count):
        reached = [] if root in clocks else [root]
        clocks.setdefault(root, rng.randrange(network.cycle))
        for group in reached:
            for event, other, later in ties.get(group, ()):
                if (other_group := groups.group_of[other]) not in clocks:
                    time = groups.sign[event] * clocks[group] + groups.offset[event] + later
                    clocks[other_group] = groups.sign[other] * (time - groups.offset[other])
                    reached.append(other_group)
    return groups.times(np.array([clocks[group] for group in range(groups.count)]))


@frozen
class RandomTimes:
    """For timetables: each line leaves at a random time in each direction, and is never held."""

    def build(self, problem: TimetableProblem, rng: Random) -> Times:
        return as_state(random_times(problem, rng))
