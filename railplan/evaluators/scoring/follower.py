"""Keeps the workspace at a search's current plan, and scores each candidate as a change to that."""

from attrs import evolve

from railplan.core.editing import without_trains
from railplan.core.engine.protocols import Solution
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.line_search import Search
from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Plan
from railplan.core.model.train_mix import cheapest_trains
from railplan.core.problem import LineProblem
from railplan.evaluators.scoring.appraisal import Appraisal
from railplan.evaluators.scoring.journeys import routes_of
from railplan.evaluators.scoring.retyping import Retyping
from railplan.evaluators.scoring.sizing import Sizing, hold_sized, with_first_trains
from railplan.evaluators.scoring.workspace import Seating

FEW_LINES = 8  # a plan that differs in no more lines than this, or than a quarter of them, is scored as a change


def assignment_of(plan: Plan, seating: object, problem: LineProblem) -> Assignment:
    """The kernel's verdict on a plan with this seating. Without one, it is given trains and seated afresh."""
    if not isinstance(seating, Seating) or not all(line.trains for line in plan.lines):
        appraisal = Appraisal(problem.with_trains())
        hold_sized(plan, appraisal)
        plan, seating = appraisal.workspace.plan, appraisal.workspace.seating()
    network = ServiceNetwork(problem.instance, plan)
    return assign(network, routes_of(network, seating))


class Follower:
    """Passengers keep their seats from one plan to the next, so a solution that may be needed later carries them."""

    def __init__(self, search: Search) -> None:
        self._search, self._problem, self._editor = search, search.problem, search.problem.editor
        self._appraisal = Appraisal(search.problem)
        self._workspace = self._appraisal.workspace
        self._retyping = Retyping(self._appraisal) if Retyping.suits(search.problem) else None
        self._parked: tuple[Plan, Seating] | None = None  # the current plan, while another is held

    def _is_near(self, plan: Plan, other: Plan) -> bool:
        return len(self._editor.change(plan, other)[1]) <= max(FEW_LINES, len(other.lines) // 4)

    def _can_follow(self) -> bool:
        """Not before the first solution, nor from one that another phase's scorer left without trains."""
        search = self._search
        return search.has_begun and bool(search.current.state.lines[0].trains) == self._problem.needs_trains

    def _follow(self) -> None:
        workspace, current = self._workspace, self._search.current
        if current.state is workspace.pending:
            return workspace.keep()
        workspace.undo()
        if current.state is workspace.plan:
            return None
        if self._parked and self._parked[0] is current.state:
            return workspace.load(*self._parked)
        if not isinstance(current.detail, Seating) and self._is_near(workspace.plan, current.state):
            workspace.route(current.state, self._editor.change(workspace.plan, current.state))
            return workspace.keep()
        return workspace.load(current.state, current.detail if isinstance(current.detail, Seating) else None)

    def _park(self) -> None:
        """Before the workspace is used for another plan."""
        workspace, search = self._workspace, self._search
        if search.has_begun and any(search.current.state is plan for plan in (workspace.plan, workspace.pending)):
            self._follow()
            self._parked = workspace.plan, workspace.seating()

    def _with_seating(self, solution: Solution) -> Solution:
        return solution._replace(detail=self._workspace.seating()) if self._problem.needs_trains else solution

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        search, workspace = self._search, self._workspace
        if cutoff is None and not self._problem.needs_trains:
            plan = without_trains(plan)
        if not self._can_follow() or (cutoff is None and not self._is_near(search.current.state, plan)):
            return self._afresh(plan)
        self._follow()
        change = self._editor.change(workspace.plan, plan)
        if self._problem.needs_trains and not all(line.trains for line in change[1]):
            if sum(not line.trains for line in change[1]) >= min(len(plan.lines), 3):
                return self._afresh(plan)
            plan = self._roughly_sized(plan)
            change = self._editor.change(workspace.plan, plan)
        if self._retyping and cutoff is not None and search.tariff:
            solution = self._retyping.value(plan, change, cutoff, search.tariff)
        else:
            solution = self._appraisal.value(plan, change, cutoff, search.tariff)
        if solution and (cutoff is None or solution.beats(search.best)):
            return self._with_seating(solution)
        return solution

    def _afresh(self, plan: Plan) -> Solution:
        self._park()
        if not self._problem.needs_trains or all(line.trains for line in plan.lines):
            self._workspace.load(plan)
        else:
            hold_sized(plan, self._appraisal, lambda: self._search.must_end)
        return self._with_seating(self._appraisal.of_held())

    def _roughly_sized(self, plan: Plan) -> Plan:
        """New lines get the cheapest trains for the passengers whom they draw with their fewest."""
        workspace, instance, limits = self._workspace, self._problem.instance, self._problem.limits
        trial = Plan(with_first_trains(line, self._appraisal) for line in plan.lines)
        workspace.route(trial, self._editor.change(workspace.plan, trial))
        workspace.seat()
        peaks = workspace.peaks().tolist()
        workspace.undo()
        return Plan(
            line
            if line.trains
            else evolve(line, trains=cheapest_trains(instance, line, peak, limits.min_trains, limits.max_trains))
            for line, peak in zip(plan.lines, peaks, strict=True)
        )

    def crowding(self) -> Floats:
        self._follow()
        return self._workspace.standing()

    def mend(self) -> Solution:
        """The current plan with the further trains that seat everyone."""
        self._follow()
        self._park()
        instance, limits, workspace = self._problem.instance, self._problem.limits, self._workspace
        if not instance.wait_ticks:
            Sizing(self._appraisal, range(len(workspace.plan.lines))).add_short_lines()
        free = [place for place, line in enumerate(workspace.plan.lines) if not limits.fixed_trains(line, instance)]
        Sizing(self._appraisal, free).seat_everyone()
        return self._with_seating(self._appraisal.of_held())

    def assign(self, solution: Solution) -> Assignment:
        seating, search = solution.detail, self._search
        if (
            seating is None
            and self._problem.needs_trains
            and search.has_begun
            and solution.state is search.current.state
        ):
            self._follow()
            seating = self._workspace.seating()
        return assignment_of(solution.state, seating, self._problem)
