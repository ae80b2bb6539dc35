"""From the best solution of a search to a checked, polished plan and a bound."""

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain

from railplan.bound import quick_bound
from railplan.core.engine.blame import blame
from railplan.core.engine.clock import WATCH_SECONDS
from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.errors import PluginError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_protocols import Assigns, Polisher, TakesRunnersUp
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.plugins.config import Config
from railplan.rules.changes import KnownLines
from railplan.running.given_lines import balanced
from railplan.running.monitor import Monitor
from railplan.running.polishing import PATIENCE_SECONDS, kept_above, polished, ranked, tidied, untidy
from railplan.running.schedule import MOST_RUNNERS_UP, Schedule

MOST_STATIONS_TO_POLISH_MANY = 7  # in a counted run, where no clock may decide how many


def _tidying_notice(before: Assignment, after: Assignment, problem: LineProblem) -> str | None:
    if after is before:
        return None
    old, new = (problem.judge(own).value for own in (before, after))
    price = f"for {(old - new) / (abs(old) or 1):.3%} of the objective" if new < old else "at no loss in the objective"
    steps = [
        f"the {name} from {getattr(before.figures, key):,.0f} to {getattr(after.figures, key):,.0f}"
        for key, name in (("cost", "cost"), ("line_count", "lines"), ("fleet", "trainsets"))
        if getattr(before.figures, key) != getattr(after.figures, key)
    ]
    done = "took " + ", ".join(steps) if steps else "simplified it"
    return f"In the search's best plan, tidying {done}, {price}."


def _leading_notice(leader: Assignment, second: Assignment, problem: LineProblem) -> str | None:
    own, other = (problem.judge(plan).value for plan in (leader, second))
    if other <= own:
        return None
    return (
        f"The first runner-up is {(other - own) / (abs(other) or 1):.3%} better in the objective, but costs "
        f"{second.figures.cost:,.0f} instead of {leader.figures.cost:,.0f}. So the cheaper plan leads."
    )


