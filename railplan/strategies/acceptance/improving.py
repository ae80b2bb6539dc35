"""Descent."""

from attrs import frozen

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search


@frozen
class Improving:
    """Accept only a better candidate, or with `ties` an equally good one too."""

    ties: bool = False

    def cutoff(self, search: Search) -> float:
        return search.current.value

    def accept(self, candidate: Solution, search: Search) -> bool:
        return candidate.value > search.current.value or (self.ties and candidate.value == search.current.value)
