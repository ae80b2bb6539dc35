"""Scoring a plan that is given, with a config's scorer and polisher."""

import time
from os import PathLike

from railplan.core.errors import InputError
from railplan.core.kernel.routes import Routes
from railplan.core.model.headways import by_period, is_for_other_hours, with_same_headways
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.result import Result
from railplan.formats.loading import load_plan
from railplan.formats.result_folder import stored_routes
from railplan.plugins.config import Config
from railplan.running.given_lines import seated
from railplan.running.polishing import PATIENCE_SECONDS, polished
from railplan.running.scoring import as_scored
from railplan.running.setup import InstanceSource, problem_of, result_of

PlanSource = Plan | Result | str | PathLike[str]


def given_plan(source: PlanSource, instance: Instance) -> tuple[Plan, Routes | None]:
    """A checked plan, and the routes that came with it."""
    routes = None
    if isinstance(source, Result):
        own = [instance.index(station.id) for station in source.instance.stations]
        plan = source.plan.renumbered(own)
        if is_for_other_hours(source.instance.parameters, instance.parameters):
            plan = with_same_headways(plan, source.instance.parameters, instance.parameters)
        routes = source.routes if plan == source.plan else None
    else:
        plan = load_plan(source, instance)
        if not isinstance(source, Plan) and all(line.trains for line in plan.lines):
            routes = stored_routes(source, instance, plan)
    if not plan.lines:
        raise InputError("The plan has no lines.")
    instance.check_plan(plan)
    return by_period(plan, instance.parameters), routes


def evaluated(instance: InstanceSource, source: PlanSource, config: Config) -> Result:
    problem = problem_of(instance, config)
    plan, routes = given_plan(source, problem.instance)
    if any(line.trains for line in plan.lines):
        return result_of(seated(plan, problem, routes), problem)
    assignment = as_scored(plan, problem, config)
    if config.polish:
        give_up_at = time.monotonic() + (config.time_limit or PATIENCE_SECONDS)
        assignment = polished(config.polish, assignment, problem, None, give_up_at=give_up_at)
    return result_of(assignment, problem)
