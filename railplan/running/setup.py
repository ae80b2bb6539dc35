"""From what a user passes to a problem."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any

from attrs import evolve

from railplan.core.day.problem import problem_for
from railplan.core.engine.phase import Named
from railplan.core.errors import InputError
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.headways import by_period
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.core.record import RunRecord
from railplan.core.result import Result
from railplan.core.rules import Constraint
from railplan.formats.findings import counted, quoted, some
from railplan.formats.loading import load, load_plan
from railplan.plugins.config import Config, load_config
from railplan.rules.calls import MayClose, served_without_demand
from railplan.rules.changes import KnownLines
from railplan.rules.fixed import MaxChangedLines
from railplan.rules.line_count import MaxPartTimeLines, part_time_lines
from railplan.rules.operation import Terminals
from railplan.rules.today import MayBeToday

USUAL_PART_TIME_LINES = 2
MOST_WORKERS = 256
InstanceSource = Instance | str | PathLike[str]


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def settings_over(overrides: Mapping[str, Any] | None, **settings: float | None) -> dict[str, Any]:
    return {**(overrides or {}), **{key: value for key, value in settings.items() if value is not None}}


def workers_for(config: Config) -> int:
    if (config.workers or 0) > MOST_WORKERS:
        raise InputError(f"workers must be at most {MOST_WORKERS}, not {config.workers}.")
    return config.workers or min(usable_cores(), MOST_WORKERS)


def with_notice(instance: Instance, notice: str) -> Instance:
    return instance if notice in instance.notices else evolve(instance, notices=(*instance.notices, notice))


def _usual_part_time_lines(instance: Instance, start: Plan | None) -> tuple[int, str]:
    """How many a search may have unless the config says, and a notice of that."""
    today, started = (len(part_time_lines(plan or Plan(()), instance)) for plan in (instance.baseline, start))
    count = max(today or USUAL_PART_TIME_LINES, started)
    why = ", as in today's plan" if count == today else ", as in the start" if count == started else ""
    return count, (
        f"At most {counted(count, 'line')} may run for only part of the day{why}. "
        "Set constraints.max_part_time_lines for another number."
    )


def _kept_stations_notice(instance: Instance, stations: Sequence[int]) -> str:
    names = some(quoted(instance.describe([station])) for station in stations)
    return (
        f"Some train must call at {counted(len(stations), 'station')} with trains today and no demand: {names}. "
        "constraints.min_calls_per_hour asks for more trains, and constraints.may_close=any lets stations close."
    )


def instance_of(source: InstanceSource, config: Config) -> Instance:
    """Under the config's parameters."""
    if isinstance(source, Instance):
        instance = source.with_parameters(config.parameters)
    else:
        instance = load(source, parameters=config.parameters, plugins=config.registry())
    if not instance.passengers:
        raise InputError(f"{instance.name} has no demand, so there is nothing to plan for.")
    return instance


def with_own_rules(instance: Instance, config: Config, *, with_objective: bool = True) -> tuple[Instance, Config]:
    """The config gains the instance's rules, and the instance loses those that the config sets otherwise."""
    if not instance.rules:
        return instance, config
    own, table = load_config(instance.rules), dict(config.table)
    given = table["constraints"] = dict(table.get("constraints", {}))
    added = [rule for rule in own.constraints if rule.name not in given and not config.sets("constraints", rule.name)]
    given |= {rule.name: own.table["constraints"][rule.name] for rule in added}
    config = evolve(config, constraints=(*config.constraints, *added), table=table)
    is_open = with_objective and "objective" in instance.rules and not config.sets("objective")
    if is_open and table.get("objective") != own.table["objective"]:
        config = evolve(config, objective=own.objective, table=table | {"objective": own.table["objective"]})
    rules = instance.rules.get("constraints", {})
    in_force = {name: rules[name] for name in rules if given.get(name) == own.table["constraints"][name]}
    if in_force != rules:
        instance = evolve(instance, rules={**instance.rules, "constraints": in_force})
    return instance, config


def instance_and_config(source: InstanceSource, config: Config) -> tuple[Instance, Config]:
    """The instance under the config's parameters, and the config with the instance's rules."""
    return with_own_rules(instance_of(source, config), config)


def refers_to_today(config: Config) -> bool:
    return any(isinstance(rule.plugin, MayBeToday) and rule.plugin.refers_to_today for rule in config.constraints)


def with_today(instance: Instance, config: Config, start: Plan) -> Instance:
    """A given start counts as today's plan for a rule on changes. Other rules use it if there is no such plan."""
    started, rules = evolve(instance, baseline=start), [rule.plugin for rule in config.constraints]
    is_asked_for = refers_to_today(config)
    if instance.baseline is None and (is_asked_for or served_without_demand(started)):
        return started
    if not any(isinstance(rule, MaxChangedLines) for rule in rules):
        return instance
    own = instance.baseline and by_period(instance.baseline, instance.parameters)
    if is_asked_for and own and any(KnownLines(own, instance).changes_in(start)):
        notice = 'Under max_changed_lines the start takes the place of today\'s plan, so "today" in the rules means it.'
        return with_notice(started, notice)
    return started


def problem_of(
    source: InstanceSource, config: Config, start: Plan | None = None, *, to_search: bool = False
) -> LineProblem:
    """The instance under the config's parameters and rules, and under those that hold unless the config says so."""
    instance, constraints = instance_of(source, config), config.constraints
    barred = sum(not station.terminal for station in instance.stations)
    if barred and not any(isinstance(rule.plugin, Terminals) for rule in constraints):
        constraints = (*constraints, Named("terminals", Terminals()))
        notice = f"No line may end at the {barred} stations marked as no terminal, unless constraints.terminals=any."
        instance = with_notice(instance, notice)
    if to_search and len(instance.periods) > 1 and not any(isinstance(r.plugin, MaxPartTimeLines) for r in constraints):
        count, notice = _usual_part_time_lines(instance, start)
        constraints = (*constraints, Named("max_part_time_lines", MaxPartTimeLines(count)))
        instance = with_notice(instance, notice)
    is_ruled = any(isinstance(rule.plugin, MayClose) for rule in constraints)
    if to_search and not is_ruled and (kept := served_without_demand(instance)):
        constraints = (*constraints, Named("may_close", MayClose()))
        instance = with_notice(instance, _kept_stations_notice(instance, kept))
    return problem_for(instance, config.objective, constraints, load_plan)


def _rebuilt(instance: Instance, further: Sequence[Named[Constraint]], config: Config) -> LineProblem:
    return problem_for(instance, config.objective, [*config.constraints, *further], load_plan)


def recipe_of(problem: LineProblem, config: Config) -> Callable[[Config], LineProblem]:
    """How another process builds the problem. A copy of the instance has none of its cached tables."""
    return partial(_rebuilt, evolve(problem.instance), problem.constraints[len(config.constraints) :])


def result_of(
    assignment: Assignment, problem: LineProblem, upper_bound: float | None = None, run: RunRecord | None = None
) -> Result:
    problem.instance.check_plan(assignment.plan)
    return Result(
        assignment=assignment,
        objective=problem.objective.name,
        value=problem.sign * problem.judge(assignment).value,
        maximise=problem.sign > 0,
        breaches=problem.breaches(assignment),
        upper_bound=upper_bound,
        run=run,
    )
