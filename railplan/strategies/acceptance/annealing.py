"""Simulated annealing."""

import math

from attrs import define, field
from attrs.setters import NO_OP
from attrs.validators import gt

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search

MEASURE_EVERY = 8  # candidates; such a one is scored in full, so that its loss is known
STEP = 0.02  # of the logarithm of the typical loss, at each measurement


@define(on_setattr=NO_OP)  # validating each assignment would slow the search
class Annealing:
    """Accept a loss with probability exp(−loss / temperature) (Kirkpatrick, Gelatt and Vecchi, 1983).

    The temperature falls geometrically over the phase from `hot` to `cold`. These are multiples of a typical loss,
    which is measured all along.
    """

    hot: float = field(default=0.7, validator=gt(0))
    cold: float = field(default=0.05, validator=gt(0))
    _loss: float = field(default=0.0, init=False)
    _threshold: float = field(default=0.0, init=False)
    _count: int = field(default=0, init=False)

    def cutoff(self, search: Search) -> float:
        self._loss = self._loss or search.typical_loss
        temperature = self._loss * self.hot * math.pow(self.cold / self.hot, search.progress)
        self._threshold = search.current.value - temperature * search.rng.expovariate(1)
        self._count += 1
        return self._threshold if self._count % MEASURE_EVERY else -math.inf

    def accept(self, candidate: Solution, search: Search) -> bool:
        if not self._count % MEASURE_EVERY and (loss := search.current.value - candidate.value) > 0:
            self._loss *= math.exp(STEP * (search.mild_share - (loss <= self._loss)))  # which balances at that share
        return candidate.value >= self._threshold
