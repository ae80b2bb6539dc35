"""A new station on a link."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from attrs import evolve

from railplan.core.errors import InputError, suggest
from railplan.core.model.arrays import TICKS_PER_MINUTE, Floats
from railplan.core.model.instance import Instance, Station
from railplan.core.model.plan import Line, Plan


class NewStation(NamedTuple):
    name: str
    between: tuple[str, str]
    at_km: float | None = None  # from the first of those; None: halfway
    rank: int = 1
    terminal: bool = False
    lines: tuple[str, ...] | None = None  # the ids of those that call; None: those that call on both sides, and may
    like: str | None = None  # a station whose trips it has, times `share`
    share: float = 1.0
    trips: Mapping[str, float] = {}  # each way, by the other station; they take the place of those from `like`

    def opened_in(self, instance: Instance) -> Instance:
        """The station comes last. It has no demand yet, and today's lines have yet to be led through it."""
        a, b = map(instance.index, self.between)
        if (a, b) not in instance.link_between:
            raise InputError(f"There is no link {instance.describe((a, b))} on which to open {self.name!r}.")
        if any(self.name in (station.id, station.name) for station in instance.stations):
            raise InputError(f"There is a station {self.name!r} already.")
        index, new = instance.link_between[a, b], instance.size
        link, km = instance.links[index], float(instance.link_km[index])
        if not 0 < (share := 0.5 if self.at_km is None else self.at_km / km) < 1:
            raise InputError(f"at_km must lie between 0 and the link's {km:g} km, and is {self.at_km:g}.")
        # A running time includes braking and starting, which a train that passes saves again.
        braking = max(service.pass_saves_min for service in instance.parameters.services)
        total = float(instance.link_ticks[index]) / TICKS_PER_MINUTE + braking
        shortest = min(2 * braking, total / 2)  # since a pass saves at most half of the shorter link
        minutes = min(max((total - braking) * share + braking / 2, shortest), total - shortest)
        halves = (
            evolve(link, a=a, b=new, length_km=km * share, time_min=minutes),
            evolve(link, a=new, b=b, length_km=km * (1 - share), time_min=total - minutes),
        )
        ends = instance.stations[a], instance.stations[b]
        place = {
            key: one + share * (other - one)
            for key in ("lat", "lon", "x", "y")
            if (one := getattr(ends[0], key)) is not None and (other := getattr(ends[1], key)) is not None
        }
        station = Station(self.name, terminal=self.terminal, rank=self.rank, loop=link.tracks > 1, **place)
        by_period = instance.period_demand and {name: _padded(own) for name, own in instance.period_demand.items()}
        return evolve(
            instance,
            stations=(*instance.stations, station),
            links=(*instance.links[:index], *halves, *instance.links[index + 1 :]),
            demand=_padded(instance.given_demand),
            period_demand=by_period,
            timed_demand=None,
        )

    def with_its_demand(self, instance: Instance) -> Instance:
        """On a day, its `trips` are spread over the periods as those of the other station are."""
        new, scale = instance.index(self.name), instance.parameters.demand_scale
        by_period = list(instance.demand_by_period.values()) if instance.periods else [instance.given_demand]
        given, demand = np.array(by_period), np.array(by_period)
        for known, side in ((given, demand), (given.transpose(0, 2, 1), demand.transpose(0, 2, 1))):
            if self.like is not None:
                side[:, new] += self.share * known[:, instance.index(self.like)]
                side[:, new, new] = 0
            for name, trips in self.trips.items():
                if (other := instance.index(name)) == new:
                    raise InputError(f"{self.name!r} can have no trips to itself.")
                weights = known[:, :, other].sum(axis=1) if known[:, :, other].any() else known.sum(axis=(1, 2))
                side[:, new, other] = trips / scale * weights / weights.sum()
        periods = dict(zip(instance.periods, demand, strict=True)) if instance.periods else None
        return evolve(instance, demand=demand.sum(axis=0), period_demand=periods)

    def _through(self, line: Line, instance: Instance) -> Line:
        ends, new = set(map(instance.index, self.between)), instance.index(self.name)
        place = next((place for place, link in enumerate(pairwise(line.stops), 1) if set(link) == ends), None)
        if place is None:
            return line
        stops, rules = (*line.stops[:place], new, *line.stops[place:]), instance.service_of(line)
        calls = line.passes.isdisjoint(ends) if self.lines is None else line.id in self.lines
        passes = rules.passes_on(stops, line.passes if calls else line.passes | {new})
        if self.lines is not None and calls == (new in passes):
            verb = "may not" if calls else "must"
            raise InputError(
                f"The line {line.id} {verb} call at {self.name!r}, by the rules of its service {rules.name!r}. "
                "Change `lines` or the station's `rank`."
            )
        return evolve(line, stops=stops, passes=passes)

    def require_its_lines(self, plan: Plan, instance: Instance) -> None:
        over = [line.id or "" for line in plan.lines if instance.index(self.name) in line.stops]
        if stray := [name for name in self.lines or () if name not in over]:
            raise InputError(f"No line {stray[0]!r} runs through {self.name!r}.{suggest(stray[0], over)}")


def _padded(demand: Floats) -> Floats:
    return np.pad(demand, (0, 1))


def led_through(stations: Sequence[NewStation], plan: Plan, instance: Instance) -> Plan:
    """A plan from before the stations were opened, on the instance that has them."""
    for station in stations:
        plan = Plan(station._through(line, instance) for line in plan.lines)
    return plan
