"""Find the best lines, trains and passenger routes.

Ctrl-C ends the search and writes the best plan so far.
"""

import argparse
import sys
from contextlib import redirect_stdout

from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.instance_options import add_instance_options, add_plan_options, read_instance
from railplan.cli.output_options import add_output_options, check_output, deliver
from railplan.cli.plan_source import plan_source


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


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.result import Result
    from railplan.api.solve import solve
    from railplan.core.errors import RailplanError
    from railplan.views.console.progress import show_progress

    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    start = None if arguments.start is None else plan_source(arguments.start, instance, arguments)
    check_output(arguments)
    settings = {key: getattr(arguments, key) for key in ("seed", "time_limit", "iterations", "workers")}
    try:
        with show_progress() as progress, redirect_stdout(sys.stderr):  # what plugins print is no result
            result = solve(instance, config, start=start, progress=progress, **settings)
    except RailplanError as error:
        if isinstance(error.result, Result):
            deliver(error.result, arguments, instance.notices)
        raise
    return deliver(result, arguments, instance.notices)
