"""Stopping on stagnation."""

from attrs import define, field
from attrs.validators import ge, optional

from railplan.core.engine.search import Search

ITERATIONS_PER_PART = 500


@define
class NoImprovement:
    """End the phase after `iterations` without a new best plan; by default 500 for each line that it starts with."""

    iterations: int | None = field(default=None, validator=optional(ge(1)))
    _patience: int = field(default=0, init=False)

    def prepare(self, search: Search) -> None:
        self._patience = self.iterations or ITERATIONS_PER_PART * search.size

    def done(self, search: Search) -> bool:
        return search.iteration - search.best_iteration >= self._patience
