"""The compiled score as a plugin. numba is imported only when it is used."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from attrs import define, field

from railplan.core.day.problem import DayProblem
from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import parts_of
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_search import Search
from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Plan
from railplan.core.problem import SEATS, LineProblem

if TYPE_CHECKING:
    from railplan.evaluators.scoring.day_follower import DayFollower
    from railplan.evaluators.scoring.follower import Follower


def balanced(plan: Plan, problem: LineProblem, detail: object = None) -> Assignment:
    """Pour tied passengers into spare seats. Lines keep the trains that they have, and the others get some.

    If the `detail` of a solution is this scorer's, passengers keep the seats that they had in it.
    """
    from railplan.evaluators.scoring.follower import assignment_of

    return assignment_of(plan, detail, problem)


@define
class CompiledScorer:
    """The kernel's times and money, computed by numba many times quicker. It sets missing trains."""

    _search: Search = field(init=False, repr=False, eq=False)
    _follower: "Follower | DayFollower | None" = field(default=None, init=False, repr=False, eq=False)

    def compile(self, problem: LineProblem, announce: Callable[[], None]) -> None:
        from railplan.evaluators.compiled.jit import announcing
        from railplan.evaluators.scoring.appraisal import Appraisal
        from railplan.evaluators.scoring.from_scratch import FromScratch
        from railplan.evaluators.scoring.retyping import Retyping

        if isinstance(problem, DayProblem):
            for period in problem.periods.values():
                self.compile(period, announce)
            return
        plan = Plan.of([(problem.instance.links[0].a, problem.instance.links[0].b)])
        with announcing(announce):
            Appraisal(problem)
            workspace = Appraisal(problem.with_trains()).workspace
            workspace.route(plan)
            workspace.seat()
            workspace.go_to(plan, workspace.seating())
            if isinstance(workspace, FromScratch) and Retyping.suits(problem):
                workspace.gain_from_other_types(0.0, 0.0, 0.0)

    def prepare(self, search: Search) -> None:
        self._search, self._follower = search, None

    def _following(self, plan: Plan) -> "Follower | DayFollower":
        """How it scores depends on the first plan, which `prepare` does not know yet."""
        if self._follower is None:
            from railplan.evaluators.scoring.day_follower import DayFollower
            from railplan.evaluators.scoring.follower import Follower

            search: Any = self._search
            self._follower = DayFollower(search) if search.problem.instance.periods else Follower(search, plan)
        return self._follower

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        if cutoff is None:  # only the engine passes one, and its plans come from edits
            plan = self._search.problem.editor.normalised(plan)
        return self._following(plan).score(plan, cutoff)

    def crowding(self, search: Search) -> Floats:
        return self._following(search.current.state).crowding(search)

    def mend(self, search: Search) -> Solution | None:
        return self._following(search.current.state).mend() if SEATS in parts_of(search.current.violation) else None

    def assign(self, solution: Solution) -> Assignment:
        return self._following(solution.state).assign(solution)
