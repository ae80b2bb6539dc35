"""Rows of text, wherever they came from."""

import re
from collections.abc import Iterable
from numbers import Real
from typing import NamedTuple

from attrs import frozen

from railplan.core.errors import InputError
from railplan.formats.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from railplan.formats.spreadsheet import plain_number

_ERROR = re.compile(r"#(N/[ABD]|NV|[¡¿]?[A-ZÀ-ÞА-Я/0_]{3,}[!?]|#{2,})|Err:\d{3}")


class Exact(str):
    """A cell that was stored as a number, so that its point is a decimal point."""

    __slots__ = ()


def cell_of(value: object) -> str:
    """The cell for a value of a workbook or a data frame."""
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, Real) and not isinstance(value, bool):
        if isinstance(value, int):
            return Exact(value)
        return "" if value != value else Exact(plain_number(float(value)))
    return "" if value is None else str(value)


def is_error(text: str) -> bool:
    """Whether a spreadsheet wrote this for a formula that failed, as it writes `#N/A` and `#REF!`."""
    return bool(_ERROR.fullmatch(text))


def tidy(text: str) -> str:
    return text.strip().strip("\u200b\u200e\u200f").strip()


class Row(NamedTuple):
    number: int
    cells: list[str]  # tidy, and without empty ones at the end

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@frozen
class Sheet:
    """The rows that are not empty. `decimal` is the mark that the kind of file implies, if any."""

    label: str
    rows: list[Row]
    decimal: str | None = None

    @classmethod
    def of(
        cls, label: str, rows: Iterable[tuple[int, list[str]]], decimal: str | None = None, most_rows: int = MAX_ROWS
    ) -> "Sheet":
        kept, size = [], 0
        for number, cells in rows:
            size += len(cells)
            while cells and not cells[-1]:
                cells.pop()
            if number > most_rows or len(cells) > MAX_COLUMNS or size > MAX_CELLS:
                raise InputError(f"{label}, row {number}: {TOO_LARGE}")
            if cells:
                kept.append(Row(number, cells))
        return cls(label, kept, decimal)

    def place(self, row: Row) -> str:
        return f"{self.label}, row {row.number}"


TOO_LARGE = f"the table is too large. The limit is {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells."
