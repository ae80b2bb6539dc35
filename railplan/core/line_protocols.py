"""What railplan asks of the plugins that know of railways. The other protocols are in `engine/protocols.py`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

if TYPE_CHECKING:
    from railplan.core.engine.protocols import Solution
    from railplan.core.engine.search import Search
    from railplan.core.kernel.assignment import Assignment
    from railplan.core.model.arrays import Floats
    from railplan.core.problem import LineProblem
    from railplan.core.result import Result


@runtime_checkable
class Assigns(Protocol):
    """A scorer that can tell the trains and routes behind a score."""

    def assign(self, solution: Solution, /) -> Assignment:
        """The kernel's assignment of a solution that it scored, with the lines in the order of `solution.state`."""


@runtime_checkable
class TellsCrowding(Protocol):
    """A scorer that can tell quickly which lines are overfull, so that moves can turn to those."""

    def crowding(self, search: Search, /) -> Floats:
        """The current plan's passengers without a seat, as [line, stretch from one of its calls to the next]."""


@runtime_checkable
class Compiles(Protocol):
    """A scorer or a start that has code to compile before a run."""

    def compile(self, problem: LineProblem, announce: Callable[[], None], /) -> None:
        """Load or compile the code. If it calls `announce()`, its time does not count against the time limit."""


@runtime_checkable
class TakesTheDay(Protocol):
    """A move or a writer that knows of periods. On a day, any other is given one period."""

    @property
    def whole_day(self) -> bool:
        """True to get the whole day's plan or result."""


class Polisher(Protocol):
    """Improves the plan that a search ends with."""

    def polish(
        self, assignment: Assignment, problem: LineProblem, seconds: float | None, interrupted: Callable[[], bool], /
    ) -> Assignment:
        """Return within `seconds`, if they are given, and soon after `interrupted()` turns true."""


@runtime_checkable
class ClaimsTime(Protocol):
    """A polisher that says how much time it needs."""

    @property
    def share(self) -> float:
        """The share of a time limit that is kept back for it. Without this, it gets 0.05."""


@runtime_checkable
class KnowsItsWorth(Protocol):
    """A polisher that is of no use on some problems."""

    def is_worthwhile(self, problem: LineProblem, seconds: float, /) -> bool:
        """Whether it could gain anything in this time. If not, the search gets the time."""


@runtime_checkable
class TakesRunnersUp(Protocol):
    """A polisher that may be given more plans than the best."""

    @property
    def runners_up(self) -> bool:
        """Whether to spend the time that is left on the plans that came close."""


class Writer(Protocol):
    """Exports a result."""

    def write(self, result: Result, path: Path, /) -> None:
        """Write the result to a file or a folder."""


@runtime_checkable
class TellsLosses(Protocol):
    """A writer whose format cannot hold every plan whole."""

    def losses(self, result: Result, /) -> Sequence[str]:
        """A sentence for each thing that the export of this result leaves out or changes."""


@runtime_checkable
class HasSuffixes(Protocol):
    """A writer that the name of the target can choose."""

    @property
    def suffixes(self) -> Sequence[str]:
        """A class attribute with the endings of its files in lower case, such as `(".csv",)`."""
