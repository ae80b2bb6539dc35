"""How a plan differs from today's: the lines that changed, and which of them make one change together."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from railplan.core.editing import by_pattern
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan
from railplan.core.per_line import PerLine

ALTERED = 1 / 3  # the least likeness at which a new line counts as an old one that was altered
VARIANT = 2 / 3  # the same for two new lines that are one idea
MOST_LINES_IN_A_CHANGE = 4  # in a new network, every line takes something over from another

Pair = tuple[Line | None, Line | None]
"""A line before and after. It is None before it is added, and after it is dropped."""


def runs_as(line: Line, known: Line, instance: Instance) -> bool:
    """Whether a line has the trains of a known one. If those are not given, it must run in every period that it can."""
    if known.trains:
        return line.trains == known.trains and line.periods == known.periods
    return not line.periods or all(
        name in line.periods or not period.service_of(line).may_call for name, period in instance.periods.items()
    )


def likeness(line: Line, other: Line) -> float:
    """The share of the stations and calls of either line that both have."""
    shared = len(set(line.stops) & set(other.stops)) + len(set(line.calls) & set(other.calls))
    return shared / (len({*line.stops, *other.stops}) + len({*line.calls, *other.calls}))


def _offer(line: Line | None) -> set[Hashable]:
    """Its calls and its links."""
    return {*line.calls, *map(frozenset, pairwise(line.stops))} if line else set()


def bundles(pairs: Sequence[Pair], before: Plan, after: Plan) -> list[list[int]]:
    """The pairs' indices, grouped where one line takes over what another gives up, as in a merger or a split.

    That is most of what the two gain and lose, or something that no other line serves.
    """
    lost, gained = ([_offer(pair[side]) - _offer(pair[1 - side]) for pair in pairs] for side in (0, 1))
    counts = [Counter(part for line in plan.lines for part in _offer(line)) for plan in (before, after)]
    handovers = []
    for giver, taker in permutations(range(len(pairs)), 2):
        if moved := lost[giver] & gained[taker]:
            share = len(moved) / max(len(lost[giver]), len(gained[taker]))
            if share >= 0.5 or any(count[part] == 1 for part in moved for count in counts):
                handovers.append((-share, giver, taker))
    groups = {index: [index] for index in range(len(pairs))}
    for _, giver, taker in sorted(handovers):
        joined = sorted({*groups[giver], *groups[taker]})
        if len(joined) <= MOST_LINES_IN_A_CHANGE:
            groups |= dict.fromkeys(joined, joined)
    return [group for index, group in groups.items() if index == group[0]]


class Changes(NamedTuple):
    """The known lines that a plan lacks or runs with other trains, and the lines that it has in their place."""

    gone: list[Line]
    new: list[Line]

    def pairs(self) -> list[Pair]:
        """The most alike are matched first."""
        gone, new, found = dict(enumerate(self.gone)), dict(enumerate(self.new)), list[Pair]()
        for alike, old, own in sorted(((likeness(gone[a], new[b]), a, b) for a in gone for b in new), reverse=True):
            if alike >= ALTERED and old in gone and own in new:
                found.append((gone.pop(old), new.pop(own)))
        return [*found, *((line, None) for line in gone.values()), *((None, line) for line in new.values())]

    def really_differ_from(self, other: "Changes") -> bool:
        """Whether they touch other lines of today, or make a line that has no variant among the others."""
        return set(self.gone) != set(other.gone) or any(
            all(likeness(line, rival) < VARIANT for rival in rivals.new)
            for own, rivals in ((self, other), (other, self))
            for line in own.new
        )


class KnownLines:
    """Some lines, and which lines of a plan are the same. One that was given without trains may have any."""

    def __init__(self, plan: Plan, instance: Instance) -> None:
        self.lines, self._instance = by_pattern(plan, instance), instance
        self._pattern = PerLine(instance.pattern_of)

    def changes_in(self, plan: Plan) -> Changes:
        running = dict(zip(self._pattern.of_all(plan.lines), plan.lines, strict=True))
        if len(running) < len(plan.lines):
            running = by_pattern(plan, self._instance)
        gone = []
        for pattern, known in self.lines.items():
            if (line := running.get(pattern)) is None or (line.trains and not runs_as(line, known, self._instance)):
                gone.append(known)
            else:
                del running[pattern]
        return Changes(gone, list(running.values()))

    def undoings(self, plan: Plan) -> list[Edit]:
        """For each change in a plan as a search holds it, the edit that takes it back."""
        pairs = self.changes_in(plan).pairs()
        return [
            Edit([new for n in group if (new := pairs[n][1])], [old for n in group if (old := pairs[n][0])])
            for group in bundles(pairs, Plan(self.lines.values()), plan)
        ]
