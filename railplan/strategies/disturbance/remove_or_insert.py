"""The paper's disturbance."""

from collections.abc import Iterator

import numpy as np
from attrs import field, frozen
from attrs.validators import ge

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.model.plan import Edit
from railplan.moves.tools import directly_served


@frozen
class RemoveOrInsert:
    """The paper's: after `every` iterations, remove a random line or insert the shortest path of a pair that transfers.

    A coin picks which. An edit that would make the plan infeasible is tabu, and the coin is tossed again.
    """

    every: int = field(default=20, validator=ge(1))

    def disturb(self, search: Search) -> Solution | None:
        if search.iteration % self.every:
            return None
        choices = [self._removals(search), self._insertions(search)]
        while choices:
            edits = search.rng.choice(choices)
            if (edit := next(edits, None)) is None:
                choices.remove(edits)
            elif (plan := search.problem.apply(search.current.state, edit)) is not None:
                disturbed = search.score(plan)
                if disturbed.violation <= search.current.violation:
                    return disturbed
            if search.must_end:
                break
        return None

    def _removals(self, search: Search) -> Iterator[Edit]:
        lines = search.current.state.lines
        return (Edit((line,)) for line in search.rng.sample(lines, len(lines)))

    def _insertions(self, search: Search) -> Iterator[Edit]:
        instance, plan = search.problem.instance, search.current.state
        pairs = np.argwhere(np.triu(instance.demand + instance.demand.T) * ~directly_served(plan, instance)).tolist()
        search.rng.shuffle(pairs)
        for a, b in pairs:
            yield Edit((), (instance.shortest.path(a, b),))
