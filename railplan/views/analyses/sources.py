"""Results and baselines from whatever stands for them."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import evolve

from railplan.core.errors import RailplanError
from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Pattern, Plan
from railplan.core.record import Breach
from railplan.core.result import Result
from railplan.formats.result_folder import load_result

if TYPE_CHECKING:
    from railplan.core.problem import LineProblem
    from railplan.plugins.config import Config

ResultSource = Result | str | PathLike[str]
PlanSource = ResultSource | Plan

TODAY, GIVEN_START, BUILT_START = "today's plan", "the start plan", "the start of the search"
MOST_STATIONS_FOR_A_BUILT_START = 200
SECONDS_TO_SEAT = 5.0  # a baseline must not hold up the result that it is written with


def as_result(source: ResultSource) -> Result:
    return source if isinstance(source, Result) else load_result(source)


def has_real_baseline(result: Result) -> bool:
    return result.instance.baseline is not None or _start_was_given(result)


def has_baseline(result: Result) -> bool:
    """Whether a report compares unasked. A large search's own start takes longer to score than it is worth."""
    if has_real_baseline(result):
        return True
    return result.run is not None and result.instance.size <= MOST_STATIONS_FOR_A_BUILT_START


def _start_was_given(result: Result) -> bool:
    """Release 0.1 did not record this, but only a given plan had ids there."""
    run = result.run
    return run is not None and (run.start_was_given or any(line.id for line in run.start.lines))


def search_rules(result: Result) -> Mapping[str, Any]:
    """The constraints of the search that found a result, as its config gave them."""
    rules: Mapping[str, Any] = result.run.config.get("constraints", {}) if result.run else {}
    return rules


def _config_of(result: Result) -> "Config | None":
    """With its rules. None if they cannot be built again, as with a user's own."""
    from railplan.plugins.config import load_config
    from railplan.running.setup import with_own_rules

    try:
        if result.run is None:
            return with_own_rules(result.instance, load_config())[1]
        return load_config({"constraints": search_rules(result)})
    except RailplanError:
        return None


def _problem_of(searched: Result) -> "LineProblem | None":
    from railplan.running.setup import problem_of

    try:
        config = _config_of(searched)
        return problem_of(searched.instance, config) if config else None
    except RailplanError:
        return None


def budget_of(searched: Result) -> float | None:
    """What its line plan was allowed to cost."""
    problem = _problem_of(searched)
    return problem.limits.budget if problem else None


def rules_broken_by(plan: Result, searched: Result) -> list[str] | None:
    """Among those that a search had to meet. None if they cannot be built again."""
    problem = _problem_of(searched)
    try:
        return list(dict.fromkeys(breach.rule for breach in problem.breaches(plan.assignment))) if problem else None
    except RailplanError:
        return None


def as_baseline(source: PlanSource | None, result: Result) -> tuple[Result, str] | None:
    """The result to compare with, and what to call it."""
    if source is None:
        return _own_baseline(result)
    if isinstance(source, Result):
        return source, "the baseline"
    if not isinstance(source, Plan) and Path(source).is_dir():
        return load_result(source), Path(source).resolve().name
    from railplan.plugins.config import load_config
    from railplan.running.evaluation import evaluated

    scored = evaluated(result.instance, source, load_config())
    return scored, "the baseline" if isinstance(source, Plan) else Path(source).name


def _own_baseline(result: Result) -> tuple[Result, str] | None:
    """The plan that the search was given, or else today's lines, or else the start that the search built."""
    instance, run = result.instance, result.run
    is_near_today = "max_changed_lines" in search_rules(result)  # then the search began with today's lines
    if instance.baseline is not None and (is_near_today or (run and run.was_resumed) or not _start_was_given(result)):
        return _scored(instance.baseline, result), TODAY
    if run is None:
        return None
    start = _scored(run.start, result)
    if run.start_value is None and start.feasible:
        start = evolve(start, breaches=(Breach("constraints", 1, "It breaks the rules of the search."),))
    if instance.baseline and _services(instance.baseline, instance) == _services(run.start, instance):
        return start, TODAY
    return start, GIVEN_START if _start_was_given(result) else BUILT_START


def _services(plan: Plan, instance: Instance) -> Counter[tuple[Pattern, int]]:
    return Counter((instance.pattern_of(line), line.frequency) for line in plan.lines)


def _patterns(plan: Plan, instance: Instance) -> set[Pattern]:
    return set(map(instance.pattern_of, plan.lines))


@lru_cache(maxsize=1)
def _seated(plan: Plan, instance: Instance) -> Result:
    """A result and its runners-up have the same baseline."""
    from railplan.plugins.config import load_config
    from railplan.running.given_lines import seated
    from railplan.running.setup import problem_of, result_of

    problem = problem_of(instance, load_config())
    return result_of(seated(plan, problem, None, SECONDS_TO_SEAT), problem)


def _scored(plan: Plan, result: Result) -> Result:
    """Not under the run's own config, which may name files of code. Its rules hold for the choice of trains."""
    from railplan.plugins.config import load_config
    from railplan.running.evaluation import evaluated
    from railplan.running.given_lines import balanced
    from railplan.running.setup import problem_of, result_of

    if any(line.trains for line in plan.lines):
        return _seated(plan, result.instance)
    problem = problem_of(result.instance, load_config())
    if result.run and result.run.config.get("scorer", {}).get("ties") == "random" and not result.instance.periods:
        network = ServiceNetwork(problem.instance, plan)  # as the search did, so that like is compared with like
        return result_of(assign(network, Ties(network).draw(np.random.default_rng(0))), problem)
    if plan is result.instance.baseline or _start_was_given(result):  # with the figures that `evaluate` gives it
        if result.run is None and _patterns(plan, result.instance) == _patterns(result.plan, result.instance):
            return result_of(result.assignment, problem)
        with suppress(RailplanError):
            if config := _config_of(result):
                ruled = evaluated(result.instance, plan, evolve(config, time_limit=SECONDS_TO_SEAT))
                return result_of(ruled.assignment, problem)
        return evaluated(result.instance, plan, load_config(overrides={"time_limit": SECONDS_TO_SEAT}))
    return result_of(balanced(plan, problem), problem)
