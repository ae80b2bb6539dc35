"""Contract checks for the plugins that steer a search."""

from numbers import Integral
from random import Random
from typing import Any

import numpy as np
from attrs import frozen

from railplan.core.engine.phase import MoveSlot
from railplan.core.engine.protocols import Acceptance, Disturbance, HasCutoff, Selection, Sharing, Solution, Stop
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
    """It answers with a bool or an earlier candidate, and takes the same path whether or not scorers use its cutoff."""

    def path(acceptance: Any, bench: Bench, *, skips: bool) -> list[Plan]:
        offered, taken = [], []

        def observe(answer: Any, candidate: Solution, search: Search) -> None:
            offered.append(candidate)
            if isinstance(answer, Solution):
                require(any(answer is seen for seen in offered), "returned a Solution that was never a candidate")
                taken.append(answer.state)
            else:
                require(isinstance(answer, bool | np.bool_), f"returned {answer!r}, not a bool or a Solution")
                taken.extend([candidate.state] if answer else [])

        bench.scorer.skips = skips
        bench.run(ITERATIONS, acceptance=bench.watched(acceptance, "accept", observe))
        return taken

    def trial(acceptance: Any, bench: Bench) -> list[Plan]:
        taken = path(acceptance, bench, skips=False)
        if isinstance(acceptance, HasCutoff) and taken == path(acceptance, bench, skips=False):
            require(
                taken == path(acceptance, bench, skips=True),
                "accepts candidates below its own cutoff, or relies on `accept` being called for them",
            )
        return taken

    examine("acceptance", acceptance, instances, trial, idle="never accepted a candidate")


def check_selection(selection: Selection, instances: Instances = None) -> None:
    """It always chooses the index of a move, among several moves or one."""

    def trial(selection: Any, bench: Bench) -> list[int]:
        chosen = []

        def observe(index: Any, search: Search) -> None:
            valid = isinstance(index, Integral) and 0 <= int(index) < len(search.moves)
            require(valid, f"chose {index!r}, which is no index into {len(search.moves)} moves")
            chosen.append(index)

        for moves in (_SELDOM, _SELDOM[:1]):
            bench.run(LONG_RUN // 10, moves=moves, selection=bench.watched(selection, "choose", observe))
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

        bench.run(LONG_RUN, moves=_SELDOM, disturbance=bench.watched(disturbance, "disturb", observe))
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
        bench.run(LONG_RUN // 10, moves=_SELDOM, stops=(bench.watched(stop, "done", observe),))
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
            search = bench.begin(bench.first_plan, sharing=bench.watched(sharing, "merge", observe))
            assert search.phase.sharing is not None
            search.phase.sharing.plugin.merge([search.current, *others[:count]], search)
        return plans

    examine("sharing", sharing, instances, trial)
