"""The time that a bound may take, by the clock or by a count of its work."""

import math
import time
from collections.abc import Callable
from typing import Any

from railplan.core.linear import Answer, LinearModel


class Deadline:
    """With an `effort`, work is planned by estimates of its seconds, so that the bound repeats on any machine.

    The clock then only cuts it short.
    """

    def __init__(
        self, seconds: float, interrupted: Callable[[], bool] = lambda: False, effort: float | None = None
    ) -> None:
        self._started, self._seconds, self._interrupted = time.monotonic(), seconds, interrupted
        self.is_counted = effort is not None
        self._effort = math.inf if effort is None else effort
        self._whole: Deadline | None = None

    @property
    def spent(self) -> float:
        return time.monotonic() - self._started

    def _on_the_clock(self) -> float:
        return 0.0 if self._interrupted() else max(self._seconds - self.spent, 0.0)

    @property
    def left(self) -> float:
        seconds = self._on_the_clock()
        return max(self._effort, 0.0) if self.is_counted and seconds else seconds

    def passed(self) -> bool:
        return self.left == 0

    def charge(self, seconds: float) -> None:
        """Count work that is estimated to take this long."""
        self._effort -= seconds
        if self._whole:
            self._whole.charge(seconds)

    def part(self, share: float) -> "Deadline":
        """This share of what is left."""
        if self.is_counted:
            part = Deadline(self._on_the_clock(), self._interrupted, self.left * share)
        else:
            part = Deadline(self.left * share, self._interrupted)
        part._whole = self
        return part

    def solve(self, model: LinearModel, expected_seconds: float, **how: Any) -> Answer:
        self.charge(expected_seconds)
        return model.solve(self._on_the_clock(), interrupted=lambda: not self._on_the_clock(), **how)
