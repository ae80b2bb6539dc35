"""The progress of a search, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live

from railplan.core.record import Progress
from railplan.formats.findings import counted, printable
from railplan.views.console.dashboard import Dashboard, stage_label
from railplan.views.console.output import open_console
from railplan.views.wording import amount, duration, objective_label

PLAIN_STEPS = 4  # without a terminal, a line for each such part of the run


class PlainLog:
    """A line when a stage first begins, and one for each quarter of the run."""

    def __init__(self, console: Console) -> None:
        self.console = console
        self.stages: set[str] = set()
        self.step = 0

    def __call__(self, progress: Progress) -> None:
        step = min(int(progress.fraction * PLAIN_STEPS), PLAIN_STEPS - 1)
        if progress.stage in self.stages and step <= self.step:
            return
        self.stages.add(progress.stage)
        self.step = max(step, self.step)
        parts = [f"{duration(progress.seconds)} {stage_label(progress.stage)}"]
        if progress.best is not None:
            parts.append(f"best {objective_label(progress.objective)} {amount(progress.best)}")
        if progress.candidates:
            parts.append(counted(progress.candidates, "candidate"))
        self.console.out(printable(f"railplan: {', '.join(parts)}"))


@contextmanager
def show_progress(console: Console | None = None) -> Iterator[Callable[[Progress], None]]:
    """Give the `progress` callable for `solve`: a live display on a terminal, and a few plain lines elsewhere."""
    console = console or open_console(stderr=True)
    if not console.is_terminal or console.is_dumb_terminal:
        yield PlainLog(console)
        return
    dashboard = Dashboard(time.monotonic)
    live = Live(dashboard, console=console, refresh_per_second=4, redirect_stdout=False)

    def update(progress: Progress) -> None:
        dashboard.update(progress)
        live.start(refresh=True)  # only now, so that a mistake in the input shows no empty display

    ending = "stopped"
    try:
        yield update
        ending = "done"
    finally:
        dashboard.finish(ending)
        live.stop()
