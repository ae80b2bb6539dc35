"""How a search moves while it is infeasible."""

from random import Random

from railplan.core.engine.protocols import Solution


class Repair:
    """Anneals on the violation, in ever longer cycles, so that it never freezes for good."""

    HOTTEST, COLDEST = 0.3, 0.003  # the tolerated rise, in units of violation

    def __init__(self) -> None:
        self._step, self._cycle = 0, 1000

    def accept(self, candidate: Solution, current: Solution, rng: Random) -> bool:
        self._step += 1
        if self._step > self._cycle:
            self._step, self._cycle = 0, self._cycle * 3 // 2
        heat = self.HOTTEST * (self.COLDEST / self.HOTTEST) ** (self._step / self._cycle)
        if candidate.violation == current.violation:
            return candidate.value >= current.value or rng.random() < heat
        return bool(candidate.violation < current.violation + heat * rng.expovariate(1))
