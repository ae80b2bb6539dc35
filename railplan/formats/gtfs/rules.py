"""The terminals and turns of today's lines, as a config. A timetable says nothing else of where trains can go."""

from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

import tomli_w

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import canonical
from railplan.formats.atomic import replacing
from railplan.formats.findings import printable


def _row(stops: Iterable[int], instance: Instance, brackets: str) -> str:
    """Ids, with the names in a comment."""
    stops = tuple(stops)
    ids = (tomli_w.dumps({"id": instance.stations[stop].id}).removeprefix("id = ").strip() for stop in stops)
    return f"    {brackets.format(', '.join(ids))},  # {printable(instance.describe(stops))}"


def write_rules(instance: Instance, path: Path) -> None:
    if instance.baseline is None:
        raise InputError(f"{instance.name} has no lines of its own, from which to take terminals and turns.")
    paths = [line.stops for line in instance.baseline.lines]
    terminals = {end for stops in paths for end in (stops[0], stops[-1])} | set(instance.dead_ends)
    made = {canonical(turn) for stops in paths for turn in zip(stops, stops[1:], stops[2:], strict=False)}
    turns = [(a, via, b) for via, around in enumerate(instance.neighbours) for a, b in combinations(around, 2)]
    rows = [
        "# Lines may end and turn only where today's do. Add the terminals and delete the turns that the tracks allow.",
        "[constraints]",
        "terminals = [",
        *(_row([stop], instance, "{}") for stop in sorted(terminals)),
        "]",
        "forbidden_turns = [",
        *(_row(turn, instance, "[{}]") for turn in turns if turn not in made),
        "]",
    ]
    try:
        with replacing(path) as temporary:
            temporary.write_text("\n".join(rows) + "\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
