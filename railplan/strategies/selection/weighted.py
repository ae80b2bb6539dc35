"""Roulette wheel."""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate

from attrs import define, field

from railplan.core.engine.search import Search


def wheel(weights: Sequence[float]) -> list[float]:
    """The borders between the moves' shares of the range from 0 to 1."""
    total = sum(weights)
    return [border / total for border in accumulate(weights[:-1])]


@define
class Weighted:
    """Draw each move with a chance in proportion to its weight."""

    _borders: list[float] = field(factory=list, init=False)

    def prepare(self, search: Search) -> None:
        self._borders = wheel([slot.weight for slot in search.moves])

    def choose(self, search: Search) -> int:
        return bisect(self._borders, search.rng.random())
