"""Contract checks for objectives and constraints."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, Self

import numpy as np

from railplan.core.day.problem import problem_for
from railplan.core.engine.phase import Named
from railplan.core.model.plan import Plan
from railplan.core.rules import Constraint, Objective, Outcome
from railplan.testing.bench import Bench, Instances, examine, require
from railplan.testing.samples import sample_plans

OF_TRAINS = {"cost", "profit", "trains"}  # what an outcome holds only for those who need trains


class _Collector:
    """An objective that keeps the outcomes that it is shown."""

    maximise = True

    def __init__(self) -> None:
        self.outcomes: list[Outcome] = []

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def measure(self, outcome: Outcome) -> float:
        self.outcomes.append(outcome)
        return 0.0


class _Overheard:
    """Stands in for an outcome. It notes what is read, and hands out arrays that cannot be changed."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self.read = outcome, set[str]()

    def __getattr__(self, name: str) -> Any:
        self.read.add(name)
        value = getattr(self._outcome, name)
        if isinstance(value, np.ndarray):
            value = value.view()
            value.flags.writeable = False
        return value


def _outcomes(bench: Bench) -> list[Outcome]:
    """Of the sample plans. Some leave passengers without a route, as plans in a search do."""
    problem = problem_for(bench.instance, Named("collector", collector := _Collector()))
    for plan in [bench.first_plan, *sample_plans(bench.instance)]:
        problem.judge(bench.begin(plan).view.assignment)
    return collector.outcomes


def _number(answer: Any, method: str) -> float:
    is_number = isinstance(answer, Real | np.bool_) and not math.isnan(answer)
    require(is_number, f"gave {answer!r} from `{method}`, which is not a number")
    return float(answer)


def _asked(ask: Callable[[Any], Any], method: str, outcome: Outcome, *, needs_trains: bool) -> float:
    overheard = _Overheard(outcome)
    answer = _number(ask(overheard), method)
    undeclared = [] if needs_trains else sorted(overheard.read & OF_TRAINS)
    require(not undeclared, f"reads `outcome.{'`, `outcome.'.join(undeclared)}`, so it needs `needs_trains = True`")
    require(answer == ask(outcome), f"gave two answers from `{method}` for the same plan")
    return answer


def check_objective(objective: Objective, instances: Instances = None) -> None:
    """It gives each plan one number, not all the same, and reads trains and costs only with `needs_trains`."""

    def trial(objective: Any, bench: Bench) -> list[float]:
        require(isinstance(objective.maximise, bool | np.bool_), "has a `maximise` that is neither True nor False")
        problem = problem_for(bench.instance, Named(bench.name, objective))
        values = [
            _asked(objective.measure, "measure", outcome, needs_trains=problem.needs_trains)
            for outcome in _outcomes(bench)
        ]
        return values if len(set(values)) > 1 else []

    examine("objective", objective, instances, trial, idle="gave every plan the same value")


def _excesses(rule: Constraint, outcome: Outcome) -> dict[str, float]:
    instance, plan, found = outcome.instance, outcome.plan, {}
    forth = [_number(rule.line_excess(line.stops, instance), "line_excess") for line in plan.lines]
    back = [rule.line_excess(line.stops[::-1], instance) for line in plan.lines]
    require(np.allclose(forth, back, atol=0), "judges a line and its reverse differently, though they are one line")
    found["line_excess"] = min(forth) if min(forth) < 0 else sum(forth)
    found["plan_excess"] = _number(rule.plan_excess(plan, instance), "plan_excess")
    reordered = rule.plan_excess(Plan(plan.lines[::-1]), instance)
    require(math.isclose(found["plan_excess"], reordered), "depends on the order of a plan's lines, which is arbitrary")
    found["excess"] = _asked(rule.excess, "excess", outcome, needs_trains=rule.needs_trains)
    return found


def check_constraint(constraint: Constraint, instances: Instances = None) -> None:
    """Some plan breaks it, each excess is a number from 0, and it reads trains and costs only with `needs_trains`."""

    def trial(constraint: Any, bench: Bench) -> list[float]:
        problem = problem_for(bench.instance, constraints=[Named(bench.name, constraint)])
        rule, breaches = problem.constraints[0].plugin, []
        require(0 < _number(rule.unit(bench.instance), "unit") < math.inf, "has a `unit` that is not above 0")
        problem.conflicts()
        for outcome in _outcomes(bench):
            excesses = _excesses(rule, outcome)
            for method, excess in excesses.items():
                require(excess >= 0, f"gave {excess:g} from `{method}`; a rule that is met gives 0, as in max(..., 0)")
            if amount := sum(excesses.values()):
                require(isinstance(rule.explain(outcome, amount), str), "gave no sentence from `explain`")
                breaches.append(amount)
        return breaches

    idle = "was broken by no plan; check the names of its methods, or give it options that make it strict"
    examine("constraint", constraint, instances, trial, idle=idle)
