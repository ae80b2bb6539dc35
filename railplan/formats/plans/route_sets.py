"""The route-set files of the Mandl and Mumford benchmarks: a name, the number of routes, and a route a row."""

import re
from typing import NamedTuple

from railplan.core.errors import InputError, suggest
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.formats.directory import folded
from railplan.formats.findings import Findings, quoted, some
from railplan.formats.plans.lines import Lines
from railplan.formats.tables.text import lines_of

_ROUTE = re.compile(r"\d+(?:(?:\s*-\s*|\s+)\d+)+-?")


class RouteSet(NamedTuple):
    name: str
    row: int
    size: int
    routes: list[tuple[int, str]]  # with their rows


def find_route_sets(text: str) -> list[RouteSet]:
    """The sets in a file; none if it is of another kind."""
    rows = [(number, line.strip()) for number, line in enumerate(lines_of(text), 1) if line.strip()]
    counts = [index for index, (_, line) in enumerate(rows[:-1]) if re.fullmatch(r"\d{1,6}", line)]
    if not counts or not _ROUTE.fullmatch(rows[counts[0] + 1][1]):
        return []
    named = [index > 0 and not re.fullmatch(r"[-\d\s.]+", rows[index - 1][1]) for index in counts]
    if any(_ROUTE.fullmatch(line) for _, line in rows[: counts[0]]):
        return []
    ends = [index - has_name for index, has_name in zip(counts[1:], named[1:], strict=True)] + [len(rows)]
    return [
        RouteSet(
            rows[index - 1][1] if has_name else str(number), rows[index][0], int(rows[index][1]), rows[index + 1 : end]
        )
        for number, (index, has_name, end) in enumerate(zip(counts, named, ends, strict=True), 1)
    ]


def _choose(sets: list[RouteSet], name: str | None, label: str) -> RouteSet:
    wanted = folded(name or "")
    found = [one for one in sets if folded(one.name) == wanted] or [one for one in sets if wanted in folded(one.name)]
    if not found:
        raise InputError(f"{label} has no route set {name!r}.{suggest(wanted, [one.name for one in sets])}")
    if len(found) > 1:
        names = some((quoted(one.name) for one in found), 200)
        raise InputError(f"{label} has {len(found)} route sets to choose from. Name one with --route-set: {names}.")
    return found[0]


def read_route_set(sets: list[RouteSet], name: str | None, label: str, instance: Instance, findings: Findings) -> Plan:
    chosen, lines = _choose(sets, name, label), Lines(instance, findings)
    routes = chosen.routes
    extra = [text for _, text in routes[chosen.size :]]
    if len(extra) == chosen.size and all(re.fullmatch(r"\d*\.\d+", text) for text in extra):
        findings.notice(f"{label}: the frequencies of {quoted(chosen.name)} were not used.")
        routes = routes[: chosen.size]
    if len(routes) != chosen.size:
        findings.problem(f"{label}, row {chosen.row}: {chosen.size} routes are announced, and {len(routes)} follow.")
    for row, text in routes:
        lines.add(re.findall(r"[^-\s]+", text), None, None, f"{label}, row {row}")
    return lines.plan