class Finish:
    """A plugin that fails here costs its own stage and no more. Its failure is then the `error`."""

    def __init__(
        self, config: Config, problem: LineProblem, schedule: Schedule, monitor: Monitor, stopping: Callable[[], bool]
    ) -> None:
        self._config, self._problem, self._schedule, self._monitor = config, problem, schedule, monitor
        self._stopping, self._alone = stopping, monitor.workers == 1
        self.error: RailplanError | None = None
        self.notices: list[str] = []
        self._is_kept_untidy: bool | None = None  # for the sake of the floor; None if tidying never ran
        self.tidying: str | None = None  # a notice of what that did to the best plan
        self._tidy, self._record = config.tidy, -math.inf  # within the floor, and the best value before tidying

    def run(
        self, best: Solution, search: Search, *, trust_scorer: bool, floor: Assignment | None
    ) -> tuple[Assignment, float | None]:
        """With several workers there is a core to spare, so the bound is proven beside the other stages.

        No plan is tidied to below the `floor`.
        """
        config, monitor = self._config, self._monitor
        with ThreadPoolExecutor(1) as beside:
            proving = beside.submit(self._bound) if config.bound and not self._alone else None
            monitor.stage("checking")
            assignment = (
                self._assigned(best, search) if trust_scorer else balanced(best.state, self._problem, best.detail)
            )
            if config.polish and not self._stopping():
                monitor.stage("polishing")
                assignment = self._polished(assignment, search.shortlist.states)
            if config.tidy and not self._stopping():
                assignment = self._tidied_above(assignment, floor)
            if not config.bound:
                return assignment, None
            monitor.stage("bounding")
            if proving is None:
                return assignment, self._bound()
            while not wait([proving], WATCH_SECONDS).done:
                monitor.show_again()
            return assignment, proving.result()

    def _interrupted(self) -> bool:
        """Long stages ask this often, which also keeps the display alive."""
        self._monitor.show_again()
        return self._stopping()

    def _tidied_above(self, assignment: Assignment, floor: Assignment | None) -> Assignment:
        problem = self._problem
        assignment = problem.better(assignment, floor)
        self._record = problem.judge(assignment).value
        if floor and not (lowest := problem.judge(floor)).violation:
            self._tidy = kept_above(self._tidy, self._record, lowest.value)
        tidy = self._tidied(assignment, self._tidy)
        is_too_low = problem.better(tidy, floor) is not tidy  # a plugin's tidying knows no floor
        self._is_kept_untidy = is_too_low or self._tidy is not self._config.tidy
        if is_too_low:
            return assignment
        self.tidying = _tidying_notice(assignment, tidy, problem)
        return tidy

    def _tidied(self, assignment: Assignment, tidy: Named[Polisher] | None) -> Assignment:
        schedule = self._schedule
        if tidy is None or self.error:
            return assignment
        try:
            return tidied(tidy, assignment, self._problem, schedule.time_limit and schedule.tidy, self._interrupted)
        except PluginError as error:
            self.error = error
            return assignment

    def untidy(self, final: Assignment) -> str | None:
        """A notice of what tidying had to leave."""
        if self._is_kept_untidy is None:
            return None
        return untidy(self._config.tidy, final, self._problem, for_the_start=self._is_kept_untidy)

    def ranked(self, best: Assignment, alternatives: Iterable[Solution], today: Solution | None) -> list[Assignment]:
        """The plan that leads, and then its runners-up."""
        if not (others := self._runners_up(best, alternatives, today)):
            return [best]
        plans = ranked(self._tidy, [best, *others], self._problem, self._record)
        if plans[0] is not best:
            self.tidying = None
        if notice := _leading_notice(plans[0], plans[1], self._problem):
            self.tidying = f"{self.tidying} {notice}" if self.tidying else notice
        return plans

    def _runners_up(
        self, best: Assignment, alternatives: Iterable[Solution], today: Solution | None
    ) -> list[Assignment]:
        """The next best that really differ. Each brings at least half of the gain over today's plan."""
        problem, found = self._problem, list[Assignment]()
        if problem.limits.today is None:
            return found
        known, value = KnownLines(problem.limits.today, problem.instance), problem.judge(best).value
        least = (value + today.value) / 2 if today and not today.violation else -math.inf

        def is_another(plan: Plan) -> bool:
            own = known.changes_in(plan)
            return any(own) and all(own.really_differ_from(known.changes_in(other.plan)) for other in (best, *found))

        for solution in sorted(alternatives, key=lambda own: -own.value):
            if len(found) == MOST_RUNNERS_UP or solution.value <= least or self._interrupted():
                break
            if is_another(solution.state):
                tidy = kept_above(self._config.tidy, solution.value, least)
                assignment = self._tidied(balanced(solution.state, problem, solution.detail), tidy)
                is_good = problem.judge(assignment).value >= least and not problem.breaches(assignment)
                if is_good and is_another(assignment.plan):
                    found.append(assignment)
        return found

    def _bound(self) -> float:
        """It gets its own share, or the polish's time beside it, and never more than remains of the time limit."""
        schedule, problem, effort = self._schedule, self._problem, None
        seconds = math.inf if schedule.time_limit is None else schedule.time_limit - self._monitor.seconds
        if self._config.iterations is not None or schedule.time_limit is None:
            effort = schedule.bound  # such a run must repeat
        else:
            seconds = min(seconds, schedule.bound if self._alone else max(schedule.bound, schedule.polish))
        return quick_bound(problem.instance, seconds, self._interrupted, limits=problem.limits, effort=effort)

    def _assigned(self, best: Solution, search: Search) -> Assignment:
        """The kernel's verdict on the best plan, with the trains and routes that its scorer had in mind."""
        if isinstance(best.detail, Assignment):
            return best.detail
        scorer, (first, *later) = search.phase.scorer, self._config.phases
        if isinstance(scorer.plugin, Assigns) and all(phase.scorer == first.scorer for phase in later):
            try:
                with blame("scorer", scorer.name):
                    return scorer.plugin.assign(best)
            except PluginError as error:
                self.error = error
        return balanced(best.state, self._problem, best.detail)

    def _close_behind(self, best: Plan, shortlist: list[Plan]) -> list[Plan]:
        assert self._config.polish is not None
        polisher, problem = self._config.polish.plugin, self._problem
        must_repeat = self._config.iterations is not None or self._schedule.time_limit is None
        if not (isinstance(polisher, TakesRunnersUp) and polisher.runners_up):
            return []
        if must_repeat and problem.instance.size > MOST_STATIONS_TO_POLISH_MANY:
            return []
        return [plan for plan in shortlist if problem.parts(plan) != problem.parts(best)]

    def _polished(self, assignment: Assignment, shortlist: list[Plan]) -> Assignment:
        """Polish the best plan and then, while there is time, those that came close."""
        polish, schedule, problem = self._config.polish, self._schedule, self._problem
        assert polish is not None
        if schedule.time_limit is None:
            allowed = max(PATIENCE_SECONDS, self._monitor.seconds)
        else:
            left = schedule.time_limit - self._monitor.seconds - (schedule.bound if self._alone else 0)
            left -= schedule.after_the_polish
            allowed = min(left, 2 * schedule.polish)
        deadline = time.monotonic() + allowed
        others = (balanced(plan, problem) for plan in self._close_behind(assignment.plan, shortlist))
        try:
            for rough in chain([assignment], others):
                seconds = None if schedule.time_limit is None else deadline - time.monotonic()
                if self._stopping() or (math.inf if seconds is None else seconds) <= schedule.check:
                    break
                found = polished(polish, rough, problem, seconds, self._interrupted, deadline)
                if seconds is None and time.monotonic() >= deadline:
                    # How far it got depends on the clock, and a run without a time limit must repeat.
                    self.notices.append(
                        f"The polish was given up after {allowed:.0f} s. With a time limit, what it finds is kept."
                    )
                    break
                assignment = problem.better(assignment, found)
        except PluginError as error:
            self.error = error
        return assignment
