"""Make a stored result's report again, or compare it with another baseline."""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT", type=Path, help="a folder that solve or evaluate wrote")
    parser.add_argument(
        "--baseline",
        metavar="PLAN",
        type=Path,
        help="a result folder or a plan file (default: the given start, or today's lines, or the search's own start)",
    )
    parser.add_argument("--out", metavar="FILE", type=Path, help="where to write (default: RESULT/report.html)")
    parser.add_argument("--force", action="store_true", help="replace a page that is not a railplan report")


def run(arguments: argparse.Namespace) -> int:
    from railplan.views.report import write_report

    print(write_report(arguments.result, arguments.out, baseline=arguments.baseline, force=arguments.force))
    return 0
