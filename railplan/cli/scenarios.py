"""Evaluate one plan under several scenarios, and show which lines overfill and who loses.

A scenario changes parameters, takes another table of demand, or closes or adds links. The plan keeps its trains.
"""

import argparse
import sys
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

from railplan.cli import FAILED
from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.heartbeat import heartbeat
from railplan.cli.instance_options import add_instance_options, add_plan_options, notify, read_instance
from railplan.cli.output_options import add_output_options, output_folder, save_and_show
from railplan.cli.plan_source import plan_source, tell_of_unused_timetables


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a folder, a file or a bundled example")
    parser.add_argument("plan", metavar="PLAN", help="a result folder, a plan file, or baseline for today's lines")
    parser.add_argument("scenarios", metavar="SCENARIOS", type=Path, help="a TOML file of [scenarios.NAME] tables")
    add_config_options(parser)
    add_output_options(parser)
    add_instance_options(parser)
    add_plan_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.rescue import Output
    from railplan.experiments.scenarios.console import print_study
    from railplan.experiments.scenarios.study import FOLDER, evaluate_scenarios
    from railplan.views.console.output import open_console

    config = read_config(arguments)
    instance = read_instance(arguments, config.parameters, config.registry())
    plan = plan_source(arguments.plan, instance, arguments)
    tell_of_unused_timetables(arguments.plan)
    name = f"{instance.name}-scenarios"
    with output_folder(arguments, name, FOLDER.check) as folder:
        with redirect_stdout(sys.stderr), heartbeat(lambda: "evaluating"):  # what plugins print is no result
            study = evaluate_scenarios(instance, plan, arguments.scenarios, config)
        for notice in study.notices:
            notify(notice)
        files = "scenarios.csv, loads.csv, losers.csv, a result folder for each scenario"
        output, show = Output(name, study.save, files, "its report"), partial(print_study, study, open_console())
        return FAILED if save_and_show(output, folder, arguments, study.summary(), show).troubles else 0
