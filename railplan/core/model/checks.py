"""Checks and conversions that the tables of the parameters share."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

from railplan.core.errors import InputError, suggest

LARGEST_NUMBER = 1e12


def require_number(label: str, value: object, *, positive: bool = False) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= LARGEST_NUMBER:
        raise InputError(f"{label} must be a number from 0 to {LARGEST_NUMBER:g}, not {value!r}.")
    if positive and value == 0:
        raise InputError(f"{label} must be above 0.")


def require_table(label: str, table: object, keys: Collection[str]) -> Mapping[str, Any]:
    """The table, if it is one and has no other keys than these."""
    if not isinstance(table, Mapping):
        raise InputError(f"{label} must be a table with {', '.join(keys)}.")
    for key in table:
        if key not in keys:
            raise InputError(f"Unknown key {key!r} in {label}.{suggest(key, keys)}")
    return table


def is_whole(value: object) -> bool:
    return isinstance(value, int) and not isinstance(value, bool)


def is_count(value: Any) -> bool:
    return is_whole(value) and 0 < value <= LARGEST_NUMBER


def as_names(value: Any) -> Any:
    """A list as a tuple of text: in TOML, an id made of digits needs no quotes."""
    if not isinstance(value, list | tuple):
        return value
    return tuple(str(name) if is_whole(name) else name for name in value)


def is_list_of_names(value: object) -> bool:
    return isinstance(value, tuple) and all(isinstance(name, str) for name in value)
