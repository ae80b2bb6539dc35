"""LinTim's files: rows of cells between semicolons, with comments after `#`."""

from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from pathlib import Path

from attrs import frozen

from railplan.core.errors import InputError
from railplan.formats.findings import Findings, quoted
from railplan.formats.limits import MAX_ROWS, MAX_TABLE_BYTES
from railplan.formats.spreadsheet import plain_number
from railplan.formats.tables.sheet import TOO_LARGE, Row, is_error
from railplan.formats.tables.text import lines_of, read_text


@frozen
class Layout:
    """A kind of file: the setting that names it, where it lies by default, and its columns."""

    setting: str
    path: str
    columns: str


STOPS = Layout("default_stops_file", "basis/Stop.giv", "stop-id; short-name; long-name; x-coordinate; y-coordinate")
PLACES = Layout("default_stops_coordinates_file", "basis/Stop.giv.geo", "stop-id; latitude; longitude")
EDGES = Layout(
    "default_edges_file", "basis/Edge.giv", "edge-id; left-stop-id; right-stop-id; length; lower-bound; upper-bound"
)
DEMAND = Layout("default_od_file", "basis/OD.giv", "left-stop-id; right-stop-id; customers")
CONCEPT = Layout("default_lines_file", "line-planning/Line-Concept.lin", "line-id; edge-order; edge-id; frequency")
POOL = Layout("default_pool_file", "basis/Pool.giv", "line-id; edge-order; edge-id")
POOL_COST = Layout("default_pool_cost_file", "basis/Pool-Cost.giv", "line-id; length; cost")
LOADS = Layout("default_loads_file", "basis/Load.giv", "edge-id; load; lower-frequency; upper-frequency")
HEADWAYS = Layout("default_headways_file", "basis/Headway.giv", "edge-id; headway")
EVENTS = Layout(
    "default_events_periodic_file",
    "timetabling/Events-periodic.giv",
    "event-id; type; stop-id; line-id; passengers; line-direction; line-freq-repetition",
)
ACTIVITIES = Layout(
    "default_activities_periodic_file",
    "timetabling/Activities-periodic.giv",
    "activity-id; type; tail-event-id; head-event-id; lower-bound; upper-bound; passengers",
)
TIMETABLE = Layout("default_timetable_periodic_file", "timetabling/Timetable-periodic.tim", "event-id; time")
CONFIG = "basis/Config.cnf"


class Word(str):
    """One of LinTim's own terms, which it writes in quotes."""


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def read_rows(path: Path, encoding: str | None, findings: Findings, limit: int = MAX_TABLE_BYTES) -> Iterator[Row]:
    text = read_text(path, encoding, findings, limit)
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: {TOO_LARGE}")
    for number, line in enumerate(lines_of(text), 1):
        if is_error(first := line.partition(";")[0].strip()):  # which would pass for a comment
            findings.problem(
                f"{path}, row {number}: {quoted(first)} is a spreadsheet's error. Mend the cell's formula."
            )
        cells = list(map(_unquoted, line.partition("#")[0].split(";")))
        while cells and not cells[-1]:
            cells.pop()
        if cells and not line.startswith('"#'):  # a spreadsheet quotes a comment that holds a semicolon
            yield Row(number, cells)


def read_records(path: Path, layout: Layout, encoding: str | None, findings: Findings) -> Iterator[Row]:
    """The rows that have all their cells, without a header that lacks its `#`."""
    width = layout.columns.count(";") + 1
    for index, row in enumerate(read_rows(path, encoding, findings)):
        if index == 0 and len(row.cells) >= width and all(cell[:1].isalpha() for cell in row.cells):
            continue
        if len(row.cells) >= width:
            yield row
        else:
            text = f"{path}, row {row.number}: the row must have {width} cells between semicolons: {layout.columns}."
            findings.problem(text, (path, "width"))


def number(text: str, name: str, *, signed: bool = False) -> float:
    """LinTim's numbers have a decimal point and no separators."""
    try:
        value = float(text)
    except ValueError:
        raise InputError(f"{name} is {quoted(text)}, which is not a number with a decimal point.") from None
    if not isfinite(value) or (value < 0 and not signed):
        raise InputError(f"{name} is {quoted(text)}, and must be {'finite' if signed else 'a number from 0'}.")
    return value


def whole(text: str, name: str) -> int:
    value = number(text, name)
    if not value.is_integer():
        raise InputError(f"{name} is {quoted(text)}, and must be a whole number.")
    return int(value)


def cell(value: object) -> str:
    """The format has no quoting, so the signs that it reserves become spaces."""
    if isinstance(value, Word):
        return f'"{value}"'
    if isinstance(value, float):
        return plain_number(value)
    return " ".join(str(value).translate(str.maketrans(';#"', "   ")).split())


def write_records(folder: Path, layout: Layout, rows: Iterable[Sequence[object]]) -> None:
    (folder / layout.path).parent.mkdir(exist_ok=True)
    with (folder / layout.path).open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"# {layout.columns}\n")
        file.writelines("; ".join(map(cell, row)) + "\n" for row in rows)
