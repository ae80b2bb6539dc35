"""Give the lines of a result their minutes, or solve an instance of TimPassLib.

Ctrl-C ends the search and writes the best timetable so far. After a crash, --start goes on from the output folder.
If there is no timetable, it writes the nearest one, says why, and exits with 3.
"""

from __future__ import annotations

import argparse
import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from railplan.cli import FAILED, INFEASIBLE
from railplan.cli.config_options import add_config_options, read_config
from railplan.cli.instance_options import notify
from railplan.cli.output_options import add_output_options, output_folder, save_and_show, say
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


def _figures(timetable: LibraryTimetable) -> dict[str, Any]:
    broken, run = timetable.broken, timetable.run
    figures = {"total_travel_time": timetable.total_travel_time, "feasible": not broken, "breaches": broken}
    return figures | {key: getattr(run, key) for key in ("seed", "workers", "seconds", "candidates") if run}


def _print(timetable: LibraryTimetable) -> None:
    from railplan.formats.findings import printable
    from railplan.views.wording import run_sentence

    total, run = timetable.total_travel_time, timetable.run
    print(printable(f"{timetable.instance.network.name}: total travel time {total:,.12g}"))
    print(*([run_sentence(run)] if run else []), *map(printable, timetable.broken[:SHOWN_ACTIVITIES]), sep="\n")


def _status(timetable: LibraryTimetable) -> int:
    if broken := timetable.broken:
        say(f"railplan: the timetable is infeasible. Activities that last too long: {len(broken):,}.")
    return INFEASIBLE if broken else 0


def print_library_timetable(timetable: LibraryTimetable, *, as_json: bool) -> int:
    """Gives the exit status."""
    if as_json:
        print(json.dumps(_figures(timetable) | {"out": None}))
    else:
        _print(timetable)
    return _status(timetable)


def _deliver(timetable: LibraryTimetable, folder: Path, arguments: argparse.Namespace) -> int:
    from railplan.api.rescue import Output
    from railplan.formats.timpasslib import TIMETABLE, write_library_times

    for notice in timetable.run.notices if timetable.run else ():
        notify(notice)
    instance, times = timetable.instance, timetable.times
    output = Output(instance.network.name, lambda own, **_: write_library_times(own, instance, times), TIMETABLE.path)
    unsaved = {"times": dict(zip(instance.event_ids, times.tolist(), strict=True))}
    saved = save_and_show(output, folder, arguments, _figures(timetable), partial(_print, timetable), lambda: unsaved)
    return FAILED if saved.troubles else _status(timetable)


def _solve_timpasslib(arguments: argparse.Namespace, config: Config) -> int:
    from railplan.api.timetable import solve_timpasslib
    from railplan.core.errors import InputError, RailplanError
    from railplan.formats.timpasslib import TIMETABLE
    from railplan.timetable.model.library import LibraryTimetable

    def guard(folder: Path, *, force: bool) -> None:
        path = folder / TIMETABLE.path
        is_resumed = arguments.start and Path(arguments.start).resolve() in (folder.resolve(), path.resolve())
        if path.exists() and not (force or is_resumed):
            raise InputError(f"{path} exists already. Go on from it with --start, or replace it with --force.")

    how = {"start": arguments.start} | settings_of(arguments)
    with output_folder(arguments, Path(arguments.source).resolve().name, guard) as folder, watched() as watching:
        try:
            with watching.progress() as progress:
                timetable = solve_timpasslib(arguments.source, config, progress=progress, checkpoint=folder, **how)
        except RailplanError as error:
            if isinstance(error.result, LibraryTimetable):
                _deliver(error.result, folder, arguments)
            raise
        return _deliver(timetable, folder, arguments)


def run(arguments: argparse.Namespace) -> int:
    from railplan.api.timetable import find_timetable
    from railplan.plugins.presets import FOR_TIMETABLES
    from railplan.running.timetabling.given import stored_lines

    arguments.preset = arguments.preset or FOR_TIMETABLES
    config = read_config(arguments)
    if is_timpasslib(arguments.source):
        return _solve_timpasslib(arguments, config)
    result = stored_lines(arguments.source, notify)
    return search_and_deliver(
        arguments,
        result.instance,
        lambda **own: find_timetable(result, config, start=arguments.start, **own),
        with_timetable=True,
    )
