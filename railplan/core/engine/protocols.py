"""What the engine asks of a problem and of its plugins. Nothing here knows of railways.

Every plugin may also have `prepare(search)`, which is called once before its phase. Each phase and worker gets its
own copy of a plugin, so it may keep state in fields with `init=False`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence, Set
from enum import IntEnum
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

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


class Verdict(IntEnum):
    """What became of a move's turn."""

    NO_CANDIDATE = 0
    REJECTED = 1
    ACCEPTED = 2
    IMPROVED = 3
    NEW_BEST = 4


class InvalidEditError(Exception):
    """An edit that no correct move proposes. The engine names the move."""


class Problem(Protocol):
    """The states that a search walks over."""

    @property
    def instance(self) -> Any:
        """What moves are given beside the state."""

    def apply(self, state: Any, edit: Any) -> Any | None:
        """The state after the edit; None if that changes nothing or is not allowed. Raises `InvalidEditError`."""

    def parts(self, state: Any) -> Set[Hashable]:
        """What a state is made of. Tabu search remembers parts, and their number is the size of a state."""


class Move(Protocol):
    """Proposes a change. It may also have `neighbours(state, instance)`, which lists all of them for an evaluator."""

    def propose(self, state: Any, instance: Any, rng: Random, /) -> Any | None:
        """One random edit, or None if this draw found none."""


class Evaluator(Protocol):
    """Guesses which of a move's edits are promising, so that they are scored first."""

    def promise(self, edits: Sequence[Any], search: Search, /) -> Iterable[float]:
        """A number for each edit of `search.current`; the highest is tried first."""


class Scorer(Protocol):
    """Gives a state its value."""

    def score(self, state: Any, cutoff: float | None, /) -> Solution | None:
        """The scored state. Given a cutoff, it may answer None for a state that is infeasible or worth less."""


class Start(Protocol):
    """Builds the first state."""

    def build(self, problem: Any, rng: Random, /) -> Any:
        """A state, which need not be feasible."""


class Acceptance(Protocol):
    """Decides whether the search moves on. It is asked only about feasible candidates of a feasible state.

    It may also have `cutoff(search)`, called before each candidate is scored: a value below which it would refuse.
    The scorer may then give up early, in which case `accept` is not called.
    """

    def accept(self, candidate: Solution, search: Search, /) -> bool | Solution:
        """Whether to move to the candidate; or an earlier candidate to move to in its place."""


class Selection(Protocol):
    """Picks the move for each iteration. It may also have `update(index, verdict, search)`, called after it."""

    def choose(self, search: Search, /) -> int:
        """An index into `search.moves`."""


class Disturbance(Protocol):
    """Kicks the search elsewhere, whatever that costs."""

    def disturb(self, search: Search, /) -> Solution | None:
        """Called after every iteration: a solution to continue from, or None."""


class Stop(Protocol):
    """Ends a phase before its budget does.

    It may also have `spent(search)`, a share from 0 to 1. It is then a budget itself, and `search.progress` follows it.
    """

    def done(self, search: Search, /) -> bool:
        """Called before every iteration."""


class Sharing(Protocol):
    """Lets workers gain from each other. They meet `rounds` times in a phase, evenly spread over its budget."""

    @property
    def rounds(self) -> int: ...

    def merge(self, solutions: Sequence[Solution], search: Search, /) -> Solution | None:
        """Given every worker's current solution, the one that this worker continues from, or None for its own."""
