"""Give the lines of a result their minutes, or solve an instance of TimPassLib.

Ctrl-C ends the search and writes the best timetable so far. After a crash, --start goes on from the output folder.
If there is no timetable, it writes the nearest one, says why, and exits with 3.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli import INFEASIBLE
from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.instance_options import notify
from railplan.cli.output_options import add_output_options, output_folder
from railplan.cli.searching import add_search_options, search_and_deliver, settings_of, watched

if TYPE_CHECKING:
    from railplan.plugins.config import Config
    from railplan.timetable.model.library import LibraryTimetable

SHOWN_ACTIVITIES = 20


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="RESULT", help="a folder that solve or evaluate wrote, or one of TimPassLib")
    add_search_options(
        parser, "TIMETABLE", "a result folder or a timetable file to start from", "by size, 60 for Switzerland"
    )
    add_config_options(parser, "timetable")
    add_output_options(parser)


def is_timpasslib(source: str) -> bool:
    from railplan.formats.tables.files import in_any_case

    return not Path(source, "plan.json").exists() and any(
        in_any_case(Path(source, name)).is_file() for name in ("Events.csv", "Activities.csv")
    )


def print_library_timetable(timetable: LibraryTimetable, *, as_json: bool, out: Path | None = None) -> int:
    """Gives the exit status."""
    from railplan.formats.findings import printable
    from railplan.views.wording import run_sentence

    total, broken, run = timetable.total_travel_time, timetable.broken, timetable.run
    if as_json:
        figures = {"total_travel_time": total, "feasible": not broken, "breaches": broken, "out": out and str(out)}
        print(
            json.dumps(
                figures | {key: getattr(run, key) for key in ("seed", "workers", "seconds", "candidates") if run}
            )
        )
    else:
        print(printable(f"{timetable.instance.network.name}: total travel time {total:,.12g}"))
        print(*([run_sentence(run)] if run else []), *map(printable, broken[:SHOWN_ACTIVITIES]), sep="\n")
    if broken:
        print(
            f"railplan: the timetable is infeasible. Activities that last too long: {len(broken):,}.", file=sys.stderr
        )
    return INFEASIBLE if broken else 0


def _solve_timpasslib(arguments: argparse.Namespace, config: Config) -> int:
    from railplan.api.timetable import solve_timpasslib
    from railplan.core.errors import InputError
    from railplan.formats.timpasslib import TIMETABLE

    with output_folder(arguments, Path(arguments.source).resolve().name, is_result=False) as folder:
        path = folder / TIMETABLE.path
        is_resumed = arguments.start and Path(arguments.start).resolve() in (folder.resolve(), path.resolve())
        if path.exists() and not (arguments.force or is_resumed):
            raise InputError(f"{path} exists already. Go on from it with --start, or replace it with --force.")
        with watched() as watching, watching.progress() as progress:
            timetable = solve_timpasslib(
                arguments.source,
                config,
                start=arguments.start,
                progress=progress,
                checkpoint=folder,
                **settings_of(arguments),
            )
    for notice in timetable.run.notices if timetable.run else ():
        notify(notice)
    print(f"Wrote {path}", file=sys.stderr)
    return print_library_timetable(timetable, as_json=arguments.json, out=folder)


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.timetable import find_timetable
    from railplan.plugins.presets import FOR_TIMETABLES
    from railplan.running.timetabling.given import stored_lines

    arguments.preset = arguments.preset or FOR_TIMETABLES
    config = read_config(arguments)
    if is_timpasslib(arguments.source):
        return _solve_timpasslib(arguments, config)
    result = stored_lines(arguments.source)
    return search_and_deliver(
        arguments,
        result.instance,
        lambda **own: find_timetable(result, config, start=arguments.start, **own),
        with_timetable=True,
    )
