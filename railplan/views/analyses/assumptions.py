"""The rules and services behind a result, in words."""

from collections.abc import Mapping, Sequence
from typing import Any

from railplan.core.model.instance import Instance
from railplan.core.model.parameters import StationChoice
from railplan.core.result import Result
from railplan.formats.findings import some
from railplan.rules.today import TODAY
from railplan.views.analyses.names import listed_stations
from railplan.views.analyses.sources import search_rules
from railplan.views.wording import amount

SHOWN = 8  # of the items of a list


def rules_in_words(result: Result) -> dict[str, str]:
    """Each constraint of the search, with its settings."""
    return {_rule_name(key): _setting(options) or "yes" for key, options in search_rules(result).items()}


def _rule_name(key: str) -> str:
    """`max_duration_min` is the "Maximum duration, min"."""
    first, *rest = key.replace("-", "_").split("_")
    unit = f", {rest.pop()}" if rest[1:] and rest[-1] in ("km", "min") else ""
    return " ".join([{"max": "Maximum", "min": "Minimum"}.get(first, first.capitalize()), *rest]) + unit


def _path(stations: Sequence[object]) -> str:
    return " – ".join(map(str, stations))


def _option(key: str, value: Any) -> str:
    """The built-in rules have three whose parts mean different things."""
    if key == "types" and isinstance(value, Mapping):
        return ", ".join(f"{_setting(count)} of the type {name}" for name, count in value.items())
    if key == "types" and value == TODAY:
        return "each type as today"
    are_rows = isinstance(value, list | tuple) and all(isinstance(row, list | tuple) and row[2:] for row in value)
    if key == "links" and are_rows:
        return some((f"{_setting(count)} on {_path(ends)}" for *ends, count in value), SHOWN)
    if key == "sections" and are_rows:
        return some((f"{kind} on {_path(stations)}" for kind, *stations in value), SHOWN)
    return _setting(value)


def _setting(value: object) -> str:
    if isinstance(value, Mapping):
        given = {key: text for key, option in value.items() if (text := _option(key, option))}
        if given.keys() == {"count", "links"}:
            return f"{given['links']}; {given['count']} on every other link"
        is_plain = len(given) == 1 or "types" in given
        return "; ".join(text if is_plain else f"{key}: {text}" for key, text in given.items())
    if isinstance(value, list | tuple):
        if any(isinstance(item, Mapping) for item in value):
            return f"{len(value):,} listed"
        return some((_path(item) if isinstance(item, list | tuple) else _setting(item) for item in value), SHOWN)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return amount(value) if isinstance(value, int | float) else str(value)


def station_choice(choice: StationChoice, instance: Instance) -> str:
    """A service's `may_call` or `must_call`."""
    if isinstance(choice, tuple):
        return listed_stations(map(instance.index, choice), instance) or "its ends only"
    return "every station" if choice == "all" else f"stations of rank {choice} or more"
