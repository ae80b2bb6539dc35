"""The built-in moves of a timetable search. Each only chooses a block of events; the score chooses the shift."""

from bisect import bisect
from random import Random

import numpy as np
from attrs import define, field, frozen
from attrs.validators import ge, le

from railplan.core.engine.search import Search
from railplan.core.model.arrays import Floats, Ints
from railplan.timetable.model.network import Kind, Network
from railplan.timetable.search.problem import Shift, Times, TimetableView


def _one_of(count: int, rng: Random) -> int:
    """Several times quicker than `randrange`."""
    return int(rng.random() * count)


@frozen
class ShiftRun:
    """For timetables: shift all the trains of one line in one direction."""

    def propose(self, times: Times, network: Network, rng: Random) -> Shift:
        return Shift(network.runs[_one_of(len(network.runs), rng)].events.ravel())


@frozen
class ShiftLine:
    """For timetables: shift both directions of a line, which keeps its crossings and its trainsets."""

    def propose(self, times: Times, network: Network, rng: Random) -> Shift:
        return Shift(np.concatenate([run.events.ravel() for run in network.lines[_one_of(len(network.lines), rng)]]))


@define
class ShiftPartners:
    """For timetables: shift up to `most` directions of lines together, which busy connections or tight rules join."""

    most: int = field(default=6, validator=ge(2))
    _flows: Floats | None = field(default=None, init=False, eq=False, repr=False)
    _pull: list[list[float]] = field(factory=list, init=False, eq=False, repr=False)

    def is_of_use(self, search: Search) -> bool:
        return len(search.problem.instance.runs) > 2

    def _weigh(self, times: Times, network: Network, flows: Floats) -> None:
        """For each run, the running sum of how strongly it is tied to each other one."""
        own, count = network.activities, len(network.runs)
        tail, head = network.run_of[own.tail], network.run_of[own.head]
        ties = np.flatnonzero((tail != head) & (tail >= 0) & (head >= 0) & ((flows > 0) | (own.kind != Kind.CHANGE)))
        clock, least, most = np.asarray(times), own.least[ties], own.most[ties]
        slack = (clock[own.head[ties]] - clock[own.tail[ties]] - least) % own.modulus[ties]
        is_change = own.kind[ties] == Kind.CHANGE
        is_tight = ~is_change & ((slack <= 1) | (slack >= most - least - 1) | (own.kind[ties] == Kind.TURN))
        weights = flows[ties] + is_tight * (flows[ties][is_change].mean() if is_change.any() else 1.0)
        pull = np.bincount(tail[ties] * count + head[ties], weights, count * count).reshape(count, count)
        self._flows, self._pull = flows, (pull + pull.T).cumsum(axis=1).tolist()

    def propose(self, times: Times, network: Network, rng: Random, view: TimetableView) -> Shift | None:
        if view.flows is not self._flows:
            self._weigh(times, network, view.flows)
        chosen = [_one_of(len(network.runs), rng)]
        for _ in range(1 + _one_of(self.most - 1, rng)):
            sums = self._pull[chosen[_one_of(len(chosen), rng)]]
            if sums[-1] and (partner := bisect(sums, rng.random() * sums[-1])) not in chosen:
                chosen.append(partner)
        return Shift(np.concatenate([network.runs[run].events.ravel() for run in chosen])) if chosen[1:] else None


@define
class ShiftPart:
    """For timetables: shift the part of a run before, after or between stays, which lengthens or shortens those.

    With the chance `pulling`, the part takes along whatever a shift of up to `farthest` steps would break.
    """

    pulling: float = field(default=0.7, validator=[ge(0), le(1)])
    farthest: int = field(default=3, validator=ge(1))
    _cuts: list[tuple[Ints, list[int], int]] = field(factory=list, init=False, eq=False, repr=False)
    _flows: Floats | None = field(default=None, init=False, eq=False, repr=False)
    _busy: list[float] = field(factory=list, init=False, eq=False, repr=False)

    def prepare(self, search: Search) -> None:
        """A run can be cut before each event that is not rigidly tied to the one before it."""
        for run in search.problem.instance.runs:
            groups = search.problem.groups.group_of[run.events]
            cuts = [0, *(1 + np.flatnonzero((groups[1:] != groups[:-1]).any(axis=1))).tolist(), len(run.events)]
            self._cuts += [(run.events, cuts, place) for place in range(len(cuts) - 1)]

    def propose(self, times: Times, network: Network, rng: Random, view: TimetableView) -> Shift:
        events, cuts, place = self._cuts[_one_of(len(self._cuts), rng)]
        first, last, draw = place, place + 1, rng.random()
        if draw < 0.3:
            first = 0
        elif draw < 0.6:
            last = len(cuts) - 1
        elif draw < 0.85:
            last += _one_of(len(cuts) - last, rng)
        block = events[cuts[first] : cuts[last]].ravel()
        if rng.random() >= self.pulling:
            return Shift(block)
        if view.flows is not self._flows:
            changing = view.flows[(network.activities.kind == Kind.CHANGE) & (view.flows > 0)]
            self._flows, self._busy = view.flows, [*np.sort(changing).tolist(), np.inf]
        by = (1 + int(rng.random() ** 2 * self.farthest)) * (1 if rng.random() < 0.5 else -1)
        return Shift(block, by, self._busy[_one_of(len(self._busy), rng)])
