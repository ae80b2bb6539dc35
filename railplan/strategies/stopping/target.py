"""Stopping at a value."""

from attrs import frozen

from railplan.core.engine.search import Search


@frozen
class Target:
    """End the phase once a feasible plan is at least as good as `value`, in the objective's own unit and sign."""

    value: float

    def done(self, search: Search) -> bool:
        return not search.best.violation and search.best.value >= self.value * search.problem.sign
