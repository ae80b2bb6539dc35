"""Scoring a plan that is given."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from os import PathLike
from typing import Any

from railplan.api.result import Result
from railplan.core.engine.blame import blame
from railplan.core.errors import InputError
from railplan.core.kernel.routes import Routes
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.loading import load_plan
from railplan.formats.result_folder import stored_routes
from railplan.plugins.config import ConfigSource, load_config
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


def evaluate(
    instance: InstanceSource,
    plan: PlanSource,
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
) -> Result:
    """Route the passengers over a plan, and check it against the config's rules.

    Lines without trains get the cheapest that are found. Lines with trains keep them, and ties are split so that
    everyone fits if that is possible; if not, the result's `breaches` name the overloaded links.
    """
    chosen = load_config(config, overrides, plugins)
    problem = problem_of(instance, chosen)
    lines, routes = given_plan(plan, problem.instance)
    if any(line.trains for line in lines.lines):
        return result_of(seated(lines, problem, routes), problem)
    assignment = balanced(lines, problem)
    if chosen.polish:
        with blame("polisher", chosen.polish.name):
            polished = deepcopy(chosen.polish.plugin).polish(assignment, problem, None, lambda: False)
            assignment = problem.better(assignment, polished)
    return result_of(assignment, problem)
