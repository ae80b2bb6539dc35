"""The flags that say how to read an instance and a plan."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.core.model.plan import Plan
    from railplan.plugins.registry import Registry

_KEYS = (
    "format",
    "encoding",
    "decimal",
    "demand",
    "sheet",
    "codes",
    "origins",
    "mirror",
    "two_way",
    "date",
    "routes",
    "express_links",
    "window",
    "merge_stops",
)


def add_instance_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the instance").add_argument
    add("--format", metavar="NAME", help="the reader to use (default: recognised from the files)")
    add("--encoding", metavar="NAME", help="of files that are not in Unicode, such as cp1252 or gb18030")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where a number such as 1,234 is ambiguous")
    add("--demand", metavar="FILE", help="a table of demand to use in place of the instance's")
    add("--sheet", metavar="NAME", help="the workbook's sheet that holds the demand; a part of its name will do")
    add("--codes", metavar="FILE", help="a table of code and station, for demand that has station codes of its own")
    add("--origins", choices=("rows", "columns"), help="of a demand matrix (default: as its titles say, or else rows)")
    add("--no-mirror", dest="mirror", action="store_false", help="demand listed in one direction only is one-way")
    add("--two-way", action="store_true", help="make one-way links two-way; take the mean where directions differ")
    add("--date", metavar="YYYY-MM-DD", help="GTFS: the service day (default: the busiest)")
    add("--routes", metavar="A,B", type=_names, help="GTFS: the routes to read, by id or name (default: all rail)")
    add("--express-links", action="store_true", help="GTFS: give trains that skip stations links of their own")
    add("--window", metavar="07:00-09:00", help="take this part of the day of a feed, and of demand that has hours")
    add("--no-merge", dest="merge_stops", action="store_false", help="GTFS: merge stops only by parent_station")


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def add_parameter_option(parser: argparse.ArgumentParser) -> None:
    """For the commands that take no config."""
    text = "change a model parameter, such as transfer_min=10; may be repeated"
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help=text)


def add_plan_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--route-set", metavar="NAME", help="which set to take from a file of several route sets")


def reader_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags as keywords of `load`."""
    return {key: getattr(arguments, key, None) for key in _KEYS}


def notify(notice: str) -> None:
    from railplan.formats.findings import printable

    print(f"railplan: notice: {printable(notice)}", file=sys.stderr)


def read_instance(
    arguments: argparse.Namespace, parameters: Mapping[str, Any] | None = None, registry: Registry | None = None
) -> Instance:
    """The instance that `arguments.instance` names. Its notices go to standard error."""
    from railplan.formats.loading import load

    instance = load(arguments.instance, plugins=registry or (), parameters=parameters, **reader_options(arguments))
    for notice in instance.notices:
        notify(notice)
    return instance


def read_plan(source: str, instance: Instance, arguments: argparse.Namespace) -> Plan:
    from railplan.formats.loading import load_plan

    options = {key: getattr(arguments, key, None) for key in ("route_set", "encoding")}
    return load_plan(source, instance, notify=notify, **options)
