"""Write a result as CSV tables, a workbook, GeoJSON, a LinTim data set, a GTFS feed or a Netzgrafik."""

import argparse
import sys
from pathlib import Path

from railplan.cli.instance_options import notify


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT", type=Path, help="a result folder")
    parser.add_argument("target", metavar="TARGET", type=Path, help="a folder, or a .xlsx, .geojson or .zip file")
    parser.add_argument(
        "--to", "--format", metavar="FORMAT", help="csv, xlsx, geojson, lintim, gtfs or netzgrafik (default: by suffix)"
    )
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="an option of the format, such as timezone=Europe/Athens; `railplan plugins FORMAT` lists them",
    )
    parser.add_argument(
        "--period", metavar="NAME", help="of a day (default: all, or the busiest if the format holds only one)"
    )
    parser.add_argument("--force", action="store_true", help="replace files that are there")


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.export import export
    from railplan.plugins.config.overrides import parse_assignments

    options = parse_assignments(arguments.set)
    how = {"options": options, "period": arguments.period, "force": arguments.force}
    target = export(arguments.result, arguments.target, arguments.to, notify=notify, **how)
    print(f"Wrote {target}", file=sys.stderr)
    return 0
