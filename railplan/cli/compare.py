"""Run search variants × instances × seeds from a TOML file, and compare them.

Finished runs are stored, so the same command resumes an experiment. Plugin files that it names are run.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli import FAILED

if TYPE_CHECKING:
    from railplan.experiments.runs import Run


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("experiment", metavar="EXPERIMENT", type=Path, help="a TOML file")
    parser.add_argument("--out", metavar="DIR", type=Path, help="where runs are stored (default: results/EXPERIMENT)")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", type=int, help="runs at a time (default: as many as the cores allow)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    parser.add_argument("--json", action="store_true", help="print the tables as one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from railplan.experiments import compare
    from railplan.experiments.tables import name_of, number, print_comparison
    from railplan.formats.findings import printable
    from railplan.views.console.output import open_console

    def say(text: str) -> None:
        print(printable(text), file=sys.stderr)

    def ended(run: Run, done: int, total: int) -> None:
        outcome = f"{run.figures['objective']} {number(run.value)}" if run.status == "feasible" else run.status
        say(f"[{done}/{total}] {name_of(run)}: {outcome}")

    comparison = compare(
        arguments.experiment, arguments.out, jobs=arguments.jobs, scheduler=arguments.scheduler, progress=ended
    )
    for notice in comparison.notices:
        say(f"railplan: notice: {notice}")
    if arguments.json:
        print(json.dumps(comparison.summary()))
    else:
        print_comparison(comparison, open_console())
    reused = sum(run.reused for run in comparison.runs)
    say(f"Wrote {comparison.folder}: runs.csv and plots/. Reused {reused} of {len(comparison.runs)} runs.")
    for failure in comparison.failures:
        say(f"railplan: error: {name_of(failure)}: {failure.error}")
    return FAILED if comparison.failures else 0
