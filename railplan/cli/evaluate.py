"""Score a given plan and check it against the rules.

Lines without trains get the cheapest that are found; lines with trains keep them. A timetable.csv beside the
plan is scored too. So is a file of times for an instance of TimPassLib.
"""

import argparse
import sys
from contextlib import redirect_stdout

from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.heartbeat import heartbeat
from railplan.cli.instance_options import add_instance_options, add_plan_options, notify, read_instance
from railplan.cli.output_options import add_output_options, deliver, output_folder, result_guard
from railplan.cli.plan_source import plan_source
from railplan.cli.timetable import is_timpasslib, print_library_timetable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a folder, a file or a bundled example")
    parser.add_argument("plan", metavar="PLAN", help="a result folder or a plan file")
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--timetable", metavar="FILE", help="the plan's timetable (default: a result folder's own)")
    given.add_argument(
        "--no-timetable", dest="timetable", action="store_false", default=None, help="score only the lines"
    )
    add_config_options(parser)
    add_output_options(parser)
    add_instance_options(parser)
    add_plan_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.evaluate import evaluate

    if is_timpasslib(arguments.instance):
        from railplan.api.timetable import score_timpasslib

        scored = score_timpasslib(arguments.instance, arguments.plan, notify)
        if arguments.out:
            notify("The score of a TimPassLib timetable is only printed, so --out was not used.")
        return print_library_timetable(scored, as_json=arguments.json)
    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    plan = plan_source(arguments.plan, instance, arguments)
    with output_folder(arguments, instance.name, result_guard()) as folder:
        with redirect_stdout(sys.stderr), heartbeat(lambda: "evaluating"):  # what plugins print is no result
            result = evaluate(instance, plan, config, timetable=arguments.timetable, encoding=arguments.encoding)
        return deliver(result, folder, arguments, instance.notices)
