"""Reads scenarios from a TOML file or a mapping."""

from os import PathLike
from pathlib import Path
from typing import Any

from railplan.core.model.parameters import KEYS as PARAMETERS
from railplan.experiments.documents import DocumentSource, items_of, read_document, value_of
from railplan.experiments.scenarios.opening import NewStation
from railplan.experiments.scenarios.scenario import BASE, NewLink, Scenario
from railplan.plugins.config.misplaced import refuse_if_misplaced
from railplan.plugins.config.nodes import Node
from railplan.plugins.config.parameters import checked_parameters

DEMAND_OPTIONS: dict[str, Any] = {
    "demand": Path,
    "sheet": str,
    "codes": Path,
    "columns": str,
    "where": tuple[str, ...],
    "days": str,
    "origins": str,
    "mirror": bool,
    "encoding": str,
    "decimal": str,
}
KEYS = ("parameters", "demand_factor", "close", "add", "open", *DEMAND_OPTIONS)
MOST_SHARE = 3  # of another station's trips; more is most likely meant as a percentage

Placed = list[tuple[Scenario, Node]]
"""Each scenario with the place where it was written."""


def read_scenarios(source: DocumentSource) -> Placed:
    """From a document that has nothing but `[scenarios.NAME]` tables."""
    root = read_document(source, "scenarios")
    if "scenarios" not in root.table:
        raise root.error("It has no scenario. Write each as a table [scenarios.NAME].")
    root.allow_only(["scenarios"])
    return _from_tables(root.table["scenarios"])


def scenarios_in(node: Node) -> Placed:
    """From the value of an experiment's `scenarios`, which may name a file of them."""
    return read_scenarios(value_of(node, Path)) if isinstance(node.value, str | PathLike) else _from_tables(node)


def _from_tables(node: Node) -> Placed:
    if not node.table:
        raise node.error("It has no scenario. Write each as a table [scenarios.NAME].")
    return [(_scenario(name, own), own) for name, own in node.table.items()]


def _scenario(name: str, node: Node) -> Scenario:
    table = node.table
    if name == BASE or not name.strip():
        raise node.error(f"Give it another name. {BASE!r} stands for the instance as it is, and is always included.")
    for key, entry in table.items():
        if key in PARAMETERS:
            raise entry.error(f"{key} is a parameter, so write it as parameters.{key}.")
        if key not in KEYS:
            with entry.placing_errors():
                refuse_if_misplaced(key)
        if key in DEMAND_OPTIONS and "demand" not in table:
            raise entry.error("It says how to read a table of demand, and the scenario has no `demand`.")
    node.allow_only(KEYS)
    factor = value_of(table["demand_factor"], float) if "demand_factor" in table else 1
    if not factor > 0:
        raise table["demand_factor"].error(f"It must be above 0, such as 1.2 for a fifth more, and not {factor:g}.")
    return Scenario(
        name,
        demand_factor=factor,
        parameters=checked_parameters(_dotted(table["parameters"])) if "parameters" in table else {},
        demand={key: value_of(table[key], kind) for key, kind in DEMAND_OPTIONS.items() if key in table},
        close=tuple(map(_ends, items_of(table["close"]))) if "close" in table else (),
        add=tuple(map(_new_link, items_of(table["add"]))) if "add" in table else (),
        open=tuple(map(_new_station, items_of(table["open"]))) if "open" in table else (),
    )


def _dotted(parameters: Node) -> Node:
    """`trains.single.seats = 120` changes that one value, though TOML reads it as a whole table of trains."""
    flat: dict[str, Node] = {}
    for key, node in parameters.table.items():
        if node.is_table and "." not in key and (node.table or key != "periods"):
            flat |= {f"{key}.{name}": item for name, item in node.table.items()}
        else:
            flat[key] = node
    return parameters.holding(flat)


def _station(node: Node) -> str:
    if isinstance(node.value, bool) or not isinstance(node.value, str | int):
        raise node.error(f"Expected a station's id or name, not {node.plain!r}.")
    return str(node.value)


def _ends(node: Node) -> tuple[str, str]:
    if not isinstance(node.value, list | tuple) or len(node.value) != 2:
        raise node.error(f'Expected the two stations of a link, as in close = [["A", "B"]], not {node.plain!r}.')
    a, b = map(_station, items_of(node))
    return a, b


def _new_station(node: Node) -> NewStation:
    node.allow_only(NewStation._fields)
    table = node.table
    if "name" not in table or "between" not in table:
        raise node.error('A new station needs its `name`, and the link that it is on, as in between = ["A", "B"].')
    kinds = {"at_km": float, "rank": int, "terminal": bool, "share": float, "trips": dict[str, float]}
    given: dict[str, Any] = {key: value_of(table[key], kind) for key, kind in kinds.items() if key in table}
    if min([given.get("share", 0), *given.get("trips", {}).values()]) < 0:
        raise node.error("`share` and `trips` must not be negative.")
    if given.get("share", 0) > MOST_SHARE:
        raise table["share"].error(f"It is a factor of at most {MOST_SHARE}, and no percentage: write 0.3 for 30%.")
    if "like" in table:
        given["like"] = _station(table["like"])
    elif "share" in table:
        raise table["share"].error("It is a share of another station's trips, so name that station with `like`.")
    if "lines" in table:
        given["lines"] = tuple(map(str, value_of(table["lines"], tuple[str | int, ...])))
    return NewStation(_station(table["name"]), _ends(table["between"]), **given)


def _new_link(node: Node) -> NewLink:
    node.allow_only(("from", "to", "length_km", "time_min"))
    table = node.table
    if "from" not in table or "to" not in table:
        raise node.error("A new link needs `from` and `to`, and `length_km`, `time_min` or both.")
    sizes: list[Any] = [value_of(table[key], float) if key in table else None for key in ("length_km", "time_min")]
    return NewLink((_station(table["from"]), _station(table["to"])), *sizes)
