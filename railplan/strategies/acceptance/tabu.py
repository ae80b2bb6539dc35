"""Tabu search."""

import math
from collections.abc import Hashable, Set

from attrs import define, field
from attrs.validators import ge, optional

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search

CANDIDATES_PER_PART = 3


@define
class Tabu:
    """Move to the best admissible one of several candidates, even at a loss (Glover, 1989).

    A line that left the plan may not return for `tenure` steps, unless that gives a new best plan. A step ends at the
    first admissible gain, or else after `candidates` candidates. By default the tenure is the number of lines, and
    there are three candidates for each line.
    """

    tenure: int | None = field(default=None, validator=optional(ge(0)))
    candidates: int | None = field(default=None, validator=optional(ge(1)))
    _step: int = field(default=0, init=False)
    _barred_until: dict[Hashable, int] = field(factory=dict, init=False)
    _origin: Solution | None = field(default=None, init=False)  # of this step
    _parts: Set[Hashable] = field(factory=frozenset, init=False)
    _left: int = field(default=0, init=False)
    _chosen: Solution | None = field(default=None, init=False)

    def cutoff(self, search: Search) -> float:
        # After a step, a disturbance or a meeting. New prices give the same state another solution.
        if self._origin is None or search.current.state is not self._origin.state:
            self._origin, self._parts = search.current, search.problem.parts(search.current.state)
            self._left, self._chosen = self.candidates or CANDIDATES_PER_PART * max(len(self._parts), 1), None
        self._left -= 1
        # A step can end only in `accept`, so the last candidate must reach it.
        return self._chosen.value if self._chosen and self._left > 0 else -math.inf

    def accept(self, candidate: Solution, search: Search) -> bool | Solution:
        if self._chosen is None or candidate.value > self._chosen.value:
            added = search.problem.parts(candidate.state) - self._parts
            if candidate.beats(search.best) or all(self._barred_until.get(part, 0) <= self._step for part in added):
                self._chosen = candidate
        if self._chosen is None:
            if self._left <= 0:  # all were tabu: let time pass, or the search would stay here for good
                self._step, self._origin = self._step + 1, None
            return False
        if self._left > 0 and not self._chosen.beats(search.current):
            return False
        self._step, self._origin = self._step + 1, None
        until = self._step + (len(self._parts) if self.tenure is None else self.tenure)
        self._barred_until = {part: step for part, step in self._barred_until.items() if step > self._step}
        self._barred_until |= dict.fromkeys(self._parts - search.problem.parts(self._chosen.state), until)
        return self._chosen
