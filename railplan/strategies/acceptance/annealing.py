"""Simulated annealing."""

import math

from attrs import define, field
from attrs.setters import NO_OP
from attrs.validators import ge, gt

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search

MEASURE_EVERY = 8  # candidates; such a one is scored far enough to tell whether its loss is below the typical one
STEP = 0.02  # of the logarithm of the typical loss, at each measurement


@define(on_setattr=NO_OP)  # validating each assignment would slow the search
class Annealing:
    """Accept a loss with probability exp(−loss / temperature) (Kirkpatrick, Gelatt and Vecchi, 1983).

    The temperature falls geometrically over the phase from `hot` to `cold`. These are multiples of a typical loss,
    which is measured all along. With prices it starts at least 1.5 times as hot. That factor grows up to `warmest`
    as the phase has time for more candidates for each line, against the `usual` number. The short attempts near today's
    plan have no time to cool from there, and their factor is `in_attempts`.
    """

    hot: float = field(default=0.7, validator=gt(0))
    cold: float = field(default=0.05, validator=gt(0))
    usual: float = field(default=400.0, validator=gt(0))
    warmest: float = field(default=4.0, validator=ge(1))
    in_attempts: float = field(default=0.4, validator=gt(0))
    _loss: float = field(default=0.0, init=False)
    _warmth: float = field(default=1.0, init=False)
    _threshold: float = field(default=0.0, init=False)
    _count: int = field(default=0, init=False)
    _measuring: bool = field(default=False, init=False)

    def cutoff(self, search: Search) -> float:
        if not self._loss:
            self._loss = search.typical_loss
        if self._measuring and search.tariff:  # the scorer gave up on that candidate, so it lost much
            self._measure(math.inf, search)
        if search.attempt_progress is not None:
            self._warmth = self.in_attempts
        elif search.tariff and self._count % 256 == 0 and search.progress > 0:
            candidates_for_each_part = self._count / search.progress / search.size
            self._warmth = min(max((candidates_for_each_part / self.usual) ** 0.7, 1.5), self.warmest)
        hot, cold = self.hot * self._warmth, self.cold * math.sqrt(self._warmth)
        temperature = self._loss * hot * math.pow(cold / hot, search.cycle_progress)
        self._threshold = search.current.value - temperature * search.rng.expovariate(1)
        self._count += 1
        self._measuring = not self._count % MEASURE_EVERY
        if not self._measuring:
            return self._threshold
        # Without prices, a scorer also gives up on what is infeasible, which must not count as a loss.
        return min(self._threshold, search.current.value - self._loss) if search.tariff else -math.inf

    def _measure(self, loss: float, search: Search) -> None:
        """The steps up and down balance where the mild share of all losses lies below."""
        self._measuring = False
        if loss > search.noise:
            moved = self._loss * math.exp(STEP * (search.mild_share - (loss <= self._loss)))
            self._loss = max(moved, search.least_typical_loss)

    def accept(self, candidate: Solution, search: Search) -> bool:
        if self._measuring:
            self._measure(search.current.value - candidate.value, search)
        return candidate.value >= self._threshold
