"""A result as tables of its lines and its figures."""

from itertools import groupby
from operator import attrgetter

from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from railplan.core.kernel.assignment import Assignment
from railplan.core.result import Result
from railplan.formats.findings import counted
from railplan.views.analyses.headlines import headlines
from railplan.views.analyses.line_table import line_rows
from railplan.views.console.output import ACCENT, BAD, open_console, plain, show, table
from railplan.views.wording import amount, percent, run_sentence, train_mix

MOST_LINES = 60
NARROW, WIDE = 70, 110  # columns


def print_result(result: Result, console: Console | None = None) -> None:
    """Print the lines, the figures and any broken rules on standard output."""
    console = console or open_console()
    blocks = [_lines(result.assignment, console), _figures(result)]
    if result.run is not None:
        blocks.append(plain(run_sentence(result.run), "dim"))
    if result.breaches:
        blocks.append(breaches(result))
    if console.is_terminal:
        console.line()
    show(console, *blocks)


def breaches(result: Result, name: str = "The plan") -> Group:
    heading = Text(f"{name} is infeasible:", f"bold {BAD}")
    return Group(heading, *(plain(f"  {breach.rule}: {breach.message}") for breach in result.breaches))


def _lines(assignment: Assignment, console: Console) -> RenderableType:
    instance, lines = assignment.instance, assignment.plan.lines
    numbers = ["Stops", "km", "Seats", "Load"] if console.width >= NARROW else ["Load"]
    rows = table(None, ["Line", "Route", "Trains"], numbers)
    if console.width >= WIDE:
        rows.add_column("Via", style="dim", no_wrap=True, max_width=console.width - WIDE + 15)
    decimals = 0 if assignment.line_km.max(initial=0) >= 100 else 1
    for row in line_rows(assignment)[:MOST_LINES]:
        cells = {
            "Line": row.line.id or "",
            "Route": row.ends,
            "Trains": train_mix(row.line.trains),
            "Stops": str(len(row.line.stops)),
            "km": f"{row.km:,.{decimals}f}",
            "Seats": amount(row.seats),
            "Load": percent(row.load_factor),
            "Via": row.via,
        }
        rows.add_row(*(plain(cells[str(column.header)]) for column in rows.columns))
    parts: list[RenderableType] = [plain(f"{instance.name}: {counted(len(lines), 'line')}", ACCENT), rows]
    if len(lines) > MOST_LINES:
        parts.append(Text(f"and {len(lines) - MOST_LINES:,} more; the result folder has them all", "dim"))
    return Group(*parts)


def _figures(result: Result) -> Columns:
    groups = []
    for name, rows in groupby(headlines(result), attrgetter("group")):
        grid = Table.grid(padding=(0, 2))
        grid.add_column()
        grid.add_column(justify="right")
        grid.add_row(Text(name, ACCENT))
        for row in rows:
            grid.add_row(plain(row.label), row.text, style="bold" if row.key == "profit" else "")
        groups.append(grid)
    return Columns(groups, padding=(1, 3))
