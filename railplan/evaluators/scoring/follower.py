"""Scores each candidate of a search as a change to its current solution."""

from functools import cached_property
from operator import attrgetter

from attrs import evolve

from railplan.core.day.problem import DayProblem
from railplan.core.editing import without_trains
from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import parts_of
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.line_search import Search
from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.evaluators.scoring.appraisal import Appraisal
from railplan.evaluators.scoring.journeys import DaySeating, Seating, routes_of
from railplan.evaluators.scoring.retyping import Retyping
from railplan.evaluators.scoring.sizing import Sizing, sized, with_first_trains
from railplan.evaluators.scoring.workspace import ANY_OVERLOAD

TRAINS = attrgetter("trains")
FIRST_EFFORT = 0.1  # for the trains of a first plan, since the search finds better ones anyway


def assignment_of(plan: Plan, seating: object, problem: LineProblem) -> Assignment:
    """The kernel's verdict on a plan with this seating. Without one, it is given trains and seated afresh."""
    if isinstance(problem, DayProblem):
        periods, seatings = problem.periods, DaySeating.of(seating)
        return problem.assigned(plan, lambda own, name: assignment_of(own, seatings.get(name), periods[name]))
    if isinstance(seating, Seating) and all(map(TRAINS, plan.lines)):
        network = ServiceNetwork(problem.instance, plan)
        return assign(network, routes_of(network, seating))
    appraisal = Appraisal(problem.with_trains())
    network = ServiceNetwork(problem.instance, sized(plan, appraisal).state)
    return assign(network, appraisal.workspace.routes(network))


class Follower:
    """Where passengers keep their seats from one plan to the next, a solution that may be needed later carries them."""

    def __init__(self, search: Search, first: Plan) -> None:
        self._search, self._problem = search, search.problem
        worth_of_money = search.problem.worth_of_money(first) if Retyping.suits(search.problem) else 0.0
        self._appraisal = Retyping(search.problem, worth_of_money) if worth_of_money else Appraisal(search.problem)
        self._workspace = self._appraisal.workspace
        self._kept: Solution | None = None
        self._latest: Solution | None = None  # what the workspace seated last

    @cached_property
    def _aside(self) -> Appraisal:
        """For setting trains, which would lose the seating of the current solution."""
        return Appraisal(self._problem)

    def _follow(self) -> None:
        """Keep the current solution in the workspace, which is about to be used for another."""
        if self._search.has_begun and (current := self._search.current) is not self._kept:
            if current is self._latest:
                self._workspace.keep()
            else:
                self._workspace.go_to(current.state, current.detail)
            self._kept = current
        self._latest = None

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        search = self._search
        self._follow()
        if not self._problem.needs_trains:
            plan = without_trains(plan) if cutoff is None else plan
        elif not all(map(TRAINS, plan.lines)):
            if not search.has_begun or sum(not line.trains for line in plan.lines) >= min(len(plan.lines), 3):
                return sized(plan, self._aside, FIRST_EFFORT, lambda: search.must_end)
            plan = self._roughly_sized(plan)
        if cutoff is None:
            solution: Solution | None = self._appraisal.in_full(plan, ANY_OVERLOAD)
        else:
            solution = self._appraisal.if_worth(plan, cutoff, search.tariff, parts_of(search.current.violation))
        if solution and (cutoff is None or solution.beats(search.best)):
            solution = solution._replace(detail=self._workspace.seating())
        self._latest = solution
        return solution

    def _roughly_sized(self, plan: Plan) -> Plan:
        """A few new lines get the cheapest trains for the passengers whom they draw with their fewest."""
        instance, limits = self._problem.instance, self._problem.limits
        self._workspace.route(Plan(with_first_trains(line, self._problem) for line in plan.lines))
        self._workspace.seat()
        return Plan(
            line if line.trains else evolve(line, trains=limits.cheapest_trains(instance, line, peak))
            for line, peak in zip(plan.lines, self._workspace.loads().max(axis=1).tolist(), strict=True)
        )

    def _seat_current(self) -> None:
        self._follow()
        self._workspace.route(self._search.current.state)
        self._workspace.seat(ANY_OVERLOAD)

    def crowding(self, search: Search) -> Floats:
        self._seat_current()
        return self._workspace.standing()

    def mend(self) -> Solution:
        """The current plan with the further trains that seat everyone."""
        self._seat_current()
        sizing = Sizing(self._aside, self._search.current.state, self._workspace.seating())
        sizing.add_short_lines()
        sizing.seat_everyone(range(len(sizing.plan.lines)))
        return sizing.solution()

    def assign(self, solution: Solution) -> Assignment:
        seating, search = solution.detail, self._search
        if seating is None and self._problem.needs_trains and search.has_begun and solution is search.current:
            self._seat_current()
            seating = self._workspace.seating()
        return assignment_of(solution.state, seating, self._problem)
