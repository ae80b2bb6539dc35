"""The command line. It only parses arguments; each command calls a public function."""

import argparse
import errno
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr
from importlib import import_module

from railplan import __version__
from railplan.core.errors import InputError, RailplanError
from railplan.quick_start import import_igraph_without_plotting
from railplan.streams import forgiving, prepare_streams, silence

# Each module has `configure(parser)` and `run(arguments) -> exit status`. Its docstring is its help.
COMMANDS = (
    "solve",
    "evaluate",
    "timetable",
    "front",
    "scenarios",
    "bound",
    "check",
    "convert",
    "export",
    "report",
    "route",
    "diff",
    "compare",
    "plugins",
    "preset",
    "new-plugin",
)

FAILED, MISTAKE, INFEASIBLE, INTERRUPTED = 1, 2, 3, 130
DISK_FAULTS = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT, errno.EIO)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="railplan", description="Plan railway lines, trains and passenger routes.")
    parser.add_argument("--version", action="version", version=f"railplan {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"railplan.cli.{name.replace('-', '_')}")
        text = module.__doc__ or ""
        command = commands.add_parser(name, help=text.partition("\n")[0], description=text, allow_abbrev=False)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    prepare_streams()
    with redirect_stderr(forgiving(sys.stderr)):
        return _run(build_parser().parse_args(argv))


def _run(arguments: argparse.Namespace) -> int:
    try:
        import_igraph_without_plotting()
        return int(arguments.run(arguments))
    except BrokenPipeError:
        silence(sys.stdout)
        return FAILED
    except (RailplanError, OSError) as error:
        if os.environ.get("RAILPLAN_DEBUG"):
            raise
        from railplan.formats.findings import printable

        print("railplan: error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        is_mistake = isinstance(error, InputError) or (isinstance(error, OSError) and error.errno not in DISK_FAULTS)
        return MISTAKE if is_mistake else FAILED
    except KeyboardInterrupt:
        print("railplan: interrupted", file=sys.stderr)
        return INTERRUPTED
