"""JSON files that state their format version."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from railplan.core.errors import InputError
from railplan.formats.findings import Findings
from railplan.formats.tables.text import read_text

FORMAT = 3
TIMETABLE, TIMETABLE_CHECKPOINT = "timetable.csv", "timetable-checkpoint.csv"


def _plain(value: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _laid_out(value: Any, depth: int) -> str:
    """A key or a record a row, so that the file reads and compares well."""
    pad = "\n" + "  " * (depth + 1)
    if isinstance(value, dict) and value and depth < 2:
        items = (f"{json.dumps(key, ensure_ascii=False)}: {_laid_out(item, depth + 1)}" for key, item in value.items())
        return "{" + pad + f",{pad}".join(items) + pad[:-2] + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list) and depth < 3:
        return "[" + pad + f",{pad}".join(_laid_out(item, 3) for item in value) + pad[:-2] + "]"
    return json.dumps(value, ensure_ascii=False, default=str)


def write_json(path: Path, document: Mapping[str, Any]) -> None:
    path.write_text(_laid_out(_plain(document), 0) + "\n", encoding="utf-8", errors="backslashreplace")


def parse_document(text: str, label: object) -> dict[str, Any]:
    """A bare list is taken as the lines of a plan."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{label}, row {error.lineno}: this is not valid JSON ({error.msg}).") from None
    except (ValueError, RecursionError):
        raise InputError(f"{label} holds a number that is too long, or lists that are nested too deeply.") from None
    if not isinstance(document, dict):
        return {"lines": document}
    version = document.get("format", FORMAT)
    if type(version) not in (int, float) or not version >= 1:
        raise InputError(f'{label}: "format" must be a version number such as {FORMAT}, not {version!r}.')
    if version > FORMAT:
        raise InputError(f"{label} is in format {version}, and this railplan reads format {FORMAT}. Upgrade railplan.")
    return document


def read_document(path: Path) -> dict[str, Any]:
    return parse_document(read_text(path, "utf-8", Findings()), path)


@contextmanager
def unpacking(path: Path) -> Iterator[None]:
    """For a block that takes apart a document that railplan wrote: whatever does not fit is damage."""
    try:
        yield
    except InputError as error:
        if str(path) in str(error):
            raise
        raise InputError(f"{path}: {error}") from None
    except KeyError as error:
        raise InputError(f"{path} is damaged: it lacks {error}.") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path} is damaged: {error}.") from None


def checked(value: Any, *types: type | None) -> Any:
    """The value, if it has one of these types. `float` takes any finite number."""
    kind = None if value is None else float if type(value) is int and float in types else type(value)
    if kind not in types or (kind is float and not math.isfinite(value)):
        wanted = " or ".join("null" if one is None else one.__name__ for one in types)
        raise TypeError(f"it has {repr(value)[:40]} where it needs {wanted}")
    return value
