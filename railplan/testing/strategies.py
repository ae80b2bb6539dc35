"""Contract checks for the plugins that steer a search."""

import math
from numbers import Integral, Real
from random import Random
from typing import Any

import numpy as np
from attrs import frozen

from railplan.core.engine.chores import offer_of
from railplan.core.engine.phase import MoveSlot
from railplan.core.engine.protocols import Acceptance, Disturbance, Selection, Sharing, Solution, Stop
from railplan.core.engine.search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Plan
from railplan.testing.bench import MOVES, Bench, Instances, examine, require
from railplan.testing.samples import sample_plans

ITERATIONS = 100
LONG_RUN = 20_000


@frozen
class _Seldom:
    """Makes a long run cheap, for plugins that wait many iterations before they act."""

    move: Any

    def propose(self, plan: Plan, instance: Instance, rng: Random) -> Edit | None:
        if rng.random() >= ITERATIONS / LONG_RUN:
            return None
        edit: Edit | None = self.move.propose(plan, instance, rng)
        return edit


_SELDOM = tuple(MoveSlot(slot.name, _Seldom(slot.plugin)) for slot in MOVES)


def check_acceptance(acceptance: Acceptance, instances: Instances = None) -> None:
    """It answers with a bool or a truly scored `Solution`, and accepts no candidate below its own cutoff."""

    def trial(acceptance: Any, bench: Bench) -> list[Plan]:
        taken, cutoffs = [], [-math.inf]

        def note_cutoff(cutoff: Any, search: Search) -> None:
            require(cutoff is None or isinstance(cutoff, Real), f"gave the cutoff {cutoff!r}, which is not a number")
            cutoffs.append(-math.inf if cutoff is None else cutoff)

        # The engine itself refuses an answer that is no decision.
        def observe(answer: Any, candidate: Solution, search: Search) -> None:
            if isinstance(answer, Solution):
                bench.require_solution(answer)
                taken.append(answer.state)
            elif isinstance(answer, np.bool_ | Integral) and answer:
                require(candidate.value >= cutoffs[-1], "accepts candidates below its own cutoff")
                taken.append(candidate.state)

        for skips in (False, True):
            bench.scorer.skips = skips
            bench.run(ITERATIONS, acceptance=bench.watched(acceptance, accept=observe, cutoff=note_cutoff))
        return taken

    examine("acceptance", acceptance, instances, trial)


def check_selection(selection: Selection, instances: Instances = None) -> None:
    """It always chooses the index of a move, among several moves or one."""

    def trial(selection: Any, bench: Bench) -> list[int]:
        chosen = []

        def observe(index: Any, search: Search) -> None:
            valid = isinstance(index, Integral) and 0 <= int(index) < len(search.moves)
            require(valid, f"chose {index!r}, which is no index into {len(search.moves)} moves")
            chosen.append(index)

        for moves in (_SELDOM, _SELDOM[:1]):
            bench.run(LONG_RUN // 10, moves=moves, selection=bench.watched(selection, choose=observe))
        return chosen

    examine("selection", selection, instances, trial)


def check_disturbance(disturbance: Disturbance, instances: Instances = None) -> None:
    """It returns None or a valid plan with its true score, and does so at least once in 20,000 iterations."""

    def trial(disturbance: Any, bench: Bench) -> list[Plan]:
        plans = []

        def observe(solution: Any, search: Search) -> None:
            if solution is not None:
                bench.require_solution(solution)
                plans.append(solution.state)
                if len(plans) >= 10:
                    search.interrupt()

        bench.run(LONG_RUN, moves=_SELDOM, disturbance=bench.watched(disturbance, disturb=observe))
        return plans

    examine("disturbance", disturbance, instances, trial, idle="never acted; give it options that make it act sooner")


def check_stop(stop: Stop, instances: Instances = None) -> None:
    """It answers with a bool, and any `spent` is a share from 0. Unlike other plugins, it may look at the clock."""

    def observe(answer: Any, search: Search) -> None:
        require(isinstance(answer, bool | np.bool_), f"returned {answer!r}, not a bool")
        for pace in search.phase.paces:
            spent = pace(search)
            require(spent >= 0, f"has spent {spent!r}, which is no share from 0")

    def trial(stop: Any, bench: Bench) -> list[Any]:
        bench.run(LONG_RUN // 10, moves=_SELDOM, stops=(bench.watched(stop, done=observe),))
        return []

    examine("stop", stop, instances, trial)


def check_sharing(sharing: Sharing, instances: Instances = None) -> None:
    """Given one worker's solution or several, feasible or not, it returns None or a valid plan with its true score."""

    def trial(sharing: Any, bench: Bench) -> list[Plan]:
        require(isinstance(sharing.rounds, int) and sharing.rounds >= 0, "has `rounds` that is no whole number from 0")
        plans = []

        def observe(solution: Any, *_: Any) -> None:
            if solution is not None:
                bench.require_solution(solution)
                plans.append(solution.state)

        others = [bench.run(ITERATIONS).best, *(bench.begin(plan).current for plan in sample_plans(bench.instance)[:2])]
        for count in (0, 1, len(others)):
            search = bench.begin(bench.first_plan, sharing=bench.watched(sharing, merge=observe))
            assert search.phase.sharing is not None
            if (offer := offer_of(search.phase.sharing.plugin, search)) is not None:
                search.phase.sharing.plugin.merge([offer, *others[:count]], search)
        return plans

    examine("sharing", sharing, instances, trial)
