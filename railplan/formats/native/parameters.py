"""Parameters in `parameters.toml`, or in a sheet of keys and values."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w
from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.parameters import ITEM_CLASSES, KEYS, UNLIMITED, Parameters, Service, check_change, table_keys
from railplan.core.model.periods import Period
from railplan.formats.draft import Draft
from railplan.formats.findings import quoted
from railplan.formats.limits import MAX_SETTINGS_BYTES
from railplan.formats.spreadsheet import Grid
from railplan.formats.tables.columns import KEY, NO, VALUE, YES
from railplan.formats.tables.files import in_any_case
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Sheet
from railplan.formats.tables.table import Table
from railplan.formats.tables.text import lines_of, read_text
from railplan.plugins.config.parameters import check_parameter

_LISTS = ("may_call", "must_call", "trains", "frequencies", "headways", "hours", "towards")
_UNIT = re.compile(r"(\d{1,9})\s*(?:[x×]\s+)?(\D.*)|(.+?)\s*=\s*(\d{1,9})")
_WHOLE = re.compile(r"-?\d{1,9}", re.ASCII)


def _take(key: str, value: Any, place: str, draft: Draft) -> None:
    with draft.findings.collecting(place):
        check_parameter(key, value)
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


def as_list(text: str) -> list[Any]:
    """From `A, B` or `A; B`; or from `["A", "B"]`, which can hold any name."""
    if not text.startswith("["):
        return [] if text.casefold() == "none" else [part.strip() for part in re.split("[,;]", text) if part.strip()]
    try:
        return list(tomllib.loads(f"list = {text}")["list"])
    except (ValueError, RecursionError):
        raise InputError(f'is {quoted(text)}, which is no list. Write A, B or ["A", "B"].') from None


def _number(text: str, numbers: Numbers) -> float:
    number = numbers.amount(text)
    return int(number) if number.is_integer() else number


def _units(text: str) -> dict[str, Any]:
    """From `2 single` or `single = 2`; or from `{"single": 2}`, which can hold any name."""
    with suppress(ValueError, RecursionError):
        if isinstance(units := json.loads(text), dict):
            return units
    units = {}
    for part in re.split("[,;+]", text.strip("{}")):
        if not (match := _UNIT.fullmatch(part.strip())):
            raise InputError(f"is {quoted(text)}, and must count trainsets, as '2 single' does.")
        units[match[2] or match[3]] = int(match[1] or match[4])
    return units


def _value(key: str, text: str, numbers: Numbers) -> Any:
    """What a cell means under this key. A value of the wrong kind is left for the parameters to refuse."""
    word = text.casefold()
    if key == "currency":
        return str(text)
    if not text:
        raise InputError("is missing.")
    if key == "profile" or word in (UNLIMITED, "all"):
        return word
    if key in ("both_ways", "timetable.symmetric"):
        return word in YES if word in YES + NO else str(text)
    if key == "frequencies":
        return [int(one) if isinstance(one, str) and _WHOLE.fullmatch(one) else one for one in as_list(text)]
    if key == "headways":
        return [_number(one, numbers) if isinstance(one, str) else one for one in as_list(text)]
    if key == "elasticity":
        return numbers.signed(text, small=True)
    if key == "couples":
        return _units(text)
    if key in _LISTS:
        return int(text) if key.endswith("_call") and _WHOLE.fullmatch(text) else as_list(text)
    return _number(text, numbers)


def read_parameter_sheet(sheet: Sheet, draft: Draft) -> None:
    """Train types and services have keys such as `trains.single.seats`, and replace the default ones whole.

    A service that has only defaults is a key such as `services.local`, without a value.
    """
    table = Table(sheet, (KEY, VALUE), [(KEY,), (VALUE,)], draft.findings)
    entries = [(row, table.cell(row, KEY), table.cell(row, VALUE)) for row in table.rows]
    single_values = (text for _, key, text in entries if not key.casefold().endswith(_LISTS))
    numbers = Numbers(single_values, sheet.decimal, draft.options.decimal)
    items: dict[str, dict[str, dict[str, Any]]] = {}
    seen = set()
    for row, key, text in entries:
        first, _, rest = key.partition(".")
        parent, (name, _, last) = first.casefold(), rest.rpartition(".")
        is_item, last = parent in ITEM_CLASSES and bool(name), last.casefold()
        if parent == "services" and rest and not text and last not in table_keys(Service):
            items.setdefault(parent, {}).setdefault(rest, {})
            continue
        path = (parent, name, last) if is_item else (key.casefold(),)
        if path in seen:
            table.problem(row, f"{quoted(key)} is set twice.")
        seen.add(path)
        try:
            value = _value(path[-1], text, numbers) if parent in KEYS else text
        except InputError as error:
            table.problem(row, f"the value of {quoted(key)} {error}")
            continue
        if is_item:
            with draft.findings.collecting(sheet.place(row)):
                check_change(f"{parent}.{name.replace('.', ' ')}.{last}", value)
                items.setdefault(parent, {}).setdefault(name, {})[last] = value
        else:
            _take(path[0], value, sheet.place(row), draft)
    for parent, tables in items.items():
        _take(parent, tables, sheet.label, draft)


def _rows(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and value and (key, prefix.count(".") > 1) != ("couples", True):
            yield from _rows(value, f"{prefix}{key}.")
        elif isinstance(value, list | Mapping) and value != {}:
            yield prefix + key, json.dumps(value, ensure_ascii=False)
        else:
            yield prefix + key, None if value == {} else value


def _without_shares(parameters: Parameters) -> Parameters:
    """Tables are written with each period's own demand."""
    return evolve(parameters, periods=tuple(Period(period.name, period.hours) for period in parameters.periods))


def parameter_grid(parameters: Parameters) -> Grid:
    """The sheet that `read_parameter_sheet` reads."""
    return Grid(("key", "value"), list(_rows(_without_shares(parameters).to_table())))


def parameter_text(parameters: Parameters) -> str:
    """`parameters.toml`. What was not set is shown in comments, so that it still follows a change of profile."""
    parameters = _without_shares(parameters)
    own = parameters.own_table()
    defaults = tomli_w.dumps({key: value for key, value in parameters.to_table().items() if key not in own})
    plain = {key: value for key, value in own.items() if not isinstance(value, Mapping)}
    items = {key: value for key, value in own.items() if key not in plain}
    comments = "".join(f"# {line}".rstrip() + "\n" for line in defaults.splitlines())
    heading = "# These defaults hold too. To change one, remove its # sign.\n" if comments else ""
    return "\n".join(filter(None, [tomli_w.dumps(plain), heading + comments, tomli_w.dumps(items)]))
