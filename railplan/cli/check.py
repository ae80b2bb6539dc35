"""List all problems of an instance, and what was understood.

Of a GTFS feed it also compares the model's times with the timetable's. Exits with 2 if there are problems.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli import MISTAKE
from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.instance_options import add_instance_options, offer_codes, reader_options

if TYPE_CHECKING:
    from railplan.core.model.instance import Instance
    from railplan.formats.checking import Checkup


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="a folder, a file or a bundled example")
    parser.add_argument("--json", action="store_true", help="print it all as one JSON object")
    parser.add_argument("--draw", metavar="FILE", type=Path, help="draw the network as a .png, .svg or .pdf")
    parser.add_argument(
        "--write-rules", metavar="FILE", type=Path, help="write a config that keeps today's terminals and turns"
    )
    parser.add_argument("--force", action="store_true", help="replace these files if they are there")
    add_config_options(parser)
    add_instance_options(parser)


def _understood(instance: Instance) -> Iterator[str]:
    from railplan.core.model.arrays import TICKS_PER_MINUTE
    from railplan.formats.findings import counted
    from railplan.rules.line_count import part_time_lines

    km, minutes, links = instance.link_km, instance.link_ticks / TICKS_PER_MINUTE, instance.links
    parameters = instance.parameters.to_table()
    located = sum(station.lat is not None or station.x is not None for station in instance.stations)
    terminals, parts = sum(s.terminal for s in instance.stations), len(instance.tracks.connected_components())
    yield f"{counted(instance.size, 'station')}: {located:,} with coordinates, {terminals:,} where lines may end"
    yield f"{counted(len(links), 'two-way link')} in {counted(parts, 'connected part')}, {km.sum():,.1f} km in all"
    single, loopless = sum(link.tracks == 1 for link in links), sum(not own.loop for own in instance.stations)
    if single or loopless:
        yield f"{counted(single, 'link')} with single track, and {counted(loopless, 'station')} without a loop"
    for name, values, unit, derived in (
        ("Lengths", km, "km", sum(link.length_km is None for link in links)),
        ("Running times", minutes, "min", sum(link.time_min is None for link in links)),
    ):
        origin = f"; {derived:,} of them follow from speed_kmh" if derived else ""
        yield f"{name} from {values.min():,.4g} to {values.max():,.6g} {unit}{origin}"
    pairs = counted(int((instance.demand > 0).sum()), "ordered pair")
    is_symmetric = all(own.symmetric for own in (instance, *instance.periods.values()))
    yield f"Demand of {instance.passengers:,.10g} trips over {pairs}, {'' if is_symmetric else 'a'}symmetric"
    for period in instance.parameters.periods:
        trips = instance.periods[period.name].passengers
        hours = " and ".join(period.hours)
        yield f"Period {period.name}, {hours}: {trips:,.0f} trips, or {60 * trips / period.minutes:,.0f} an hour"
    if instance.baseline:
        lines = instance.baseline.lines
        passing = f", {count:,} of which pass stations" if (count := sum(bool(one.passes) for one in lines)) else ""
        part_time = part_time_lines(instance.baseline, instance)
        hours = f", {len(part_time):,} of them for only part of the day" if part_time else ""
        yield f"{counted(len(lines), 'line')} of today's plan{passing}{hours}"
    parameters.pop("periods", None)
    tables = {f"Train {name}": keys for name, keys in parameters.pop("trains").items()}
    tables |= {f"Service {name}": keys for name, keys in parameters.pop("services", {}).items()}
    tables |= {"Timetable": parameters.pop("timetable")} if "timetable" in parameters else {}
    for name, keys in ({"Parameters": parameters} | tables).items():
        yield f"{name}: {', '.join(f'{key} = {value}' for key, value in keys.items()) or 'calls everywhere'}"


def _checked(arguments: argparse.Namespace) -> Checkup:
    """The instance under the config's parameters. Rules that do not fit it are problems too."""
    from attrs import evolve

    from railplan.core.errors import InputError
    from railplan.formats.checking import Checkup, check
    from railplan.running.setup import problem_of, with_own_rules

    try:
        config = read_config(arguments)
    except InputError as error:
        return Checkup((str(error),), None, ())
    options = reader_options(arguments)
    found = check(arguments.instance, parameters=config.parameters, plugins=config.registry(), **options)
    if found.instance and found.instance.passengers and not found.problems:
        try:
            return evolve(found, problems=tuple(problem_of(*with_own_rules(found.instance, config)).conflicts()))
        except InputError as error:
            return evolve(found, problems=(str(error),))
    return found


def _print(found: Checkup) -> None:
    from railplan.formats.checking import timetable_sections
    from railplan.formats.findings import counted, printable

    warnings = found.warnings
    if found.problems:
        print(f"{counted(len(found.problems), 'problem')}:")
    else:
        print(f"No problems, but {counted(len(warnings), 'warning')}." if warnings else "No problems.")
    sections: dict[str, Sequence[str]] = {
        "": found.problems,
        "Warnings:": warnings,
        f"Understood{', without the faulty rows' if found.problems else ''}:": (
            list(_understood(found.instance)) if found.instance else []
        ),
        **timetable_sections(found.instance),
        "Assumed:": found.assumptions,
    }
    for title, items in sections.items():
        if items:
            print(*([f"\n{title}"] if title else []), *(f"  {printable(item)}" for item in items), sep="\n")


def _write(instance: Instance, arguments: argparse.Namespace) -> None:
    if arguments.draw:
        from railplan.views.plots.understood import save_understood

        save_understood(instance, arguments.draw)
        print(f"Wrote {arguments.draw}", file=sys.stderr)
    if arguments.write_rules:
        from railplan.formats.gtfs.rules import write_rules

        write_rules(instance, arguments.write_rules)
        print(f"Wrote {arguments.write_rules}", file=sys.stderr)


def run(arguments: argparse.Namespace) -> int:
    from railplan.formats.loading import require_free

    for target in filter(None, (arguments.draw, arguments.write_rules)):
        require_free(target, arguments.force)
    found = _checked(arguments)
    if arguments.json:
        print(json.dumps(found.summary()))
    else:
        _print(found)
    sys.stdout.flush()
    offer_codes(found.codes)
    if found.instance:
        _write(found.instance, arguments)
    return MISTAKE if found.problems else 0
