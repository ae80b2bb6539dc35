"""Timetables for lines that are given: finding one, and scoring one."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.record import Progress
from railplan.core.result import Result
from railplan.formats.findings import some
from railplan.formats.result_folder import load_result, timetable_in
from railplan.formats.storage.documents import TIMETABLE
from railplan.formats.timetable_file import read_fitting_trains, read_timetable_file
from railplan.plugins.config import Config, load_config
from railplan.rules import railplan_objectives
from railplan.rules.today import TODAY
from railplan.running.given_lines import seated
from railplan.running.setup import problem_of, result_of, with_notice, with_own_rules
from railplan.running.team import Team
from railplan.running.timetabling.networks import NetworkSearches, time_limit_for
from railplan.running.timetabling.periods import PlanTimetabling
from railplan.running.timetabling.rounding import regular, rounding_notice
from railplan.running.timetabling.stages import Stages
from railplan.running.timetabling.verdict import with_timetable
from railplan.timetable.model.events import event_count
from railplan.timetable.model.intervals import require_usable_cycle
from railplan.timetable.model.timetable import Timetable, Trains, railways_of
from railplan.timetable.requirements import Requirements, is_on_the_timetable

TimetableSource = Timetable | Result | str | PathLike[str]
LIMITS = ("budget", "max_fleet")


def for_lines_alone(config: Config) -> Config:
    """Without the rules that a timetabled plan meets or breaks by its timetable."""
    return evolve(config, constraints=tuple(rule for rule in config.constraints if not is_on_the_timetable(rule)))


def _file(source: str | PathLike[str]) -> Path:
    return Path(source, TIMETABLE) if Path(source).is_dir() else Path(source)


def starting_trains(source: TimetableSource, instance: Instance, plan: Plan) -> Trains:
    """A folder's checkpoint counts before its timetable."""
    if isinstance(source, Result | Timetable):
        timetable = source.timetable if isinstance(source, Result) else source
        return timetable.trains if timetable else {}
    return read_fitting_trains(timetable_in(source, or_checkpoint=True) or _file(source), instance, plan)


def requirements_on(result: Result, config: Config) -> Requirements:
    requirements = Requirements(result.instance, config.constraints)
    if missing := requirements.missing_lines(result.plan):
        raise InputError(missing[0])
    return requirements


def _with_objective_of(result: Result, config: Config) -> Config:
    """Only a built-in one, since a user's own may name a file of code."""
    if result.objective not in railplan_objectives():
        return config
    return evolve(config, objective=load_config({"objective": result.objective}).objective)


def _regular_result(result: Result, config: Config) -> Result:
    """Under the config's parameters and rules. While its figures stay the same, so does what is known of its search."""
    problem = problem_of(result.instance, for_lines_alone(config))
    require_usable_cycle(problem.instance.parameters)
    old, new = (own.parameters for own in (result.instance, problem.instance))
    if old.period_lengths != new.period_lengths or old.period_min != new.period_min:
        raise InputError("A timetable keeps its plan's periods. For other hours, run `railplan evaluate` first.")
    problem.instance.check_plan(result.plan)
    given = seated(result.plan, problem, result.routes)
    assignment = regular(given, problem)
    judge = problem_of(result.instance, _with_objective_of(result, for_lines_alone(config)))
    if assignment is not given:
        instance = with_notice(problem.instance, rounding_notice(given, assignment))
        return result_of(evolve(assignment, instance=instance), judge)
    fresh = result_of(assignment, judge)
    if evolve(old, timetable=new.timetable) != new:
        return fresh
    judged = {"routes", "seats", *(rule.name for rule in config.constraints)}
    kept = (breach for breach in result.breaches if breach.rule not in judged)
    return evolve(result, assignment=assignment, breaches=(*fresh.breaches, *kept), timetable=None)


def stored_lines(folder: str | PathLike[str], notify: Callable[[str], None]) -> Result:
    """With its timetable, unless that was edited or lost."""
    try:
        return load_result(folder)
    except InputError:
        result = load_result(folder, with_timetable=False)
    if edited := timetable_in(folder):
        notify(f"{edited} was edited, so the search uses its times only if it is given as --start.")
    return result


def _dropped_rules(result: Result, config: Config) -> list[str]:
    runs = filter(None, (result.run, result.timetable.run if result.timetable else None))
    earlier = {name: options for run in runs for name, options in run.config.get("constraints", {}).items()}
    applied = {rule.name for rule in config.constraints if is_on_the_timetable(rule)}
    for_today = "`solve --timetable` applies it."
    on_the_lines = [rule.name for rule in config.constraints if rule.name in LIMITS and rule.name not in applied]
    return [
        f'With "today", constraints.{name} limits only the line plan. Give it a number to limit the timetable.'
        for name in on_the_lines
    ] + [
        f"This result was made under constraints.{name}, which was not applied to its timetable. "
        + (for_today if repr(TODAY) in repr(earlier[name]) else "Give it with --config.")
        for name in (*LIMITS, "departures", "connections")
        if name in earlier and name not in (*applied, *on_the_lines)
    ]


def timetabled(
    result: Result,
    config: Config,
    team: Team,
    start: TimetableSource | None,
    progress: Callable[[Progress], None] | None,
    folder: Path | None,
    notices: list[str],
) -> Result:
    stages = Stages(None, progress)
    _, config = with_own_rules(result.instance, config, with_objective=False)
    own, notices = result.timetable, notices + _dropped_rules(result, config)
    result = _regular_result(result, config)
    instance, plan, requirements = result.instance, result.plan, requirements_on(result, config)
    stages.time_limit = time_limit_for(config, sum(map(event_count, railways_of(instance, plan).values())))
    searches = NetworkSearches(config, team, stages, folder)
    searches.notices += notices
    timetabling = PlanTimetabling(searches, instance, plan, requirements)
    if start is None:
        timetabling.start_from(own.trains if own else {}, is_resumed=False)
    elif not timetabling.start_from(starting_trains(start, instance, plan), is_resumed=True):
        raise InputError("The start has no times for any line of this plan.")
    elif timetabling.unstarted:
        lines = some(timetabling.unstarted)
        searches.notices.append(
            f"The start lacks these lines, or has other stations for them, so they begin afresh: {lines}."
        )
    searches.warm_up()
    timetable = timetabling.search("timetable", stages.left(), keeps_checkpoints=True)
    result = with_timetable(
        result, evolve(timetable, run=searches.record()), requirements, was_searched=not team.stopping
    )
    if searches.error:
        searches.error.result = result
        raise searches.error
    return result


def scored(result: Result, source: TimetableSource, config: Config, encoding: str | None = None) -> Result:
    """The result with a timetable that is given, and with what that breaks."""
    instance, plan = result.instance, result.plan
    if isinstance(source, Result | Timetable):
        timetable = Timetable.of(instance, plan, starting_trains(source, instance, plan))
    else:
        timetable = read_timetable_file(_file(source), instance, plan, encoding)
    return with_timetable(result, timetable, requirements_on(result, config), was_searched=False)
