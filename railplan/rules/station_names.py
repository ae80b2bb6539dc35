"""What the built-in constraints share in reading names and writing messages."""

from collections.abc import Iterable

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Stops
from railplan.core.problem import some
from railplan.core.rules import Constraint, Outcome

Name = str | int
"""A station's id or name; in TOML, an id made of digits needs no quotes."""


def stations(names: Iterable[Name], instance: Instance) -> Stops:
    return tuple(instance.index(str(name)) for name in names)


def path(names: Iterable[Name], instance: Instance) -> Stops:
    stops = stations(names, instance)
    if fault := instance.path_fault(stops):
        hint = " List the stations between them too." if fault.startswith("there is no link") else ""
        raise InputError(f"{instance.describe(stops) or 'An empty list'} is no path over the tracks: {fault}.{hint}")
    return stops


def link_label(index: int, instance: Instance) -> str:
    return instance.describe((instance.links[index].a, instance.links[index].b))


def offending_lines(rule: Constraint, outcome: Outcome) -> str:
    instance = outcome.instance
    return some(
        [
            f"{line.id} ({instance.describe((line.stops[0], line.stops[-1]))})"
            for line in outcome.plan.lines
            if rule.pattern_excess(line, instance)
        ]
    )
