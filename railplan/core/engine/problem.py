"""What the engine knows of the problem that it searches."""

from collections.abc import Hashable, Set
from functools import cached_property
from typing import Any

from railplan.core.engine.meter import Meter
from railplan.core.engine.phase import Named, Phase
from railplan.core.engine.protocols import Scorer, Solution


class Problem:
    """A search needs only a state, moves and a scorer, so this class serves as it is. Override what a problem has."""

    instance: Any = None  # what moves are given beside the state
    sign = 1  # a solution's value is the objective times this, so that higher is always better
    model = ""  # a name by which moves may be weighted; see `MoveSlot.factors`
    mild_share = 0.25  # of all losses, in a search with prices. It sets the scale of temperatures.

    @cached_property
    def meter(self) -> Meter:
        """It belongs here, so that it also sees the plugins that the problem itself calls."""
        return Meter()

    def apply(self, state: Any, edit: Any) -> Any | None:
        """The state after the edit; None if that changes nothing or is not allowed. Raises `InvalidEditError`."""
        return edit

    def adapted(self, phase: Phase) -> Phase:
        """The phase as it is to run on this problem, before its plugins are prepared."""
        return phase

    def parts(self, state: Any) -> Set[Hashable]:
        """What a state is made of. Tabu search remembers parts, and their number is the size of a state."""
        return frozenset()

    def view(self, solution: Solution, scorer: Named[Scorer]) -> Any:
        """What a move may learn of a solution beyond its state. It should compute nothing until it is asked."""
        return solution

    def small_loss(self, state: Any) -> float:
        """A loss that is small but real for states like this one, or 0 if the problem cannot tell."""
        return 0.0
