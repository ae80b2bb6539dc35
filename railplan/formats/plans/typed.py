"""A plan typed by hand, one line a row: as plain text, or as a table with a header."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.directory import Directory
from railplan.formats.findings import Findings, quoted, some
from railplan.formats.plans.lines import Lines
from railplan.formats.plans.typed_line import (
    could_be_station,
    parse_trains,
    passed_station,
    split_details,
    split_id,
    split_service,
    split_stations,
)
from railplan.formats.tables.columns import Column, is_total, normal
from railplan.formats.tables.delimited import parse_delimited
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet, tidy
from railplan.formats.tables.table import HEADER_ROWS, without_remarks
from railplan.formats.tables.text import lines_of

_LINE = Column("line", "id line_id", "name line_name route route_id")
_STATIONS = Column("stations", "stops path station_1 stop_1", "route")
_TRAINS = Column("trains", "frequency")
_SERVICE = Column("service")
_PASSES = Column("passes", "passed skips skipped")
_MAX_ROWS, _MAX_CHARACTERS, _TITLE_ROWS = 20_000, 50_000, 5


class _Typed(NamedTuple):
    place: str
    name: str | None
    stations: list[str]
    details: str  # the service and the trains


def _best(titles: Sequence[str], column: Column, taken: int | None = None) -> int | None:
    found = [(match, place) for place, title in enumerate(titles) if place != taken and (match := column.match(title))]
    return min(found)[1] if found else None


def _header(sheet: Sheet, directory: Directory) -> int | None:
    for index, row in enumerate(sheet.rows[:HEADER_ROWS]):
        if _best(row.cells, _STATIONS) is not None and not any(map(directory.matches, row.cells)):
            return index
    return None


def _count(text: str, kind: str) -> int:
    try:
        count = Numbers([text]).amount(text)
    except InputError:
        count = math.nan
    if not count.is_integer():
        raise InputError(f"the number of {kind} trains is {quoted(text)}, and must be a whole number from 0.")
    return int(count)


def _trains(text: str, service: str | None, lines: Lines) -> dict[str, int]:
    """A bare number will do where the line's service has one type of train."""
    instance = lines.instance
    allowed = instance.services[lines.service(service or instance.parameters.services[0].name)].types
    return parse_trains(text, allowed if text.strip().isdigit() else [kind.name for kind in instance.parameters.trains])


def _add(
    lines: Lines,
    place: str,
    name: str | None,
    stations: list[str],
    trains: dict[str, int],
    service: str | None,
    passes: Sequence[str] = (),
) -> None:
    marked = [passed_station(station, lines.directory) for station in stations]
    path = [passed or station for station, passed in zip(stations, marked, strict=True)]
    lines.add(path, trains or None, name, place, service, [*passes, *filter(None, marked)])


def _train_columns(titles: Sequence[str], taken: Sequence[int | None], lines: Lines) -> dict[str, int]:
    """The place of each train type's column."""
    places = {}
    for place, title in enumerate(titles):
        if title.startswith("trains."):  # of any type, so that an unknown one is an error
            places[title.removeprefix("trains.")] = place
        elif place not in taken:
            for name in (kind.name for kind in lines.instance.parameters.trains):
                if normal(title) in map(normal, (name, f"trains{name}", f"{name}trains")):
                    places[name] = place
    return places


def _read_table(sheet: Sheet, header: int, lines: Lines) -> None:
    """The stations share a cell, or have one each from their title to the next other title."""
    titles, directory = sheet.rows[header].cells, lines.directory
    first = _best(titles, _STATIONS) or 0
    name, trains, service, passes = known = [_best(titles, one, first) for one in (_LINE, _TRAINS, _SERVICE, _PASSES)]
    others = [place for place, title in enumerate(titles) if not re.fullmatch(r"((stop|station)?\d+)?", normal(title))]
    end = next((place for place in others if place > first), None)
    counts = _train_columns(titles, (first, name, service, passes), lines)
    if unused := [quoted(titles[p]) for p in others if p not in (first, *known, *counts.values())]:
        lines.findings.notice(f"{sheet.label}: columns not used: {some(unused)}.")
    for row in without_remarks(sheet, header, lines.findings):
        stations = _spread(list(filter(None, row.cells[first:end])), directory)
        if not stations and is_total(row.cells[0]):
            continue
        with lines.findings.collecting(sheet.place(row)):
            if end is not None and len(row.cells) > len(titles):
                raise InputError("there are more cells than titles. Put the list of stations in quotes.")
            named, passed = str(row.cell(service)) or None, row.cell(passes)
            given = {kind: _count(text, kind) for kind, place in counts.items() if (text := row.cell(place))}
            given = given or _trains(row.cell(trains), named, lines)
            listed = [passed] if directory.matches(passed) else split_stations(passed, directory)
            listed = [station for station in listed if station.strip("-–—") or directory.matches(station)]
            _add(lines, sheet.place(row), str(row.cell(name)) or None, stations, given, named, listed)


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
        if not row.cells[0].startswith("#") or directory.matches(typed.stations[0])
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
            _Typed(place, str(first), _spread(rest, directory), details) for place, _, (first, *rest), details in rows
        ]
    for place, name, stations, details in rows:
        with findings.collecting(place):
            service, trains = split_service(details, lines.instance.services)
            _add(lines, place, name, stations, _trains(trains, service, lines), service)


def _spread(cells: list[str], directory: Directory) -> list[str]:
    return split_stations(cells[0], directory) if len(cells) == 1 else cells


def read_typed_sheet(sheet: Sheet, instance: Instance, findings: Findings) -> Plan:
    if len(sheet.rows) > _MAX_ROWS:
        raise InputError(f"{sheet.label} has {len(sheet.rows):,} rows, and the limit for a plan is {_MAX_ROWS:,}.")
    lines = Lines(instance, findings)
    if (header := _header(sheet, lines.directory)) is None:
        _read_rows(sheet, lines)
    else:
        _read_table(sheet, header, lines)
    return lines.plan


def read_typed_text(text: str, label: str, instance: Instance, findings: Findings) -> Plan:
    """Without a header, each row may have its own separator."""
    sheet = Sheet.of(label, ((number, [tidy(line.strip(",;\t "))]) for number, line in enumerate(lines_of(text), 1)))
    with suppress(InputError):
        table = parse_delimited(text, label)
        one_cell_each = all(len(row.cells) == 1 for row in table.rows)
        if one_cell_each or _header(table, Directory(instance.stations)) is not None:
            sheet = table
    return read_typed_sheet(sheet, instance, findings)
