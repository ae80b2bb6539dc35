"""A move that aims at where passengers stand."""

from random import Random

import numpy as np
from attrs import define, field

from railplan.core.engine.tariff import parts_of
from railplan.core.line_protocols import TellsCrowding
from railplan.core.line_search import Search
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan, Stops
from railplan.core.problem import SEATS
from railplan.moves.exchanges import tails_swapped
from railplan.moves.fitting import Draw, FittingMove
from railplan.moves.tools import between, either_way, is_simple, pick


@define
class Relieve(FittingMove):
    """At an overfull stretch, run another line on over it, add a short line, or cut the line or swap its tails.

    These cost far less than another train on a long line, and other moves seldom hit the place in a large network.
    """

    _search: Search = field(init=False, repr=False, eq=False)
    _plan: Plan | None = field(default=None, init=False, repr=False, eq=False)
    _overfull: list[list[int]] = field(factory=list, init=False, repr=False, eq=False)

    def is_of_use(self, search: Search) -> bool:
        can_tell = isinstance(search.phase.scorer.plugin, TellsCrowding)
        return can_tell and search.phase.pricing is not None and search.problem.needs_trains

    def prepare(self, search: Search) -> None:
        super().prepare(search)
        self._search = search

    def _stretches(self, plan: Plan) -> list[list[int]]:
        """The line and the place of the first call of each overfull stretch."""
        search = self._search
        if plan is not self._plan:
            scorer, self._plan, self._overfull = search.phase.scorer.plugin, plan, []
            is_crowded = plan is search.current.state and SEATS in parts_of(search.current.violation)
            if is_crowded and isinstance(scorer, TellsCrowding):
                self._overfull = np.argwhere(scorer.crowding(search)).tolist()
        return self._overfull

    def draw(self, plan: Plan, instance: Instance, rng: Random) -> Draw | None:
        if not (stretches := self._stretches(plan)):
            return None
        index, place = pick(stretches, rng)
        line = plan.lines[index]
        stops = line.stops
        first, last = (stops.index(call) for call in line.calls[place : place + 2])
        # Those who stand may have no other direct line. Then only a change far from the stretch gives them a choice.
        kind, cut = rng.random(), pick((first, last), rng) if rng.random() < 0.5 else between(0, len(stops) - 1, rng)
        if kind < 0.08:
            return (line,), (either_way(line, rng)[:-1],)
        if kind < 0.4:
            return tails_swapped(line, cut, plan, rng)
        if kind < 0.5:
            return ((line,), (stops[: cut + 1], stops[cut:])) if 0 < cut < len(stops) - 1 else None
        further = pick((0, 3, 8), rng)
        stretch = stops[max(first - between(0, further, rng), 0) : last + 1 + between(0, further, rng)]
        if kind < 0.6:
            return (), (stretch,)
        return _run_on(stretch if rng.random() < 0.5 else stretch[::-1], plan, rng)


def _run_on(stretch: Stops, plan: Plan, rng: Random) -> Draw | None:
    """A line that ends at the beginning of the stretch goes on over it."""
    start = stretch[0]
    if not (ending := [line for line in plan.lines if line.stops[0] == start or line.stops[-1] == start]):
        return None
    line = pick(ending, rng)
    path = (line.stops if line.stops[-1] == start else line.stops[::-1]) + stretch[1:]
    return ((line,), (path,)) if is_simple(path) else None
