"""Parameters from `parameters.toml`, or from a sheet of keys and values."""

import re
import tomllib
from pathlib import Path
from typing import Any

from railplan.core.errors import InputError
from railplan.core.model.parameters import LARGEST_NUMBER, UNLIMITED, Parameters
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted
from railplan.formats.limits import MAX_SETTINGS_BYTES
from railplan.formats.tables.columns import KEY, VALUE
from railplan.formats.tables.files import in_any_case
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Sheet
from railplan.formats.tables.table import Table
from railplan.formats.tables.text import lines_of, read_text

_LENIENT = Parameters(dwell_min=0, transfer_min=LARGEST_NUMBER)  # any one change passes the cross-checks


def _take(key: str, value: Any, place: str, draft: Draft) -> None:
    with draft.findings.collecting(place):
        try:
            _LENIENT.updated({key: value})
        except OverflowError:
            raise InputError(f"{key} is too large.") from None
        draft.parameters[key] = value


def read_parameter_file(folder: Path, draft: Draft) -> None:
    """Read the folder's `parameters.toml`, if it has one."""
    if (path := in_any_case(folder / "parameters.toml")).exists():
        with draft.findings.collecting():
            lines = lines_of(read_text(path, draft.options.encoding, draft.findings, MAX_SETTINGS_BYTES))
            try:
                table = tomllib.loads("\n".join(lines).replace("\xa0", " "))
            except (ValueError, RecursionError) as error:
                raise InputError(f"{path} is not valid TOML: {error}.") from None
            for key, value in table.items():
                start = re.compile(rf"""\s*\[?\s*["']?{re.escape(key)}\b""")
                row = next((f", row {row}" for row, line in enumerate(lines, 1) if start.match(line)), "")
                _take(key, value, f"{path}{row}", draft)


def read_parameter_sheet(sheet: Sheet, draft: Draft) -> None:
    """Train types have keys such as `trains.single.seats`, and replace the default ones whole."""
    table = Table(sheet, (KEY, VALUE), [(KEY,), (VALUE,)], draft.findings)
    numbers = Numbers(table.cells(VALUE), sheet.decimal, draft.options.decimal)
    trains: dict[str, dict[str, Any]] = {}
    seen = set()
    for row in table.rows:
        key = table.cell(row, KEY)
        if key in seen:
            table.problem(row, f"{quoted(key)} is set twice.")
        seen.add(key)
        if table.cell(row, VALUE).casefold() == UNLIMITED:
            _take(key.casefold(), UNLIMITED, sheet.place(row), draft)
        elif (number := table.number(row, VALUE, numbers.amount)) is not None:
            value = int(number) if number.is_integer() else number
            if match := re.fullmatch(r"trains\.(.+)\.(\w+)", key, re.IGNORECASE):
                trains.setdefault(match[1], {})[match[2].casefold()] = value
            else:
                _take(key.casefold(), value, sheet.place(row), draft)
    if trains:
        _take("trains", trains, sheet.label, draft)
