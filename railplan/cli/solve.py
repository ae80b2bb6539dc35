"""Find the best lines, trains and passenger routes.

Ctrl-C ends the search and writes the best plan so far. After a crash, --start goes on from the result folder.
"""

from __future__ import annotations

import argparse
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.heartbeat import heartbeat
from railplan.cli.instance_options import add_instance_options, add_plan_options, notify, read_instance
from railplan.cli.output_options import add_output_options, deliver, output_folder
from railplan.cli.plan_source import plan_source

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.core.model.plan import Plan
    from railplan.core.record import Progress

STAGES_WITHOUT_PROGRESS = ("compiling", "starting", "checking", "polishing", "bounding")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "instance",
        nargs="?",
        default="china-35-1",
        metavar="INSTANCE",
        help="a folder, a file or a bundled example (default: %(default)s)",
    )
    search = parser.add_argument_group("search")
    search.add_argument("--start", metavar="PLAN", help="a result folder or a plan file to start from")
    search.add_argument("--seed", metavar="N", type=int, help="of the random numbers (default: 0)")
    search.add_argument("--time-limit", metavar="SECONDS", type=float, help="default: by size, 15 for 35 stations")
    search.add_argument("--iterations", metavar="N", type=int, help="for each worker; such a run repeats exactly")
    search.add_argument("--workers", metavar="N", type=int, help="processes that search together (default: all cores)")
    add_config_options(parser)
    add_output_options(parser)
    add_instance_options(parser)
    add_plan_options(parser)


def _start(arguments: argparse.Namespace, instance: Instance) -> Plan | str | None:
    from railplan.formats.result_folder import checkpoint_in

    if arguments.start is None:
        return None
    if checkpoint := checkpoint_in(arguments.start):
        notify(f"Going on from {checkpoint}, the checkpoint of a run that did not finish.")
    return plan_source(str(checkpoint or arguments.start), instance, arguments)


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.result import Result
    from railplan.api.solve import solve
    from railplan.core.errors import RailplanError
    from railplan.running.signals import on_first_signal
    from railplan.views.console.progress import show_progress

    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    start = _start(arguments, instance)
    settings = {key: getattr(arguments, key) for key in ("seed", "time_limit", "iterations", "workers")}
    stage = None

    def outside_the_search() -> None:
        """A signal aborts a run that has not begun. After the search, it must not cost the result."""
        if stage is None:
            raise KeyboardInterrupt

    def unseen_stage() -> str | None:
        """A terminal has the live display. A log gets lines as the search advances, but none in the other stages."""
        return stage if stage in STAGES_WITHOUT_PROGRESS and not sys.stderr.isatty() else None

    def search(folder: Path) -> Result:
        # What plugins print is no result, so it goes to standard error.
        with show_progress() as show, redirect_stdout(sys.stderr), heartbeat(unseen_stage):

            def progress(now: Progress) -> None:
                nonlocal stage
                stage = now.stage
                show(now)

            return solve(instance, config, start=start, progress=progress, checkpoint=folder, **settings)

    with output_folder(arguments, instance.name) as folder, on_first_signal(outside_the_search):
        try:
            result = search(folder)
        except RailplanError as error:
            if isinstance(error.result, Result):
                deliver(error.result, folder, arguments, instance.notices)
            raise
        return deliver(result, folder, arguments, instance.notices)
