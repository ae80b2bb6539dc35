"""Tracing a front: the search, and then the kernel's check of each plan that is reported."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from os import PathLike
from typing import Any

import numpy as np
from attrs import evolve

from railplan.api.result import Result
from railplan.api.solve import solve
from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import Solution
from railplan.core.errors import RailplanError
from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.problem import LineProblem
from railplan.core.record import Progress
from railplan.experiments.front.archive import Archive
from railplan.experiments.front.blend import Blend, axis_of, point_of
from railplan.experiments.front.checkpoint import checkpoint_plans
from railplan.experiments.front.front import Front, FrontPlan
from railplan.experiments.front.sweep import MOST_PLANS, Pooling, Sweep, gathered
from railplan.formats.result_folder import checkpoint_folder, checkpoint_in, today_in
from railplan.plugins.config import Config, ConfigSource, load_config
from railplan.running.evaluation import PlanSource, evaluated, given_plan
from railplan.running.given_lines import balanced, seated
from railplan.running.presenting import presented
from railplan.running.schedule import Schedule
from railplan.running.setup import InstanceSource, instance_and_config, problem_of, settings_over
from railplan.running.signals import on_first_signal

SOLVES, LONGEST_DEFAULT = 4, 600.0  # the default time limit is that of so many solves, up to so many seconds
CHECKS, MOST_FOR_CHECKS = 500, 0.2  # the kernel gets time for so many plans, up to this share of a time limit
FEWEST_CHECKED = 5  # even when time is up
SECONDS_AFTER_AN_INTERRUPT = 3.0


def front(
    instance: InstanceSource,
    config: ConfigSource = None,
    *,
    against: str = "cost",
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    start: PlanSource | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: str | PathLike[str] | None = None,
) -> Front:
    """Find the plans that no other beats in both mean travel time and the figure `against`.

    The other arguments are those of `solve`. The config gives the rules and the search, but its objective is not used.
    `start` counts as today's plan, in place of the instance's own lines, unless it is a checkpoint to go on from.
    Ctrl-C ends the search with what it has found.
    If no plan meets the rules, the front is empty. If a plugin fails, the error's `result` is the front until then.
    """
    axis_of(against)
    changes = settings_over(overrides, seed=seed, time_limit=time_limit, iterations=iterations, workers=workers)
    network, chosen = instance_and_config(instance, load_config(config, changes, plugins))
    known = []
    if resumed := checkpoint_in(start):
        network, known = evolve(network, baseline=today_in(resumed, network)), checkpoint_plans(resumed, network)
    elif start is not None:
        network = evolve(network, baseline=given_plan(start, network)[0])
    # A copy of the phase, which stays unprepared when the run prepares its own.
    sweep = Sweep(deepcopy(chosen.phases[0]), tuple(known), checkpoint_folder(checkpoint))
    problem = problem_of(network, chosen, to_search=True)
    return _Tracing(problem, chosen, against, sweep, progress or (lambda _: None)).run()


class _Tracing:
    def __init__(
        self, problem: LineProblem, config: Config, against: str, sweep: Sweep, show: Callable[[Progress], None]
    ) -> None:
        self._problem, self._config, self._against, self._sweep, self._show = problem, config, against, sweep, show
        self._limit = config.time_limit
        if self._limit is None and config.iterations is None:
            usual = Schedule.of(config, problem).time_limit or LONGEST_DEFAULT
            self._limit = min(SOLVES * usual, LONGEST_DEFAULT)
        self._search_share = 1 - MOST_FOR_CHECKS
        if self._limit:
            needed = CHECKS * Schedule.of(evolve(config, time_limit=self._limit), problem).check
            self._search_share = max(self._search_share, 1 - needed / self._limit)
        self._shown: Progress | None = None
        self._deadline, self._interrupted = math.inf, False

    def run(self) -> Front:
        instance, config, error = self._problem.instance, self._config, None
        today = None
        if instance.baseline is not None:
            today = Result.of(evaluated(instance, instance.baseline, evolve(config, time_limit=None)))
        with on_first_signal(self._interrupt):
            try:
                searched = solve(instance, self._sweeping(), start=today, progress=self._searching)
            except RailplanError as failure:
                if not isinstance(failure.result, Result):
                    raise
                searched, error = failure.result, failure
            run, began = searched.run, time.monotonic()
            assert run is not None
            if self._limit is not None:
                self._deadline = min(self._deadline, began + self._limit - run.seconds)
            if run.stopped_by in ("interrupt", "error"):
                self._interrupt()
            found = gathered(run.notes)
            plans, checked = self._checked(found, today)
        notices = [*config.notices, *(own["failure"] for own in run.notes if own.get("failure"))]
        if checked < len(found):
            notices.append(f"The search kept {len(found):,} plans. {checked:,} of them, evenly spread, were checked.")
        if not plans:
            notices += [f"{breach.rule}: {breach.message}" for breach in searched.breaches]
        stopped_by = "error" if error else "interrupt" if self._interrupted else "budget"
        seconds = run.seconds + time.monotonic() - began
        traced = Front(
            instance, self._against, plans, today, config, seconds, run.candidates, stopped_by, tuple(notices)
        )
        if error:
            error.result = traced
            raise error
        return traced

    def _sweeping(self) -> Config:
        config, phase = self._config, self._config.phases[0]
        return evolve(
            config,
            objective=Named("front", Blend(self._against)),
            phases=(evolve(phase, search=Named("sweep", self._sweep), sharing=Named("pooling", Pooling()), stops=()),),
            time_limit=self._limit and self._search_share * self._limit,
            polish=None,
            tidy=None,
            bound=False,
        )

    def _interrupt(self) -> None:
        if self._shown is None:
            raise KeyboardInterrupt  # nothing has been found yet
        self._interrupted = True
        self._deadline = min(self._deadline, time.monotonic() + SECONDS_AFTER_AN_INTERRUPT)

    def _searching(self, now: Progress) -> None:
        """A weighted sum at a changing rate would mean nothing to the user, so no value is shown."""
        left = None if self._limit is None else max(self._limit - now.seconds, 0)
        self._shown = evolve(
            now, objective="", current=None, best=None, fraction=self._search_share * now.fraction, seconds_left=left
        )
        self._show(self._shown)

    def _checked(self, found: Archive[Solution], today: Result | None) -> tuple[tuple[FrontPlan, ...], int]:
        """The front by the kernel's figures, and how many of the search's plans there was time to check."""
        kept: Archive[FrontPlan] = Archive()
        if today and today.feasible:
            self._add(kept, today.assignment)
        order, began, checked = found.spread(MOST_PLANS), time.monotonic(), 0
        for index in order:
            if checked >= FEWEST_CHECKED and time.monotonic() >= self._deadline:
                break
            assignment = self._assigned(found.items[index])
            if not self._problem.breaches(assignment):
                self._add(kept, presented(assignment, self._problem, today.plan if today else None))
            checked += 1
            self._show_checking(checked / len(order), time.monotonic() - began)
        return tuple(kept.items), checked

    def _assigned(self, solution: Solution) -> Assignment:
        if not any(line.trains for line in solution.state.lines):
            # The search did not weigh trains. Any quickest routes will do, and balancing them would take much longer.
            network = ServiceNetwork(self._problem.instance, solution.state)
            return assign(network, Ties(network, keep_direct=True).draw(np.random.default_rng(0)))
        assignment = balanced(solution.state, self._problem, solution.detail)
        return seated(assignment.plan, self._problem, None) if assignment.overloads else assignment

    def _add(self, kept: Archive[FrontPlan], assignment: Assignment) -> None:
        kept.add(point_of(assignment.figures, self._against), FrontPlan(assignment.plan, assignment.figures))

    def _show_checking(self, share: float, seconds: float) -> None:
        assert self._shown is not None
        fraction, seconds = self._search_share + (1 - self._search_share) * share, self._shown.seconds + seconds
        self._show(evolve(self._shown, stage="checking", fraction=fraction, seconds=seconds, seconds_left=None))
