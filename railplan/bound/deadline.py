"""The time that a bound may take."""

import time
from collections.abc import Callable
from typing import Any

from railplan.core.linear import Answer, LinearModel


class Deadline:
    def __init__(self, seconds: float, interrupted: Callable[[], bool] = lambda: False) -> None:
        self._started, self._seconds, self._interrupted = time.monotonic(), seconds, interrupted

    @property
    def spent(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return 0.0 if self._interrupted() else max(self._seconds - self.spent, 0.0)

    def passed(self) -> bool:
        return self.left == 0

    def part(self, share: float) -> "Deadline":
        """This share of what is left."""
        return Deadline(self.left * share, self._interrupted)

    def solve(self, model: LinearModel, **how: Any) -> Answer:
        return model.solve(self.left, interrupted=self.passed, **how)
