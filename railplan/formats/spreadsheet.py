"""Writes tables in which a user's text stays text when a spreadsheet opens them."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from railplan.core.errors import InputError
from railplan.formats.atomic import replacing

SHEET_ROWS = 1_048_576  # the most that Excel opens
_FORMULA = re.compile(r"'*(?![+-]\d+(\.\d+)?\Z)\s*[=+\-@]")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def guard(text: str) -> str:
    """The text, after an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def plain_number(value: float) -> str:
    """The shortest text that reads back as this number."""
    return repr(float(value)).removesuffix(".0")


def _csv_cell(value: object) -> object:
    return guard(value) if isinstance(value, str) else plain_number(value) if isinstance(value, float) else value


def write_csv(path: str | PathLike[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table atomically, in UTF-8. Where that matters it has the byte-order mark that Excel needs."""
    with replacing(path) as temporary:
        with temporary.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(map(guard, header))
            writer.writerows(map(_csv_cell, row) for row in rows)
        if not (data := temporary.read_bytes()).isascii():
            temporary.write_bytes("\ufeff".encode() + data)


def text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
    cell.data_type = "s"
    if _FORMULA.match(text):
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell


def _workbook_cell(sheet: Any, value: object) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, str) and not value.isalnum():
        return text_cell(sheet, value)
    if isinstance(value, float) and isfinite(value) and float(f"{value:.16g}") != value:  # as openpyxl would round it
        cell = WriteOnlyCell(sheet, plain_number(value))
        cell.data_type = "n"
        return cell
    return value


@contextmanager
def writing_workbook(path: Path, sheets: Mapping[str, Grid]) -> Iterator[Any]:
    """Gives the workbook with a sheet for each table, and saves it when the block has added its own."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    listed = {name: list(islice(grid.rows, SHEET_ROWS)) for name, grid in sheets.items()}
    for name, rows in listed.items():
        if len(rows) == SHEET_ROWS:
            raise InputError(f"The sheet {name!r} needs more than Excel's {SHEET_ROWS:,} rows. Export CSV instead.")
    book = Workbook(write_only=True)
    for name, rows in listed.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        titles = [WriteOnlyCell(sheet, title) for title in sheets[name].header]
        for column, title in enumerate(titles, 1):
            title.font = Font(bold=True)
            sheet.column_dimensions[get_column_letter(column)].width = max(len(str(title.value)) + 3, 14)
        sheet.append(titles)
        for row in rows:
            sheet.append([_workbook_cell(sheet, value) for value in row])
    yield book
    with replacing(path) as temporary:
        book.save(temporary)
