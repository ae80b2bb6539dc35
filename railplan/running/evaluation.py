"""Scoring a plan that is given, with a config's scorer and polisher."""

from copy import deepcopy
from os import PathLike
from random import Random

from attrs import evolve

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import Budget, Phase
from railplan.core.engine.search import Search
from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.routes import Routes
from railplan.core.line_protocols import Assigns
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, canonical
from railplan.core.problem import LineProblem
from railplan.core.result import Result
from railplan.formats.loading import load_plan
from railplan.formats.result_folder import stored_routes
from railplan.plugins.config import Config
from railplan.running.given_lines import balanced, seated
from railplan.running.setup import InstanceSource, problem_of, result_of

PlanSource = Plan | Result | str | PathLike[str]


def given_plan(source: PlanSource, instance: Instance) -> tuple[Plan, Routes | None]:
    """A checked plan, and the routes that came with it."""
    routes = None
    if isinstance(source, Result):
        own = [instance.index(station.id) for station in source.instance.stations]
        plan = source.plan.renumbered(own)
        routes = source.routes if plan == source.plan else None
    else:
        plan = load_plan(source, instance)
        if not isinstance(source, Plan) and all(line.trains for line in plan.lines):
            routes = stored_routes(source, instance, plan)
    if not plan.lines:
        raise InputError("The plan has no lines.")
    instance.check_plan(plan)
    return plan, routes


def _as_scored(plan: Plan, problem: LineProblem, phase: Phase, seed: int) -> Assignment | None:
    """The trains and routes that the phase's scorer gives these lines; None if it cannot keep them as they are."""
    turned = Plan(evolve(line, stops=canonical(line.stops), id=None) for line in plan.lines)
    if not isinstance(phase.scorer.plugin, Assigns) or len(set(turned.lines)) < len(turned.lines):
        return None
    search = Search(problem, Random(f"{seed}/evaluate"))
    search.begin(phase, turned, Budget(0))
    if [line.stops for line in search.current.state.lines] != [line.stops for line in turned.lines]:
        return None
    scored: Assignment = search.view.assignment
    lines, loads = [], []
    for given, line, load in zip(plan.lines, scored.plan.lines, scored.loads, strict=True):
        lines.append(evolve(given, trains=line.trains))
        loads.append(load if given.stops == line.stops else load[::-1, ::-1])
    return evolve(scored, plan=Plan(lines).with_ids(), loads=tuple(loads))


def evaluated(instance: InstanceSource, source: PlanSource, config: Config) -> Result:
    problem = problem_of(instance, config)
    plan, routes = given_plan(source, problem.instance)
    if any(line.trains for line in plan.lines):
        return result_of(seated(plan, problem, routes), problem)
    assignment = _as_scored(plan, problem, config.phases[-1], config.seed) or balanced(plan, problem)
    if config.polish:
        with blame("polisher", config.polish.name):
            polished = deepcopy(config.polish.plugin).polish(assignment, problem, None, lambda: False)
            assignment = problem.better(assignment, polished)
    return result_of(assignment, problem)
