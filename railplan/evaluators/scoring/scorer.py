"""The compiled score as a plugin. numba is imported only when it is used."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from attrs import define, field

from railplan.core.editing import Editor
from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import parts_of
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_search import Search
from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Plan
from railplan.core.problem import SEATS, LineProblem

if TYPE_CHECKING:
    from railplan.evaluators.scoring.follower import Follower


def balanced(plan: Plan, problem: LineProblem, detail: object = None) -> Assignment:
    """Pour tied passengers into spare seats. Lines keep the trains that they have, and the others get some.

    If the `detail` of a solution is this scorer's, passengers keep the seats that they had in it.
    """
    from railplan.evaluators.scoring.follower import assignment_of

    return assignment_of(plan, detail, problem)


@define
class CompiledScorer:
    """The kernel's times and money, updated by numba for only what a move touches. It sets missing trains."""

    _follower: "Follower" = field(init=False, repr=False, eq=False)
    _editor: Editor = field(init=False, repr=False, eq=False)
    _score: Callable[[Plan, float | None], Solution | None] = field(init=False, repr=False, eq=False)

    def compile(self, problem: LineProblem, announce: Callable[[], None]) -> None:
        from railplan.evaluators.compiled.jit import announcing
        from railplan.evaluators.scoring.times_only import TimesOnly
        from railplan.evaluators.scoring.workspace import Workspace

        link = problem.instance.links[0]
        plan = Plan.of([(link.a, link.b)])
        with announcing(announce):
            workspace = Workspace(problem.instance)
            workspace.load(plan)
            workspace.load(plan, workspace.seating())
            if TimesOnly.suits(problem):
                TimesOnly(problem).score(plan, None)

    def prepare(self, search: Search) -> None:
        from railplan.evaluators.scoring.follower import Follower
        from railplan.evaluators.scoring.times_only import TimesOnly

        self._follower, self._editor = Follower(search), search.problem.editor
        self._score = TimesOnly(search.problem).score if TimesOnly.suits(search.problem) else self._follower.score

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        # Only the engine passes a cutoff, and its plans come from edits. Any plugin may have built the others.
        return self._score(self._editor.normalised(plan) if cutoff is None else plan, cutoff)

    def crowding(self, search: Search) -> Floats:
        return self._follower.crowding()

    def mend(self, search: Search) -> Solution | None:
        return self._follower.mend() if SEATS in parts_of(search.current.violation) else None

    def assign(self, solution: Solution) -> Assignment:
        return self._follower.assign(solution)
