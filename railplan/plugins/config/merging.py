"""Lays one config over another. Short forms become tables on the way; plugins are not looked up yet."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from numbers import Real
from os import PathLike

from railplan.plugins.config.keys import (
    FIRST_OPTION,
    MOVE_KEYS,
    PHASE_KEYS,
    PLUGIN_TABLES,
    RUN_PLUGINS,
    SEARCH_PLUGINS,
    TOP_KEYS,
)
from railplan.plugins.config.misplaced import refuse_if_misplaced
from railplan.plugins.config.nodes import Node


def _allow_only(table: Node, valid: Collection[str]) -> None:
    for key, node in table.table.items():
        # `extend` is more likely a slip than a move.
        if key not in valid and not get_close_matches(key, valid, cutoff=0.9):
            with node.placing_errors():
                refuse_if_misplaced(key)
    table.allow_only(valid)


def merge(base: Node | None, layer: Node, valid: Collection[str] = TOP_KEYS) -> Node:
    """The top level of a config, or with `PHASE_KEYS` a phase."""
    _allow_only(layer, valid)
    merged = _contents(base)
    for key, node in layer.table.items():
        if key in RUN_PLUGINS or key in SEARCH_PLUGINS:
            merged[key] = _one_plugin(merged.get(key), node)
        elif key in PLUGIN_TABLES:
            merged[key] = _plugin_table(merged.get(key), node, is_moves=key == "moves")
        elif key == "parameters":
            merged[key] = _parameters(merged.get(key), node)
        elif key == "phases":
            merged[key] = _phases(node)
        elif key not in ("extends", "plugins"):
            merged[key] = node
    return layer.holding(merged)


def _contents(node: Node | None) -> dict[str, Node]:
    return dict(node.table) if node is not None and node.is_table else {}


def _over(base: Mapping[str, Node], new: Mapping[str, Node]) -> dict[str, Node]:
    """New keys come last, so that the later of two ways to give one value counts."""
    return {key: node for key, node in base.items() if key not in new} | dict(new)


def _one_plugin(base: Node | None, node: Node) -> Node:
    if node.is_off:
        return node
    old, new = _contents(base), node.table if node.is_table else {"name": node}
    if "name" in new and "name" in old and new["name"].value != old["name"].value:
        old = {}
    return node.holding(_over(old, new))


def _plugin_table(base: Node | None, node: Node, *, is_moves: bool) -> Node:
    if node.is_off:
        return node
    merged = _contents(base)
    for name, entry in node.table.items():
        old = _contents(merged.get(name))
        if entry.is_off:
            # A name that drops nothing stays, to be checked for its spelling.
            if name in merged and not merged[name].is_off:
                del merged[name]
            else:
                merged[name] = entry
            continue
        new = _long_form(entry, "weight" if is_moves else FIRST_OPTION)
        if "use" in new and new["use"].value != (old["use"].value if "use" in old else name):
            old = {key: old[key] for key in MOVE_KEYS if is_moves and key in old}
        elif entry.value is True and not is_moves:
            old = {key: old[key] for key in old if key == "use"}
        if is_moves and "evaluator" in new:
            new["evaluator"] = _one_plugin(old.get("evaluator"), new["evaluator"])
        merged[name] = entry.holding(_over(old, new))
    return node.holding(merged)


def _long_form(entry: Node, plain_key: str) -> dict[str, Node]:
    if entry.is_table or entry.value is True:
        return _contents(entry)
    is_object = callable(entry.value) or not (
        isinstance(entry.value, Real | PathLike | Collection) or type(entry.value).__module__ == "datetime"
    )
    return {"use" if is_object else plain_key: entry}


def _parameters(base: Node | None, node: Node) -> Node:
    merged = _contents(base)
    for key in node.table:
        merged = {known: value for known, value in merged.items() if not known.startswith(f"{key}.")}
    return node.holding(_over(merged, node.table))


def _phases(node: Node) -> Node:
    """Phases stay as they were written, since the top level that they default to may yet change."""
    if node.is_off:
        return node.holding([])
    if not isinstance(node.value, list | tuple):
        raise node.error("Expected a list of tables: write [[phases]], with double brackets.")
    phases = [Node.of(phase, node.source, (*node.keys, index)) for index, phase in enumerate(node.value)]
    for phase in phases:
        _allow_only(phase, PHASE_KEYS)
    return node.holding([[phase] for phase in phases])  # overrides add layers to each


def phase_name(layers: list[Node], index: int) -> object:
    return next((layer.table["name"].plain for layer in layers[::-1] if "name" in layer.table), f"phase-{index}")


def resolve_phase(top: Node, layers: list[Node]) -> Node:
    """A phase with all that it takes from the top level. Its own `moves` stand alone."""
    own = layers[0].table
    shared = {key: node for key, node in top.table.items() if key in PHASE_KEYS and not (key == "moves" and key in own)}
    phase = top.holding(shared)
    for layer in layers:
        phase = merge(phase, layer, PHASE_KEYS)
    return layers[0].holding(phase.value)
