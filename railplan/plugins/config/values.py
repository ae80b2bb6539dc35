"""Checks a config value against a type annotation."""

import math
import os
from collections import abc
from enum import Enum
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, cast, get_args, get_origin

from railplan.core.errors import InputError, suggest

_NOUNS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", Path: "a path"}
_LISTS = (tuple, list, set, frozenset, abc.Sequence, abc.Iterable, abc.Collection, abc.Set)
_TABLES = (dict, abc.Mapping)


def _parts(annotation: Any) -> tuple[Any, tuple[Any, ...]]:
    origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
    if origin is Annotated:
        return _parts(arguments[0])
    return Union if origin is UnionType else origin, arguments


def _choices(origin: Any, arguments: tuple[Any, ...]) -> list[tuple[Any, Any]]:
    """For a Literal or an Enum, each value as it is written and as it is passed."""
    if isinstance(origin, type) and issubclass(origin, Enum):
        return [(member.value, member) for member in origin]
    return [(choice, choice) for choice in arguments] if origin is Literal else []


def describe(annotation: Any) -> str:
    """A type in a user's words."""
    origin, arguments = _parts(annotation)
    if choices := _choices(origin, arguments):
        return " or ".join(f'"{written}"' if isinstance(written, str) else str(written) for written, _ in choices)
    if origin is Union:
        return " or ".join(dict.fromkeys(describe(member) for member in arguments if member is not NoneType))
    if origin is tuple and arguments and ... not in arguments:
        return f"a list of {len(arguments)} values"
    return "a list" if origin in _LISTS else "a table" if origin in _TABLES else _NOUNS.get(origin, "any value")


def convert(value: Any, annotation: Any, folder: Path) -> Any:
    """The value as the annotated type, with paths relative to `folder`. Types that TOML lacks pass unchecked."""
    origin, arguments = _parts(annotation)
    hint = ""
    if origin is Union:
        return _one_of(value, annotation, folder)
    if choices := _choices(origin, arguments):
        for written, passed in choices:
            if value is passed or (type(value) is type(written) and value == written):
                return passed
        hint = suggest(str(value), [str(written) for written, _ in choices])
    elif origin in _LISTS:
        if isinstance(value, abc.Collection) and not isinstance(value, str | abc.Mapping):
            fixed = origin is tuple and arguments and ... not in arguments
            types = arguments if fixed else [arguments[0] if arguments else Any] * len(value)
            if len(types) == len(value):
                items = (convert(item, kind, folder) for item, kind in zip(value, types, strict=True))
                return {list: list, set: set, frozenset: frozenset, abc.Set: frozenset}.get(origin, tuple)(items)
    elif origin in _TABLES:
        if isinstance(value, abc.Mapping):
            return {key: convert(item, arguments[1] if arguments else Any, folder) for key, item in value.items()}
    elif origin not in _NOUNS:
        return value
    elif (scalar := _scalar(value, origin, folder)) is not None:
        return scalar
    elif origin is bool:
        hint = suggest(str(value), ["true", "false"])
    elif origin is str and isinstance(value, Real) and not isinstance(value, bool):
        hint = " Put it in quotes."
    shown = str(value).lower() if isinstance(value, bool) else repr(value)
    raise InputError(f"Expected {describe(annotation)}, not {shown}.{hint}")


def _scalar(value: Any, kind: type, folder: Path) -> Any | None:
    if kind is Path:
        return folder / value if isinstance(value, str | os.PathLike) else None
    if kind in (bool, str):
        return value if isinstance(value, kind) else None
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < cast(float, value) < 1e300:
        return None
    if kind is float:
        return float(value)
    return math.floor(value) if isinstance(value, Integral) or value == math.floor(value) else None  # 1e6 is whole


def _one_of(value: Any, annotation: Any, folder: Path) -> Any:
    arguments = _parts(annotation)[1]
    members = [member for member in arguments if member is not NoneType]
    # TOML has no null, so false stands for it.
    if NoneType in arguments and (value is None or (value is False and bool not in members)):
        return None
    errors = []
    for member in sorted(members, key=lambda member: member is not type(value)):
        try:
            return convert(value, member, folder)
        except InputError as error:
            kinds = _LISTS if isinstance(value, list | tuple) else _TABLES if isinstance(value, abc.Mapping) else ()
            if len(members) == 1 or _parts(member)[0] in kinds:  # the fault then lies within the value
                errors.append(error)
    if len(errors) == 1:
        raise errors[0]
    words = [str(written) for member in members for written, _ in _choices(*_parts(member))]
    raise InputError(f"Expected {describe(annotation)}, not {value!r}.{suggest(str(value), words)}")


def as_toml(value: Any) -> Any:
    """The value in types that both TOML and JSON hold. Raises `TypeError` if there are none."""
    if value is None:
        return False
    if isinstance(value, Enum):
        return as_toml(value.value)
    if isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, abc.Mapping):
        return {str(key): as_toml(item) for key, item in value.items()}
    if isinstance(value, list | tuple | abc.Set):
        return [as_toml(item) for item in (sorted(value, key=repr) if isinstance(value, abc.Set) else value)]
    raise TypeError(f"{value!r} cannot be written as TOML")
