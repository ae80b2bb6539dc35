"""A move whose edits are ordered by an evaluator."""

from __future__ import annotations

from random import Random
from typing import TYPE_CHECKING, Any

from railplan.core.engine.blame import blame
from railplan.core.engine.phase import MoveSlot, Named
from railplan.core.engine.protocols import Evaluator

if TYPE_CHECKING:
    from railplan.core.engine.search import Search


class RankedMove:
    """Hands out the edits of a state, the most promising first, and none of them twice."""

    def __init__(self, slot: MoveSlot, evaluator: Named[Evaluator], search: Search) -> None:
        self._slot, self._evaluator, self._search = slot, evaluator, search
        self._state: Any = None
        self._waiting: list[Any] = []

    def propose(self, state: Any, instance: Any, rng: Random) -> Any | None:
        move = self._slot.plugin
        list_all = getattr(move, "neighbours", None)
        if state is not self._state or not (self._waiting or list_all):
            drawn = (
                list_all(state, instance)
                if list_all
                else (move.propose(state, instance, rng) for _ in range(self._slot.sample))
            )
            edits = [edit for edit in drawn if edit is not None]
            with blame("evaluator", self._evaluator.name):
                ranked = sorted(
                    zip(self._evaluator.plugin.promise(edits, self._search), range(len(edits)), strict=True)
                )
            self._state, self._waiting = state, [edits[index] for _, index in ranked]
        return self._waiting.pop() if self._waiting else None
