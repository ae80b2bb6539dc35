"""Write any instance as a native folder."""

import argparse
import sys
from pathlib import Path

from railplan.cli.instance_options import add_instance_options, add_parameter_option, read_instance


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a folder, a file or a bundled example")
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="where to write it")
    parser.add_argument("--force", action="store_true", help="replace files that are there")
    add_parameter_option(parser)
    add_instance_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from railplan.formats.loading import convert
    from railplan.plugins.config.overrides import parse_assignments

    instance = read_instance(arguments, parse_assignments(arguments.set))
    print(f"Wrote {convert(instance, arguments.folder, force=arguments.force)}", file=sys.stderr)
    return 0
