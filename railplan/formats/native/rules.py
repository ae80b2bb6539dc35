"""An instance's own objective and constraints, in a sheet of keys, values and stations."""

import json
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from attrs import evolve

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import with_value
from railplan.core.rules import Limits
from railplan.formats.directory import Directory
from railplan.formats.draft import Draft
from railplan.formats.findings import Findings, quoted, some
from railplan.formats.native.parameters import as_list
from railplan.formats.plans.typed_line import is_station, split_stations
from railplan.formats.spreadsheet import Grid
from railplan.formats.tables.columns import NO, VALUE, YES, Column
from railplan.formats.tables.numbers import Numbers
from railplan.formats.tables.sheet import Row, Sheet
from railplan.formats.tables.table import Table, find_header, is_numeric
from railplan.plugins.config import load_config
from railplan.plugins.config.misplaced import refuse_if_misplaced
from railplan.plugins.config.nodes import Node, Source
from railplan.plugins.config.options import options_of
from railplan.plugins.registry import Registry
from railplan.rules.today import NoTodayError

RULE = Column("key", "rule constraint", "name")
STATIONS = Column("stations", "station section where link links path between")
ENDS = Column("from", ""), Column("to", "")
NEEDS = [(RULE,), (VALUE,)]
_SWITCHES = {"true": True, "yes": True, "false": False, "no": False}
_WORDS = ("today", "any", "marked")
_OF_PATHS = {"forbidden_turns": "turns", "direct_pairs": "pairs", "fixed_lines": "lines"}
_OF_NAMES = ("terminals", "may_close", "fixed_lines", "forbidden_types")


def _name(key: str) -> str:
    return "_".join(key.removeprefix("constraints.").partition(".")[0].casefold().split())


def _value(name: str, text: str, numbers: Numbers) -> Any:
    word = text.casefold()
    if text.startswith(("[", "{")):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            raise InputError(f'is {quoted(text)}, which is no list. Write A, B or ["A", "B"].') from None
    if word in _SWITCHES or word in _WORDS:
        return _SWITCHES.get(word, word)
    if name in _OF_NAMES:
        return as_list(text)
    number = (
        numbers.amount(text.removesuffix("%").rstrip()) / 100
        if "share" in name and text.endswith("%")
        else numbers.amount(text)
    )
    return int(number) if number.is_integer() else number


def _at_stations(name: str, value: Any, stations: list[str], options: Mapping[str, object]) -> dict[str, Any]:
    """The options that a row with stations gives."""
    if name in _OF_PATHS and value is None:
        return {_OF_PATHS[name]: [stations]}
    if name == "forbidden_types":
        if not isinstance(value, list):
            raise InputError("forbidden_types needs the train types as its value.")
        return {"sections": [[kind, *stations] for kind in value]}
    if "links" in options:
        if value is None or len(stations) < 2:
            raise InputError(f"{name} needs a value, and the stations of one link or more, as in A - B - C.")
        return {"links": [[a, b, value] for a, b in pairwise(stations)]}
    if "stations" in options and ("count" in options) == (value is not None):
        return {"stations": stations} | ({} if value is None else {"count": value})
    raise InputError(f"{name} does not take this combination of a value and stations.")


