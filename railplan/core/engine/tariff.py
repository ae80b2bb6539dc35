"""Prices on broken rules, which let a search cross them."""

from collections.abc import Mapping
from typing import Self

from railplan.core.engine.protocols import Solution

WHOLE = "rules"  # the name of a violation that is a plain number


class Violation(float):
    """A violation that knows its parts: how far the state is from each rule that it breaks."""

    parts: Mapping[str, float]

    @classmethod
    def of(cls, parts: Mapping[str, float]) -> Self:
        violation = cls(sum(parts.values()))
        violation.parts = parts
        return violation


def parts_of(violation: float) -> Mapping[str, float]:
    if isinstance(violation, Violation):
        return violation.parts
    return {WHOLE: violation} if violation else {}


class Tariff:
    """Turns solutions into those of a relaxed problem, in which a broken rule is no breach but a loss of value."""

    def __init__(self, prices: Mapping[str, float]) -> None:
        self.prices = prices
        self._current: tuple[Solution, Solution] | None = None

    def charge(self, parts: Mapping[str, float]) -> float:
        charge = 0.0
        for rule, amount in parts.items():
            charge += self.prices[rule] * amount
        return charge

    def net(self, solution: Solution) -> Solution:
        state, value, violation, detail = solution
        return Solution(state, value - self.charge(parts_of(violation)), 0.0, detail) if violation else solution

    def net_current(self, solution: Solution) -> Solution:
        """The same, as one and the same object for as long as the search stands there."""
        if self._current is None or self._current[0] is not solution:
            self._current = solution, self.net(solution)
        return self._current[1]
