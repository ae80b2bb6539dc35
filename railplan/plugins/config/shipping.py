"""Carries a config to a process that has never seen its plugins."""

import pickle
import sys
import sysconfig
import threading
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from railplan.core.errors import PluginError
from railplan.plugins.local import PluginFile

_using_registry = threading.RLock()  # cloudpickle has one registry of modules for all threads


def _loose_modules(classes: Iterable[type], files: Sequence[PluginFile]) -> set[ModuleType]:
    """The modules behind these classes that another process may be unable to import."""
    names = {owner.__module__ for cls in classes for owner in cls.__mro__} - {file.module_name for file in files}
    names = {name for name in names if name.partition(".")[0] not in ("railplan", "__main__", *sys.stdlib_module_names)}
    if not names:
        return set()
    installed = {point.module.partition(".")[0] for point in entry_points(group="railplan")}
    modules = {sys.modules[name] for name in names if name in sys.modules and name.partition(".")[0] not in installed}
    libraries = sysconfig.get_path("purelib")
    return {module for module in modules if not Path(vars(module).get("__file__") or "").is_relative_to(libraries)}


def pack(fields: Mapping[str, Any], classes: Sequence[type], files: Sequence[PluginFile]) -> bytes:
    with _using_registry:
        registered = cloudpickle.list_registry_pickle_by_value()
        loose = [module for module in _loose_modules(classes, files) if module.__name__ not in registered]
        try:
            for module in loose:
                cloudpickle.register_pickle_by_value(module)
            return bytes(cloudpickle.dumps(fields))
        except Exception:
            pass  # such a module holds a lock or the like; by name, it works wherever it can be imported
        finally:
            for module in loose:
                cloudpickle.unregister_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(fields))
        except Exception as error:
            foreign = sorted({cls.__name__ for cls in classes if not cls.__module__.startswith("railplan.")})
            message = f"A plugin cannot be sent to a worker ({error}). Look at: {', '.join(foreign)}."
            raise PluginError(message) from error


def unpack(cls: type, files: Sequence[PluginFile], packed: bytes) -> Any:
    for file in files:
        file.load()  # first, since the pickle refers to its classes by name
    return cls(**pickle.loads(packed))
