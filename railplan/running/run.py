"""A run, from the first plan to the checked result."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from functools import partial
from itertools import chain
from random import Random

from railplan.bound import quick_bound
from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Budget
from railplan.core.engine.protocols import InvalidEditError, Solution
from railplan.core.engine.search import Search
from railplan.core.errors import InputError, PluginError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_protocols import Assigns, Compiles, TakesRunnersUp
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.core.record import Progress, RunRecord
from railplan.core.result import Result
from railplan.plugins.config import Config
from railplan.running.given_lines import balanced
from railplan.running.monitor import Monitor
from railplan.running.presenting import presented
from railplan.running.schedule import Schedule
from railplan.running.setup import result_of
from railplan.running.team import Team

MOST_STATIONS_TO_POLISH_MANY = 7  # in a counted run, where no clock may decide how many


class Run:
    def __init__(
        self, config: Config, problem: LineProblem, team: Team, progress: Callable[[Progress], None] | None
    ) -> None:
        self._config, self._problem, self._team = config, problem, team
        self._workers, self._schedule = len(team.statuses), Schedule.of(config, problem)
        self._monitor = Monitor(config, team.statuses, progress)
        self._error: RailplanError | None = None

    def solve(self, given: Plan | None, seat_given: Callable[[], Assignment | None]) -> Result:
        """`seat_given` gives the start plan with its own trains, so that the result is never worse than that."""
        config, monitor = self._config, self._monitor
        self._compile()
        monitor.time_limit = self._schedule.time_limit
        monitor.stage("starting")
        seated = seat_given()
        start = self._problem.starting_from(self._built() if given is None else given)
        searching_from, seconds = time.monotonic(), self._schedule.search_seconds(self._workers)
        budget = Budget(config.iterations, None if seconds is None else monitor.began + seconds)
        job, endings = self._team.run(config, self._problem, start, budget, monitor.searching)
        monitor.searching(last=True)
        search_seconds = time.monotonic() - searching_from
        self._error = next((ending.error for ending in endings if ending.error), None)
        solutions = [(ending.best, ending.stopped_by) for ending in endings if ending.best]
        if not solutions:
            raise self._error or RailplanError("No worker scored a plan.")
        best, stopped_by = min(solutions, key=lambda pair: (pair[0].violation, -pair[0].value))
        assignment, bound = self._finish(best, job.search)
        assignment = presented(self._problem.better(assignment, seated), self._problem, given)
        first = job.search.start if job.search.has_begun else None
        record = RunRecord(
            variant=config.name,
            config=config.table,
            seed=config.seed,
            workers=self._workers,
            iterations=config.iterations,
            time_limit=self._schedule.time_limit,
            seconds=monitor.seconds,
            search_seconds=search_seconds,
            candidates=monitor.candidates,
            stopped_by="error" if self._error else "interrupt" if self._team.stopping else stopped_by,
            start=start if seated is None else seated.plan,
            start_value=monitor.value(self._problem.judge(seated)) if seated else first and monitor.value(first),
            search_value=monitor.value(best),
            trace=tuple(monitor.trace),
            moves=monitor.moves,
            notes=tuple(ending.notes for ending in endings),
        )
        result = result_of(assignment, self._problem, bound, record)
        if self._error:
            self._error.result = result
            raise self._error
        return result

    def _compile(self) -> None:
        """Time that goes into compiling is not counted; time that goes into reading the cache is."""
        monitor, began, announced = self._monitor, time.monotonic(), list[bool]()

        def announce() -> None:
            if not announced:
                announced.append(True)
                monitor.stage("compiling")

        for phase in self._config.phases:
            if isinstance(phase.scorer.plugin, Compiles):
                with blame("scorer", phase.scorer.name):
                    phase.scorer.plugin.compile(self._problem, announce)
        if announced:
            monitor.began += time.monotonic() - began

    def _built(self) -> Plan:
        start = self._config.start
        with blame("start", start.name):
            plan = deepcopy(start.plugin).build(self._problem, Random(f"{self._config.seed}/start"))
            if not isinstance(plan, Plan) or not plan.lines:
                raise InvalidEditError(f"{plan!r}, which is not a Plan with lines")
            try:
                self._problem.instance.check_plan(plan)
            except InputError as error:
                raise InvalidEditError(f"an invalid plan. {str(error).rstrip('.')}") from None
        return plan

    def _finish(self, best: Solution, search: Search) -> tuple[Assignment, float | None]:
        config, monitor, instance = self._config, self._monitor, self._problem.instance
        bounding = partial(quick_bound, instance, interrupted=lambda: self._team.stopping)
        with ThreadPoolExecutor(1) as beside:
            proving = None
            if config.bound and self._workers > 1:
                proving = beside.submit(bounding, self._seconds_left(self._schedule.bound))
            monitor.stage("checking")
            assignment = self._assigned(best, search)
            if config.polish and not self._team.stopping:
                monitor.stage("polishing")
                assignment = self._polished(assignment, search.shortlist.states)
            if not config.bound:
                return assignment, None
            monitor.stage("bounding")
            return assignment, proving.result() if proving else bounding(self._seconds_left(self._schedule.bound))

    def _seconds_left(self, counted: float) -> float:
        """What remains of the time limit; a run that ends early takes no more than `counted`, or the polish's time."""
        limit = self._schedule.time_limit
        most = max(counted, self._schedule.polish) if self._workers > 1 else counted
        return counted if limit is None else max(min(limit - self._monitor.seconds, most), 0.0)

    def _assigned(self, best: Solution, search: Search) -> Assignment:
        """The kernel's verdict on the best plan, with the trains and routes that its scorer had in mind."""
        if isinstance(best.detail, Assignment):
            return best.detail
        scorer = search.phase.scorer
        try:
            if isinstance(scorer.plugin, Assigns) and len(self._config.phases) == 1 and not self._error:
                with blame("scorer", scorer.name):
                    return scorer.plugin.assign(best)
        except PluginError as error:
            self._error = error
        return balanced(best.state, self._problem)

    def _polished(self, assignment: Assignment, runners_up: list[Plan]) -> Assignment:
        """Polish the best plan and then, while there is time, those that came close."""
        polish, schedule, problem = self._config.polish, self._schedule, self._problem
        assert polish is not None
        deadline, done = None, problem.parts(assignment.plan)
        if schedule.time_limit is not None:
            left = schedule.time_limit - self._monitor.seconds - schedule.bound * (self._workers == 1)
            deadline = time.monotonic() + min(left, 2 * schedule.polish)
        takes_others = isinstance(polish.plugin, TakesRunnersUp) and polish.plugin.runners_up
        if self._config.iterations is not None or deadline is None:
            takes_others = takes_others and problem.instance.size <= MOST_STATIONS_TO_POLISH_MANY
        others = (balanced(plan, problem) for plan in runners_up if problem.parts(plan) != done)
        try:
            for rough in chain([assignment], others if takes_others else ()):
                seconds = None if deadline is None else deadline - time.monotonic()
                if self._team.stopping or (seconds is not None and seconds <= schedule.check):
                    break
                with blame("polisher", polish.name):
                    polished = deepcopy(polish.plugin).polish(rough, problem, seconds, lambda: self._team.stopping)
                    assignment = problem.better(assignment, polished)
        except PluginError as error:
            self._error = error
        return assignment
