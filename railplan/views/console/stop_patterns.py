"""The stop-pattern chart in characters."""

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.text import Text

from railplan.core.kernel.assignment import Assignment
from railplan.formats.findings import printable
from railplan.views.analyses.stop_patterns import PatternChart, PatternRow, pattern_charts
from railplan.views.console.output import ACCENT

MOST_ROWS, MOST_COLUMNS = 45, 30  # beyond these, a terminal shows too little of it at once
STEP = 3  # characters for a station
SIGNS = {"call": "●", "pass": "─", "elsewhere": "┄", "none": " "}
IN_ASCII = str.maketrans("●─┄│", "o-.|")


def stop_patterns(assignment: Assignment, console: Console) -> RenderableType | None:
    """None if every line calls everywhere, or if the chart does not fit the console."""
    lines = assignment.plan.lines
    if not any(line.passes for line in lines) or len(lines) > MOST_ROWS:
        return None
    charts = pattern_charts(assignment.plan, range(len(lines)), MOST_COLUMNS)
    signs = IN_ASCII if console.options.ascii_only else {}
    rows = [row for chart in charts for row in _chart(assignment, chart, signs)]
    if len(rows) > MOST_ROWS or max(row.cell_len for row in rows) > console.width:
        return None
    key = "  ● calls  ─ passes"
    if any("elsewhere" in row.marks for chart in charts for row in chart.rows):
        key += "  ┄ takes another route"
    return Group(Text.assemble(("Stop patterns", ACCENT), (key.translate(signs), "dim")), *rows)


def _chart(assignment: Assignment, chart: PatternChart, signs: dict[int, int]) -> list[Text]:
    """The names form a staircase above their columns."""
    ids = [printable(assignment.plan.lines[row.line].id or "") for row in chart.rows]
    margin, guide = max(map(cell_len, ids)) + 2, "│".translate(signs).ljust(STEP)
    heads = [
        Text.assemble(" " * margin, (guide * column, "dim"), name)
        for column, name in enumerate(chart.names(assignment.instance))
    ]
    return heads + [
        Text.assemble((name, "bold"), " " * (margin - cell_len(name)), _strip(row).translate(signs))
        for name, row in zip(ids, chart.rows, strict=True)
    ]


def _strip(row: PatternRow) -> str:
    strip = " " * STEP * row.first
    for column in range(row.first, row.last):
        between = SIGNS["elsewhere" if "elsewhere" in row.marks[column : column + 2] else "pass"]
        strip += SIGNS[row.marks[column]] + between * (STEP - 1)
    return strip + SIGNS["call"]
