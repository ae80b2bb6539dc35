"""A run, from the first plan to the checked result."""

import time
from collections.abc import Callable
from copy import deepcopy
from pathlib import Path
from random import Random

from attrs import evolve

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Budget
from railplan.core.engine.protocols import InvalidEditError
from railplan.core.errors import InputError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.routes import Routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.core.record import Progress
from railplan.core.result import Result
from railplan.plugins.config import Config
from railplan.running.checkpoints import PlanCheckpoints
from railplan.running.finishing import Finish
from railplan.running.given_lines import seated
from railplan.running.monitor import Monitor, best_value
from railplan.running.presenting import presented
from railplan.running.schedule import Schedule
from railplan.running.searching import compile_for, outcome_of
from railplan.running.setup import recipe_of, result_of
from railplan.running.team import Task, Team

SECONDS_TO_SEAT_A_START = 10.0  # even under a shorter time limit, since the result must not be worse than the start


class Run:
    def __init__(
        self,
        config: Config,
        problem: LineProblem,
        team: Team,
        progress: Callable[[Progress], None] | None,
        checkpoint: Path | None = None,
        *,
        round_of: Instance | None = None,
    ) -> None:
        """A run that is one round of a longer search gets the user's own instance, as `round_of`."""
        self._config, self._problem, self._team = config, problem, team
        self._is_a_round = round_of is not None
        self._schedule = Schedule.of(config, problem)
        team.forget()  # or the display would show the figures of its last search
        self._monitor = Monitor(config, team.statuses, progress, team.stop, (config.objective.name, problem.sign))
        self.shortlist: list[Plan] = []  # the best plans that this process scored
        self._checkpoints = PlanCheckpoints(checkpoint, problem, config, round_of or problem.instance)

    def solve(self, given: Plan | None, routes: Routes | None, *, is_resumed: bool = False) -> Result:
        """Search from the given plan, or from one that the config builds. `routes` are those that came with it."""
        config, problem, team, monitor = self._config, self._problem, self._team, self._monitor
        task = Task(config, problem, recipe_of(problem, config))
        compile_for(team, task, monitor)
        monitor.time_limit = self._schedule.time_limit
        monitor.stage("starting")
        given = given or problem.limits.today
        as_given = self._seated(given, routes)
        start = problem.starting_from(self._built() if given is None else given, is_resumed=is_resumed)
        schedule = self._schedule.with_check_timed(start, problem)

        searching_from, seconds = time.monotonic(), schedule.search_seconds(monitor.workers)
        budget = Budget(config.iterations, None if seconds is None else monitor.began + seconds)
        job, endings = team.run(task, start, budget, lambda: self._watch(budget, schedule))
        monitor.searching(last=True)
        search_seconds = time.monotonic() - searching_from
        best, stopped_by, error = outcome_of(endings)
        self.shortlist = job.search.shortlist.states

        self._checkpoints.offer(best)
        self._checkpoints.write_before_finishing()
        finish = Finish(config, problem, schedule, monitor, lambda: team.stopping)
        assignment, bound = finish.run(best, job.search, trust_scorer=error is None, floor=as_given)
        assignment = problem.better(assignment, as_given)
        first = job.search.start if job.search.has_begun else None
        if as_given:
            first = problem.judge(as_given)
        alternatives = [solution for ending in endings for solution in ending.alternatives]
        plans = [assignment] if error else finish.ranked(assignment, alternatives, None if is_resumed else first)
        assignment, *others = (presented(own, problem, given) for own in plans)
        error = error or finish.error
        notices = [self._checkpoints.failure, self._lost_ground(as_given, assignment)]
        notices += [*finish.notices, finish.untidy(assignment), finish.tidying]
        record = monitor.record(
            search_seconds=search_seconds,
            stopped_by="error" if error else "interrupt" if team.stopping else stopped_by,
            start=start if first is None else first.state,
            start_was_given=given is not None,
            was_resumed=is_resumed,
            start_value=None if first is None else best_value(problem.sign, first),
            search_value=best_value(problem.sign, best),
            notes=tuple(ending.notes for ending in endings),
            notices=tuple(filter(None, notices)),
        )
        of_others = evolve(record, trace=(), search_value=None, notes=(), notices=())
        runners_up = tuple(result_of(other, problem, None, of_others) for other in others)
        result = evolve(result_of(assignment, problem, bound, record), runners_up=runners_up)
        if monitor.failure:
            raise monitor.failure
        if error := error or _false_bound(result):
            error.result = result
            raise error
        return result

    def _watch(self, budget: Budget, schedule: Schedule) -> None:
        self._monitor.searching()
        for best in self._team.bests:
            if best is not None:
                self._checkpoints.offer(best)
        ends_soon = budget.deadline is not None and time.monotonic() + schedule.check > budget.deadline
        self._checkpoints.write_if_due(in_a_hurry=ends_soon or self._team.stopping)

    def _seated(self, given: Plan | None, routes: Routes | None) -> Assignment | None:
        """The start with its own trains, if it has them. The result is never worse than this."""
        if given is None or not all(line.trains for line in given.lines):
            return None
        assignment = seated(given, self._problem, routes, SECONDS_TO_SEAT_A_START)
        self._checkpoints.offer(self._problem.judge(assignment))
        return assignment

    def _lost_ground(self, as_given: Assignment | None, final: Assignment) -> str | None:
        """A start that breaks a rule is no floor for the result, and the user should know if that shows."""
        problem = self._problem
        if as_given is None or self._is_a_round:  # a round's result is not the one that the user gets
            return None
        if problem.judge(final).value >= (start := problem.judge(as_given)).value:
            return None
        rules = ", ".join(dict.fromkeys(breach.rule for breach in problem.breaches(as_given)))
        return (
            f"The result is worse than the start's {problem.objective.name} of {problem.sign * start.value:,.10g}, "
            f"because the start was found to break these rules: {rules}."
        )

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


def _false_bound(result: Result) -> RailplanError | None:
    if not result.beats_its_bound:
        return None
    return RailplanError(
        f"The upper bound of {result.upper_bound:,.10g} lies below this plan's profit of {result.profit:,.10g}. "
        "That is a fault in railplan: the plan has been checked, but the bound and the gap are wrong."
    )
