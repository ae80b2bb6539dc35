"""Turns a merged config into plugins, and into the table that would give them again."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from railplan.core.engine.phase import DEFAULT_LOOP, MoveSlot, Named, Phase
from railplan.core.tactics import FOR_WAITING
from railplan.plugins.config import keys
from railplan.plugins.config.merging import phase_name, resolve_phase
from railplan.plugins.config.misplaced import refuse_if_misplaced
from railplan.plugins.config.model import Config, Recipe
from railplan.plugins.config.nodes import Node
from railplan.plugins.config.options import construct
from railplan.plugins.config.parameters import checked_parameters
from railplan.plugins.config.values import convert
from railplan.plugins.kinds import lacks
from railplan.plugins.registry import API, OWN, Registry

Table = dict[str, Any]


def _value(table: Mapping[str, Node], key: str, annotation: Any, default: Any, least: int | None = None) -> Any:
    if key not in table:
        return default
    node = table[key]
    with node.placing_errors():
        value = convert(node.plain, annotation, Path())
    if least is not None and value is not None and value < least:
        raise node.error(f"Expected a number from {least}, not {node.value!r}.")
    return value


class Builder:
    """Each method writes what it built into `out`."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry

    def _plugin(
        self, kind: str, name: str | None, choice: Node, options: Mapping[str, Node], own: tuple[str, ...], out: Table
    ) -> Named[Any]:
        """`choice` is a name, a class or an object. `own` are the keys beside its options; the first holds `choice`."""
        if isinstance(choice.value, str):
            with choice.placing_errors():
                source, chosen = self._registry.find(kind, choice.value).item, choice.value
        elif type(choice.value).__module__ in ("builtins", "datetime") and not isinstance(choice.value, type):
            shown = str(choice.value).lower() if isinstance(choice.value, bool) else repr(choice.plain)
            raise choice.error(f"Expected a name from {', '.join(self._registry.plugins(kind))}, not {shown}.")
        else:
            source = choice.value
            chosen = (source if isinstance(source, type) else type(source)).__name__
        given = {key: node for key, node in options.items() if key not in own}
        label = name or chosen.removeprefix(f"{OWN}:")
        plugin, table = construct(kind, label, source, given, choice, own)
        if fault := lacks(kind, plugin):
            raise choice.error(f"{chosen!r} is no {kind}: {fault}.")
        named = Named(label, plugin)
        try:
            deepcopy(named)
        except Exception as error:
            raise choice.error(
                f"The {kind} {chosen!r} cannot be copied ({error}). Create files, locks and the like in `prepare`."
            ) from None
        out |= ({} if chosen == name else {own[0]: chosen}) | {key: table[key] for key in table if key not in own}
        return named

    def one(self, kind: str, owner: Node, key: str, out: Table, *, optional: bool) -> Any:
        node = owner.table.get(key)
        if node is None or node.is_off:
            if not optional:
                choices = ", ".join(self._registry.plugins(kind))
                raise (node or owner).error(f"A search needs its `{key}`. Choose from: {choices}.")
            out[key] = False
            return None
        if "name" not in node.table:
            raise node.error(f"These options belong to no {kind}. Give its `name`.")
        out[key] = {}
        return self._plugin(kind, None, node.table["name"], node.table, ("name",), out[key])

    def several(self, owner: Node, key: str, out: Table) -> list[tuple[Named[Any], Node]]:
        kind, node = keys.PLUGIN_TABLES[key], owner.table.get(key)
        built, out[key] = [], {}
        for name, entry in ({} if node is None or node.is_off else node.table).items():
            if not self._registry.matches(kind, name) and (entry.is_off or "use" not in entry.table):
                with entry.placing_errors():
                    refuse_if_misplaced(name)
            if entry.is_off:
                if not self._registry.matches(kind, name):
                    with entry.placing_errors():
                        self._registry.find(kind, name)
                continue
            choice, own = entry.table.get("use", entry.holding(name)), keys.MOVE_KEYS if kind == "move" else ("use",)
            out[key][name] = {}
            built.append((self._plugin(kind, name, choice, entry.table, own, out[key][name]), entry))
        return built

    def moves(self, owner: Node, out: Table) -> tuple[MoveSlot, ...]:
        slots = []
        for move, entry in self.several(owner, "moves", out):
            table = out["moves"][move.name]
            weight = table["weight"] = _value(entry.table, "weight", float, 1.0, 0)
            slot = MoveSlot(move.name, move.plugin)
            sample = _value(entry.table, "sample", int, slot.sample, 1)
            if evaluator := self.one("evaluator", entry, "evaluator", table, optional=True):
                table["sample"] = sample
            else:
                del table["evaluator"]
            factors = {}
            if "waiting_factor" in entry.table:
                table["waiting_factor"] = _value(entry.table, "waiting_factor", float, 1.0, 0)
                factors[FOR_WAITING.model] = table["waiting_factor"]
            if weight:
                slots.append(MoveSlot(move.name, move.plugin, weight, evaluator, sample, factors))
        return tuple(slots)

    def phase(self, node: Node, out: Table, **identity: Any) -> Phase:
        node = node.holding({"search": Node.of({"name": DEFAULT_LOOP.name}, node.source)} | node.table)
        chosen = {
            key: self.one(kind, node, key, out, optional=key in keys.OPTIONAL_PLUGINS)
            for key, kind in keys.SEARCH_PLUGINS.items()
        }
        if not (moves := self.moves(node, out)):
            raise node.table.get("moves", node).error("A search needs at least one move, with a weight above 0.")
        stops = tuple(stop for stop, _ in self.several(node, "stop", out))
        return Phase(moves=moves, stops=stops, **chosen, **identity)

    def phases(self, tree: Node, out: Table) -> tuple[Phase, ...]:
        if "phases" not in tree.table or not tree.table["phases"].value:
            return (self.phase(tree, out),)
        # A mistake at the top level is reported even if every phase goes its own way.
        for key, kind in keys.SEARCH_PLUGINS.items():
            if key in tree.table and tree.table[key].is_table and "name" in tree.table[key].table:
                self.one(kind, tree, key, {}, optional=True)
        self.moves(tree, {})
        self.several(tree, "stop", {})
        phases: list[Phase] = []
        for index, layers in enumerate(tree.table["phases"].value):
            node = resolve_phase(tree, layers)
            name = _value(node.table, "name", str, phase_name(layers, index))
            if any(earlier.name == name for earlier in phases):
                raise node.table.get("name", node).error(f"Two phases are named {name!r}.")
            if not (share := _value(node.table, "share", float, 1.0, 0)):
                raise node.table["share"].error("Expected a number above 0.")
            out.setdefault("phases", []).append(table := {"name": name, "share": share})
            phases.append(self.phase(node, table, name=name, share=share))
        return tuple(phases)


