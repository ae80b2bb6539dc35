"""The `alns` package, driving the default's start, moves and compiled score.

It also gets the default's measure of a typical loss for its temperatures, cooling by the clock, and the score's early
exit on hopeless candidates. What differs is the loop, the choice of moves and the temperatures.
"""

import math
import time
from functools import partial, update_wrapper
from random import Random
from typing import Any, NamedTuple

import numpy as np
from alns import ALNS
from alns.accept import SimulatedAnnealing
from alns.select import RouletteWheel

from benchmarks.finishing import finished
from railplan import Config, Plan, Search
from railplan.core.engine.phase import Budget
from railplan.core.kernel.assignment import Assignment
from railplan.core.problem import LineProblem

SEARCH_SHARE = 0.94
HOT, COLD = 0.5, 0.03  # in typical losses
SCORES, DECAY = [10.0, 5.0, 1.0, 1.0], 0.99  # for a new best, a better, an accepted and a rejected candidate
HOPELESS = 8  # a loss of this many temperatures is accepted once in 3,000 times
DRAWS = 20


class State(NamedTuple):
    plan: Plan | None
    loss: float  # alns minimises

    def objective(self) -> float:
        return self.loss


class TimedAnnealing(SimulatedAnnealing):  # type: ignore[misc]
    def cool_to(self, progress: float) -> None:
        self._temperature = self.start_temperature * (self.end_temperature / self.start_temperature) ** progress

    @property
    def hopeless_loss(self) -> float:
        return float(HOPELESS * self._temperature)


def search(problem: LineProblem, config: Config, seconds: float) -> Assignment:
    began, rng, ours = time.monotonic(), Random(config.seed), Search(problem, Random(config.seed))
    ours.begin(max(config.phases, key=lambda phase: phase.share), config.start.plugin.build(problem, rng), Budget())
    annealing = TimedAnnealing(HOT * ours.typical_loss, COLD * ours.typical_loss, 1.0)

    def change(move: Any, state: State, _: object) -> State:
        assert state.plan is not None
        for _ in range(DRAWS):
            edit = move.propose(state.plan, problem.instance, rng)
            if edit is not None and (plan := problem.apply(state.plan, edit)) is not None:
                return State(plan, state.loss)
        return State(None, state.loss)

    def score(changed: State, _: object) -> State:
        cutoff = -changed.loss - annealing.hopeless_loss
        solution = changed.plan and ours.phase.scorer.plugin.score(changed.plan, cutoff)
        return State(changed.plan, -solution.value if solution and not solution.violation else math.inf)

    def out_of_time(*_: object) -> bool:
        annealing.cool_to(progress := (time.monotonic() - began) / (seconds * SEARCH_SHARE))
        return progress >= 1

    engine = ALNS(np.random.default_rng(config.seed))
    for slot in ours.moves:
        engine.add_destroy_operator(update_wrapper(partial(change, slot.plugin), change), slot.name)
    engine.add_repair_operator(score)
    wheel = RouletteWheel(SCORES, DECAY, len(ours.moves), 1)
    with np.errstate(over="ignore"):
        best = engine.iterate(State(ours.current.state, -ours.current.value), wheel, annealing, out_of_time).best_state
    return finished(best.plan, problem, config, began + seconds)
