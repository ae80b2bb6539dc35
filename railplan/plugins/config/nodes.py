"""Config values that remember where they were written."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from railplan.core.errors import InputError, suggest

Keys = tuple[str | int, ...]


@frozen
class Source:
    """A file, a mapping or an override. Paths in it are relative to `folder`."""

    label: str
    folder: Path = field(factory=Path.cwd)
    text: str | None = field(default=None, repr=False)
    depth: int = 1  # 0 for an override, 1 for the config itself, 2 for its base, and so on

    def line_of(self, keys: Keys) -> int | None:
        """tomllib keeps no positions, so find the shortest beginning of the file that holds the key."""
        lines, statement = (self.text or "").split("\n"), 0
        for end in range(1, len(lines) + 1):
            try:
                value: Any = tomllib.loads("\n".join([*lines[:end], ""]))
            except tomllib.TOMLDecodeError:
                continue  # within a value of several lines
            try:
                for key in keys:
                    value = value[key]
            except (LookupError, TypeError):
                statement = end
                continue
            assigned = re.compile(rf"(?<![\w-]){re.escape(str(keys[-1]))}[\"']?\s*=")
            return next((row for row in range(statement, end) if assigned.search(lines[row])), statement) + 1
        return None


@frozen
class Node:
    """A value with its place. The value of a table is a dict of nodes."""

    value: Any
    source: Source
    keys: Keys = ()

    @classmethod
    def of(cls, value: Any, source: Source, keys: Keys = ()) -> Node:
        if isinstance(value, Mapping):
            value = {str(key): cls.of(item, source, (*keys, str(key))) for key, item in value.items()}
        return cls(value, source, keys)

    def holding(self, value: Any) -> Node:
        """Another value in the same place."""
        return evolve(self, value=value)

    @property
    def is_table(self) -> bool:
        return isinstance(self.value, dict)

    @property
    def is_off(self) -> bool:
        return self.value is False or self.value is None

    @property
    def table(self) -> dict[str, Node]:
        if not isinstance(self.value, dict):
            raise self.error(f"Expected a table, not {self.value!r}.")
        return self.value

    @property
    def plain(self) -> Any:
        return {key: node.plain for key, node in self.value.items()} if self.is_table else self.value

    @property
    def place(self) -> str:
        if not (self.source.depth and self.keys):
            return self.source.label
        line = self.source.line_of(self.keys)
        return f"{self.source.label}{f':{line}' if line else ''}: {'.'.join(map(str, self.keys))}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    @contextmanager
    def placing_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    def allow_only(self, valid: Collection[str], noun: str = "key") -> None:
        for key, node in self.table.items():
            if key not in valid:
                listing = f" Choose from: {', '.join(valid)}." if valid else " There are none."
                raise node.error(f"Unknown {noun} {key!r}.{suggest(key, valid) or listing}")
