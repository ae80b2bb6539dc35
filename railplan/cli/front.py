"""Trace cost against mean travel time: the plans that no other beats in both.

It takes the flags of solve, except those for timetables. Ctrl-C keeps what was found. After a crash, --start goes on
from the output folder.
"""

from __future__ import annotations

import argparse
import json
import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railplan.cli import FAILED, INFEASIBLE, solve
from railplan.cli.config_options import read_config
from railplan.cli.instance_options import notify, read_instance
from railplan.cli.output_options import output_folder, save_and_show, say
from railplan.cli.searching import settings_of

if TYPE_CHECKING:
    from railplan.experiments.front.front import Front


def configure(parser: argparse.ArgumentParser) -> None:
    solve.configure(parser, "by size, 60 for 35 stations", offers_timetables=False)
    parser.add_argument(
        "--against",
        metavar="FIGURE",
        default="cost",
        help="cost (the default), profit, total_line_time, line_count, trains, fleet, train_km or train_hours",
    )


def _deliver(traced: Front, folder: Path, arguments: argparse.Namespace, known_notices: tuple[str, ...]) -> int:
    from railplan.api.rescue import Output
    from railplan.experiments.front.checkpoint import save_front_checkpoint
    from railplan.experiments.front.console import opening_command, print_front
    from railplan.formats.plans.stored import line_records
    from railplan.views.console.output import open_console

    for notice in (*traced.instance.notices, *traced.notices):
        if notice not in known_notices:
            notify(notice)
    if not traced.plans:  # an earlier front in the folder is worth more than an empty one
        if arguments.json:
            print(json.dumps(traced.summary() | {"out": None}))
        say("railplan: found no plan that meets the rules, and wrote nothing.")
        return INFEASIBLE
    instance, plans = traced.instance, [own.plan for own in traced.plans]

    def with_lines() -> dict[str, Any]:
        rows = zip(traced.rows(), plans, strict=True)
        return {"plans": [row | {"lines": line_records(plan, instance)} for row, plan in rows]}

    last_resort = partial(save_front_checkpoint, plans=plans, instance=instance)
    output = Output(f"{instance.name}-front", traced.save, "front.csv, plans/", "front.html", last_resort)
    show = partial(print_front, traced, open_console())
    saved = save_and_show(output, folder, arguments, traced.summary(), show, with_lines)
    if saved.folder and saved.is_whole:
        say(f"For the report of plan 1, run: {opening_command(saved.folder, 1)}")
    else:
        say('The front is printed on standard output. Saved as a .json file, each of its "plans" is a plan file.')
    return FAILED if saved.troubles else 0


def run(arguments: argparse.Namespace) -> int:
    from railplan.core.errors import InputError, RailplanError
    from railplan.experiments.front.front import FOLDER, Front
    from railplan.experiments.front.tracing import front
    from railplan.views.console.progress import show_progress

    if arguments.timetable or arguments.timetable_config:
        raise InputError("A front has no timetables. Choose one of its plans, and give that to `railplan timetable`.")
    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    how = {"against": arguments.against, "start": solve.start_of(arguments, instance)} | settings_of(arguments)
    with output_folder(arguments, f"{instance.name}-front", FOLDER.check) as folder:
        try:
            with show_progress() as show, redirect_stdout(sys.stderr):  # what plugins print is no result
                traced = front(instance, config, progress=show, checkpoint=folder, **how)
        except RailplanError as error:
            if isinstance(error.result, Front):
                _deliver(error.result, folder, arguments, instance.notices)
            raise
        return _deliver(traced, folder, arguments, instance.notices)
