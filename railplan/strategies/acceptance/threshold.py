"""Threshold accepting."""

from attrs import field, frozen
from attrs.validators import ge

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search


@frozen
class Threshold:
    """Accept a loss of at most a threshold against the current plan (Dueck and Scheuer, 1990).

    The threshold falls linearly over the phase from `first` to `last`, which are multiples of a typical loss.
    """

    first: float = field(default=0.4, validator=ge(0))
    last: float = field(default=0.0, validator=ge(0))

    def cutoff(self, search: Search) -> float:
        return search.current.value - search.typical_loss * (self.first + (self.last - self.first) * search.progress)

    def accept(self, candidate: Solution, search: Search) -> bool:
        return candidate.value >= self.cutoff(search)
