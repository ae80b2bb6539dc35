"""Run search variants × instances × seeds from a TOML file, and compare them.

Finished runs are stored, so the same command resumes an experiment. Plugin files that it names are run.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli import FAILED
from railplan.cli.output_options import say

if TYPE_CHECKING:
    from railplan.experiments.runs import Run


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("experiment", metavar="EXPERIMENT", type=Path, help="a TOML file")
    parser.add_argument("--out", metavar="DIR", type=Path, help="where runs are stored (default: results/EXPERIMENT)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=int, help="runs at a time (default: as many as the cores allow)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    parser.add_argument("--force", action="store_true", help="replace files in --out that compare did not write")
    parser.add_argument("--json", action="store_true", help="print the tables as one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from railplan.core.errors import RailplanError
    from railplan.experiments import compare
    from railplan.experiments.comparison import Comparison
    from railplan.experiments.tables import name_of, number, print_comparison
    from railplan.views.console.output import open_console

    def ended(run: Run, done: int, total: int) -> None:
        outcome = f"{run.figures['objective']} {number(run.value)}" if run.status == "feasible" else run.status
        say(f"[{done}/{total}] {name_of(run)}: {outcome}")

    how, trouble = {key: getattr(arguments, key) for key in ("jobs", "scheduler", "force")}, None
    try:
        comparison = compare(arguments.experiment, arguments.out, progress=ended, **how)
    except RailplanError as error:
        if not isinstance(error.result, Comparison):
            raise
        comparison, trouble = error.result, error
    for notice in comparison.notices:
        say(f"railplan: notice: {notice}")
    if arguments.json:
        print(json.dumps(comparison.summary()))
    else:
        print_comparison(comparison, open_console())
    if trouble:
        raise trouble
    reused = sum(run.reused for run in comparison.runs)
    say(f"Wrote {comparison.folder}: runs.csv and plots/. Reused {reused} of {len(comparison.runs)} runs.")
    for failure in comparison.failures:
        say(f"railplan: error: {name_of(failure)}: {failure.error}")
    return FAILED if comparison.failures else 0
