"""The table of stations."""

import re
from functools import partial

from railplan.core.model.instance import Station
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted
from railplan.formats.tables.columns import CHANGE, ID, LAT, LON, LOOP, NAME, NO, RANK, TERMINAL, YES, Column, X, Y
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet, is_error
from railplan.formats.tables.table import Table

_DEGREES = {LAT: 90, LON: 180}


def _coordinates(table: Table, row: Row, numbers: Numbers, first: Column, second: Column) -> list[float | None]:
    given = [column for column in (first, second) if table.cell(row, column)]
    if len(given) == 1:
        table.problem(row, f"{first.name} and {second.name} must be given together.", first.name)
    if len(given) < 2:
        return [None, None]
    values = [table.number(row, column, partial(numbers.signed, small=column in _DEGREES)) for column in given]
    for column, value in zip(given, values, strict=True):
        if value is not None and column in _DEGREES and abs(value) > _DEGREES[column]:
            advice = "Are lat and lon swapped? Coordinates on a plane go in columns x and y."
            table.problem(row, f"{column.name} is {value:g}, beyond {_DEGREES[column]} degrees. {advice}", "degrees")
    return values


def _flag(table: Table, row: Row, column: Column, blank: bool) -> bool:
    text = table.cell(row, column)
    if text.casefold() not in YES + NO:
        table.problem(row, f"{column.name} is {quoted(text)}. Write 1 or 0, or yes or no.")
    return text.casefold() in YES if text else blank


def _blank_is_yes(table: Table, column: Column) -> bool:
    """An empty cell means no in a column that only ticks stations, and otherwise yes."""
    marks = {text.casefold() for text in table.cells(column)}
    ticks_only = len(marks) > 1 and marks <= set(YES)
    if "" in marks and len(marks) > 1:
        meaning = "may not" if ticks_only else "may"
        what = f"lines {meaning} end" if column is TERMINAL else f"trains {meaning} cross"
        table.findings.notice(f"{table.sheet.label}: {what} at a station whose {column.name} cell is empty.")
    return not ticks_only


def _rank(table: Table, row: Row) -> int:
    text = table.cell(row, RANK)
    if whole := re.fullmatch(r"([+-]?\d{1,9})([.,]0{1,2})?", text):
        return int(whole[1])
    if text:
        advice = "Write a whole number, higher for a more important station, or give the column another title."
        table.problem(row, f"rank is {quoted(text)}. {advice}", "rank")
    return 1


def read_stations(sheet: Sheet, draft: Draft) -> None:
    table = Table(sheet, (ID, NAME, LAT, LON, X, Y, TERMINAL, RANK, LOOP, CHANGE), [(ID, NAME)], draft.findings)
    draft.require_size(len(table.rows), sheet.label)
    numbers = Numbers(table.cells(LAT, LON, X, Y), sheet.decimal, draft.options.decimal)
    minutes = Numbers(table.cells(CHANGE), sheet.decimal, draft.options.decimal)
    key = ID if ID in table.places else NAME
    blanks = {column: _blank_is_yes(table, column) for column in (TERMINAL, LOOP)}
    for row in table.rows:
        lat, lon = _coordinates(table, row, numbers, LAT, LON)
        x, y = _coordinates(table, row, numbers, X, Y)
        name = str(table.cell(row, NAME)) if key is ID else None
        terminal, loop = (_flag(table, row, column, blank) for column, blank in blanks.items())
        rank, change = _rank(table, row), table.number(row, CHANGE, minutes.amount) if table.cell(row, CHANGE) else None
        station = Station(str(table.cell(row, key)), name or None, lat, lon, x, y, terminal, rank, loop, change)
        if errors := [text for text in (station.id, station.label) if is_error(text)]:
            table.problem(row, f"{quoted(errors[0])} is a spreadsheet's error, and no station. Mend its formula.")
        if is_error(station.id):
            continue
        if station.id:
            draft.add_station(station, sheet.place(row))
        else:
            table.problem(row, f"the station has no {key.name}.")
