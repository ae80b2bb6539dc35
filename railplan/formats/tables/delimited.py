"""Reads CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

from railplan.core.errors import InputError
from railplan.formats.limits import MAX_ROWS
from railplan.formats.spreadsheet import unguard
from railplan.formats.tables.columns import is_known_title
from railplan.formats.tables.sheet import TOO_LARGE, Sheet, tidy

DELIMITERS = "\t;,|"
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 40, 200_000
_HINT = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_PADDING = re.compile(r'("[^"]*")(?: +(?=[\t;,|\r\n]|\Z))?')


def _delimiter(text: str) -> str:
    """The one that gives the most known column titles and then the most cells. A comma may be a decimal one."""

    def merit(delimiter: str) -> tuple[int, int]:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            sample = io.StringIO(text[:_SAMPLE_CHARACTERS], newline="")
            rows += islice(filter(any, csv.reader(sample, delimiter=delimiter, skipinitialspace=True)), _SAMPLE_ROWS)
        titles = max((sum(map(is_known_title, row)) for row in rows), default=0)
        cuts = sum(len(row) - 1 for row in rows)
        return titles if titles > 1 else 0, cuts

    best = max(DELIMITERS, key=merit)
    return best if merit(best)[1] else ","


def _clean(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"'):  # how exports keep Excel from dropping leading zeros
        cell = cell[2:-1]
    return unguard(tidy(cell))


def _rows(text: str, label: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    clean, number = cache(_clean), 1  # the cache also lets equal cells share their memory
    try:
        for cells in reader:
            if cells:
                yield number, list(map(clean, cells))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{label}, row {number}: the row cannot be read ({error}). Check its quotes.") from None


def parse_delimited(text: str, label: str, most_rows: int = MAX_ROWS) -> Sheet:
    if max(text.count("\n"), text.count("\r")) > most_rows:
        raise InputError(f"{label}: {TOO_LARGE}")
    if hint := _HINT.match(text):
        text = text[hint.end() :]
    delimiter = hint[1] if hint else _delimiter(text)
    decimal = "." if delimiter == "," else None
    try:
        return Sheet.of(label, _rows(text, label, delimiter), decimal, most_rows)
    except InputError:
        if (unpadded := _PADDING.sub(r"\1", text)) == text:  # `csv` refuses a space after a closing quote
            raise
    return Sheet.of(label, _rows(unpadded, label, delimiter), decimal, most_rows)
