"""Which line a move turns to."""

from bisect import bisect
from random import Random

from railplan.core.engine.tariff import parts_of
from railplan.core.line_protocols import TellsCrowding
from railplan.core.line_search import Search
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import SEATS
from railplan.moves.tools import pick

FOCUS = 0.6  # the share of draws that go by crowding at the end of a phase; early on, all lines need work


class Focus:
    """Most lines of a large plan need no mending, so a line is drawn more often the more overfull it is."""

    def __init__(self, search: Search) -> None:
        scorer = search.phase.scorer.plugin
        self._search, self._scorer = search, scorer if isinstance(scorer, TellsCrowding) else None
        self._plan: Plan | None = None
        self._borders: list[float] = []

    def line(self, plan: Plan, rng: Random) -> Line:
        current = self._search.current
        if not (
            self._scorer
            and current.violation
            and plan is current.state
            and rng.random() < FOCUS * self._search.progress**3
        ):
            return pick(plan.lines, rng)
        if plan is not self._plan:
            is_crowded = SEATS in parts_of(current.violation)
            # The root keeps a few very full lines from taking all the turns.
            self._borders = (self._scorer.crowding(self._search) ** 0.5).cumsum().tolist() if is_crowded else []
            self._plan = plan
        if not self._borders or not self._borders[-1]:
            return pick(plan.lines, rng)
        return plan.lines[bisect(self._borders, rng.random() * self._borders[-1])]
