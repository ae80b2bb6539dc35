"""Workers that improve different parts of one plan."""

from bisect import bisect
from collections.abc import Callable, Sequence
from random import Random

from attrs import define, field
from attrs.validators import ge

from railplan.core.engine.protocols import Solution
from railplan.core.line_search import Search
from railplan.core.model.plan import Line, Plan
from railplan.strategies.sharing.recombine import FollowBest, improves, rank


@define
class Divide:
    """Each worker changes the lines of its own region. At each of `rounds` meetings, they put their regions together.

    The regions are then drawn anew, as rings with equally many lines around a random station. A network with fewer
    than `stations` has too few lines to divide, so its workers do as under `follow-best`.
    """

    rounds: int = field(default=100, validator=ge(0))
    stations: int = field(default=100, validator=ge(0))
    _small: FollowBest | None = field(default=None, init=False)
    _draw: Random = field(factory=lambda: Random(0), init=False, eq=False)  # the same in every worker
    _region: Callable[[Line], int] | None = field(default=None, init=False)

    def prepare(self, search: Search) -> None:
        if search.problem.instance.size < self.stations:
            self._small = FollowBest()
            self.rounds = min(self.rounds, self._small.rounds)

    def offer(self, search: Search) -> Solution | None:
        return self._small.offer(search) if self._small else search.current._replace(detail=None)

    def admits(self, plan: Plan, search: Search) -> bool:
        if self._region is None:
            return True
        lines = search.current.state.lines, plan.lines
        before, after = (dict(zip(map(id, known), known, strict=True)) for known in lines)  # far quicker than hashes
        changed = (before.get(key) or after[key] for key in before.keys() ^ after.keys())
        return all(self._region(line) == search.worker for line in changed)

    def merge(self, solutions: Sequence[Solution], search: Search) -> Solution | None:
        if self._small:
            return self._small.merge(solutions, search)
        best = min(solutions, key=lambda solution: rank(search.net(solution)))
        region = self._region or (lambda _: 0)
        lines = [line for worker, known in enumerate(solutions) for line in known.state.lines if region(line) == worker]
        merged = search.score(Plan(lines or best.state.lines))
        if not improves(merged, best, search):  # the workers' changes did not go together
            merged = search.score(best.state)
        self._region = self._rings(solutions[0].state, search)
        return merged

    def _rings(self, plan: Plan, search: Search) -> Callable[[Line], int]:
        distance = self._draw.choice(search.problem.instance.ideal_ticks).tolist()

        def remoteness(line: Line) -> float:
            return float(sum([distance[stop] for stop in line.stops]) / len(line.stops))

        ordered = sorted(map(remoteness, plan.lines))
        borders = [ordered[len(ordered) * worker // search.workers] for worker in range(1, search.workers)]
        return lambda line: bisect(borders, remoteness(line))
