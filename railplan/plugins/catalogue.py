"""What there is to know about each plugin, as plain data."""

import inspect
import json
from itertools import takewhile
from pathlib import Path
from typing import Any

from railplan.core.errors import InputError, suggest
from railplan.plugins.config.options import options_of
from railplan.plugins.config.values import describe
from railplan.plugins.kinds import KINDS, plural
from railplan.plugins.registry import Entry, Registry


def _help(entry: Entry) -> str:
    """A class's docstring, or the comment at the top of a preset."""
    if entry.kind != "preset":
        return inspect.cleandoc(entry.item.__doc__ or "")
    try:
        lines = Path(entry.item).read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        return f"Cannot read {entry.item}: {error.strerror}."
    return "\n".join(line.lstrip("#").strip() for line in takewhile(lambda line: line.startswith("#"), lines))


def details(entry: Entry) -> dict[str, Any]:
    """An option's default is None if it has none, or if the plugin works it out."""
    text = _help(entry)
    options = () if entry.kind == "preset" else options_of(entry.item).values()
    return {
        "kind": entry.kind,
        "name": entry.name,
        "origin": entry.origin,
        "summary": " ".join(text.partition("\n\n")[0].split()),
        "help": text,
        "options": [
            {"name": name, "takes": describe(annotation), "required": required, "default": default}
            for name, annotation, required, default in options
        ],
    }


def default_text(option: dict[str, Any]) -> str:
    if option["default"] is None:
        return "required" if option["required"] else "unset"
    return json.dumps(option["default"], ensure_ascii=False, separators=(", ", " = "))


def select(registry: Registry, word: str | None = None) -> list[Entry]:
    """The plugins with this name or of this kind, or else all, in the order of their kinds."""
    entries = sorted(registry.entries, key=lambda entry: KINDS.index(entry.kind))
    if word is None:
        return entries
    found = [entry for entry in entries if word in (entry.name, entry.full_name, entry.kind, plural(entry.kind))]
    if not found and word.removesuffix("s") not in KINDS:
        hint = suggest(word, [*(entry.name for entry in entries), *KINDS])
        raise InputError(" ".join([f"Unknown plugin or kind {word!r}.{hint}", *map(str, registry.failures)]))
    return found
