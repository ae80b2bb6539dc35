"""How the engine gets edits from a move: with or without a view, at random or ranked by an evaluator."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from random import Random
from typing import TYPE_CHECKING, Any

from railplan.core.engine.phase import MoveSlot, Named
from railplan.core.engine.protocols import Evaluator, ListsNeighbours

if TYPE_CHECKING:
    from railplan.core.engine.search import Search

Propose = Callable[[Any, Any, Random], Any]
"""From a state, the instance and a generator to an edit or None."""


def _takes_view(method: Callable[..., Any], position: int) -> bool:
    """Whether the method has a parameter at this position that it cannot do without, or that is named `view`."""
    try:
        parameters = inspect.signature(method).parameters.values()
    except ValueError:  # a compiled function need not have a signature
        return False
    positional = [one for one in parameters if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]
    if len(positional) <= position:
        return False
    extra = positional[position]
    return extra.default is extra.empty or extra.name == "view"


def proposer(move: Any, search: Search) -> Propose:
    """The move's `propose` as a function of three arguments. The state must be the search's current one."""
    propose: Callable[..., Any] = move.propose
    if not _takes_view(propose, 3):
        return propose
    return lambda state, instance, rng: propose(state, instance, rng, search.view)


def lister(move: object, search: Search) -> Callable[[Any, Any], Any] | None:
    """The same for `neighbours`, if the move has it."""
    if not isinstance(move, ListsNeighbours):
        return None
    neighbours: Callable[..., Any] = move.neighbours
    if not _takes_view(neighbours, 2):
        return neighbours
    return lambda state, instance: neighbours(state, instance, search.view)


class RankedMove:
    """Hands out the edits of a state, the most promising first, and none of them twice."""

    def __init__(self, slot: MoveSlot, evaluator: Named[Evaluator], search: Search) -> None:
        self._sample, self._evaluator, self._search = slot.sample, evaluator, search
        self._draw, self._list_all = proposer(slot.plugin, search), lister(slot.plugin, search)
        self._state: Any = None
        self._waiting: list[Any] = []

    def propose(self, state: Any, instance: Any, rng: Random) -> Any | None:
        # A move that lists its neighbours has no more to offer once they are tried. Another draws a new sample.
        if state is not self._state or not (self._waiting or self._list_all):
            if self._list_all:
                drawn = self._list_all(state, instance)
            else:
                drawn = [self._draw(state, instance, rng) for _ in range(self._sample)]
            edits = [edit for edit in drawn if edit is not None]
            with self._search.problem.meter.calling("evaluator", self._evaluator.name):
                promises = self._evaluator.plugin.promise(edits, self._search)
                ranked = sorted(zip(promises, range(len(edits)), strict=True))
            self._state, self._waiting = state, [edits[index] for _, index in ranked]
        return self._waiting.pop() if self._waiting else None
