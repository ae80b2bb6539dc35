"""Budgets of one phase. They set its pace: `search.progress` follows them."""

from attrs import define, field
from attrs.validators import ge, optional

from railplan.core.engine.search import Search

SECONDS_PER_PART = 0.5
ITERATIONS_PER_PART = 5000


@define
class TimeLimit:
    """End the phase after `seconds`; by default half a second for each line that it starts with."""

    seconds: float | None = field(default=None, validator=optional(ge(0)))
    _limit: float = field(default=0.0, init=False)

    def prepare(self, search: Search) -> None:
        self._limit = SECONDS_PER_PART * search.size if self.seconds is None else self.seconds

    def done(self, search: Search) -> bool:
        return search.seconds >= self._limit

    def spent(self, search: Search) -> float:
        return search.seconds / self._limit if self._limit else 1.0


@define
class IterationLimit:
    """End the phase after `count` iterations; by default 5,000 for each line that it starts with."""

    count: int | None = field(default=None, validator=optional(ge(0)))
    _limit: int = field(default=0, init=False)

    def prepare(self, search: Search) -> None:
        self._limit = ITERATIONS_PER_PART * search.size if self.count is None else self.count

    def done(self, search: Search) -> bool:
        return search.iteration >= self._limit

    def spent(self, search: Search) -> float:
        return search.iteration / self._limit if self._limit else 1.0
