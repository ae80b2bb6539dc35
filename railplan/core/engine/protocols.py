"""What the engine asks of its plugins. Nothing here knows of railways.

The protocols marked `runtime_checkable` are optional powers, which the engine looks for once, as a phase begins. Each
phase and worker gets its own copy of a plugin, so it may keep state in fields with `init=False`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

if TYPE_CHECKING:
    from railplan.core.engine.search import Search


class Solution(NamedTuple):
    """A state with its score. A higher `value` is better, and a `violation` of 0 is feasible."""

    state: Any
    value: float
    violation: float = 0.0
    detail: Any = None  # the scorer's own

    def beats(self, other: Solution) -> bool:
        return (-self.violation, self.value) > (-other.violation, other.value)


class Estimate(Solution):
    """A solution whose score is not exact. It beats only other estimates, so it never becomes a search's best."""

    __slots__ = ()

    def beats(self, other: Solution) -> bool:
        return isinstance(other, Estimate) and self.value > other.value


class Verdict(IntEnum):
    """What became of a move's turn."""

    NO_CANDIDATE = 0
    REJECTED = 1
    ACCEPTED = 2
    IMPROVED = 3
    NEW_BEST = 4


class InvalidEditError(Exception):
    """An answer that no correct plugin gives, such as an edit off the tracks. The engine names the plugin."""


@runtime_checkable
class Prepares(Protocol):
    """Any plugin of a phase that has something to set up."""

    def prepare(self, search: Search, /) -> None:
        """Called once before the phase. Build tables and open files here."""


class Loop(Protocol):
    """Owns the loop of a phase. It is the plugin behind a config's `search` key."""

    def run(self, search: Search, /) -> None:
        """Search while `search.running()`, with `step`, `neighbour`, `score` and `move_to`."""


class Move(Protocol):
    """Proposes a change."""

    def propose(self, state: Any, instance: Any, rng: Random, /) -> Any | None:
        """One random edit, or None if this draw found none."""


class ViewingMove(Protocol):
    """A move that also looks at how the current state performs."""

    def propose(self, state: Any, instance: Any, rng: Random, view: Any, /) -> Any | None:
        """As for any move. `view` is the problem's view of the current solution."""


@runtime_checkable
class ListsNeighbours(Protocol):
    """A move that can list all its edits."""

    def neighbours(self, state: Any, instance: Any, /) -> Iterable[Any]:
        """All edits, for an evaluator to rank. Like `propose`, it may take the view as a further argument."""


@runtime_checkable
class KnowsItsUse(Protocol):
    """A move that has nothing to offer on some problems."""

    def is_of_use(self, search: Search, /) -> bool:
        """Asked once, at the phase's first solution. If not, the move sits the phase out."""


class Evaluator(Protocol):
    """Guesses which of a move's edits are promising, so that they are scored first."""

    def promise(self, edits: Sequence[Any], search: Search, /) -> Iterable[float]:
        """A number for each edit of `search.current`; the highest is tried first."""


class Scorer(Protocol):
    """Gives a state its value."""

    def score(self, state: Any, cutoff: float | None, /) -> Solution | None:
        """The scored state. Given a cutoff, it may answer None for a state that is infeasible or worth less."""


@runtime_checkable
class Mends(Protocol):
    """A scorer that can make a nearly feasible solution feasible, whatever that costs."""

    def mend(self, search: Search, /) -> Solution | None:
        """The current solution, mended; or None. A search with prices asks now and then, and at its end."""


class Pricing(Protocol):
    """Puts prices on broken rules, so that the search can cross them. It is asked every 100 iterations."""

    def prices(self, search: Search, /) -> Mapping[str, float] | None:
        """The loss of value for one unit of each part of a violation, or None for no prices until it is next asked."""


class Start(Protocol):
    """Builds the first state."""

    def build(self, problem: Any, rng: Random, /) -> Any:
        """A state, which need not be feasible."""


class Acceptance(Protocol):
    """Decides whether the search moves on. It never sees a violation.

    With a pricing, the candidate and `search.current` come with their charges taken off their values. Without one, it
    is asked only about feasible candidates of a feasible state.
    """

    def accept(self, candidate: Solution, search: Search, /) -> bool | Solution:
        """Whether to move to the candidate; or another solution, such as an earlier candidate, to move to instead."""


@runtime_checkable
class HasCutoff(Protocol):
    """An acceptance that knows beforehand what it would refuse."""

    def cutoff(self, search: Search, /) -> float:
        """The value below which it would refuse the next candidate. If the scorer gives up, `accept` is not called."""


class Selection(Protocol):
    """Picks the move for each iteration."""

    def choose(self, search: Search, /) -> int:
        """An index into `search.moves`."""


@runtime_checkable
class Learns(Protocol):
    """A selection that learns from what its choices bring."""

    def update(self, index: int, verdict: Verdict, search: Search, /) -> None:
        """Called after each iteration, with the move that it chose and what became of it."""


class Disturbance(Protocol):
    """Kicks the search elsewhere, whatever that costs."""

    def disturb(self, search: Search, /) -> Solution | None:
        """Called after every iteration: a solution to continue from, or None."""


class Stop(Protocol):
    """Ends a phase before its budget does."""

    def done(self, search: Search, /) -> bool:
        """Called before every iteration."""


@runtime_checkable
class SetsPace(Protocol):
    """A stop that is a budget of its own."""

    def spent(self, search: Search, /) -> float:
        """The share of it that is used up, from 0 to 1. `search.progress` follows it."""


class Sharing(Protocol):
    """Lets workers gain from each other. They meet `rounds` times in a phase, evenly spread over its budget."""

    @property
    def rounds(self) -> int: ...

    def merge(self, solutions: Sequence[Solution], search: Search, /) -> Solution | None:
        """Given every worker's current solution, the one that this worker continues from, or None for its own."""


@runtime_checkable
class Offers(Protocol):
    """A sharing that chooses what its worker brings to a meeting."""

    def meeting_offer(self, search: Search, /) -> Solution | None:
        """What the workers get in place of the current solution. None ends all workers' meetings for the phase."""
