"""Show how passengers travel between two stations.

Without stations, list the pairs that are served worst and the busiest transfer stations.
"""

import argparse
import json
from pathlib import Path

from railplan.cli.plan_source import tell_of_unused_timetables
from railplan.core.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT", type=Path, help="a folder that solve or evaluate wrote")
    parser.add_argument("origin", metavar="ORIGIN", nargs="?", help="a station's id or name")
    parser.add_argument("destination", metavar="DESTINATION", nargs="?")
    parser.add_argument("--period", metavar="NAME", help="of a day (default: the busiest for a journey, else all)")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def run(arguments: argparse.Namespace) -> int:
    from railplan.views.analyses.journeys import journey_between, rankings_summary
    from railplan.views.analyses.sources import as_result
    from railplan.views.console.journeys import print_journey, print_rankings
    from railplan.views.console.output import open_console

    if arguments.origin is not None and arguments.destination is None:
        raise InputError("Give a destination after the origin.")
    assignment = as_result(arguments.result).assignment
    journey = None
    if arguments.origin is not None:
        journey = journey_between(assignment, arguments.origin, arguments.destination, arguments.period)
    elif arguments.period is not None:
        period = assignment.instance.period_named(arguments.period)
        assignment = assignment.periods[period]
    tell_of_unused_timetables(arguments.result)
    if arguments.json:
        print(json.dumps(journey.summary() if journey else rankings_summary(assignment)))
    elif journey:
        print_journey(journey, open_console())
    else:
        print_rankings(assignment, open_console())
    return 0
