"""A sum over the lines of a plan that is quick when few of them change from one plan to the next."""

from collections.abc import Callable

import numpy as np

from railplan.core.model.arrays import Ints
from railplan.core.model.plan import Line, Plan
from railplan.core.per_line import PerLine

REMEMBERED_NUMBERS = 10_000_000


class RunningSum:
    """`amounts` gives the places that a line adds to, each once, and what it adds there."""

    def __init__(self, size: int, amounts: Callable[[Line], tuple[list[int], list[int] | int]]) -> None:
        self._amounts, self._total = amounts, np.zeros(size, np.int64)
        self._lines: dict[int, Line] = {}  # by id
        self._of = PerLine(self._row, REMEMBERED_NUMBERS // size)

    def _row(self, line: Line) -> Ints:
        row, (places, amounts) = np.zeros_like(self._total), self._amounts(line)
        row[places] = amounts
        return row

    def __call__(self, plan: Plan) -> Ints:
        """The array is valid until the next call."""
        before, now, total = self._lines, dict(zip(map(id, plan.lines), plan.lines, strict=True)), self._total
        for key in before.keys() - now.keys():
            total -= self._of(before[key])
        for key in now.keys() - before.keys():
            total += self._of(now[key])
        self._lines = now
        return total
