"""Reads Excel workbooks."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Any

from railplan.core.errors import InputError
from railplan.formats.limits import MAX_WORKBOOK_BYTES, open_archive, read_bytes
from railplan.formats.tables.sheet import Sheet, cell_of

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")


class Workbook:
    """Gives sheets by title. A formula counts as the value that was last saved with it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with open_archive(path, MAX_WORKBOOK_BYTES):
            self._data = read_bytes(path)
        with self._reading():
            self._book = self._open(values=False)
            self.titles: list[str] = [sheet.title for sheet in self._book.worksheets]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which hold no data
                yield
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever its parsers raise
            raise InputError(f"{self.path} is damaged, or is no Excel workbook: {error!r}.") from None

    def _open(self, *, values: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(BytesIO(self._data), read_only=True, data_only=values, keep_links=False)

    @cached_property
    def _saved(self) -> Any:
        return self._open(values=True)

    def _rows(self, title: str) -> Iterator[tuple[int, list[str]]]:
        saved: Iterator[tuple[int, Any]] | None = None
        for number, cells in _numbered(self._book[title]):
            if any(cell.data_type == "f" for cell in cells):
                saved = saved or _numbered(self._saved[title])
                values = next(row for place, row in saved if place == number)
                # A formula that was never worked out stays as it is written, and so is not taken for an empty cell.
                cells = [
                    cell if value.value is None and value.data_type != "str" else value
                    for cell, value in zip(cells, values, strict=True)
                ]
            yield number, list(map(_text, cells))

    def sheet(self, title: str) -> Sheet:
        with self._reading():
            return Sheet.of(f"{self.path}, sheet {title!r}", self._rows(title))


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs declare a wrong size
    return enumerate(sheet.iter_rows(), 1)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        value = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value)
    elif type(value) is int and re.fullmatch("00+", cell.number_format or ""):  # an id shown with leading zeros
        value = str(value).zfill(len(cell.number_format))
    return cell_of(value)
