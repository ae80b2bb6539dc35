"""What a scenario does to an instance and to a plan."""

from collections.abc import Iterator, Mapping
from itertools import count, pairwise
from typing import Any, NamedTuple

import igraph
import numpy as np
from attrs import evolve, field, frozen

from railplan.core.errors import InputError
from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance, Link
from railplan.core.model.plan import Line, Plan
from railplan.experiments.scenarios.opening import NewStation, led_through
from railplan.experiments.scenarios.rules import own_rules_on
from railplan.formats.loading import load
from railplan.views.wording import amount

BASE = "base"  # the name of the instance as it is


class NewLink(NamedTuple):
    ends: tuple[str, str]
    length_km: float | None
    time_min: float | None


class Changed(NamedTuple):
    """An instance under a scenario. Its stations keep their indices, and new ones follow."""

    instance: Instance
    cut_off: Floats  # trips as [origin, destination] that no track can carry, and that the instance lacks
    notices: tuple[str, ...]


@frozen
class Scenario:
    name: str
    parameters: Mapping[str, Any] = field(factory=dict)
    demand: Mapping[str, Any] = field(factory=dict)  # the options of `load` that read another table
    close: tuple[tuple[str, str], ...] = ()
    add: tuple[NewLink, ...] = ()
    demand_factor: float = 1  # on top of whatever scale the demand has
    open: tuple[NewStation, ...] = ()

    def parameters_over(self, scale: float) -> Mapping[str, Any]:
        """Its changes to parameters that have this `demand_scale`."""
        scaled = {"demand_scale": self.demand_factor * self.parameters.get("demand_scale", scale)}
        return self.parameters if self.demand_factor == 1 else {**self.parameters, **scaled}

    def applied_to(self, base: Instance) -> Changed:
        instance = evolve(base, notices=())
        if self.demand:  # the parameters may have periods that only the new demand can fill
            instance = instance.without_demand()
        scale = base.parameters.demand_scale
        instance = instance.with_parameters(self.parameters_over(scale), keep_headways=True)
        for station in self.open:
            instance = station.opened_in(instance)
        if instance.baseline:
            instance = evolve(instance, baseline=led_through(self.open, instance.baseline, instance))
        links, before = self._links(instance), instance
        notices = list(instance.notices)
        if self.demand:  # over the old and the new links, so that trips may use both
            both = {frozenset((link.a, link.b)): link for link in (*instance.links, *links)}
            instance = load(evolve(instance, links=tuple(both.values())), **self.demand)
        for station in self.open:
            instance = station.with_its_demand(instance)
        part = np.array(
            igraph.Graph(before.size, [(link.a, link.b) for link in links]).connected_components().membership
        )
        apart = part[:, None] != part
        cut_off = instance.demand * apart
        remaining = {frozenset((link.a, link.b)) for link in links}
        beside = {end for link in before.links if {link.a, link.b} not in remaining for end in (link.a, link.b)}
        stations = tuple(evolve(old, terminal=True) if n in beside else old for n, old in enumerate(before.stations))
        by_period = instance.period_demand and {name: own * ~apart for name, own in instance.period_demand.items()}
        demand = instance.given_demand * ~apart
        instance = evolve(
            instance, stations=stations, links=links, demand=demand, period_demand=by_period, timed_demand=None
        )
        if not instance.passengers:
            raise InputError("It leaves no trip that can be made.")
        notices = list(dict.fromkeys([*notices, *instance.notices]))
        if (minutes := instance.parameters.period_min) != base.parameters.period_min and not instance.periods:
            notices.append(
                f"Lines keep their headways in the period of {minutes:g} min. Demand "
                "and cost_per_set were not scaled, so that period bears the whole cost of its trainsets."
            )
        if scale != 1 and (own := self.parameters.get("demand_scale", scale)) != scale:
            notices.append(
                f"Its demand_scale of {own:g} replaces the base's {scale:g}, which multiplies the demand by "
                f"{own / scale:.4g}. For growth over the base, write demand_factor = {own:g} in its place."
            )
        for station in self.open:
            if instance.index(station.name) not in instance.in_demand:
                notices.append(f"No trips start or end at {station.name!r}. Give it `like` or `trips`.")
        if cut_off.any():
            notices.append(
                f"No track is left for {amount(cut_off.sum())} trips. They bring no income and fill no seat."
            )
        if links != base.links and (instance.parameters.time_value or instance.parameters.fare_per_km):
            notices.append(
                "Fares follow the ideal time and the shortest distance over the tracks, whether or not a line uses "
                "them, so this scenario can change the fares too."
            )
        baseline = instance.baseline and cut_at_closures(instance.baseline, instance)
        instance = evolve(instance, baseline=baseline if baseline and baseline.lines else None, notices=base.notices)
        return Changed(evolve(instance, rules=own_rules_on(instance, base)), cut_off, tuple(notices))

    def _links(self, instance: Instance) -> tuple[Link, ...]:
        closed = set()
        for names in self.close:
            a, b = map(instance.index, names)
            if (a, b) not in instance.link_between:
                beside = ", ".join(instance.describe([station]) for station in instance.neighbours[a]) or "no station"
                raise InputError(
                    f"There is no link {instance.describe((a, b))} to close. {instance.describe([a])} has links to "
                    f"{beside}."
                )
            closed.add(instance.link_between[a, b])
        links = [link for index, link in enumerate(instance.links) if index not in closed]
        for names, length_km, time_min in self.add:
            a, b = map(instance.index, names)
            if (a, b) in instance.link_between and instance.link_between[a, b] not in closed:
                raise InputError(f"The link {instance.describe((a, b))} exists. To replace it, close it as well.")
            links.append(Link(a, b, length_km, time_min))
        return tuple(links)


def _pieces(line: Line, instance: Instance) -> Iterator[Line]:
    """The stretches of a line that still have their tracks, each from its first call to its last."""
    gaps = [place for place, ends in enumerate(pairwise(line.stops), 1) if ends not in instance.link_between]
    for first, end in pairwise([0, *gaps, len(line.stops)]):
        calls = [place for place in range(first, end) if line.stops[place] not in line.passes]
        if len(calls) > 1:
            stops = line.stops[calls[0] : calls[-1] + 1]
            yield evolve(line, stops=stops, passes=line.passes.intersection(stops))


def pieces_by_line(plan: Plan, instance: Instance) -> list[list[Line]]:
    """What is left of each line. Pieces keep its trains, and where there are several, R1 becomes R1.1 and R1.2."""
    taken, found = {line.id for line in plan.lines}, []
    for line in plan.lines:
        pieces = list(_pieces(line, instance))
        if len(pieces) > 1 and line.id is not None:
            free = (name for number in count(1) if (name := f"{line.id}.{number}") not in taken)
            pieces = [evolve(piece, id=next(free)) for piece in pieces]
        found.append(pieces)
    return found


def cut_at_closures(plan: Plan, instance: Instance) -> Plan:
    return Plan(piece for pieces in pieces_by_line(plan, instance) for piece in pieces)
