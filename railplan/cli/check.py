"""List all problems of an instance, and what was understood.

Exits with 2 if there are problems.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from railplan.cli import MISTAKE
from railplan.cli.instance_options import add_instance_options, add_parameter_option, reader_options

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a folder, a file or a bundled example")
    parser.add_argument("--json", action="store_true", help="print it all as one JSON object")
    add_parameter_option(parser)
    add_instance_options(parser)


def _understood(instance: Instance) -> Iterator[str]:
    from railplan.core.model.arrays import TICKS_PER_MINUTE
    from railplan.formats.findings import counted

    km, minutes, links = instance.link_km, instance.link_ticks / TICKS_PER_MINUTE, instance.links
    parameters = instance.parameters.to_table()
    located = sum(station.lat is not None or station.x is not None for station in instance.stations)
    terminals, parts = sum(s.terminal for s in instance.stations), len(instance.tracks.connected_components())
    yield f"{counted(instance.size, 'station')}: {located:,} with coordinates, {terminals:,} where lines may end"
    yield f"{counted(len(links), 'two-way link')} in {counted(parts, 'connected part')}, {km.sum():,.1f} km in all"
    for name, values, unit, derived in (
        ("Lengths", km, "km", sum(link.length_km is None for link in links)),
        ("Running times", minutes, "min", sum(link.time_min is None for link in links)),
    ):
        origin = f"; {derived:,} of them follow from speed_kmh" if derived else ""
        yield f"{name} from {values.min():,.4g} to {values.max():,.6g} {unit}{origin}"
    pairs = counted(int((instance.demand > 0).sum()), "ordered pair")
    yield f"Demand of {instance.passengers:,.10g} trips over {pairs}, {'' if instance.symmetric else 'a'}symmetric"
    if instance.baseline:
        yield f"{counted(len(instance.baseline.lines), 'line')} of today's plan"
    for name, keys in (
        {"Parameters": parameters} | {f"Train {k}": v for k, v in parameters.pop("trains").items()}
    ).items():
        yield f"{name}: {', '.join(f'{key} = {value}' for key, value in keys.items())}"


def run(arguments: argparse.Namespace) -> int:
    from railplan.formats.checking import check
    from railplan.formats.findings import counted, printable
    from railplan.plugins.config.overrides import parse_assignments

    found = check(arguments.instance, parameters=parse_assignments(arguments.set), **reader_options(arguments))
    if arguments.json:
        print(json.dumps(found.summary()))
    else:
        print(f"{counted(len(found.problems), 'problem')}:" if found.problems else "No problems.")
        sections = {
            "": found.problems,
            "Warnings:": found.warnings,
            f"Understood{', without the faulty rows' if found.problems else ''}:": (
                list(_understood(found.instance)) if found.instance else []
            ),
            "Assumed:": found.assumptions,
        }
        for title, items in sections.items():
            if items:
                print(*([f"\n{title}"] if title else []), *(f"  {printable(item)}" for item in items), sep="\n")
    return MISTAKE if found.problems else 0
