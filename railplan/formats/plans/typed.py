"""A plan typed by hand, one line a row: as plain text, or as a table with a header."""

import re
from contextlib import suppress
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.directory import Directory
from railplan.formats.findings import Findings
from railplan.formats.plans.lines import Lines
from railplan.formats.plans.typed_line import (
    add_typed,
    could_be_station,
    split_details,
    split_id,
    split_service,
    split_stations,
    spread,
    trains_of,
)
from railplan.formats.plans.typed_table import PlanTable, find_plan_header
from railplan.formats.tables.delimited import parse_delimited
from railplan.formats.tables.sheet import Row, Sheet, is_error, tidy
from railplan.formats.tables.text import lines_of

_MAX_ROWS, _MAX_CHARACTERS, _TITLE_ROWS = 20_000, 50_000, 5


class _Typed(NamedTuple):
    place: str
    name: str | None
    stations: list[str]
    details: str  # the service and the trains


def _parse(row: Row, place: str, directory: Directory) -> _Typed:
    if len(row.cells) > 1:
        return _Typed(place, None, list(filter(None, row.cells)), "")
    if len(row.cells[0]) > _MAX_CHARACTERS:
        raise InputError(f"{place}: the row is too long. The limit is {_MAX_CHARACTERS:,} characters.")
    name, text = split_id(row.cells[0], directory)
    text, details = split_details(text, directory)
    return _Typed(place, name, split_stations(text, directory), details)


def _read_rows(sheet: Sheet, lines: Lines) -> None:
    directory, findings = lines.directory, lines.findings
    rows = [_parse(row, sheet.place(row), directory) for row in sheet.rows]
    rows = [
        typed
        for row, typed in zip(sheet.rows, rows, strict=True)
        if not row.cells[0].startswith("#") or directory.matches(typed.stations[0]) or is_error(typed.stations[0])
    ]
    for _ in range(min(len(rows) - 1, _TITLE_ROWS)):
        if any(could_be_station(word, directory) for word in re.split(r"[\t,;]", ",".join(rows[0].stations))):
            break
        findings.notice(f"{rows.pop(0).place} names no station, and was skipped as a title.", "title")
    if rows and all(
        row.name is None and len(row.stations) > 1 and not could_be_station(row.stations[0], directory) for row in rows
    ):
        findings.notice(f"{sheet.label}: the first cell of each row is no station, and was taken as the line's id.")
        rows = [
            _Typed(place, str(first), spread(rest, directory), details) for place, _, (first, *rest), details in rows
        ]
    for place, name, stations, details in rows:
        with findings.collecting(place):
            service, trains = split_service(details, lines.instance.services)
            add_typed(lines, place, name, stations, trains_of(trains, service, lines), service)


def read_typed_sheet(sheet: Sheet, instance: Instance, findings: Findings) -> Plan:
    if len(sheet.rows) > _MAX_ROWS:
        raise InputError(f"{sheet.label} has {len(sheet.rows):,} rows, and the limit for a plan is {_MAX_ROWS:,}.")
    lines = Lines(instance, findings)
    if (header := find_plan_header(sheet, lines.directory)) is None:
        _read_rows(sheet, lines)
    else:
        PlanTable(sheet, header, lines).read()
    return lines.plan


def read_typed_text(text: str, label: str, instance: Instance, findings: Findings) -> Plan:
    """Without a header, each row may have its own separator."""
    sheet = Sheet.of(label, ((number, [tidy(line.strip(",;\t "))]) for number, line in enumerate(lines_of(text), 1)))
    with suppress(InputError):
        table = parse_delimited(text, label)
        one_cell_each = all(len(row.cells) == 1 for row in table.rows)
        if one_cell_each or find_plan_header(table, Directory(instance.stations)) is not None:
            sheet = table
    return read_typed_sheet(sheet, instance, findings)
