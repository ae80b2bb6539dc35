"""Finds plugins by kind and name."""

from importlib import import_module
from typing import Any

import pluggy

from railplan.core import hookspecs

BUILT_IN = (
    "railplan.moves",
    "railplan.evaluators",
    "railplan.rules",
    "railplan.strategies.start",
    "railplan.strategies.acceptance",
    "railplan.strategies.selection",
    "railplan.strategies.disturbance",
    "railplan.strategies.stopping",
    "railplan.strategies.sharing",
    "railplan.strategies.polish",
    "railplan.plugins.presets",
    "railplan.plugins.formats",
)


class Registry:
    """The plugins that a run can use."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("railplan")
        self._manager.add_hookspecs(hookspecs)
        for module in BUILT_IN:
            self._manager.register(import_module(module))

    def plugins(self, kind: str) -> dict[str, Any]:
        """The classes of a kind, such as "move" or "reader", by name."""
        return {
            name: item for found in getattr(self._manager.hook, f"railplan_{kind}s")() for name, item in found.items()
        }
