"""Contract checks for the plugins that build, score and polish whole plans."""

import math
from random import Random
from typing import Any

from railplan.core.editing import without_trains
from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import Scorer, Solution, Start
from railplan.core.kernel.assignment import Assignment
from railplan.core.line_protocols import Assigns
from railplan.core.model.plan import Plan
from railplan.testing.bench import Bench, Instances, examine, require
from railplan.testing.samples import sample_plans

POLISH_SECONDS = 5.0
TOLERANCE = 1e-6


def check_start(start: Start, instances: Instances = None) -> None:
    """It builds a plan of valid lines, each once."""

    def trial(start: Any, bench: Bench) -> list[Plan]:
        plan = start.build(bench.problem, Random(0))
        bench.require_plan(plan)
        return [plan]

    examine("start", start, instances, trial)


def check_scorer(scorer: Scorer, instances: Instances = None) -> None:
    """It agrees with the kernel on feasibility, the kernel confirms its values, and no cutoff loses a better plan."""

    def trial(scorer: Any, bench: Bench) -> list[float]:
        require(isinstance(scorer, Assigns), "has no `assign`")
        values = []
        for plan in [bench.first_plan, *sample_plans(bench.instance)]:
            search = bench.begin(plan, scorer=Named(bench.name, scorer))
            prepared: Any = search.phase.scorer.plugin
            solution = search.current
            require(
                isinstance(solution, Solution) and without_trains(solution.state) == plan,
                "gave no Solution of the plan",
            )
            feasible = not bench.begin(plan).current.violation
            require(feasible == (not solution.violation), "disagrees with the kernel on whether a plan is feasible")
            if feasible:
                judged = bench.problem.judge(prepared.assign(solution))
                require(
                    not judged.violation and math.isclose(judged.value, solution.value, rel_tol=TOLERANCE),
                    f"gave the value {solution.value:,.2f}, where the kernel finds {judged.value:,.2f}",
                )
                # A scorer may draw at random, so what it would have said is asked of a twin.
                twins = [bench.begin(plan, scorer=Named(bench.name, scorer)).phase.scorer.plugin for _ in range(2)]
                value = getattr(twins[0].score(plan, None), "value", 0.0)
                kept = twins[1].score(plan, value - abs(value) * TOLERANCE - TOLERANCE)
                require(kept is not None, "gave up on a feasible plan that is worth more than the cutoff")
            values.append(solution.value)
        return values

    examine("scorer", scorer, instances, trial)


def check_polisher(polisher: Any, instances: Instances = None) -> None:
    """It keeps a feasible plan feasible: with `seconds`, with None for no limit, and when interrupted at once."""

    def trial(polisher: Any, bench: Bench) -> list[Any]:
        assignment = bench.scorer.assign(bench.begin(bench.first_plan).current)
        for seconds, interrupted in ((POLISH_SECONDS, lambda: False), (None, lambda: False), (None, lambda: True)):
            polished = polisher.polish(assignment, bench.problem, seconds, interrupted)
            require(isinstance(polished, Assignment), f"returned {polished!r}, not an Assignment")
            require(not bench.problem.judge(polished).violation, "made a feasible plan infeasible")
        return []

    examine("polisher", polisher, instances, trial)
