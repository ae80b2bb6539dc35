"""Finding a plan."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from railplan.api.result import Result
from railplan.core import result as plain
from railplan.core.errors import InputError, RailplanError
from railplan.core.record import Progress
from railplan.formats.result_folder import check_writable, checkpoint_in
from railplan.plugins.config import ConfigSource, load_config
from railplan.running.evaluation import PlanSource, given_plan
from railplan.running.run import Run
from railplan.running.setup import InstanceSource, problem_of, usable_cores
from railplan.running.signals import on_first_signal
from railplan.running.team import Team

EXAMPLE = "china-35-1"
MOST_WORKERS = 256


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
) -> Result:
    """Search for the best plan of an instance; by default, of the bundled 35-station example.

    `config` is a preset's name, a TOML file or a mapping, and `overrides` changes its keys as `--set` does. `progress`
    is called about ten times a second. Ctrl-C, SIGTERM or a hang-up ends the search with the best plan so far.

    `checkpoint` names a folder in which the best plan is kept up to date. If the process is killed, that folder is a
    `start` to go on from. Saving the result there removes the checkpoint.

    If no plan meets the rules, the result is the nearest one and is not `feasible`. Rules that plainly contradict each
    other raise `InputError`. A failing plugin raises `PluginError`, whose `result` is the best plan until then.
    """
    settings = {"seed": seed, "time_limit": time_limit, "iterations": iterations, "workers": workers}
    changes = {**(overrides or {}), **{key: value for key, value in settings.items() if value is not None}}
    chosen = load_config(config, changes, plugins)
    if (chosen.workers or 0) > MOST_WORKERS:
        raise InputError(f"workers must be at most {MOST_WORKERS}, not {chosen.workers}.")
    source = None if start is None else checkpoint_in(start) or start
    read_start = None if source is None else lambda network: given_plan(source, network)[0]
    problem = problem_of(EXAMPLE if instance is None else instance, chosen, read_start, to_search=True)
    if conflicts := problem.conflicts():
        raise InputError("\n  ".join(["No plan can meet these constraints:", *conflicts]))
    given, routes = (None, None) if source is None else given_plan(source, problem.instance)
    folder = None if checkpoint is None else Path(checkpoint)
    if folder is not None:
        check_writable(folder)

    with Team(chosen.workers or min(usable_cores(), MOST_WORKERS)) as team, on_first_signal(team.stop):
        try:
            return Result.of(Run(chosen, problem, team, progress, folder).solve(given, routes))
        except RailplanError as error:
            if isinstance(error.result, plain.Result):
                error.result = Result.of(error.result)
            raise
