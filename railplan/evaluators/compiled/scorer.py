"""The compiled score as a plugin."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from attrs import define, field

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem

if TYPE_CHECKING:
    from railplan.evaluators.compiled.workspace import Workspace


def workspace(problem: LineProblem) -> "Workspace":
    from railplan.evaluators.compiled.workspace import Workspace

    return Workspace(problem)


@define
class CompiledScorer:
    """The numba score: the kernel's feasibility and income, with tied passengers poured into spare seats."""

    _workspace: "Workspace" = field(init=False, repr=False, eq=False)

    def compile(self, problem: LineProblem, announce: Callable[[], None]) -> None:
        from railplan.evaluators.compiled.jit import announcing

        with announcing(announce):
            workspace(problem).warm_up()

    def prepare(self, search: Search) -> None:
        self._workspace = workspace(search.problem)

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        return self._workspace.score(plan, cutoff)

    def assign(self, solution: Solution) -> Assignment:
        plan, routes = self._workspace.balance(solution.state)
        return assign(ServiceNetwork(self._workspace.instance, plan), routes)
