"""Going back to the best plan."""

from attrs import define, field
from attrs.validators import ge, optional

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search

PATIENCE_PER_PART = 200


@define
class RestartFromBest:
    """Go back to the best plan after `patience` iterations without a new one; by default 200 for each line."""

    patience: int | None = field(default=None, validator=optional(ge(1)))
    _wait: int = field(default=1, init=False)

    def prepare(self, search: Search) -> None:
        self._wait = self.patience or PATIENCE_PER_PART * search.size

    def disturb(self, search: Search) -> Solution | None:
        idle = search.iteration - search.best_iteration
        return search.best if idle and idle % self._wait == 0 else None
