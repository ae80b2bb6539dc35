"""The temperature of a timetable search."""

import math

from railplan.core.engine.search import Search

KNOWS_PACE = 0.02  # the progress from which the number of moves in the whole budget is estimated


class Cooling:
    """It falls geometrically. With time for `moves` several times over, it does so that often, from fresh heat.

    The last of several descents is for going on from the best timetable, and so is every one of a resumed search.
    These skip the hot part of the way.
    """

    def __init__(self, hot: float, cold: float, skipped: float, moves: float, *, is_resumed: bool) -> None:
        self._hot, self._cold, self._skipped, self._moves, self._is_resumed = hot, cold, skipped, moves, is_resumed
        self._descents, self._descent, self._knows_pace = 1, 0, False
        self.temperature = self._at(0.0)

    @property
    def goes_on_from_best(self) -> bool:
        return self._is_resumed or 0 < self._descent == self._descents - 1

    def _at(self, way: float) -> float:
        skipped = self._skipped * self.goes_on_from_best
        return self._hot * math.pow(self._cold / self._hot, skipped + (1 - skipped) * way)

    def advance(self, search: Search) -> bool:
        """Whether a new descent begins."""
        if not self._knows_pace and search.progress > KNOWS_PACE:
            self._descents, self._knows_pace = max(int(search.iteration / search.progress / self._moves), 1), True
        before, way = self._descent, search.progress * self._descents
        self._descent = min(int(way), self._descents - 1)
        self.temperature = self._at(way - self._descent)
        return self._descent != before
