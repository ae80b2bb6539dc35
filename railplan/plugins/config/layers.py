"""Reads a config and those that it extends."""

import os
import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import field, frozen

from railplan.core.errors import InputError, suggest
from railplan.plugins.config.keys import TOP_KEYS
from railplan.plugins.config.merging import merge
from railplan.plugins.config.nodes import Node, Source
from railplan.plugins.local import PluginFile
from railplan.plugins.presets import DEFAULT
from railplan.plugins.registry import Registry


def locate(reference: str | os.PathLike[str], folder: Path, registry: Registry) -> Path:
    """The file behind a preset's name or a path."""
    if isinstance(reference, str) and registry.matches("preset", reference):
        return registry.preset(reference)
    path = folder / os.path.expanduser(reference)  # noqa: PTH111 (Path's raises for an unknown user)
    if isinstance(reference, str) and not path.is_file() and not path.suffix and path.name == reference:
        return registry.preset(reference)  # raises, with the nearest name
    return _existing(path)


@frozen
class ChosenPreset:
    """The preset to lay a config over, in place of the one that the config would end up extending."""

    name: str
    notices: list[str] = field(factory=list)

    def path(self, registry: Registry) -> Path:
        return locate(self.name, Path(), registry)


def _existing(path: Path) -> Path:
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a file.")
    if not path.exists():
        beside = [other.name for other in path.parent.glob("*") if other.suffix in (".toml", ".py")]
        raise InputError(f"There is no file {path}.{suggest(path.name, beside)}")
    return path


def _parse(path: Path, depth: int) -> Node:
    try:
        # Windows PowerShell writes UTF-16 for `railplan preset anneal > mine.toml`.
        data = path.read_bytes()
        text = data.decode("utf-16" if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        return Node.of(tomllib.loads(text), Source(str(path), path.absolute().parent, text, depth))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        hint = '. A word needs quotes, as in budget = "today".' if str(error).startswith("Invalid value") else ""
        raise InputError(f"{path} is not valid TOML: {error}{hint}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def add_plugin_files(node: Node, registry: Registry) -> None:
    """Run the files of a `plugins` key."""
    names = node.value if isinstance(node.value, list | tuple) else [node.plain]
    for name in names:
        if not isinstance(name, str | os.PathLike) or Path(name).suffix != ".py":
            raise node.error(f"Expected paths of .py files, not {name!r}. Installed packages need no mention.")
        with node.placing_errors():
            path = _existing(node.source.folder / name).resolve()
        try:
            if all(file.path != path for file in registry.files):
                registry.add_file(PluginFile(path, path.read_bytes()))
        except OSError as error:
            raise node.error(f"Cannot read {path}: {error.strerror}.") from None


def read_tree(
    source: Path | Mapping[str, Any] | Node,
    registry: Registry,
    extending: tuple[Path, ...] = (),
    preset: ChosenPreset | None = None,
) -> Node:
    """A file, a mapping or a table within another file, laid over its base. Its plugin files join the registry."""
    if isinstance(source, Path):
        layer, extending = _parse(source, len(extending) + 1), (*extending, source.resolve())
    else:
        layer = source if isinstance(source, Node) else Node.of(source, Source("config"))
        extending = (Path("config"),)
    table = layer.table
    if not set(table) <= set(TOP_KEYS):
        merge(None, layer)  # a misspelt `extends` or `plugins` is the first thing to report
    if "plugins" in table:
        add_plugin_files(table["plugins"], registry)
    extends = table.get("extends")
    if extends is None or (extends.is_off and preset):
        return merge(_default_base(layer, registry, extending, preset), layer)
    if extends.is_off:
        return merge(None, layer)
    if not isinstance(extends.value, str | os.PathLike):
        raise extends.error(f"Expected a preset, a file or false, not {extends.plain!r}.")
    with extends.placing_errors():
        path = locate(extends.value, layer.source.folder, registry)
    if preset and isinstance(extends.value, str) and registry.matches("preset", extends.value):
        chosen = preset.path(registry)
        if chosen != path:
            preset.notices.append(f"{extends.place}: The preset {preset.name!r} takes the place of {extends.value!r}.")
        path, preset = chosen, None
    if path.resolve() in extending:
        loop = " → ".join(file.name for file in (*extending[extending.index(path.resolve()) :], path))
        raise extends.error(f"The configs extend each other in a loop: {loop}.")
    return merge(read_tree(path, registry, extending, preset), layer)


def _default_base(
    layer: Node, registry: Registry, extending: tuple[Path, ...], preset: ChosenPreset | None
) -> Node | None:
    path = preset.path(registry) if preset else Path(registry.plugins("preset")[DEFAULT])
    if path.resolve() in extending:
        return None
    base = read_tree(path, registry, extending)
    # The default's phases would hide moves that are meant to stand alone.
    left_out = ("moves", "phases") if "moves" in layer.table else ()
    return base.holding({key: node for key, node in base.table.items() if key not in left_out})
