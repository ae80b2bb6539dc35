"""A hash of a config and the code behind it."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from typing import Any

import attrs
import cloudpickle

from railplan import __version__
from railplan.plugins.config.values import as_toml
from railplan.plugins.local import PluginFile

_SEARCH_PACKAGES = ("core", "moves", "evaluators", "rules", "strategies")  # a change to a report changes no plan


def _sources(module_name: str) -> list[Path]:
    """The whole package that a module is part of, since a plugin may lean on any of it."""
    top = module_name.partition(".")[0]
    names = vars(sys.modules[top]) if top in sys.modules else {}
    folders = [Path(folder) for folder in names.get("__path__", ())]
    if top == "railplan":
        folders = [folder / part for folder in folders for part in _SEARCH_PACKAGES]
    paths = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    return [path for path in paths or [Path(names.get("__file__") or "")] if path.is_file()]


def _state(plugin: Any) -> Iterator[bytes]:
    """The options of an object, which the table may not hold in full, and the files that they name."""
    if attrs.has(type(plugin)):
        values = [getattr(plugin, field.name) for field in attrs.fields(type(plugin)) if field.init]
    else:
        values = list(vars(plugin).values()) if hasattr(plugin, "__dict__") else [plugin.__getstate__()]
    for value in values:
        try:
            yield json.dumps(as_toml(value)).encode()
        except TypeError:
            yield cloudpickle.dumps(value)
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Path):
                yield from (path.read_bytes() for path in [item, *sorted(item.glob("*"))] if path.is_file())


def fingerprint(settings: Sequence[Any], plugins: Iterable[Any], files: Sequence[PluginFile]) -> str:
    """`settings` begins with the config's table. Where its plugin files lie does not count."""
    table = {key: value for key, value in settings[0].items() if key != "plugins"}
    parts = [json.dumps([__version__, table, *settings[1:]], default=repr).encode(), *(file.source for file in files)]
    seen = {*sys.stdlib_module_names, *(file.module_name for file in files)}
    for plugin in plugins:
        parts += [type(plugin).__qualname__.encode(), *_state(plugin)]
        for owner in type(plugin).__mro__:
            if (top := owner.__module__.partition(".")[0]) in seen:
                continue
            if sources := _sources(top):
                seen.add(top)
                parts += [path.read_bytes() for path in sources]
            if not sources or "<locals>" in owner.__qualname__:
                parts.append(cloudpickle.dumps(owner))  # from a notebook or a closure: the file does not tell all
    return sha256(b"".join(sha256(part).digest() for part in parts)).hexdigest()
