"""Write an installable plugin package with a working move, a config and a test."""

import argparse
import shlex
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="of the package and its move, such as my-move")
    parser.add_argument("--out", metavar="DIR", type=Path, help="a new or empty folder (default: NAME)")
    parser.add_argument("--timetable", action="store_true", help="a move for timetables, not for lines")


def run(arguments: argparse.Namespace) -> int:
    from railplan.plugins.scaffold import trial_commands, write_package

    folder = arguments.out or Path(arguments.name)
    files = write_package(arguments.name, folder, for_timetables=arguments.timetable)
    print("Wrote", *(f"  {file}" for file in files), "", "Next, in the environment that has railplan:", sep="\n")
    print(f"  cd {shlex.quote(str(folder))}", "  pip install -e '.[test]'", "  pytest", sep="\n")
    print(*(f"  {command}" for command in trial_commands(for_timetables=arguments.timetable)), sep="\n")
    return 0
