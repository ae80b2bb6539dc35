"""Timetabling as the engine sees it."""

from array import array
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np

from railplan.core.engine.phase import Named
from railplan.core.engine.problem import Problem
from railplan.core.engine.protocols import InvalidEditError, Scorer, Solution
from railplan.core.model.arrays import Floats, Ints
from railplan.timetable.model.network import Network
from railplan.timetable.search.groups import Groups

Times: TypeAlias = "array[int]"
"""The state of a search: the time of each event in steps. It must not be changed."""


def as_state(times: Ints) -> Times:
    return array("i", times.astype(np.intc).tobytes())


class Shift(NamedTuple):
    """What a timetable move proposes: to shift these events, with all that are rigidly tied to them.

    The score tries up to 15 shifts at once and takes one of them, or only the one `by` so many steps. With `keep`, the
    block first takes in whatever a shift `by` would break: rules, and connections that at least `keep` passengers use.
    """

    events: Sequence[int] | Ints
    by: int = 0
    keep: float | None = None


class Pending(NamedTuple):
    """A state whose shift the score has yet to choose."""

    times: Times
    shift: Shift


@runtime_checkable
class TellsFlows(Protocol):
    """A scorer that knows how passengers travel."""

    @property
    def flows(self) -> Floats:
        """The passengers on each activity. It is the same array until they are routed again."""


class TimetableView(NamedTuple):
    """What a move with a fourth parameter gets: the passengers on each activity, as they were last routed."""

    flows: Floats


class TimetableProblem(Problem):
    """A solution's value is minus its loss. `is_resumed` says that the start is a timetable which is worth keeping."""

    instance: Network
    sign = -1

    def __init__(self, network: Network, *, is_resumed: bool = False) -> None:
        self.instance, self.is_resumed = network, is_resumed

    @cached_property
    def groups(self) -> Groups:
        return Groups(self.instance)

    def apply(self, state: Times, edit: Any) -> Pending:
        if not isinstance(edit, Shift):
            raise InvalidEditError(f"{edit!r}, which is not a Shift. Is it a move for lines?")
        return Pending(state, edit)

    def view(self, solution: Solution, scorer: Named[Scorer]) -> TimetableView:
        if isinstance(scorer.plugin, TellsFlows):
            return TimetableView(scorer.plugin.flows)
        return self._view_without_passengers

    @cached_property
    def _view_without_passengers(self) -> TimetableView:
        return TimetableView(np.zeros(len(self.instance.activities.kind)))
