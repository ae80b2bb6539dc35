"""Timetabling as the engine sees it."""

from array import array
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np

from railplan.core.engine.phase import Named
from railplan.core.engine.problem import Problem
from railplan.core.engine.protocols import InvalidEditError, Scorer, Solution
from railplan.core.errors import InputError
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

    events: Any  # indices, as an array or any collection
    by: int = 0
    keep: float | None = None


def _whole(steps: Any) -> int:
    if steps != int(steps):
        raise InvalidEditError(f"a Shift by {steps!r}, which is no whole number of steps")
    return int(steps)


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
        events, by, keep = edit
        if type(events) is not np.ndarray or events.dtype != np.int32 or type(by) is not int:
            edit = Shift(self._checked(events), _whole(by), keep)
        return Pending(state, edit)

    def _checked(self, events: Any) -> Ints:
        """Arrays like the network's own skip this, since it takes longer than a move. The score checks those."""
        given = np.array(events if isinstance(events, np.ndarray) else list(events))
        if given.size and not (given.dtype.kind in "iu" and 0 <= given.min() <= given.max() < self.instance.size):
            raise InvalidEditError(f"a Shift of an event that does not exist. They are 0 to {self.instance.size - 1}")
        return given.astype(np.int32)

    @classmethod
    def required(cls, problem: object, plugin: str) -> "TimetableProblem":
        if not isinstance(problem, cls):
            raise InputError(f"The {plugin} is for timetables. Use it with `railplan timetable` or --timetable-config.")
        return problem

    def view(self, solution: Solution, scorer: Named[Scorer]) -> TimetableView:
        if isinstance(scorer.plugin, TellsFlows):
            return TimetableView(scorer.plugin.flows)
        return self._view_without_passengers

    @cached_property
    def _view_without_passengers(self) -> TimetableView:
        return TimetableView(np.zeros(len(self.instance.activities.kind)))
