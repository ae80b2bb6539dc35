"""A search variant with its plugins looked up and its options checked."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from attrs import asdict, field, frozen

from railplan.core.engine.phase import Named, Phase
from railplan.core.engine.protocols import Start
from railplan.core.line_protocols import Polisher
from railplan.core.rules import Constraint, Objective
from railplan.plugins.config.fingerprint import fingerprint
from railplan.plugins.config.nodes import Node
from railplan.plugins.config.shipping import pack, unpack
from railplan.plugins.local import PluginFile
from railplan.plugins.presets import DEFAULT
from railplan.plugins.registry import Entry, Registry


class Recipe(NamedTuple):
    """What a config was built from, so that it can be built again with overrides."""

    tree: Node
    files: tuple[PluginFile, ...]
    objects: tuple[Entry, ...]  # the plugins that came through the API

    def added_to(self, registry: Registry) -> Registry:
        registry.add(self.objects)
        for file in self.files:
            registry.add_file(file)
        return registry


@frozen(kw_only=True)
class Config:
    """Everything a run needs beside the instance. It travels to workers through cloudpickle."""

    name: str
    start: Named[Start]
    phases: tuple[Phase, ...]
    objective: Named[Objective]
    constraints: tuple[Named[Constraint], ...] = ()
    polish: Named[Polisher] | None = None
    tidy: Named[Polisher] | None = None  # comes last, and may give up a little of the objective
    parameters: Mapping[str, Any] = field(factory=dict)  # for `Instance.with_parameters`
    seed: int = 0
    time_limit: float | None = None  # with neither limit nor a stop plugin, `solve` chooses one by size
    iterations: int | None = None
    workers: int | None = None  # None: every core
    bound: bool = True  # whether `solve` proves a gap
    table: Mapping[str, Any] = field(factory=dict)  # the resolved TOML
    notices: tuple[str, ...] = ()  # on plugins that failed to load or share a name, and keys without effect
    recipe: Recipe | None = field(default=None, repr=False, eq=False)

    def _plugins(self) -> Iterator[Any]:
        named: list[Any] = [self.start, self.objective, self.polish, self.tidy, *self.constraints]
        for phase in self.phases:
            named += [item for _, item in phase.plugins()]
        return (item.plugin for item in named if item is not None)

    def registry(self) -> Registry:
        """The installed plugins, and those that came with this config, such as readers."""
        return self.recipe.added_to(Registry()) if self.recipe else Registry()

    def sets(self, *keys: str) -> bool:
        """Whether this key was written or switched off, in anything but the default preset."""
        node = self.recipe and self.recipe.tree
        for key in keys:
            node = node.table.get(key) if node and not node.is_off else node
        return node is not None and Path(node.source.label).resolve() != Path(Registry().preset(DEFAULT)).resolve()

    def fingerprint(self) -> str:
        """A hash that changes with any setting, any plugin's source, and any file that an option names."""
        settings = [self.seed, self.time_limit, self.iterations, self.workers, self.bound, self.parameters]
        return fingerprint([self.table, settings], self._plugins(), self.recipe.files if self.recipe else ())

    def __reduce__(self) -> tuple[Any, ...]:
        files, objects = (self.recipe.files, self.recipe.objects) if self.recipe else ((), ())
        classes = [*map(type, self._plugins()), *(entry.item for entry in objects if entry.kind != "preset")]
        return unpack, (type(self), files, pack(asdict(self, recurse=False), classes, files))
