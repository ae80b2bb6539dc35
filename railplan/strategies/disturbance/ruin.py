"""Ruin and recreate."""

from attrs import define, field
from attrs.validators import ge, optional

from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.model.plan import Edit, Line, Stops
from railplan.moves.tools import either_way, is_simple, pick

PATIENCE_PER_PART = 50


@define
class RuinAndRecreate:
    """Cut up the best plan's lines around a station and join the pieces anew (after Schrimpf et al., 2000).

    It acts after `patience` iterations without a new best plan, by default 50 for each line. It cuts up to `lines`
    lines, and takes the best of `tries` ways to join them.
    """

    patience: int | None = field(default=None, validator=optional(ge(1)))
    lines: int = field(default=4, validator=ge(1))
    tries: int = field(default=10, validator=ge(1))
    _wait: int = field(default=1, init=False)

    def prepare(self, search: Search) -> None:
        self._wait = self.patience or PATIENCE_PER_PART * search.size

    def disturb(self, search: Search) -> Solution | None:
        idle = search.iteration - search.best_iteration
        if not idle or idle % self._wait:
            return None
        plan, rng, found = search.best.state, search.rng, None
        centre = pick(pick(plan.lines, rng).stops, rng)
        fixed, pattern_of = search.problem.limits.fixed, search.problem.instance.pattern_of
        passing = [line for line in plan.lines if centre in line.stops and pattern_of(line) not in fixed]
        ruined = rng.sample(passing, min(self.lines, len(passing)))
        for _ in range(self.tries):
            rebuilt = search.problem.apply(plan, Edit(ruined, self._recreate(ruined, search)))
            if rebuilt is not None and not search.must_end:
                solution = search.score(rebuilt)
                if solution.violation <= search.best.violation and (found is None or solution.beats(found)):
                    found = solution
        return found

    def _recreate(self, ruined: list[Line], search: Search) -> list[Stops]:
        """Cut the lines wherever another of them passes, and chain the pieces at random."""
        rng, pieces = search.rng, []
        for line in ruined:
            stops, start = either_way(line, rng), 0
            for place in range(1, len(stops)):
                meets = any(stops[place] in other.stops for other in ruined if other is not line)
                if place == len(stops) - 1 or (meets and rng.random() < 0.5):
                    pieces.append(stops[start : place + 1])
                    start = place
        rng.shuffle(pieces)
        paths = []
        while pieces:
            path = pieces.pop()
            while joined := _joined(path, pieces):
                path = joined
            paths.append(path)
        return paths


def _joined(path: Stops, pieces: list[Stops]) -> Stops | None:
    """The path continued by the first piece that fits, which is taken off the list."""
    for piece in pieces:
        for head in (path, path[::-1]):
            for tail in (piece, piece[::-1]):
                if head[-1] == tail[0] and is_simple(head + tail[1:]):
                    pieces.remove(piece)
                    return head + tail[1:]
    return None
