"""Find the best lines, trains and passenger routes.

Ctrl-C ends the search and writes the best plan so far. After a crash, --start goes on from the result folder.
"""

from __future__ import annotations

import argparse
from functools import partial
from typing import TYPE_CHECKING

from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.instance_options import add_instance_options, add_plan_options, notify, read_instance
from railplan.cli.output_options import add_output_options
from railplan.cli.plan_source import plan_source
from railplan.cli.searching import add_search_options, search_and_deliver

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.core.model.plan import Plan


def configure(
    parser: argparse.ArgumentParser, usual_time: str = "by size, 15 for 35 stations", *, offers_timetables: bool = True
) -> None:
    parser.add_argument(
        "instance",
        nargs="?",
        default="china-35-1",
        metavar="INSTANCE",
        help="a folder, a file or a bundled example (default: %(default)s)",
    )
    search = add_search_options(parser, "PLAN", "a result folder or a plan file to start from", usual_time)
    flags = (
        search.add_argument(
            "--timetable", action="store_true", help="find lines that have a timetable, and that timetable"
        ),
        search.add_argument(
            "--timetable-config", metavar="FILE", help="the same, with this config for the timetables' search"
        ),
    )
    if not offers_timetables:  # they are still read, so that the command can say what to do instead
        for flag in flags:
            flag.help = argparse.SUPPRESS
    add_config_options(parser)
    add_output_options(parser)
    add_instance_options(parser)
    add_plan_options(parser)


def start_of(arguments: argparse.Namespace, instance: Instance) -> Plan | str | None:
    from railplan.formats.result_folder import checkpoint_in
    from railplan.formats.storage.documents import read_document

    checkpoint = checkpoint_in(arguments.start)
    if not checkpoint and (left := checkpoint_in(arguments.out)):
        notify(
            f"This run replaces {left}, the checkpoint of one that did not finish. --start goes on from such a file."
        )
    if arguments.start is None:
        return None
    if checkpoint:
        if (name := read_document(checkpoint).get("instance")) != instance.name:
            notify(f"{checkpoint} is for the instance {name!r}, and this run is for {instance.name!r}.")
        notify(f"Going on from {checkpoint}, the checkpoint of a run that did not finish.")
    plan = plan_source(str(checkpoint or arguments.start), instance, arguments)
    return str(checkpoint) if checkpoint else plan  # as a path, so that a timetable beside it is found too


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.solve import solve

    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    start, timetable = start_of(arguments, instance), arguments.timetable_config or arguments.timetable
    search = partial(solve, instance, config, start=start, timetable=timetable)
    return search_and_deliver(arguments, instance, search, with_timetable=bool(timetable))
