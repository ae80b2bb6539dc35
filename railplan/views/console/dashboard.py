"""What the live display draws."""

from collections.abc import Callable, Sequence

from rich.console import Console, ConsoleOptions, RenderResult
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from railplan.core.record import Progress
from railplan.formats.findings import counted
from railplan.views.console.output import ACCENT, GOOD, plain, table
from railplan.views.wording import amount, duration, objective_label

MAX_WIDTH, NARROW = 100, 60  # columns
ROWS_ABOVE_MOVES = 11
KEPT_POINTS = 1000


def stage_label(stage: str) -> str:
    return "compiling (first run only)" if stage == "compiling" else stage


def sparkline(values: Sequence[float], width: int, levels: str) -> str:
    """The values from first to last in at most `width` characters."""
    count = min(width, len(values))
    shown = [values[(place + 1) * len(values) // count - 1] for place in range(count)]
    settled = shown[count // 10 :]  # or the first steep climb flattens all that follows
    low, high = min(settled, default=0), max(settled, default=0)
    if low == high:
        low, high = min(shown, default=0), max(shown, default=0)
    heights = (min(max((value - low) / (high - low or 1), 0), 1) for value in shown)
    return "".join(levels[round(height * (len(levels) - 1))] for height in heights)


class Dashboard:
    """The latest `Progress`, laid out for the terminal's size. Its clock runs on between updates."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.clock, self.updated = clock, clock()
        self.progress = Progress(stage="starting", objective="")
        self.trend: list[float] = []
        self.updates, self.stride = 0, 1
        self.search_began, self.rate = 0.0, 0.0
        self.ending: str | None = None
        self.spinner = Spinner("dots", style=GOOD)

    def update(self, progress: Progress) -> None:
        if progress.objective != self.progress.objective:
            self.trend, self.updates, self.stride = [], 0, 1
        if not progress.candidates:
            self.search_began = progress.seconds
        elif progress.candidates > self.progress.candidates:
            if progress.seconds > self.search_began:
                self.rate = progress.candidates / (progress.seconds - self.search_began)
            if progress.current is not None:
                self._remember(progress.current)
        self.progress, self.updated = progress, self.clock()

    def _remember(self, value: float) -> None:
        if self.updates % self.stride == 0:
            self.trend.append(value)
        self.updates += 1
        if len(self.trend) >= KEPT_POINTS:
            self.trend, self.stride = self.trend[::2], self.stride * 2

    def finish(self, ending: str) -> None:
        self.ending = ending

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width, progress = min(options.max_width, MAX_WIDTH), self.progress
        yield self._status(progress, width, options.ascii_only)
        if progress.candidates or progress.best is not None:
            yield Text()
            yield self._values(progress, width, options.ascii_only)
        room = options.size.height - ROWS_ABOVE_MOVES
        if progress.moves and room > 0:
            yield Text()
            yield _moves(progress, width, room)

    def _status(self, progress: Progress, width: int, ascii_only: bool) -> Table:
        waited = 0.0 if progress.stage == "compiling" else self.clock() - self.updated
        clock = duration(progress.seconds + waited)
        if progress.seconds_left is not None and not self.ending:
            clock += f", {duration(max(progress.seconds_left - waited, 0))} left"
        fraction = 1.0 if self.ending == "done" else min(progress.fraction, 1.0)
        stage = plain(self.ending or stage_label(progress.stage), ACCENT)
        if not self.ending and not ascii_only:
            stage = Text.assemble(str(self.spinner.render(self.clock())), " ", stage, style=GOOD)
        numbers = Text(f"{fraction:4.0%}  {clock}")
        bar_width = width - stage.cell_len - numbers.cell_len - 2
        bar = [ProgressBar(1, fraction, bar_width, complete_style=GOOD, finished_style=GOOD)] if bar_width > 4 else []
        row = Table.grid(padding=(0, 1))
        row.add_row(stage, *bar, numbers)
        return row

    def _values(self, progress: Progress, width: int, ascii_only: bool) -> Table:
        def value(number: float | None, style: str = "") -> Text:
            return Text("no feasible plan yet", "dim") if number is None else Text(amount(number), style)

        objective = objective_label(progress.objective)
        labels = [plain(text, "dim") for text in (f"Best {objective}", f"Current {objective}", "Trend", "Candidates")]
        speed = f"{self.rate:,.0f} a second"
        if width >= NARROW:
            speed += f", {progress.candidates:,} in all, {counted(progress.workers, 'worker')}"
        room = max(width - labels[1].cell_len - 2, 1)
        trend = Text(sparkline(self.trend, room, "_.-=^" if ascii_only else "▁▂▃▄▅▆▇█"), GOOD)
        cells = [value(progress.best, "bold"), Text("infeasible", "dim"), trend, Text(speed)]
        if progress.current is not None:
            cells[1] = value(progress.current)
        grid = Table.grid(padding=(0, 2))
        grid.add_column(no_wrap=True)
        grid.add_column(no_wrap=True)
        rows = list(zip(labels, cells, strict=True))
        for label, cell in rows if progress.objective else rows[-1:]:  # a front has no single objective to show
            grid.add_row(label, cell)
        return grid


def _moves(progress: Progress, width: int, room: int) -> Table:
    headers = ["Tried", "Accepted", "Improved"] if width >= NARROW else ["Tried", "Improved"]
    # A score that only estimates, as that of timetables does, credits no move with a new best.
    if width >= NARROW and any(stats.new_best for stats in progress.moves.values()):
        headers.append("New best")
    moves = table(None, ["Move"], headers)
    for name, stats in list(progress.moves.items())[:room]:
        counts = {
            "Tried": stats.tried,
            "Accepted": stats.accepted,
            "Improved": stats.improved,
            "New best": stats.new_best,
        }
        moves.add_row(plain(name), *(f"{counts[header]:,}" for header in headers))
    if len(progress.moves) > room:
        moves.add_row(Text(f"+{len(progress.moves) - room} more", "dim"))
    return moves