def _joined(known: dict[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """Lists grow from row to row. Anything else is given once."""
    joined = dict(known)
    for key, value in new.items():
        old = joined.get(key, value)
        if key in joined and isinstance(old, list) and isinstance(value, list):
            value = old + value
        elif isinstance(old, dict) and isinstance(value, dict):
            value = _joined(old, value) if key in joined else value
        elif old != value:
            raise InputError(f"It is set twice, to {old!r} and to {value!r}.")
        joined[key] = value
    return joined


class _Rules:
    """Takes rows, and checks each rule as far as it is known then, so that a fault is blamed on its own row."""

    def __init__(self, instance: Instance, numbers: Numbers) -> None:
        self._instance, self._numbers = instance, numbers
        self._directory, self._registry = Directory(instance.stations), Registry()
        self.table: dict[str, Any] = {}
        self._is_on: dict[str, bool] = {}

    def _options(self, name: str, path: list[str], text: str, where: list[str]) -> dict[str, Any] | None:
        """None for a rule that is switched off."""
        if not self._registry.matches("constraint", name):
            refuse_if_misplaced(name)
        options = options_of(self._registry.find("constraint", name).item)
        if not options and not (path or where):
            if text.casefold() not in YES + NO:
                raise InputError(f"the value of {name} is {quoted(text)}. Write yes or no.")
            return None if text.casefold() in NO else {}
        try:
            value = _value(name, text, self._numbers) if text or not where else None
        except InputError as error:
            raise InputError(f"the value of {name} {error}") from None
        if value is False and not path:
            return None
        if where:
            ids = [self._directory.stations[self._directory.index(name)].id for name in where]
            if path:
                raise InputError(f"With stations, write only {name} as the key.")
            return _at_stations(name, value, ids, options)
        if isinstance(value, dict) and not path:
            return value
        nested: dict[str, Any] = with_value({}, path or [next(iter(options), "value")], value)
        return nested

    def stations_in(self, table: Table, row: Row) -> list[str]:
        """A rule for some stations must not pass for one on the whole network because their column is not read."""
        directory, ends = self._directory, [text for column in ENDS if (text := table.cell(row, column))]
        if listed := table.cell(row, STATIONS):
            if ends:
                raise InputError("give its stations either under stations, or under from and to.")
            return split_stations(listed, directory)
        for place, text in enumerate(() if ends else row.cells):
            is_unread = text and place not in table.places.values() and not is_numeric(text)
            if is_unread and all(is_station(name, directory) for name in split_stations(text, directory)):
                title = quoted(table.titles.cell(place))
                raise InputError(f"{quoted(text)} stands in the column {title}, which is not read. Call that stations.")
        return ends

    def take(self, key: str, text: str, where: list[str]) -> None:
        name, path = _name(key), key.removeprefix("constraints.").split(".", 2)[1:]
        if name == "objective":
            self._registry.find("objective", text.casefold())
            self.table = _joined(self.table, {name: text.casefold()})
            return
        options = self._options(name, path, text, where)
        if self._is_on.setdefault(name, options is not None) != (options is not None):
            raise InputError(f"{name} is both set and switched off.")
        if options is not None:
            known = self.table.get("constraints", {}).get(name, options)
            if "count" in options and ("stations" in known) != ("stations" in options):
                raise InputError(f"{name} holds for all stations or for those listed, and cannot do both.")
            table = _joined(self.table, {"constraints": {name: options}})
            self._check(name, table["constraints"][name])
            self.table = table

    def _check(self, name: str, options: Mapping[str, Any]) -> None:
        (rule,) = load_config(Node.of({"constraints": {name: options}}, Source(name, depth=0))).constraints
        with suppress(NoTodayError):
            rule.plugin.bind(self._instance, Limits.none(self._instance))


def with_rules(instance: Instance, sheet: Sheet | None, draft: Draft) -> Instance:
    """A faulty rule is an error, since a plan without it would not be the one that was asked for."""
    if sheet is None or not sheet.rows:
        return instance
    findings = Findings()
    table = None if find_header(sheet, NEEDS) is None else Table(sheet, (RULE, VALUE, STATIONS, *ENDS), NEEDS, findings)
    known = ["objective", *Registry().plugins("constraint")]
    if table is None or not any(get_close_matches(_name(key), known, cutoff=0.75) for key in table.cells(RULE)):
        notice = f"{sheet.label} was not read. Rules need the columns key and value, and keys such as budget."
        return evolve(instance, notices=(*instance.notices, notice))
    rules = _Rules(instance, Numbers(table.cells(VALUE), sheet.decimal, draft.options.decimal))
    for row in table.rows:
        with findings.collecting(sheet.place(row)):
            rules.take(table.cell(row, RULE), table.cell(row, VALUE), rules.stations_in(table, row))
    if names := [*(["objective"] if "objective" in rules.table else []), *rules.table.get("constraints", ())]:
        findings.notice(f"{sheet.label} sets {some(names, 12)}. A config or --set overrides each of them.")
    instance = evolve(instance, rules=rules.table, notices=instance.notices + findings.notices)
    if findings.problems:
        for notice in instance.notices:
            findings.notice(notice)
        raise findings.error(instance)
    return instance


def rule_grid(rules: Mapping[str, Any]) -> Grid:
    """The sheet that `with_rules` reads."""
    rows = [("objective", rules["objective"])] if "objective" in rules else []
    for name, options in rules.get("constraints", {}).items():
        is_bare = list(options) in (["count"], ["cost"])
        rows.append((name, next(iter(options.values())) if is_bare else _inline(options) if options else "yes"))
    return Grid(("key", "value"), rows)


def _inline(value: Any) -> str:
    """As TOML on one line."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_inline(key)} = {_inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return json.dumps(value, ensure_ascii=False, default=str)
