"""A result as tables of its lines and its figures."""

from itertools import groupby
from operator import attrgetter

from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from railplan.core.kernel.assignment import Assignment
from railplan.core.record import TIMETABLE_RULE
from railplan.core.result import Result
from railplan.formats.findings import counted
from railplan.views.analyses.advice import opening
from railplan.views.analyses.difference import own_difference
from railplan.views.analyses.headlines import KEY_OF_OBJECTIVE, WITH_TIME, Headline, footnotes, headlines
from railplan.views.analyses.line_table import line_rows
from railplan.views.analyses.sources import has_real_baseline
from railplan.views.console.advice import in_short, runners_up_table
from railplan.views.console.day import fits_by_period, lines_by_period, periods_table
from railplan.views.console.output import ACCENT, BAD, open_console, plain, show, table
from railplan.views.console.stop_patterns import stop_patterns
from railplan.views.wording import amount, percent, run_sentence, time_sentence, train_mix

MOST_CONFLICTS = 8
MOST_LINES, FIRST_LINES = 40, 25  # a longer table is cut to its first rows
NARROW, MEDIUM, WIDE = 70, 95, 110  # columns


def print_result(result: Result, console: Console | None = None) -> None:
    """Print the lines, the figures and any broken rules on standard output."""
    console = console or open_console()
    blocks = [_lines(result.assignment, console)]
    if result.assignment.periods:
        blocks.append(periods_table(result.assignment))
    if chart := stop_patterns(result.assignment, console):
        blocks.append(chart)
    notes = footnotes(result)
    if result.run is not None:
        notes += [run_sentence(result.run), *([time_sentence(result.run)] if result.run.plugins else [])]
    difference = own_difference(result) if has_real_baseline(result) else None
    paragraphs = opening(result, difference) if difference and (result.run or difference.changed_lines) else []
    notes = [note for note in notes if all(note not in text for _, text in paragraphs)]
    blocks += [_figures(result), Group(*(plain(note, "dim") for note in notes))]
    if difference and paragraphs:
        blocks.append(in_short(paragraphs, is_feasible=result.feasible))
        blocks += [runners_up_table(difference)] if result.runners_up else []
    if result.timetable:
        from railplan.views.console.timetable import timetable_blocks

        blocks += timetable_blocks(result, result.timetable)
    if result.run and result.run.speed_advice:
        blocks.append(Group(*map(plain, result.run.speed_advice)))
    if result.breaches:
        blocks.append(breaches(result))
    if console.is_terminal:
        console.line()
    show(console, *blocks)


def breaches(result: Result, name: str = "The plan") -> Group:
    heading = Text(f"{name} is infeasible:", f"bold {BAD}")
    conflicts = [breach for breach in result.breaches if breach.rule == TIMETABLE_RULE]
    shown = [breach for breach in result.breaches if breach.rule != TIMETABLE_RULE] + conflicts[:MOST_CONFLICTS]
    rows = [f"  {breach.rule}: {breach.message}" for breach in shown]
    if more := len(conflicts[MOST_CONFLICTS:]):
        rows.append(f"  The report and plan.json name {more:,} more.")
    return Group(heading, *map(plain, rows))


def figure_label(row: Headline) -> Text:
    return plain(f"  {row.label}" if row.is_part else row.label)


def _line_columns(assignment: Assignment, width: int) -> tuple[list[str], list[str]]:
    """The headings of the words and of the numbers that fit this width."""
    instance = assignment.instance
    if not instance.parameters.uses_service_model:
        return ["Line", "Route", "Trains"], ["Calls", "km", "Seats", "Load"] if width >= NARROW else ["Load"]
    if width < NARROW:
        return ["Line", "Route", "Runs"], ["Load"]
    service = ["Service"] if len(instance.services) > 1 else []
    if width < WIDE:
        trains = ["Trains"] if width >= MEDIUM and len(instance.parameters.trains) > 1 else []
        return ["Line", "Route", *service, "Runs", *trains], ["Calls", "Sets", "Load"]
    return ["Line", "Route", *service, "Runs", "Trains"], ["Calls", "km", "Minutes", "Sets", "Load"]


def _line_table(assignment: Assignment, shown: int, console: Console) -> RenderableType:
    instance = assignment.instance
    words, numbers = _line_columns(assignment, console.width)
    rows = table(None, words, [*numbers[:-1], "Fullest"] if assignment.periods else numbers)
    room_for_via = console.width - WIDE - (20 if instance.parameters.uses_service_model else 0)
    if room_for_via >= 0:
        rows.add_column("Via", style="dim", no_wrap=True, max_width=room_for_via + 15)
    decimals = 0 if assignment.line_km.max(initial=0) >= 100 else 1
    for row in line_rows(assignment)[:shown]:
        cells = {
            "Line": row.line.id or "",
            "Route": row.ends,
            "Service": row.service,
            "Runs": row.headway,
            "Trains": train_mix(row.line.trains),
            "Calls": row.calls,
            "km": f"{row.km:,.{decimals}f}",
            "Minutes": f"{row.minutes:,.0f}",
            "Sets": str(row.fleet),
            "Seats": amount(row.seats),
            "Load": percent(row.load_factor),
            "Fullest": percent(max(row.link_loads)),
            "Via": row.via,
        }
        rows.add_row(*(plain(cells[str(column.header)]) for column in rows.columns))
    return rows


def _lines(assignment: Assignment, console: Console) -> RenderableType:
    instance, lines = assignment.instance, assignment.plan.lines
    shown = len(lines) if len(lines) <= MOST_LINES else FIRST_LINES
    by_period = fits_by_period(assignment, console.width)
    rows = lines_by_period(assignment, shown) if by_period else _line_table(assignment, shown, console)
    parts: list[RenderableType] = [plain(f"{instance.name}: {counted(len(lines), 'line')}", ACCENT), rows]
    if shown < len(lines):
        parts.append(Text(f"and {len(lines) - shown:,} more; the result folder has them all", "dim"))
    return Group(*parts)


def _figures(result: Result) -> Columns:
    """Passengers' time stands below the money, in the same column."""
    grids: list[Table] = []
    for name, rows in groupby(headlines(result), attrgetter("group")):
        if name == WITH_TIME:
            grids[-1].add_row()
        else:
            grids.append(Table.grid(Column(), Column(justify="right"), padding=(0, 2)))
        grids[-1].add_row(Text(name, ACCENT))
        for row in rows:
            is_objective = row.key == KEY_OF_OBJECTIVE.get(result.objective, "value")
            grids[-1].add_row(figure_label(row), plain(row.text), style="bold" if is_objective else "")
    return Columns(grids, padding=(1, 3))
