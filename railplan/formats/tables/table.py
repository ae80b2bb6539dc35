"""A sheet whose header has been found."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import takewhile

from railplan.core.errors import InputError, suggest
from railplan.formats.findings import Findings, quoted, some
from railplan.formats.tables.columns import Column, normal
from railplan.formats.tables.numbers import AmbiguousNumber
from railplan.formats.tables.sheet import Row, Sheet

HEADER_ROWS = 30  # a header is sought this far down
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)")
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,'’\s]*([eE][+-]?\d+)?")
Needs = Sequence[Sequence[Column]]  # one column of each group


def _matches(row: Row, column: Column) -> list[tuple[int, float]]:
    """The places and unit factors of the titles that fit best."""
    found = [(*match, place) for place, title in enumerate(row.cells) if (match := column.match(title))]
    return [(place, factor) for rank, factor, place in found if rank == min(found)[0]]


def places_of(row: Row, column: Column) -> list[int]:
    return [place for place, _ in _matches(row, column)]


def is_numeric(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _lacking(row: Row, needs: Needs) -> Needs:
    return [group for group in needs if not any(_matches(row, column) for column in group)]


def find_header(sheet: Sheet, needs: Needs) -> int | None:
    """The index of the header among the sheet's rows. A title above it may be a column's name too, as `Station` is."""
    found = [index for index, row in enumerate(sheet.rows[:HEADER_ROWS]) if not _lacking(row, needs)]
    if len(found) > 1 and len(sheet.rows[found[0]].cells) == 1 < len(sheet.rows[found[1]].cells):
        return found[1]
    return found[0] if found else None


def no_header(sheet: Sheet, needs: Needs) -> str:
    def names(groups: Needs) -> str:
        return ", ".join(" or ".join(column.name for column in group) for group in groups)

    if not sheet.rows:
        return f"{sheet.label} is empty. It needs the columns {names(needs)}."
    rows = sheet.rows[:HEADER_ROWS]
    # A row of data may look like a header, where its stations are called A or B.
    above = list(takewhile(lambda row: not any(map(is_numeric, row.cells[1:])), rows))
    rows = above if any(len(row.cells) > 1 for row in above) else rows
    row = min(rows, key=lambda row: (len(_lacking(row, needs)), -min(len(row.cells), len(needs))))
    titles = some(map(quoted, row.cells), 20)
    return f"{sheet.place(row)}: there is no column {names(_lacking(row, needs))}. The header has {titles}."


def without_remarks(sheet: Sheet, header: int, findings: Findings) -> list[Row]:
    """The rows below the header, less comments, repeats of the header, and notes that stand apart at the end."""
    titles, rows = sheet.rows[header], sheet.rows[header + 1 :]
    end = len(rows)
    for index in range(len(rows) - 1, 0, -1) if len(titles.cells) > 1 else ():
        if len(rows[index].cells) > 1 or " " not in rows[index].cells[0]:
            break
        if rows[index].number > rows[index - 1].number + 1:
            end = index
    kept = []
    for index, row in enumerate(rows):
        if index >= end or (len(row.cells) == 1 and row.cells[0].startswith("# ")):
            findings.notice(f"{sheet.place(row)} was skipped as a note: {quoted(row.cells[0])}.", (sheet.label, "note"))
        elif row.cells != titles.cells:
            kept.append(row)
    return kept


class Table:
    """Gives cells by column, and tells `findings` where a cell is at fault."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], needs: Needs, findings: Findings) -> None:
        header = find_header(sheet, needs)
        if header is None:
            raise InputError(no_header(sheet, needs))
        self.sheet, self.findings, self._header = sheet, findings, header
        self.titles = sheet.rows[header]
        self.places: dict[Column, int] = {}
        self.factors: dict[Column, float] = {}
        for column in columns:
            found = [match for match in _matches(self.titles, column) if match[0] not in self.places.values()]
            if len(found) > 1:
                titles = " and ".join(quoted(self.titles.cells[place]) for place, _ in found)
                raise InputError(
                    f"{sheet.place(self.titles)}: the columns {titles} could each be {column.name}. "
                    f"Give that title to one of them only."
                )
            if found:
                self.places[column], self.factors[column] = found[0]
        self._has_units = self._take_units()
        self._tell_columns(columns)

    def _take_units(self) -> bool:
        """Whether the row below the header gives units, such as `km` or `[min]`, and no data."""
        row = next(iter(self.sheet.rows[self._header + 1 :]), None)
        if row is None:
            return False
        units = {column: normal(row.cell(place)) for column, place in self.places.items()}
        if any(unit and unit not in column.units for column, unit in units.items()) or not any(row.cells[1:]):
            return False
        if not any(units.values()) and any(cell.strip("-–") for cell in row.cells):
            return False
        self.factors |= {column: column.units[unit] for column, unit in units.items() if unit}
        return True

    def _tell_columns(self, columns: Sequence[Column]) -> None:
        label, titles = self.sheet.label, self.titles.cells
        for column, place in self.places.items():
            if self.factors[column] != 1:
                self.findings.notice(f"{label}: {quoted(titles[place])} was converted to {column.name}.")
        if unused := [title for place, title in enumerate(titles) if title and place not in self.places.values()]:
            absent = [column.name for column in columns if column not in self.places and len(column.name) > 4]
            hints = [suggest(title, [name for name in absent if _is_near(title, name)]) for title in unused]
            self.findings.notice(f"{label}: columns not used: {some(map(quoted, unused))}.{max(hints)}")

    @cached_property
    def rows(self) -> list[Row]:
        kept, width = [], len(self.titles.cells)
        for row in without_remarks(self.sheet, self._header, self.findings)[self._has_units :]:
            if len(row.cells) <= width:
                kept.append(row)
            elif self.sheet.decimal is None:  # no comma can have split a number
                text = f"{self.sheet.place(row)}: cells without a title were not used."
                self.findings.notice(text, (self.sheet.label, "width"))
                kept.append(row)
            else:
                self.problem(
                    row,
                    f"there are {len(row.cells)} cells under {width} titles. "
                    "Put a number or name that holds a comma in quotes, or give the last column a title.",
                    "width",
                )
        return kept

    def cell(self, row: Row, column: Column) -> str:
        return row.cell(self.places.get(column))

    def cells(self, *columns: Column) -> Iterator[str]:
        places = [self.places[column] for column in columns if column in self.places]
        return (row.cell(place) for row in self.rows for place in places)

    def problem(self, row: Row, cause: str, kind: str | None = None) -> None:
        self.findings.problem(f"{self.sheet.place(row)}: {cause}", kind and (self.sheet.label, kind))

    def number(self, row: Row, column: Column, read: Callable[[str], float]) -> float | None:
        """The cell in our unit, or None after a problem."""
        text, factor = row.cell(self.places[column]), self.factors[column]
        if text[-1:].isalpha() and (match := _WITH_UNIT.fullmatch(text)) and normal(match[2]) in column.units:
            text, factor = match[1], column.units[normal(match[2])]
        try:
            return read(text) * factor
        except InputError as error:
            kind = "ambiguous" if isinstance(error, AmbiguousNumber) else None
            self.problem(row, f"{self.titles.cell(self.places[column])} {error}", kind)
            return None


def _is_near(title: str, name: str) -> bool:
    return normal(title)[:3] == name[:3]
