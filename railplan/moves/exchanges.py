"""Moves that connect the same stretches of track in another way."""

from random import Random
from typing import ClassVar

from attrs import define

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.moves.fitting import Draw, FittingMove
from railplan.moves.tools import between, either_way, is_simple, other_line_through, pick


@define
class _Exchange(FittingMove):
    keep_without_trains: ClassVar[float] = 0.3


@define
class Split(_Exchange):
    """Cut a line in two at a station."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        line = pick(plan.lines, rng)
        if len(line.stops) < 3:
            return None
        cut = between(1, len(line.stops) - 2, rng)
        return (line,), (line.stops[: cut + 1], line.stops[cut:])


@define
class Join(_Exchange):
    """Run a line through onto another that passes its end."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        line = pick(plan.lines, rng)
        head = either_way(line, rng)
        other = other_line_through(head[-1], line, plan, rng)
        if other is None:
            return None
        stops = either_way(other, rng)
        for tail in (stops, stops[::-1]):
            path = head + tail[tail.index(head[-1]) + 1 :]
            if len(path) > len(head) and is_simple(path):
                return (line, other), (path,)
        return None


@define
class SwapTails(_Exchange):
    """Two lines swap what lies beyond a station that they share."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        line = pick(plan.lines, rng)
        return tails_swapped(line, between(0, len(line.stops) - 1, rng), plan, rng)


def tails_swapped(line: Line, cut: int, plan: Plan, rng: Random) -> Draw | None:
    """With another line through the station at this place."""
    first = line.stops
    other = other_line_through(first[cut], line, plan, rng)
    if other is None:
        return None
    stops = either_way(other, rng)
    for second in (stops, stops[::-1]):
        meet = second.index(first[cut])
        paths = first[:cut] + second[meet:], second[:meet] + first[cut:]
        if is_simple(paths[0]) and is_simple(paths[1]):
            return (line, other), paths
    return None


@define
class HandOver(_Exchange):
    """A line gives an end stretch to another that ends where it does or where it is cut."""

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        line = pick(plan.lines, rng)
        stops = either_way(line, rng)
        cut = min(between(1, len(stops) - 1, rng), between(1, len(stops) - 1, rng))
        stretch = stops[: cut + 1] if rng.random() < 0.5 else stops[cut::-1]
        meet = stretch[0]
        others = [other for other in plan.lines if meet in (other.stops[0], other.stops[-1]) and other is not line]
        if not others:
            return None
        other = pick(others, rng)
        path = (other.stops if other.stops[-1] == meet else other.stops[::-1]) + stretch[1:]
        return ((line, other), (stops[cut:], path)) if is_simple(path) else None
