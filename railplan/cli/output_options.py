"""The flags that say where a result goes."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli import INFEASIBLE
from railplan.cli.instance_options import notify

if TYPE_CHECKING:
    from railplan.api.result import Result


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="DIR", type=Path, help="the result folder (default: a new one in results/)")
    group.add_argument("--json", action="store_true", help="print the figures as one JSON object")


def check_output(arguments: argparse.Namespace) -> None:
    from railplan.formats.result_folder import check_writable

    check_writable(arguments.out or Path("results", "probe"))


def _unused_folder(name: str) -> Path:
    from itertools import count

    stem = "".join(letter if letter.isalnum() or letter in "-_" else "-" for letter in name)[:80] or "plan"
    folders = (Path("results", stem if number == 1 else f"{stem}.{number}") for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def deliver(result: Result, arguments: argparse.Namespace, known_notices: tuple[str, ...]) -> int:
    """Write and print a result, and give the exit status."""
    from railplan.formats.findings import printable
    from railplan.running.signals import on_first_signal
    from railplan.views.console.summary import print_result

    for notice in result.instance.notices:
        if notice not in known_notices:
            notify(notice)
    with on_first_signal(lambda: None):  # the result is all that an interrupt waits for
        folder = result.save(arguments.out or _unused_folder(result.instance.name))
    if arguments.json:
        print(json.dumps(result.summary() | {"out": str(folder)}))
    else:
        print_result(result)
    print(f"Wrote {folder}: plan.json, routes.csv and report.html", file=sys.stderr)
    if result.feasible:
        return 0
    verdict = "the plan is infeasible" if result.run is None else "found no plan that meets the rules"
    print(f"railplan: {verdict}. Broken: {', '.join(dict.fromkeys(b.rule for b in result.breaches))}.", file=sys.stderr)
    if arguments.json:
        for breach in result.breaches:
            print(printable(f"  {breach.rule}: {breach.message}"), file=sys.stderr)
    return INFEASIBLE
