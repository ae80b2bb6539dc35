"""Score a given plan and check it against the rules.

Lines without trains get the cheapest that are found; lines with trains keep them.
"""

import argparse
import sys
from contextlib import redirect_stdout

from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.heartbeat import heartbeat
from railplan.cli.instance_options import add_instance_options, add_plan_options, read_instance
from railplan.cli.output_options import add_output_options, deliver, output_folder
from railplan.cli.plan_source import plan_source


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a folder, a file or a bundled example")
    parser.add_argument("plan", metavar="PLAN", help="a result folder or a plan file")
    add_config_options(parser)
    add_output_options(parser)
    add_instance_options(parser)
    add_plan_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.evaluate import evaluate

    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    plan = plan_source(arguments.plan, instance, arguments)
    with output_folder(arguments, instance.name) as folder:
        with redirect_stdout(sys.stderr), heartbeat(lambda: "evaluating"):  # what plugins print is no result
            result = evaluate(instance, plan, config)
        return deliver(result, folder, arguments, instance.notices)