def _hidden_keys(tree: Node) -> list[str]:
    """On keys that were set over a config with phases, none of which takes them."""
    phases = tree.table["phases"].value if "phases" in tree.table else []
    return [
        f"{node.place} has no effect, as every phase has its own `{key}`. Set phases.NAME.{key} instead."
        for key, node in tree.table.items()
        if key in keys.SEARCH_KEYS
        and key != "stop"
        and phases
        and node.source.depth < tree.table["phases"].source.depth
        if all(_stands_alone(key, layers[0].table.get(key), node) for layers in phases)
    ]


def _stands_alone(key: str, own: Node | None, top: Node) -> bool:
    if own is None or key == "moves":
        return own is not None
    name = own.plain.get("name") if own.is_table else own.value
    return name is not None and not (top.is_table and top.plain.get("name") == name)


def build(name: str, tree: Node, registry: Registry) -> Config:
    builder, top = Builder(registry), tree.table
    settings = {
        "seed": _value(top, "seed", int, 0, 0),
        "time_limit": _value(top, "time_limit", float | None, None, 0),
        "iterations": _value(top, "iterations", int | None, None, 0),
        "workers": _value(top, "workers", int | None, None, 1),
        "bound": _value(top, "bound", bool, True),
    }
    table: Table = {"extends": False}
    if registry.files:
        table["plugins"] = [str(file.path) for file in registry.files]
    table |= {key: value for key, value in settings.items() if value is not None}
    owner = tree.holding({"objective": Node.of({"name": "profit"}, tree.source)} | top)
    chosen = {
        key: builder.one(kind, owner, key, table, optional=key in keys.OPTIONAL_PLUGINS)
        for key, kind in keys.RUN_PLUGINS.items()
    }
    phases = builder.phases(tree, table)
    constraints = tuple(rule for rule, _ in builder.several(tree, "constraints", table))
    parameters = table["parameters"] = checked_parameters(top["parameters"]) if "parameters" in top else {}
    return Config(
        name=name,
        phases=phases,
        constraints=constraints,
        parameters=parameters,
        table=table,
        notices=(*map(str, registry.failures), *registry.duplicates(), *_hidden_keys(tree)),
        recipe=Recipe(tree, tuple(registry.files), tuple(entry for entry in registry.entries if entry.origin == API)),
        **settings,
        **chosen,
    )
