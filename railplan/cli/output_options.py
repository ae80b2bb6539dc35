"""The flags that say where a result goes."""

from __future__ import annotations

import argparse
import errno
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from railplan.cli import FAILED, INFEASIBLE
from railplan.cli.heartbeat import heartbeat
from railplan.cli.instance_options import notify
from railplan.streams import silence

if TYPE_CHECKING:
    from railplan.api.rescue import Output, Saved
    from railplan.api.result import Result

READER_HAS_GONE = (errno.EPIPE, errno.EIO, errno.EINVAL)  # a closed pipe, a hung-up terminal, a closed pipe on Windows


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--out", metavar="DIR", type=Path, help="the result folder (default: a new one in results/)")
    group.add_argument("--force", action="store_true", help="replace files in --out that are not a railplan result")
    group.add_argument("--json", action="store_true", help="print the figures as one JSON object")


class Guard(Protocol):
    def __call__(self, folder: Path, /, *, force: bool) -> None:
        """Raise `InputError` if writing there would replace a user's files."""


def result_guard(*, with_timetable: bool = False) -> Guard:
    from railplan.formats.result_folder import check_replaceable

    return lambda folder, *, force: None if force else check_replaceable(folder, with_timetable=with_timetable)


@contextmanager
def output_folder(arguments: argparse.Namespace, name: str, guard: Guard) -> Iterator[Path]:
    """The folder to write to, checked before any work is done. A new one is removed again if it stays empty."""
    from railplan.formats.result_folder import RESULTS, check_writable, new_result_folder

    if folder := arguments.out:
        check_writable(folder)
        guard(folder, force=arguments.force)
        made = [] if folder.exists() else [folder]
    else:
        check_writable(RESULTS / "probe")
        made = [] if RESULTS.exists() else [RESULTS]
        made.insert(0, folder := new_result_folder(name))
    try:
        yield folder
    finally:
        with suppress(OSError):
            for empty in made:
                empty.rmdir()


def say(text: str) -> None:
    from railplan.formats.findings import printable

    print(printable(text), file=sys.stderr)


def _print(show: Callable[[], object]) -> None:
    try:
        show()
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
    if result.timetable and not any(period.faults for period in result.timetable.periods.values()):
        return "found no timetable that meets the limits and wishes, and wrote the nearest one."
    return "found no timetable, and wrote the nearest one. If you change the railway's files, run `evaluate` again."


def save_and_show(
    output: Output,
    folder: Path,
    arguments: argparse.Namespace,
    summary: dict[str, Any],
    show: Callable[[], object],
    unsaved: Callable[[], dict[str, Any]] = dict,
) -> Saved:
    """Write an output wherever that can be done, and print it. If it cannot, `unsaved` joins its JSON summary."""
    from railplan.api.rescue import save_somewhere
    from railplan.running.signals import on_first_signal

    # The files are all that a signal waits for.
    with on_first_signal(lambda: None), heartbeat(lambda: "writing the result"):
        saved = save_somewhere(output, folder, force=arguments.force)
    document = summary | {"out": saved.folder and str(saved.folder)} | ({} if saved.is_whole else unsaved())
    try:
        _print(show if saved.is_whole and not arguments.json else lambda: print(json.dumps(document)))
    finally:
        for trouble in saved.troubles:
            say(f"railplan: error: {trouble}")
        if saved.folder:
            say(f"Wrote {saved.folder}: {saved.files}")
    return saved


def deliver(result: Result, folder: Path, arguments: argparse.Namespace, known_notices: tuple[str, ...]) -> int:
    """Write and print a result, and give the exit status."""
    from railplan.api.rescue import Output
    from railplan.formats.plans.stored import line_records
    from railplan.formats.result_folder import runner_up_folder, save_checkpoint
    from railplan.views.analyses.headlines import closures_since_today
    from railplan.views.console.summary import print_result

    instance, plan, summary = result.instance, result.plan, result.summary()
    runs = [run for run in (result.run, result.timetable and result.timetable.run) if run]
    for notice in (*instance.notices, *(notice for run in runs for notice in run.notices)):
        if notice not in known_notices:
            notify(notice)
    for closure in closures_since_today(result):
        notify(closure)
    files = "plan.json, timetable.csv, routes.csv" if result.timetable else "plan.json, routes.csv"
    folders = "".join(f"{runner_up_folder(n + 1)}, " for n in range(len(result.runners_up)))
    output = Output(
        instance.name,
        result.save,
        folders + files,
        "report.html",
        lambda own: save_checkpoint(own, plan, instance, summary),
    )
    show = partial(print_result, result)
    saved = save_and_show(output, folder, arguments, summary, show, lambda: {"lines": line_records(plan, instance)})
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
