"""The best few states that a search has scored."""

import math
from collections.abc import Callable, Hashable, Set
from typing import Any

from railplan.core.engine.protocols import Solution

LENGTH = 24


class Shortlist:
    """A score may be an estimate, so the best state under an exact one can be among the runners-up."""

    def __init__(self, parts: Callable[[Any], Set[Hashable]]) -> None:
        self.bar = -math.inf  # what a solution must beat to get on the list
        self._parts = parts
        self._listed: dict[frozenset[Hashable], tuple[float, Any]] = {}

    def offer(self, solution: Solution) -> None:
        listed = self._listed
        if solution.value > self.bar and not solution.violation:
            listed[frozenset(self._parts(solution.state))] = solution.value, solution.state
            if len(listed) > LENGTH:
                self.bar = listed.pop(min(listed, key=lambda key: listed[key][0]))[0]

    @property
    def states(self) -> list[Any]:
        """The best first."""
        return [state for _, state in sorted(self._listed.values(), key=lambda entry: -entry[0])]
