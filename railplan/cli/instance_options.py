"""The flags that say how to read an instance and a plan."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.core.model.plan import Plan
    from railplan.formats.findings import Code
    from railplan.plugins.registry import Registry

_KEYS = (
    "format",
    "encoding",
    "decimal",
    "demand",
    "sheet",
    "codes",
    "columns",
    "where",
    "days",
    "origins",
    "mirror",
    "two_way",
    "date",
    "routes",
    "express_links",
    "window",
    "merge_stops",
    "merge",
    "fold",
    "fold_below",
    "intervals",
)


def add_instance_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the instance").add_argument
    add("--format", metavar="NAME", help="the reader to use (default: recognised from the files)")
    add("--encoding", metavar="NAME", help="of files that are not in Unicode, such as cp1252 or gb18030")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where a number such as 1,234 is ambiguous")
    add("--demand", metavar="FILE", help="a table of demand to use in place of the instance's")
    add("--sheet", metavar="NAME", help="the sheet, or the file of a zip, with the demand; a part of its name will do")
    add("--codes", metavar="FILE", help="a table of code and station, for demand that has station codes of its own")
    add("--columns", metavar="A,B,C", help="a list's origin, destination and passengers, by title or number from 1")
    add("--where", metavar="COLUMN=VALUE", action="append", help="read only these rows of a list; may be repeated")
    add("--days", choices=("mean", "sum"), help="what to take of a list that has several days or dates")
    add("--origins", choices=("rows", "columns"), help="of a demand matrix (default: as its titles say, or else rows)")
    add("--no-mirror", dest="mirror", action="store_false", help="demand listed in one direction only is one-way")
    add("--two-way", action="store_true", help="make one-way links two-way; take the mean where directions differ")
    add("--date", metavar="YYYY-MM-DD", help="GTFS: the service day (default: the busiest weekday)")
    add("--routes", metavar="A,B", type=_names, help="GTFS: the routes to read, by id or name (default: all rail)")
    add("--express-links", action="store_true", help="GTFS: give trains that skip stations links of their own")
    add("--window", metavar="07:00-09:00", help="take this part of the day of a feed, and of demand that has hours")
    add("--no-merge", dest="merge_stops", action="store_false", help="GTFS: merge stops only by parent_station")
    add("--merge", metavar="A=B", action="append", help="GTFS: make these stops one station; may be repeated")
    add("--fold", action="store_true", help="GTFS: give the trains of rare stop patterns to the nearest main ones")
    add("--fold-below", metavar="N", type=int, help="GTFS: fold the patterns with fewer than N trains each way")
    add("--intervals", metavar="30,60", type=minutes, help="GTFS: fold, and round the lines to these headways")


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def minutes(text: str) -> list[float]:
    return list(map(float, _names(text)))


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


def offer_codes(codes: Sequence[Code]) -> None:
    """Write the guesses for labels that match no station, for the user to correct."""
    from railplan.formats.native.codes import write_codes

    if not codes:
        return
    try:
        path = write_codes(codes, Path())
    except OSError as error:
        notify(f"A table of codes could not be written here: {error.strerror}.")
        return
    guessed, unknown = (sum(bool(code.note) and bool(code.station) == kind for code in codes) for kind in (True, False))
    notify(f"Wrote {path}, with {guessed} guessed and {unknown} unknown. Correct it, and then give --codes {path}.")


def read_instance(
    arguments: argparse.Namespace, parameters: Mapping[str, Any] | None = None, registry: Registry | None = None
) -> Instance:
    """The instance that `arguments.instance` names. Its notices go to standard error."""
    from railplan.formats.findings import InputProblems
    from railplan.formats.loading import load

    try:
        instance = load(arguments.instance, plugins=registry or (), parameters=parameters, **reader_options(arguments))
    except InputProblems as error:
        offer_codes(error.codes)
        raise
    for notice in instance.notices:
        notify(notice)
    return instance


def read_plan(source: str, instance: Instance, arguments: argparse.Namespace) -> Plan:
    from railplan.formats.loading import load_plan

    options = {key: getattr(arguments, key, None) for key in ("route_set", "encoding")}
    return load_plan(source, instance, notify=notify, **options)
