"""A random walk."""

from attrs import frozen

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search


@frozen
class Always:
    """Accept every feasible candidate: a random walk, as a baseline or to shake a plan up."""

    def accept(self, candidate: Solution, search: Search) -> bool:
        return True
