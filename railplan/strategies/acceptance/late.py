"""Late acceptance hill climbing."""

from attrs import define, field
from attrs.validators import ge, gt, optional

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search

LENGTH_PER_PART = 10  # without a budget


@define
class LateAcceptance:
    """Accept what is no worse than the current plan, or than that of `length` candidates ago (Burke and Bykov, 2017).

    Without a `length`, the history is as long as to be rewritten `laps` times within the phase's budget, so that the
    search settles as the budget ends.
    """

    length: int | None = field(default=None, validator=optional(ge(1)))
    laps: float = field(default=200.0, validator=gt(0))
    _history: list[float] = field(factory=list, init=False)
    _slot: int | None = field(default=None, init=False)  # None during the first lap, in which the history grows
    _first_lap_ends: float = field(default=0.0, init=False)
    _threshold: float = field(default=0.0, init=False)

    def cutoff(self, search: Search) -> float:
        # The history is kept here, because `accept` is not called for every candidate.
        current, history = search.current.value, self._history
        if self._slot is None:
            late = history[0] if history else current
            history.append(current)
            self._slot = 0 if self._is_full(search) else None
        else:
            late = history[self._slot]
            history[self._slot] = max(late, current)
            self._slot = (self._slot + 1) % len(history)
        self._threshold = min(late, current)
        return self._threshold

    def _is_full(self, search: Search) -> bool:
        if len(self._history) == 1:
            self._first_lap_ends = search.progress + 1 / self.laps
        if self.length is None and search.progress:
            return search.progress >= self._first_lap_ends
        return len(self._history) >= (self.length or LENGTH_PER_PART * search.size)

    def accept(self, candidate: Solution, search: Search) -> bool:
        return candidate.value >= self._threshold
