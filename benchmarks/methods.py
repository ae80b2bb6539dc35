"""The methods that are measured. Each takes a loaded instance, and keeps to the case's time limit."""

from collections.abc import Callable
from functools import partial
from typing import Any

import railplan
from benchmarks import line_pool, with_alns
from benchmarks.case import Case
from railplan import Config, Instance, Result
from railplan.core.kernel.assignment import Assignment
from railplan.core.problem import LineProblem
from railplan.running.setup import problem_of, result_of


def _preset(name: str, overrides: dict[str, Any], instance: Instance, case: Case) -> Result:
    changes = overrides | case.overrides
    return railplan.solve(
        instance, name, overrides=changes, seed=case.seed, time_limit=case.seconds, workers=case.workers
    )


def _peer(peer: Callable[[LineProblem, Config, float], Assignment], instance: Instance, case: Case) -> Result:
    assert case.seconds is not None
    config = railplan.load_config(None, case.overrides | {"seed": case.seed})
    problem = problem_of(instance, config)
    return railplan.Result.of(result_of(peer(problem, config, case.seconds), problem))


UNTIL_THE_TIME_LIMIT = {"iterations": False}
METHODS: dict[str, Callable[[Instance, Case], Result]] = {
    "default": partial(_preset, "anneal", {}),
    "travel-time": partial(_preset, "travel-time", {}),
    "algorithm-1": partial(_preset, "paper-random", {"iterations": 0, "bound": False}),
    "paper-dedicated": partial(_preset, "paper-dedicated", UNTIL_THE_TIME_LIMIT),
    "paper-random": partial(_preset, "paper-random", UNTIL_THE_TIME_LIMIT),
    "paper-balanced": partial(_preset, "paper-random", UNTIL_THE_TIME_LIMIT | {"scorer.ties": "balanced"}),
    "line-pool": partial(_peer, line_pool.cheapest_cover),
    "alns": partial(_peer, with_alns.search),
}
