"""Single changes to a config, as `--set` makes them."""

import tomllib
from collections.abc import Iterable, Sequence
from typing import Any

from railplan.core.errors import InputError, suggest
from railplan.plugins.config.keys import PARAMETERS, PHASE_KEYS, PLUGIN_TABLES, TOP_KEYS
from railplan.plugins.config.layers import add_plugin_files
from railplan.plugins.config.merging import merge, phase_name
from railplan.plugins.config.nodes import Node, Source
from railplan.plugins.registry import Registry


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """From `KEY=VALUE`, where the value is TOML or else a bare word."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set takes KEY=VALUE, such as transfer_min=10, not {assignment!r}.")
        overrides.pop(key, None)  # the last mention decides the order too
        try:
            (overrides[key],) = tomllib.loads(f"value = {text}").values()
        except (ValueError, RecursionError) as error:
            if text[0] in "[{\"'":
                raise InputError(
                    f"--set {assignment}: The value is not valid TOML ({error}). Text within a list or a table needs "
                    f"""quotes, which the shell must keep: --set '{key}=["A", "B"]'."""
                ) from None
            overrides[key] = text
    return overrides


def _split(key: str, place: Node) -> list[str]:
    if '"' not in key:
        return key.split(".")
    try:
        table, parts = tomllib.loads(f"{key} = 0"), []
        while isinstance(table, dict):
            ((part, table),) = table.items()
            parts.append(part)
    except ValueError:
        raise place.error("This is not a valid key.") from None
    return parts


def _nested(parts: Sequence[str], value: Any) -> Any:
    return {parts[0]: _nested(parts[1:], value)} if parts else value


def override(tree: Node, key: str, value: Any, registry: Registry) -> Node:
    """The config with one dotted key changed."""
    source = Source(f"--set {key}", depth=0)
    place = Node.of(value, source)
    first, *rest = parts = _split(str(key), place)
    if first == "extends":
        raise place.error("This cannot be set. Choose the base with --preset or --config.")
    if first == "plugins" and not rest:
        add_plugin_files(place, registry)
        return tree
    if first == "phases" and rest:
        return _in_phase(tree, rest[0], Node.of(_nested(rest[1:], value), source))
    if first in PARAMETERS or (first == "parameters" and rest):
        parts = ["parameters", ".".join(rest if first == "parameters" else parts)]
    elif first not in TOP_KEYS or first == "plugins":
        raise place.error(f"Unknown key {key!r}.{_nearest_key(first, registry)}")
    return tree.holding(merge(tree, Node.of(_nested(parts, value), source)).value)


def _nearest_key(word: str, registry: Registry) -> str:
    for table, kind in PLUGIN_TABLES.items():
        if registry.matches(kind, word):
            return f" Did you mean '{table}.{word}'?"
    constraints = [f"constraints.{name}" for name in registry.plugins("constraint")]
    return suggest(word, [*TOP_KEYS, *PARAMETERS, *constraints])


def _in_phase(tree: Node, which: str, layer: Node) -> Node:
    phases = list(tree.table["phases"].value) if "phases" in tree.table else []
    if not phases:
        raise layer.error("This config has no [[phases]]. Set the key at the top level.")
    names = [str(phase_name(layers, index)) for index, layers in enumerate(phases)]
    indices = {str(index): index for index in range(len(phases))} | {name: index for index, name in enumerate(names)}
    if which not in indices:
        listing = f" Choose from {', '.join(names)}, or an index from 0 to {len(names) - 1}."
        raise layer.error(f"Unknown phase {which!r}.{suggest(which, names) or listing}")
    layer.allow_only(PHASE_KEYS)
    phases[indices[which]] = [*phases[indices[which]], layer]
    return tree.holding(tree.table | {"phases": tree.table["phases"].holding(phases)})
