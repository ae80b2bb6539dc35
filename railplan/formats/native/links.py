"""The table of links."""

import re
from functools import partial

from railplan.core.model.instance import Link, Station
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted
from railplan.formats.tables.columns import (
    FROM,
    HEADWAY,
    LENGTH,
    TIME,
    TO,
    TRACKS,
    Column,
    has_total_word,
    is_total,
    normal,
    title_words,
)
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet, is_error
from railplan.formats.tables.table import Table

_CLOCK = re.compile(r"(?:0 days )?(\d{1,3}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", re.ASCII)
_TRACK_WORDS = {"": 2, "single": 1, "double": 2, "triple": 3, "quadruple": 4}


def is_total_row(table: Table, row: Row, draft: Draft, first: Column, second: Column) -> bool:
    """Whether the row sums the others, in place of naming two stations."""
    ends = [text for column in (first, second) if (text := table.cell(row, column))]
    label = ends[0] if len(ends) == 1 else row.cells[0] if not ends else ""
    if not (is_total(label) or has_total_word(label)) or draft.directory.matches(label):
        return False
    draft.findings.notice(f"{table.sheet.place(row)} was skipped as a total.", (table.sheet.label, "total"))
    return True


def _name_stations(table: Table, rows: list[Row], draft: Draft) -> None:
    spellings: dict[str, str] = {}
    for row in rows:
        for text in (table.cell(row, FROM), table.cell(row, TO)):
            if not text or text in draft.directory.ids or is_error(text):
                continue
            if similar := draft.directory.matches(text):
                known = quoted(draft.directory.stations[similar[0]].id)
                draft.findings.notice(f"{table.sheet.place(row)}: {quoted(text)} was taken for {known}.", "spelling")
            else:
                draft.add_station(Station(str(text)), table.sheet.place(row))
                if (twin := spellings.setdefault(normal(text), text)) != text:
                    names = f"{quoted(text)} and {quoted(twin)}"
                    draft.findings.notice(f"{table.sheet.place(row)}: {names} were taken as two stations.")


def _size(table: Table, row: Row, column: Column, numbers: Numbers) -> float | None:
    text = table.cell(row, column)
    if column is not LENGTH and (clock := _CLOCK.fullmatch(text)) and re.search("[1-9]", text):
        return int(clock[1]) * 60 + int(clock[2]) + float(clock[3].replace(",", ".")) / 60
    return table.number(row, column, partial(numbers.amount, positive=True)) if text else None


def _tracks(table: Table, row: Row) -> int:
    text = table.cell(row, TRACKS)
    if whole := re.fullmatch(r"([1-9]\d?)([.,]0{1,2})?", text):
        return int(whole[1])
    if text.casefold() not in _TRACK_WORDS:
        advice = "Write 1 for single track, 2 for double track and so on, or give the column another title."
        table.problem(row, f"tracks is {quoted(text)}. {advice}", "tracks")
    return _TRACK_WORDS.get(text.casefold(), 2)


def read_links(sheet: Sheet, draft: Draft) -> None:
    """Where the draft has no stations, the links name them."""
    table = Table(sheet, (FROM, TO, LENGTH, TIME, TRACKS, HEADWAY), [(FROM,), (TO,), (LENGTH, TIME)], draft.findings)
    for title in table.titles.cells:
        if "capacity" in (words := title_words(title)) or {"max", "trains"} <= words:
            rules = "max_link_trains_per_hour and max_link_trains"
            draft.findings.notice(f"{sheet.label}: {quoted(title)} limits nothing. Only the rules {rules} do.")
    rows = [row for row in table.rows if not is_total_row(table, row, draft, FROM, TO)]
    if not draft.directory.stations:
        _name_stations(table, rows, draft)
    numbers = Numbers(table.cells(LENGTH, TIME, HEADWAY), sheet.decimal, draft.options.decimal)
    sizes = [column for column in (LENGTH, TIME) if column in table.places]
    for row in rows:
        a, b = (draft.station(table.cell(row, end), sheet.label, row.number) for end in (FROM, TO))
        empty = [column.name for column in sizes if not table.cell(row, column)]
        if len(empty) == len(sizes):
            table.problem(row, f"{' and '.join(empty)} {'is' if len(empty) == 1 else 'are'} missing.")
        elif empty:
            text = f"{sheet.place(row)}: {empty[0]} is empty, and follows from speed_kmh."
            draft.findings.notice(text, (sheet.label, empty[0]))
        length, time, headway = (_size(table, row, column, numbers) for column in (LENGTH, TIME, HEADWAY))
        tracks = _tracks(table, row)
        if a is not None and b is not None:
            draft.add_link(Link(a, b, length, time, tracks, headway), sheet.place(row))
