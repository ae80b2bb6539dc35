"""Simulated annealing."""

import math

from attrs import define, field
from attrs.setters import NO_OP
from attrs.validators import gt

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search

MEASURE_EVERY = 8  # candidates; such a one is scored far enough to tell whether its loss is below the typical one
SETTLED_FROM = 0.15  # of a phase's progress
USUAL_CANDIDATES = 400  # for each part of the state in a phase; with more, a search can afford to be hotter
LEAST_WARMTH = 1.5
MOST_WARMTH = 4.0
MOST_WARMTH_AT_THE_END = 2.0
STEP = 0.02  # of the logarithm of the typical loss, at each measurement


@define(on_setattr=NO_OP)  # validating each assignment would slow the search
class Annealing:
    """Accept a loss with probability exp(−loss / temperature) (Kirkpatrick, Gelatt and Vecchi, 1983).

    The temperature falls geometrically over the phase from `hot` to `cold`. These are multiples of a typical loss,
    which is measured all along. With prices, it starts hotter the more candidates the phase has time for.
    """

    hot: float = field(default=0.7, validator=gt(0))
    cold: float = field(default=0.05, validator=gt(0))
    _loss: float = field(default=0.0, init=False)
    _measured: float = field(default=0.0, init=False)
    _warmth: float = field(default=1.0, init=False)
    _threshold: float = field(default=0.0, init=False)
    _cycles: int = field(default=0, init=False)
    _count: int = field(default=0, init=False)
    _measuring: bool = field(default=False, init=False)

    def cycles(self, search: Search) -> int:
        if not self._cycles and search.progress > 0.03:
            needed = search.size * max(1000, 60 * search.size**2)
            self._cycles = min(max(int(search.iteration / search.progress / needed), 1), 8)
        return self._cycles or 1

    def cutoff(self, search: Search) -> float:
        if not self._loss:
            self._loss = self._measured = search.typical_loss
        if self._measuring and search.tariff:  # the scorer gave up on that candidate, so it lost much
            self._measure(math.inf, search)
        if search.tariff and self._count % 256 == 0 and search.progress > 0:
            candidates_for_each_part = self._count / search.progress / search.size
            self._warmth = min(max((candidates_for_each_part / USUAL_CANDIDATES) ** 0.7, LEAST_WARMTH), MOST_WARMTH)
        hot, cold = self.hot * self._warmth, self.cold * min(self._warmth, MOST_WARMTH_AT_THE_END)
        temperature = self._loss * hot * math.pow(cold / hot, search.cycle_progress)
        self._threshold = search.current.value - temperature * search.rng.expovariate(1)
        self._count += 1
        self._measuring = not self._count % MEASURE_EVERY
        if not self._measuring:
            return self._threshold
        # Without prices, a scorer also gives up on what is infeasible, which must not count as a loss.
        return min(self._threshold, search.current.value - self._measured) if search.tariff else -math.inf

    def _measure(self, loss: float, search: Search) -> None:
        """The steps up and down balance where the mild share of all losses lies below."""
        self._measuring = False
        if loss > search.noise:
            self._measured *= math.exp(STEP * (search.mild_share - (loss <= self._measured)))
            self._measured = max(self._measured, search.least_typical_loss)
            # Rising prices make all losses larger, which must not undo the cooling.
            is_settled = search.tariff and search.progress > SETTLED_FROM
            self._loss = min(self._loss, self._measured) if is_settled else self._measured

    def accept(self, candidate: Solution, search: Search) -> bool:
        if self._measuring:
            self._measure(search.current.value - candidate.value, search)
        return candidate.value >= self._threshold
