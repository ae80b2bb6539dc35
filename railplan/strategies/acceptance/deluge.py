"""The great deluge."""

import math

from attrs import define, field
from attrs.validators import ge, gt

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.strategies.acceptance.best_value import BestValue

ITERATIONS_PER_PART = 5000  # stands for the budget of a phase that has none


@define
class GreatDeluge:
    """Accept what is above a rising water level, or no worse than the current plan (Dueck, 1993).

    The level starts `depth` typical losses below the first feasible plan, and rises towards the best plan: over a
    share s of the phase's budget, the gap between them shrinks by the factor exp(−`rain` × s).
    """

    depth: float = field(default=1.0, validator=ge(0))
    rain: float = field(default=50.0, validator=gt(0))
    _level: float | None = field(default=None, init=False)
    _clock: float = field(default=0.0, init=False)
    _span: int = field(default=1, init=False)
    _best: BestValue = field(factory=BestValue, init=False, repr=False, eq=False)

    def prepare(self, search: Search) -> None:
        self._span = ITERATIONS_PER_PART * search.size

    def cutoff(self, search: Search) -> float:
        clock = search.progress or search.iteration / self._span
        if self._level is None:
            self._level = search.current.value - self.depth * search.typical_loss
        else:
            self._level -= (self._best.of(search) - self._level) * math.expm1(-self.rain * (clock - self._clock))
        self._clock = clock
        return min(self._level, search.current.value)

    def accept(self, candidate: Solution, search: Search) -> bool:
        return candidate.value >= self.cutoff(search)
