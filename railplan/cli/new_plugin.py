"""Write an installable plugin package with a working move, a config and a test."""

import argparse
import shlex
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="of the package and its move, such as my-move")
    parser.add_argument("--out", metavar="DIR", type=Path, help="a new or empty folder (default: NAME)")


def run(arguments: argparse.Namespace) -> int:
    from railplan.plugins.scaffold import write_package

    folder = arguments.out or Path(arguments.name)
    files = write_package(arguments.name, folder)
    print("Wrote", *(f"  {file}" for file in files), "", "Next, in the environment that has railplan:", sep="\n")
    print(f"  cd {shlex.quote(str(folder))}", "  pip install -e '.[test]'", "  pytest", sep="\n")
    print("  railplan solve china-26-1 --config config.toml --time-limit 5")
    return 0
