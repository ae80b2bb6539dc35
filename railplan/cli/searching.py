"""What the commands that search have in common: their flags, their display, and what a signal does."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from railplan.cli.heartbeat import heartbeat
from railplan.cli.output_options import deliver, output_folder, result_guard

if TYPE_CHECKING:
    from railplan.api.result import Result
    from railplan.core.model.instance import Instance
    from railplan.core.model.parameters import Parameters
    from railplan.core.record import Progress

STAGES_WITHOUT_PROGRESS = ("compiling", "starting", "checking", "polishing", "bounding")


def add_search_options(
    parser: argparse.ArgumentParser, start: str, start_help: str, usual: str
) -> argparse._ArgumentGroup:
    search = parser.add_argument_group("search")
    search.add_argument("--start", metavar=start, help=start_help)
    search.add_argument("--seed", metavar="N", type=int, help="of the random numbers (default: 0)")
    search.add_argument("--time-limit", metavar="SECONDS", type=float, help=f"default: {usual}")
    search.add_argument("--iterations", metavar="N", type=int, help="for each worker; such a run repeats exactly")
    search.add_argument("--workers", metavar="N", type=int, help="processes that search together (default: all cores)")
    return search


def settings_of(arguments: argparse.Namespace) -> dict[str, Any]:
    return {key: getattr(arguments, key) for key in ("seed", "time_limit", "iterations", "workers")}


class Watching:
    def __init__(self) -> None:
        self._stage: str | None = None

    def on_signal(self) -> None:
        """A signal aborts a run that has not begun. After the search, it must not cost the result."""
        if self._stage is None:
            raise KeyboardInterrupt

    def _unseen_stage(self) -> str | None:
        """A terminal has the live display. A log gets lines as the search advances, but none in the other stages."""
        return self._stage if self._stage in STAGES_WITHOUT_PROGRESS and not sys.stderr.isatty() else None

    @contextmanager
    def progress(self, parameters: Parameters | None = None) -> Iterator[Callable[[Progress], None]]:
        from attrs import evolve

        from railplan.views.console.progress import show_progress
        from railplan.views.wording import objective_label

        # What plugins print is no result, so it goes to standard error.
        with show_progress() as show, redirect_stdout(sys.stderr), heartbeat(self._unseen_stage):

            def progress(now: Progress) -> None:
                self._stage = now.stage
                show(evolve(now, objective=objective_label(now.objective, parameters)))

            yield progress


@contextmanager
def watched() -> Iterator[Watching]:
    from railplan.running.signals import on_first_signal

    watching = Watching()
    with on_first_signal(watching.on_signal):
        yield watching


def search_and_deliver(
    arguments: argparse.Namespace, instance: Instance, search: Callable[..., Result], *, with_timetable: bool
) -> int:
    """`search` takes the settings, `progress` and `checkpoint`. What a search that fails has found is written too."""
    from railplan.api.result import Result
    from railplan.core.errors import RailplanError

    guard = result_guard(with_timetable=with_timetable)
    with output_folder(arguments, instance.name, guard) as folder, watched() as watching:
        try:
            with watching.progress(instance.parameters) as progress:
                result = search(progress=progress, checkpoint=folder, **settings_of(arguments))
        except RailplanError as error:
            if isinstance(error.result, Result):
                deliver(error.result, folder, arguments, instance.notices)
            raise
        return deliver(result, folder, arguments, instance.notices)
