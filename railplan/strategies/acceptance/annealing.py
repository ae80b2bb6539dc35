"""Simulated annealing."""

from attrs import define, field
from attrs.validators import gt

from railplan.core.engine import Search
from railplan.core.protocols import Solution


@define
class Annealing:
    """Accept a loss with probability exp(−loss / temperature) (Kirkpatrick, Gelatt and Vecchi, 1983).

    The temperature falls geometrically over the phase from `hot` to `cold`, which are multiples of a typical loss.
    """

    hot: float = field(default=0.5, validator=gt(0))
    cold: float = field(default=0.03, validator=gt(0))
    _threshold: float = field(default=0.0, init=False)

    def cutoff(self, search: Search) -> float:
        temperature = search.typical_loss * self.hot * (self.cold / self.hot) ** search.progress
        self._threshold = search.current.value - temperature * search.rng.expovariate(1)
        return self._threshold

    def accept(self, candidate: Solution, search: Search) -> bool:
        return candidate.value >= self._threshold
