"""A config's rules on a network from which links have gone."""

from collections.abc import Sequence
from itertools import pairwise

from attrs import evolve

from railplan.core.engine.phase import Named
from railplan.core.model.instance import Instance
from railplan.core.rules import Constraint
from railplan.plugins.config import Config
from railplan.rules.fixed import FixedLines
from railplan.rules.operation import ForbiddenTurns
from railplan.rules.station_names import Name, stations
from railplan.rules.train_counts import MaxLinkTrains, MinLinkTrains


def without_closed_links(config: Config, base: Instance, changed: Instance) -> Config:
    """What a rule says of a closed link lapses. Left in, it would be refused as naming a link that does not exist."""
    closed = base.link_between.keys() - changed.link_between.keys()
    if not closed:
        return config

    def is_open(names: Sequence[Name]) -> bool:
        return closed.isdisjoint(pairwise(stations(names, base)))

    def remainder(rule: Constraint) -> Constraint | None:
        if isinstance(rule, ForbiddenTurns):
            turns = tuple(filter(is_open, rule.turns))
            return evolve(rule, turns=turns) if turns else None
        if isinstance(rule, MinLinkTrains | MaxLinkTrains):
            links = tuple(link for link in rule.links if is_open(link[:2]))
            return evolve(rule, links=links) if links or rule.count is not None else None
        if isinstance(rule, FixedLines) and isinstance(rule.lines, tuple):
            lines = tuple(filter(is_open, rule.lines))
            return evolve(rule, lines=lines) if lines else None
        return rule

    left = [(named.name, remainder(named.plugin)) for named in config.constraints]
    return evolve(config, constraints=tuple(Named(name, rule) for name, rule in left if rule is not None))
