"""Workers that take over each other's changes."""

from collections.abc import Sequence

from attrs import define, field
from attrs.validators import ge

from railplan.core.engine.protocols import Solution
from railplan.core.line_search import Search
from railplan.strategies.sharing.recombine import FollowBest, improves


@define
class Trade:
    """At each of `rounds` meetings, a worker takes over the others' latest changes, where it has the same lines.

    Finding a good change takes many candidates, and checking it only one. It may lose up to `slack` typical losses.
    Plans still drift apart, so at `every` such meeting all go on from the best, as under `follow-best`. With fewer than
    `stations`, changes soon touch the same lines, so only those meetings are held.
    """

    rounds: int = field(default=160, validator=ge(0))
    every: int = field(default=8, validator=ge(1))
    slack: float = field(default=3.0, validator=ge(0))
    stations: int = field(default=100, validator=ge(0))
    _held: int = field(default=0, init=False)

    def prepare(self, search: Search) -> None:
        if search.problem.instance.size < self.stations:
            self.rounds, self.every = self.rounds // self.every, 1

    def offer(self, search: Search) -> Solution | None:
        edits, self._held = list(search.accepted), self._held + 1
        search.accepted.clear()
        return Solution(None, 0.0, detail=edits) if self._held % self.every else FollowBest().offer(search)

    def merge(self, solutions: Sequence[Solution], search: Search) -> Solution | None:
        if not self._held % self.every:
            return FollowBest().merge(solutions, search)
        others = (other for worker, other in enumerate(solutions) if worker != search.worker and other.state is None)
        for edit in (edit for other in others for edit in other.detail):
            known, slack = search.current, self.slack * search.typical_loss
            plan = set(known.state.lines).issuperset(edit.remove) and search.problem.apply(known.state, edit)
            if plan and improves(candidate := search.score(plan), known._replace(value=known.value - slack), search):
                search.move_to(candidate)
        return None
