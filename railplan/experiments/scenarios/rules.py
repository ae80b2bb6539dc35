"""A config's rules on a network whose links have been closed, or divided by new stations."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from attrs import evolve

from railplan.core.engine.phase import Named
from railplan.core.model.instance import Instance
from railplan.core.rules import Constraint
from railplan.plugins.config import Config, load_config
from railplan.plugins.config.options import options_of, written
from railplan.rules.fixed import FixedLines
from railplan.rules.operation import ForbiddenTurns
from railplan.rules.station_names import Name, stations
from railplan.rules.today import MayBeToday
from railplan.rules.train_counts import MaxLinkTrains, MinLinkTrains
from railplan.rules.train_types import ForbiddenTypes


class _Tracks:
    def __init__(self, base: Instance, changed: Instance) -> None:
        self._base, self._changed = base, changed

    def _way(self, a: int, b: int, *behind: int) -> list[int] | None:
        """The stations after `a`, through new ones alone."""
        beside = self._changed.neighbours[a]
        if b in beside:
            return [b]
        for new in (station for station in beside if station >= self._base.size and station not in behind):
            if rest := self._way(new, b, a, *behind):
                return [new, *rest]
        return None

    def path(self, names: Sequence[Name]) -> tuple[Name, ...]:
        """With the new stations on it; empty if one of its links is closed."""
        stops = stations(names, self._base)
        ways = [self._way(a, b) for a, b in pairwise(stops)]
        if not all(ways):
            return ()
        return tuple(self._changed.stations[stop].id for stop in [stops[0], *(n for way in ways for n in way or ())])

    def _turn(self, turn: Sequence[Name]) -> tuple[Name, ...]:
        return self.path(turn) and (self.path(turn[:2])[-2], *self.path(turn[1:])[:2])

    def _fixed(self, line: tuple[Name, ...] | Name) -> tuple[Name, ...] | Name:
        """One of today's lines lapses if it is cut."""
        if isinstance(line, tuple):
            return self.path(line)
        today = self._base.baseline.with_ids().lines if self._base.baseline else ()
        paths = [[self._base.stations[stop].id for stop in own.stops] for own in today if own.id == str(line)]
        return line if all(map(self.path, paths)) else ()

    def remainder(self, rule: Constraint) -> Constraint | None:
        if isinstance(rule, ForbiddenTurns):
            turns = tuple((turn[0], turn[1], turn[2]) for turn in map(self._turn, rule.turns) if turn)
            return evolve(rule, turns=turns) if turns else None
        if isinstance(rule, MinLinkTrains | MaxLinkTrains):
            links = tuple((a, b, count) for *ends, count in rule.links for a, b in pairwise(self.path(ends)))
            return evolve(rule, links=links) if links or rule.count is not None else None
        if isinstance(rule, ForbiddenTypes):
            sections = [(kind, *self.path(link)) for kind, *names in rule.sections for link in pairwise(names)]
            return evolve(rule, sections=tuple(section for section in sections if section[1:]))
        if isinstance(rule, FixedLines) and isinstance(rule.lines, tuple):
            lines = tuple(line for line in map(self._fixed, rule.lines) if line != ())
            return evolve(rule, lines=lines) if lines else None
        return rule


def on_changed_links(config: Config, base: Instance, changed: Instance) -> Config:
    """What a rule says of a closed link lapses, and what it says of a divided one holds for its parts.

    Today's cost and fleet stay those of the base.
    """
    rules: list[tuple[str, Constraint | None]] = []
    tracks, is_intact = _Tracks(base, changed), base.link_between.keys() <= changed.link_between.keys()
    for named in config.constraints:
        rule = named.plugin
        if isinstance(rule, MayBeToday) and base.baseline:
            rule = rule.in_numbers(base)
        rules.append((named.name, rule if is_intact else tracks.remainder(rule)))
    return evolve(config, constraints=tuple(Named(name, rule) for name, rule in rules if rule is not None))


def own_rules_on(changed: Instance, base: Instance) -> Mapping[str, Any]:
    """The same for the rules that the instance has itself."""
    if "constraints" not in base.rules:
        return base.rules
    constraints = {}
    for named in on_changed_links(load_config(base.rules), base, changed).constraints:
        rule: Any = named.plugin
        options = {key: getattr(rule, key, None) for key in options_of(type(rule))}
        constraints[named.name] = {key: written(value) for key, value in options.items() if value is not None}
    return {**base.rules, "constraints": constraints}
