"""Record-to-record travel."""

from attrs import field, frozen
from attrs.validators import ge

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.strategies.acceptance.best_value import BestValue


@frozen
class RecordToRecord:
    """Accept what is within a deviation of the best plan, or no worse than the current one (Dueck, 1993).

    The deviation falls linearly over the phase from `first` to `last`, which are multiples of a typical loss.
    """

    first: float = field(default=1.5, validator=ge(0))
    last: float = field(default=0.0, validator=ge(0))
    _best: BestValue = field(factory=BestValue, init=False, repr=False, eq=False)

    def cutoff(self, search: Search) -> float:
        deviation = search.typical_loss * (self.first + (self.last - self.first) * search.progress)
        return min(self._best.of(search) - deviation, search.current.value)  # a disturbance may land below the band

    def accept(self, candidate: Solution, search: Search) -> bool:
        return candidate.value >= self.cutoff(search)
