"""The contract check for a plugin that owns the loop."""

from random import Random
from typing import Any

from railplan.core.engine.phase import Budget, Named
from railplan.core.engine.protocols import Loop, Solution, Verdict
from railplan.core.engine.search import Search
from railplan.core.model.plan import Plan
from railplan.testing.bench import Bench, Instances, examine, require

ITERATIONS = 100
MOST_CALLS_UNASKED = 20_000  # a generation of any population fits in these


class _Supervised(Search):
    """Ends a loop that would never end, and checks what it moves to."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench.problem, Random(0))
        self._bench, self._calls, self.has_asked = bench, 0, False

    def _count(self) -> None:
        self._calls += 1
        require(self._calls < MOST_CALLS_UNASKED, "goes on without heeding `search.running()`")

    def running(self) -> bool:
        self.has_asked, goes_on = True, super().running()
        if goes_on:
            self._calls = 0
        self._count()
        return goes_on

    def step(self) -> Verdict:
        self._count()
        return super().step()

    def neighbour(self) -> Solution | None:
        self._count()
        return super().neighbour()

    def score(self, state: Any) -> Solution:
        self._count()
        return super().score(state)

    def move_to(self, solution: Solution) -> None:
        require(isinstance(solution, Solution), f"moved to {solution!r}; pass what `search.score(plan)` gives")
        self._bench.require_solution(solution)
        super().move_to(solution)


def check_search(loop: Loop, instances: Instances = None) -> None:
    """It ends when `search.running()` says so, also at once, and moves only to valid plans with their true scores."""

    def trial(loop: Any, bench: Bench) -> list[Plan]:
        for iterations in (0, ITERATIONS):
            search = _Supervised(bench)
            search.run(bench.first_plan, [bench.phase(search=Named(bench.name, loop))], Budget(iterations))
            require(search.has_asked, "never asks `search.running()`, so no limit or signal can end it")
            bench.require_solution(search.best)
        return [search.best.state] if search.candidates > 1 else []

    examine("search", loop, instances, trial, idle="never scored a plan")
