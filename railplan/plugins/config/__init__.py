"""Configs: TOML files, presets and mappings that assemble a search from plugins."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from railplan.core.errors import InputError
from railplan.plugins.config.building import build
from railplan.plugins.config.keys import SETTINGS
from railplan.plugins.config.layers import ChosenPreset, locate, read_tree
from railplan.plugins.config.model import Config
from railplan.plugins.config.nodes import Node
from railplan.plugins.config.overrides import override
from railplan.plugins.presets import DEFAULT
from railplan.plugins.registry import Registry

__all__ = ["Config", "ConfigSource", "load_config"]

ConfigSource = Config | str | os.PathLike[str] | Mapping[str, Any] | None


def load_config(
    source: ConfigSource | Node = None,
    overrides: Mapping[str, Any] | None = None,
    plugins: Iterable[object] = (),
    *,
    preset: str | None = None,
) -> Config:
    """Read and check a preset, a TOML file or a mapping of the same shape. A config that names a file runs its code.

    `overrides` maps dotted keys to values, as `--set` does. `plugins` are modules or objects with hook
    implementations. With a `preset`, the source is laid over that preset. A mistake raises `InputError` with its place.
    """
    objects = list(plugins) if isinstance(plugins, Iterable) and not isinstance(plugins, str) else [plugins]
    if any(isinstance(holder, str | os.PathLike) for holder in objects):
        raise InputError("plugins= takes modules and objects. Name a .py file under the config's `plugins` key.")
    if source is None:
        source, preset = preset, None
    if isinstance(source, Config) and preset:
        raise InputError("A Config is complete, so it cannot be laid over a preset. Pass its file or mapping.")
    base = ChosenPreset(preset) if preset else None
    if isinstance(source, Config) and not overrides and not objects:
        return source
    registry, changes = Registry(objects), list((overrides or {}).items())
    if isinstance(source, Config):
        if source.recipe is None:
            raise InputError("Only a Config that came from load_config can be changed.")
        name, tree = source.name, source.recipe.tree
        source.recipe.added_to(registry)
        changes[:0] = [(key, getattr(source, key)) for key in SETTINGS]  # they may have been evolved since
    elif isinstance(source, Mapping | Node):
        name, tree = "custom", read_tree(source, registry, preset=base)
    elif source is None or isinstance(source, str | os.PathLike):
        path = locate(DEFAULT if source is None else source, Path(), registry)
        is_preset = isinstance(source, str) and registry.matches("preset", source)
        name, tree = str(source) if is_preset else path.stem, read_tree(path, registry, preset=base)
    else:
        raise InputError(f"A config is a preset's name, a path, a mapping or a Config, not {source!r}.")
    for key, value in changes:
        tree = override(tree, key, value, registry)
    if base is None:
        return build(name, tree, registry)
    config = build(f"{base.name}+{name}", tree, registry)
    return evolve(config, notices=(*base.notices, *config.notices))
