"""The plugins and the budget of one stretch of search."""

import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, TypeVar

from attrs import field, fields, frozen, has

from railplan.core.engine.local_search import LocalSearch
from railplan.core.engine.protocols import (
    Acceptance,
    Disturbance,
    Evaluator,
    Loop,
    Move,
    Pricing,
    Scorer,
    Selection,
    SetsPace,
    Sharing,
    Stop,
    ViewingMove,
)

Plugin_co = TypeVar("Plugin_co", covariant=True)


def _make_copyable(plugin: Any) -> None:
    """attrs can neither copy nor pickle an object with a field that `prepare` has yet to set."""
    for state in fields(type(plugin)) if has(type(plugin)) else ():
        if not hasattr(plugin, state.name):
            object.__setattr__(plugin, state.name, None)


@frozen
class Named(Generic[Plugin_co]):
    """A configured plugin, with the name that errors and statistics use for it."""

    name: str
    plugin: Plugin_co

    def __attrs_post_init__(self) -> None:
        _make_copyable(self.plugin)


@frozen
class MoveSlot:
    """A move in a phase. With an evaluator, its edits are tried best first, each once until the state changes."""

    name: str
    plugin: Move | ViewingMove
    weight: float = 1.0
    evaluator: Named[Evaluator] | None = None
    sample: int = 20  # edits drawn for the evaluator, if the move cannot list its neighbours
    factors: Mapping[str, float] = field(factory=dict, hash=False)  # on the weight, by the problem's `model`

    def __attrs_post_init__(self) -> None:
        _make_copyable(self.plugin)


DEFAULT_LOOP: Named[Loop] = Named("local", LocalSearch())


@frozen(kw_only=True)
class Phase:
    """One stretch of search. It starts from the best solution so far."""

    name: str = "search"
    share: float = 1.0  # of the budget, relative to the other phases
    search: Named[Loop] = DEFAULT_LOOP
    moves: tuple[MoveSlot, ...]
    scorer: Named[Scorer]
    acceptance: Named[Acceptance]
    selection: Named[Selection]
    pricing: Named[Pricing] | None = None
    disturbance: Named[Disturbance] | None = None
    sharing: Named[Sharing] | None = None
    stops: tuple[Named[Stop], ...] = ()

    def plugins(self) -> Iterator[tuple[str, Named[Any] | MoveSlot]]:
        """Each plugin with its kind, in the order in which they are prepared."""
        yield "scorer", self.scorer
        for slot in self.moves:
            yield "move", slot
            if slot.evaluator:
                yield "evaluator", slot.evaluator
        if self.pricing:
            yield "pricing", self.pricing
        yield "acceptance", self.acceptance
        yield "selection", self.selection
        if self.disturbance:
            yield "disturbance", self.disturbance
        if self.sharing:
            yield "sharing", self.sharing
        for stop in self.stops:
            yield "stop", stop
        yield "search", self.search

    @property
    def paces(self) -> list[Callable[[Any], float]]:
        """The `spent` methods of the stops that are budgets of their own."""
        return [stop.plugin.spent for stop in self.stops if isinstance(stop.plugin, SetsPace)]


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
