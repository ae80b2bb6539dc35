"""Finds plugins by kind and name."""

import traceback
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from importlib.metadata import entry_points
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import pluggy

from railplan.core import hookspecs
from railplan.core.errors import InputError, suggest
from railplan.plugins.kinds import KINDS, hook_name, plural
from railplan.plugins.local import PluginFile

BUILT_IN = (
    "railplan.moves",
    "railplan.evaluators",
    "railplan.rules",
    "railplan.strategies.start",
    "railplan.strategies.loops",
    "railplan.strategies.acceptance",
    "railplan.strategies.pricing",
    "railplan.strategies.selection",
    "railplan.strategies.disturbance",
    "railplan.strategies.stopping",
    "railplan.strategies.sharing",
    "railplan.strategies.polish",
    "railplan.plugins.presets",
    "railplan.formats",
    "railplan.views.workbook",
    "railplan.views.netzgrafik",
)
FOR_TIMETABLES = "railplan.timetable.plugins"  # loaded only when no other plugin has a name that is asked for
OWN, API = "railplan", "api"  # origins, beside the names of packages and files
_KIND_OF_HOOK = {hook_name(kind): kind for kind in KINDS}


class Entry(NamedTuple):
    """A plugin: a class, or for a preset a path."""

    kind: str
    name: str
    item: Any
    origin: str

    @property
    def full_name(self) -> str:
        return f"{self.origin}:{self.name}"


class Failure(NamedTuple):
    """A package or a file whose plugins are not available."""

    origin: str
    cause: str

    def __str__(self) -> str:
        return f"The plugins of {self.origin} failed to load: {self.cause}"


def _offered(holder: object, origin: str) -> list[Entry]:
    """What the hooks of one module or object return. Each has its own manager, so that a fault stays its own."""
    manager = pluggy.PluginManager("railplan")
    manager.add_hookspecs(hookspecs)
    manager.register(holder)
    entries = []
    for hook in manager.get_hookcallers(holder) or ():
        if (kind := _KIND_OF_HOOK.get(hook.name)) is None:
            raise InputError(f"There is no hook {hook.name!r}.{suggest(hook.name, _KIND_OF_HOOK)}")
        wanted, noun = ((str, PathLike), "paths") if kind == "preset" else ((type,), "classes")
        for found in hook():
            if not isinstance(found, Mapping) or not all(
                isinstance(name, str) and isinstance(item, wanted) for name, item in found.items()
            ):
                raise InputError(f"{hook.name} must return a dict from names to {noun}, not {found!r}.")
            entries += [Entry(kind, name, item, origin) for name, item in found.items()]
    if not entries and origin != OWN:
        raise InputError("It offers no plugin. Mark a hook such as railplan_moves with @railplan.hookimpl.")
    return entries


def _cause(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__}: {error.msg} ({error.filename}, line {error.lineno})."
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith("<")]
    return f"{type(error).__name__}: {error} ({frames[-1].filename}, line {frames[-1].lineno})."


class Registry:
    """The plugins that a run can use: built in, installed, and those added from files and objects."""

    def __init__(self, objects: Iterable[object] = ()) -> None:
        self.entries: list[Entry] = []
        self.failures: list[Failure] = []
        self.files: list[PluginFile] = []  # those that loaded
        for module in BUILT_IN:
            self.add(_offered(import_module(module), OWN))
        for point in sorted(entry_points(group="railplan"), key=lambda point: point.name):
            self._try(point.load, point.dist.name if point.dist else point.name)
        for holder in objects:
            try:
                self.add(_offered(holder() if isinstance(holder, type) else holder, API))
            except Exception as error:
                raise InputError(str(Failure(repr(holder), _cause(error)))) from error

    def add(self, entries: Iterable[Entry]) -> None:
        known = {entry[:3] for entry in self.entries}
        self.entries += [entry for entry in entries if entry[:3] not in known]

    def add_file(self, file: PluginFile) -> None:
        if file not in self.files and self._try(file.load, file.path.name):
            self.files.append(file)

    def _try(self, load: Callable[[], object], origin: str) -> bool:
        try:
            self.add(_offered(load(), origin))
        except (Exception, SystemExit) as error:
            if (failure := Failure(origin, _cause(error))) not in self.failures:
                self.failures.append(failure)
            return False
        return True

    def plugins(self, kind: str) -> dict[str, Any]:
        """The classes of a kind, such as "move" or "reader", by name. Of two with one name, the first counts."""
        found: dict[str, Any] = {}
        for entry in self.entries:
            if entry.kind == kind:
                found.setdefault(entry.name, entry.item)
        return found

    def matches(self, kind: str, name: str) -> list[Entry]:
        if kind in ("move", "scorer", "start", "constraint") and not self._named(kind, name):
            self.add_timetable_plugins()
        return self._named(kind, name)

    def _named(self, kind: str, name: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind == kind and name in (entry.name, entry.full_name)]

    def add_timetable_plugins(self) -> None:
        """Without those whose names other plugins have taken."""
        self.add(entry for entry in _offered(import_module(FOR_TIMETABLES), OWN) if not self._named(*entry[:2]))

    def find(self, kind: str, name: str) -> Entry:
        """The one plugin with this name, which may be written `origin:name`."""
        found = self.matches(kind, name)
        if len(found) > 1:
            raise InputError(_clash(found))
        if found:
            return found[0]
        names = self.plugins(kind)
        hint = suggest(name, names) or f" Choose from: {', '.join(sorted(names))}."
        if others := [entry.kind for entry in self.entries if entry.name == name]:
            hint = f" That name is among the {plural(others[0])}.{hint}"
        raise InputError(" ".join([f"Unknown {kind} {name!r}.{hint}", *map(str, self.failures)]))

    def preset(self, name: str) -> Path:
        return Path(self.find("preset", name).item)

    def duplicates(self) -> list[str]:
        """A sentence on each name that several plugins of one kind have."""
        keys = dict.fromkeys((entry.kind, entry.name) for entry in self.entries)
        return [_clash(found) for key in keys if len(found := self.matches(*key)) > 1]


def _clash(entries: list[Entry]) -> str:
    choices = dict.fromkeys(repr(entry.full_name) for entry in entries)
    advice = f"Rename one, or write {' or '.join(choices)}." if len(choices) == len(entries) else "Rename one."
    origins = " and ".join(entry.origin for entry in entries)
    return f"Duplicate {entries[0].kind} name {entries[0].name!r}, from {origins}. {advice}"
