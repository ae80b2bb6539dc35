"""Remembers something of each line. Equal lines of a search are one object, whose id is far quicker than its hash."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from railplan.core.model.plan import Line

REMEMBERED_LINES = 200_000

Value = TypeVar("Value")


class PerLine(Generic[Value]):
    """A function of a line that is worked out once. After `most` lines, it forgets them all."""

    def __init__(self, work_out: Callable[[Line], Value], most: int = REMEMBERED_LINES) -> None:
        self._work_out, self._most = work_out, most
        self._values: dict[int, Value] = {}
        self._lines: list[Line] = []  # kept alive, so that their ids are not used again

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts empty, since ids mean nothing to it."""
        return PerLine, (self._work_out, self._most)

    def __call__(self, line: Line) -> Value:
        if id(line) not in self._values:
            self.remember(line, self._work_out(line))
        return self._values[id(line)]

    def remember(self, line: Line, value: Value) -> None:
        if len(self._lines) >= self._most:
            self._values, self._lines = {}, []
        self._values[id(line)] = value
        self._lines.append(line)

    def of_all(self, lines: Sequence[Line]) -> list[Value]:
        """Most are known, so no Python runs for those."""
        values: list[Any] = list(map(self._values.get, map(id, lines)))
        place = 0
        for _ in range(values.count(None)):
            place = values.index(None, place)
            values[place] = self(lines[place])
        return values
