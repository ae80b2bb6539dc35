"""From the best solution of a search to a checked, polished plan and a bound."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain

from railplan.bound import quick_bound
from railplan.core.engine.blame import blame
from railplan.core.engine.clock import WATCH_SECONDS
from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.errors import PluginError, RailplanError
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_protocols import Assigns, TakesRunnersUp
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.plugins.config import Config
from railplan.running.given_lines import balanced
from railplan.running.monitor import Monitor
from railplan.running.polishing import PATIENCE_SECONDS, polished
from railplan.running.schedule import Schedule

MOST_STATIONS_TO_POLISH_MANY = 7  # in a counted run, where no clock may decide how many


class Finish:
    """A plugin that fails here costs its own stage and no more. Its failure is then the `error`."""

    def __init__(
        self, config: Config, problem: LineProblem, schedule: Schedule, monitor: Monitor, stopping: Callable[[], bool]
    ) -> None:
        self._config, self._problem, self._schedule, self._monitor = config, problem, schedule, monitor
        self._stopping, self._alone = stopping, monitor.workers == 1
        self.error: RailplanError | None = None
        self.notices: list[str] = []

    def run(self, best: Solution, search: Search, *, trust_scorer: bool) -> tuple[Assignment, float | None]:
        """With several workers there is a core to spare, so the bound is proven beside the other stages."""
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

    def _runners_up(self, best: Plan, shortlist: list[Plan]) -> list[Plan]:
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
            allowed = min(left, 2 * schedule.polish)
        deadline = time.monotonic() + allowed
        others = (balanced(plan, problem) for plan in self._runners_up(assignment.plan, shortlist))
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
