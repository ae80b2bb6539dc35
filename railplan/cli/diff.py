"""Compare two plans: their figures, their lines, and the pairs that gain and lose."""

import argparse
import json
from pathlib import Path

from railplan.cli.plan_source import tell_of_unused_timetables


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "before",
        metavar="BEFORE",
        type=Path,
        nargs="?",
        help="a result folder or a plan file (default: the given start, or today's lines, or the search's own start)",
    )
    parser.add_argument("after", metavar="AFTER", type=Path, help="a folder that solve or evaluate wrote")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def run(arguments: argparse.Namespace) -> int:
    from railplan.views.analyses.difference import diff
    from railplan.views.console.changes import print_difference
    from railplan.views.console.output import open_console

    difference = diff(arguments.before, arguments.after)
    tell_of_unused_timetables(arguments.before, arguments.after)
    if arguments.json:
        print(json.dumps(difference.summary()))
    else:
        print_difference(difference, open_console())
    return 0
