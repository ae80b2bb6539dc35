"""Trace cost against mean travel time: the plans that no other beats in both.

It takes the flags of solve. Its default time limit is four times as long. Ctrl-C keeps what was found.
"""

from __future__ import annotations

import argparse
import json
import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from railplan.cli import FAILED, INFEASIBLE, solve
from railplan.cli.answer_options import check_folder, save_answer, was_saved_as_asked
from railplan.cli.config_options import read_config
from railplan.cli.instance_options import notify, read_instance
from railplan.cli.plan_source import plan_source

if TYPE_CHECKING:
    from railplan.experiments.front.front import Front


def configure(parser: argparse.ArgumentParser) -> None:
    solve.configure(parser)
    parser.add_argument(
        "--against",
        metavar="FIGURE",
        default="cost",
        help="cost (the default), profit, total_line_time, line_count, trains, fleet, train_km or train_hours",
    )


def _deliver(traced: Front, arguments: argparse.Namespace) -> int:
    from railplan.experiments.front.console import opening_command, print_front
    from railplan.formats.findings import printable
    from railplan.views.console.output import open_console

    for notice in traced.notices:
        notify(notice)
    if not traced.plans:  # an earlier front in the folder is worth more than an empty one
        if arguments.json:
            print(json.dumps(traced.summary() | {"out": None}))
        print("railplan: found no plan that meets the rules, and wrote nothing.", file=sys.stderr)
        return INFEASIBLE
    folder = save_answer(traced, f"{traced.instance.name}-front", arguments)
    if arguments.json:
        print(json.dumps(traced.summary() | {"out": str(folder)}))
    else:
        print_front(traced, open_console())
    print(printable(f"Wrote {folder}: front.csv, front.html and plans/"), file=sys.stderr)
    print(printable(f"For the report of plan 1, run: {opening_command(folder, 1)}"), file=sys.stderr)
    return 0 if was_saved_as_asked(folder, arguments) else FAILED


def run(arguments: argparse.Namespace) -> int:
    from railplan.core.errors import RailplanError
    from railplan.experiments.front.front import FOLDER, Front
    from railplan.experiments.front.tracing import front
    from railplan.views.console.progress import show_progress

    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    start = None if arguments.start is None else plan_source(arguments.start, instance, arguments)
    settings = {key: getattr(arguments, key) for key in ("seed", "time_limit", "iterations", "workers")}
    check_folder(FOLDER, arguments)
    try:
        with show_progress() as show, redirect_stdout(sys.stderr):  # what plugins print is no result
            traced = front(instance, config, against=arguments.against, start=start, progress=show, **settings)
    except RailplanError as error:
        if isinstance(error.result, Front):
            _deliver(error.result, arguments)
        raise
    return _deliver(traced, arguments)
