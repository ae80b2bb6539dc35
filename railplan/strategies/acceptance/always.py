"""A random walk."""

from attrs import frozen

from railplan.core.engine import Search
from railplan.core.protocols import Solution


@frozen
class Always:
    """Accept every feasible candidate: a random walk, as a baseline or to shake a plan up."""

    def accept(self, candidate: Solution, search: Search) -> bool:
        return True
