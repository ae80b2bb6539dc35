"""The plugins and the budget of one stretch of search."""

import time
from typing import Generic, TypeVar

from attrs import frozen

from railplan.core.protocols import Acceptance, Disturbance, Evaluator, Move, Scorer, Selection, Sharing, Stop

Plugin_co = TypeVar("Plugin_co", covariant=True)


@frozen
class Named(Generic[Plugin_co]):
    """A configured plugin, with the name that errors and statistics use for it."""

    name: str
    plugin: Plugin_co


@frozen
class MoveSlot:
    """A move in a phase. With an evaluator, its edits are tried best first, each once until the state changes."""

    name: str
    plugin: Move
    weight: float = 1.0
    evaluator: Named[Evaluator] | None = None
    sample: int = 20  # edits drawn for the evaluator, if the move cannot list its neighbours


@frozen(kw_only=True)
class Phase:
    """One stretch of search. It starts from the best solution so far."""

    name: str = "search"
    share: float = 1.0  # of the budget, relative to the other phases
    moves: tuple[MoveSlot, ...]
    scorer: Named[Scorer]
    acceptance: Named[Acceptance]
    selection: Named[Selection]
    disturbance: Named[Disturbance] | None = None
    sharing: Named[Sharing] | None = None
    stops: tuple[Named[Stop], ...] = ()


@frozen
class Budget:
    """Iterations, a deadline on `time.monotonic`, both or neither."""

    iterations: int | None = None
    deadline: float | None = None

    def part(self, share: float) -> "Budget":
        """This share of what is left."""
        now = time.monotonic()
        return Budget(
            None if self.iterations is None else round(self.iterations * share),
            None if self.deadline is None else now + (self.deadline - now) * share,
        )

    def spent(self, iteration: int, started: float, now: float) -> float:
        """The share that is used up, from 0 to 1."""
        by_count = 0.0 if self.iterations is None else iteration / self.iterations if self.iterations else 1.0
        if self.deadline is None:
            return by_count
        by_time = 1.0 if now >= self.deadline else (now - started) / (self.deadline - started)
        # The clock stays out of a counted run that ends within half its time, so that such a run repeats exactly.
        return by_time if self.iterations is None else max(by_count, 2 * by_time - 1)
