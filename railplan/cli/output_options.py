"""The flags that say where a result goes."""

from __future__ import annotations

import argparse
import errno
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from railplan.cli import FAILED, INFEASIBLE
from railplan.cli.heartbeat import heartbeat
from railplan.cli.instance_options import notify
from railplan.streams import silence

if TYPE_CHECKING:
    from railplan.api.rescue import Saved
    from railplan.api.result import Result

READER_HAS_GONE = (errno.EPIPE, errno.EIO, errno.EINVAL)  # a closed pipe, a hung-up terminal, a closed pipe on Windows


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="DIR", type=Path, help="the result folder (default: a new one in results/)")
    group.add_argument("--force", action="store_true", help="replace files in --out that are not a railplan result")
    group.add_argument("--json", action="store_true", help="print the figures as one JSON object")


@contextmanager
def output_folder(
    arguments: argparse.Namespace, name: str, *, with_timetable: bool = False, is_result: bool = True
) -> Iterator[Path]:
    """The folder for the result, checked before any work is done. A new one is removed again if it stays empty."""
    from railplan.formats.result_folder import RESULTS, check_replaceable, check_writable, new_result_folder

    if arguments.out:
        check_writable(arguments.out)
        if is_result and not arguments.force:
            check_replaceable(arguments.out, with_timetable=with_timetable)
        yield arguments.out
        return
    check_writable(RESULTS / "probe")
    had_results, folder = RESULTS.exists(), new_result_folder(name)
    try:
        yield folder
    finally:
        with suppress(OSError):
            folder.rmdir()
            if not had_results:
                RESULTS.rmdir()


def _print(result: Result, saved: Saved, *, as_json: bool) -> None:
    """The figures. If the result could not be saved whole, its lines are printed too, in the form of a plan file."""
    from railplan.formats.plans.stored import line_records
    from railplan.views.console.summary import print_result

    document = result.summary() | {"out": saved.folder and str(saved.folder)}
    if not saved.is_whole:
        document["lines"] = line_records(result.plan, result.instance)
    try:
        if as_json or not saved.is_whole:
            print(json.dumps(document))
        else:
            print_result(result)
        sys.stdout.flush()
    except SystemExit:  # how rich answers a closed pipe
        silence(sys.stdout)
    except OSError as error:
        silence(sys.stdout)
        if error.errno not in READER_HAS_GONE:
            raise


def _verdict(result: Result) -> str:
    """On a result that is infeasible."""
    from railplan.core.record import TIMETABLE_RULE

    rules, run = (
        list(dict.fromkeys(breach.rule for breach in result.breaches)),
        result.timetable and result.timetable.run,
    )
    if rules != [TIMETABLE_RULE]:
        verdict = "the plan is infeasible" if result.run is None else "found no plan that meets the rules"
        return f"{verdict}. Broken: {', '.join(rules)}."
    if not run:
        return "the timetable is infeasible."
    if run.stopped_by in ("interrupt", "error"):
        return "the search was stopped before it had found a timetable."
    return "found no timetable, and wrote the nearest one. After a change to the railway's files, run `evaluate` again."


def deliver(result: Result, folder: Path, arguments: argparse.Namespace, known_notices: tuple[str, ...]) -> int:
    """Write and print a result, and give the exit status."""
    from railplan.api.rescue import save_somewhere
    from railplan.formats.findings import printable
    from railplan.running.signals import on_first_signal

    def say(text: str) -> None:
        print(printable(text), file=sys.stderr)

    timetable_run = result.timetable and result.timetable.run
    runs = [run for run in (result.run, timetable_run) if run]
    for notice in (*result.instance.notices, *(notice for run in runs for notice in run.notices)):
        if notice not in known_notices:
            notify(notice)
    # The result is all that a signal waits for.
    with on_first_signal(lambda: None), heartbeat(lambda: "writing the result"):
        saved = save_somewhere(result, folder, force=arguments.force)
    try:
        _print(result, saved, as_json=arguments.json)
    finally:
        for trouble in saved.troubles:
            say(f"railplan: error: {trouble}")
        if saved.folder:
            say(f"Wrote {saved.folder}: {saved.files}")
    if not saved.is_whole:
        say("The plan is printed on standard output. Saved as a .json file, it is a plan for `railplan evaluate`.")
    if not result.feasible:
        say(f"railplan: {_verdict(result)}")
        if arguments.json:
            for breach in result.breaches:
                say(f"  {breach.rule}: {breach.message}")
    if saved.troubles:
        return FAILED
    return 0 if result.feasible else INFEASIBLE
