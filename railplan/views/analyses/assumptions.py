"""The rules and services behind a result, in words."""

from collections.abc import Mapping

from railplan.core.model.instance import Instance
from railplan.core.model.parameters import StationChoice
from railplan.core.result import Result
from railplan.formats.findings import some
from railplan.views.analyses.names import listed_stations
from railplan.views.analyses.sources import search_rules
from railplan.views.wording import amount


def rules_in_words(result: Result) -> dict[str, str]:
    """Each constraint of the search, with its settings."""
    return {_rule_name(key): _setting(options) or "yes" for key, options in search_rules(result).items()}


def _rule_name(key: str) -> str:
    """`max_duration_min` is the "Maximum duration, min"."""
    first, *rest = key.replace("-", "_").split("_")
    unit = f", {rest.pop()}" if rest[1:] and rest[-1] in ("km", "min") else ""
    return " ".join([{"max": "Maximum", "min": "Minimum"}.get(first, first.capitalize()), *rest]) + unit


def _setting(value: object) -> str:
    if isinstance(value, Mapping):
        given = {key: text for key, option in value.items() if (text := _setting(option))}
        return "; ".join(text if len(given) == 1 else f"{key}: {text}" for key, text in given.items())
    if isinstance(value, list | tuple):
        are_names = all(isinstance(item, str) for item in value)
        return some(value, 3) if are_names else f"{len(value):,} listed"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return amount(value) if isinstance(value, int | float) else str(value)


def station_choice(choice: StationChoice, instance: Instance) -> str:
    """A service's `may_call` or `must_call`."""
    if isinstance(choice, tuple):
        return listed_stations(map(instance.index, choice), instance) or "its ends only"
    return "every station" if choice == "all" else f"stations of rank {choice} or more"
