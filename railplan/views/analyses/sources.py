"""Results and baselines from whatever stands for them."""

from os import PathLike
from pathlib import Path

import numpy as np
from attrs import evolve

from railplan.core.kernel.assignment import assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.ties import Ties
from railplan.core.model.plan import Plan
from railplan.core.record import Breach
from railplan.core.result import Result
from railplan.formats.result_folder import load_result

ResultSource = Result | str | PathLike[str]
PlanSource = ResultSource | Plan

SECONDS_TO_SEAT = 5.0  # a baseline must not hold up the result that it is written with


def as_result(source: ResultSource) -> Result:
    return source if isinstance(source, Result) else load_result(source)


def has_baseline(result: Result) -> bool:
    return result.instance.baseline is not None or result.run is not None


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
    if result.instance.baseline is not None:
        return _scored(result.instance.baseline, result), "today's plan"
    if result.run is None:
        return None
    start = _scored(result.run.start, result)
    if result.run.start_value is None and start.feasible:
        start = evolve(start, breaches=(Breach("constraints", 1, "It breaks the rules of the search."),))
    return start, "the start of the search"


def _scored(plan: Plan, result: Result) -> Result:
    """Under the default config, since the run's own may name files of code."""
    from railplan.plugins.config import load_config
    from railplan.running.given_lines import balanced, seated
    from railplan.running.setup import problem_of, result_of

    problem = problem_of(result.instance, load_config())
    if any(line.trains for line in plan.lines):
        return result_of(seated(plan, problem, None, SECONDS_TO_SEAT), problem)
    if result.run is not None and result.run.config.get("scorer", {}).get("ties") == "random":
        network = ServiceNetwork(problem.instance, plan)  # as the search did, so that like is compared with like
        return result_of(assign(network, Ties(network).draw(np.random.default_rng(0))), problem)
    return result_of(balanced(plan, problem), problem)
