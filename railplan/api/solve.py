"""Finding a plan."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any

from attrs import evolve

from railplan.api.result import Result, as_public
from railplan.core import result as plain
from railplan.core.errors import InputError
from railplan.core.record import Progress
from railplan.formats.result_folder import checkpoint_folder, checkpoint_in, timetable_in, today_in
from railplan.plugins.config import ConfigSource, load_config
from railplan.running.evaluation import PlanSource, given_plan
from railplan.running.run import Run
from railplan.running.setup import (
    InstanceSource,
    instance_and_config,
    problem_of,
    refers_to_today,
    settings_over,
    with_today,
    workers_for,
)
from railplan.running.signals import on_first_signal
from railplan.running.team import Team

EXAMPLE = "china-35-1"


def solve(
    instance: InstanceSource | None = None,
    config: ConfigSource = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    start: PlanSource | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    timetable: bool | ConfigSource = False,
) -> Result:
    """Search for the best plan of an instance; by default, of the bundled 35-station example.

    `config` is a preset's name, a TOML file or a mapping, and `overrides` changes its keys as `--set` does. `progress`
    is called about ten times a second. Ctrl-C, SIGTERM or a hang-up ends the search with the best plan so far.

    `checkpoint` names a folder in which the best plan is kept up to date. If the process is killed, that folder is a
    `start` to go on from, and today's plan stays that of the killed run. Saving the result there removes the
    checkpoint.

    With `timetable`, the lines keep to regular intervals, and several of the best plans are judged by their timetables.
    The result has the best one's. In place of True, it takes a config for the timetables' search.

    If no plan meets the rules, the result is the nearest one and is not `feasible`. Rules that plainly contradict each
    other raise `InputError`. A failing plugin raises `PluginError`, whose `result` is the best plan until then.
    """
    changes = settings_over(overrides, seed=seed, time_limit=time_limit, iterations=iterations, workers=workers)
    chosen = load_config(config, changes, plugins)
    size = workers_for(chosen)
    network, chosen = instance_and_config(EXAMPLE if instance is None else instance, chosen)
    resumed = checkpoint_in(start)
    if start is None and refers_to_today(chosen):  # today's lines are the one plan that is known to fit such limits
        start = network.baseline
    given, routes = (None, None) if start is None else given_plan(resumed or start, network)
    if resumed:
        network = evolve(network, baseline=today_in(resumed, network))
    elif given:
        network = with_today(network, chosen, given)
    problem = problem_of(network, chosen, given, to_search=True)
    if conflicts := problem.conflicts():
        raise InputError("\n  ".join(["No plan can meet these constraints:", *conflicts]))
    folder = checkpoint_folder(checkpoint)

    with Team(size) as team, on_first_signal(team.stop):
        if not timetable:
            return as_public(
                lambda: Run(chosen, problem, team, progress, folder).solve(given, routes, is_resumed=bool(resumed))
            )
        from railplan.api.timetable import timetable_config
        from railplan.running.timetabling.together import Together

        known = start.timetable if isinstance(start, plain.Result) else timetable_in(start, or_checkpoint=True)
        for_timetables = timetable_config(None if timetable is True else timetable, {}, plugins)
        together = Together(chosen, for_timetables, problem, team, progress, folder)
        return as_public(lambda: together.solve(given, known, is_resumed=bool(resumed)))
