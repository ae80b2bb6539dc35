"""The `alns` package, driving the default's start, moves, compiled score and prices.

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

from railplan import Config, Plan, Search, Solution
from railplan.core.engine.phase import Budget
from railplan.core.kernel.assignment import Assignment
from railplan.core.problem import LineProblem

SEARCH_SHARE = 0.98
HOT, COLD = 1.5, 0.08  # in typical losses
SCORES, DECAY = [10.0, 5.0, 1.0, 1.0], 0.99  # for a new best, a better, an accepted and a rejected candidate
HOPELESS = 8  # a loss of this many temperatures is accepted once in 3,000 times
DRAWS = 20


class State(NamedTuple):
    search: Search
    solution: Solution | None
    proposal: Plan | None = None

    def objective(self) -> float:
        """alns minimises. Prices change, so they are applied whenever it asks."""
        return -self.search.net(self.solution).value if self.solution else math.inf


class TimedAnnealing(SimulatedAnnealing):  # type: ignore[misc]
    def cool_to(self, progress: float) -> None:
        self._temperature = self.start_temperature * (self.end_temperature / self.start_temperature) ** progress

    @property
    def hopeless_loss(self) -> float:
        return float(HOPELESS * self._temperature)


def search(problem: LineProblem, config: Config, seconds: float) -> Assignment:
    began, rng, ours = time.monotonic(), Random(config.seed), Search(problem, Random(config.seed))
    phase, start = max(config.phases, key=lambda phase: phase.share), config.start.plugin.build(problem, rng)
    ours.begin(phase, start, Budget(deadline=began + seconds * SEARCH_SHARE))
    annealing = TimedAnnealing(HOT * ours.typical_loss, COLD * ours.typical_loss, 1.0)
    scorer: Any = ours.phase.scorer.plugin

    def change(move: Any, state: State, _: object) -> State:
        assert state.solution is not None
        ours.move_to(state.solution)
        for _ in range(DRAWS):
            edit = move.propose(state.solution.state, problem.instance, rng)
            if edit is not None and (plan := problem.apply(state.solution.state, edit)) is not None:
                return state._replace(proposal=plan)
        return state

    def score(changed: State, _: object) -> State:
        cutoff = -changed.objective() - annealing.hopeless_loss
        return State(ours, scorer.score(changed.proposal, cutoff) if changed.proposal else None)

    def out_of_time(*_: object) -> bool:
        annealing.cool_to(ours.progress)
        return not ours.running()

    engine = ALNS(np.random.default_rng(config.seed))
    for slot in ours.moves:
        engine.add_destroy_operator(update_wrapper(partial(change, slot.plugin), change), slot.name)
    engine.add_repair_operator(score)
    with np.errstate(over="ignore", invalid="ignore"):
        engine.iterate(
            State(ours, ours.current), RouletteWheel(SCORES, DECAY, len(ours.moves), 1), annealing, out_of_time
        )
    ours.move_to(scorer.mend(ours) or ours.current)
    assignment: Assignment = scorer.assign(ours.best)
    return assignment
