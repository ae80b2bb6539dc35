"""Sets the trains of lines that have none, and adds trains where passengers stand."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from attrs import evolve

from railplan.core.engine.protocols import Solution
from railplan.core.model.arrays import Floats
from railplan.core.model.course import Trains
from railplan.core.model.plan import Edit, Line, Plan
from railplan.core.problem import LineProblem
from railplan.evaluators.scoring.appraisal import Appraisal
from railplan.evaluators.scoring.incremental import Incremental
from railplan.evaluators.scoring.workspace import ANY_OVERLOAD

MOST_ROUNDS = 200
TRIES_FOR_ONE_PAIR = 3e8  # divided by the pairs of a network, since a try takes longer in a large one


def _shortest_span(shares: Floats, stretch: int, standing: float) -> tuple[int, int]:
    """The first and last call of the shortest part of a line within which so many of a stretch's passengers stay."""
    within = shares[stretch::-1, stretch + 1 :].cumsum(axis=0).cumsum(axis=1)
    before, after = np.nonzero(within >= min(standing, within[-1, -1]))
    best = int((before + after).argmin())
    return stretch - int(before[best]), stretch + 1 + int(after[best])


class Sizing:
    """Changes the trains of a plan step by step. Its lines keep their order, and fixed ones their trains."""

    def __init__(self, appraisal: Appraisal, plan: Plan, seating: object = None) -> None:
        self._appraisal, self._workspace, self._problem = appraisal, appraisal.workspace, appraisal.problem
        self._seats_of = {kind.name: kind.seats for kind in self._problem.instance.parameters.trains}
        self._workspace.go_to(plan, seating)
        self._keep(appraisal.in_full(plan, ANY_OVERLOAD))

    def _keep(self, solution: Solution) -> None:
        self._workspace.keep()
        self.plan: Plan = solution.state
        self._rank = solution.violation, -self._appraisal.profit
        self._peaks, self._standing = self._workspace.loads().max(axis=1), self._workspace.standing()

    def solution(self) -> Solution:
        return self._appraisal.in_full(self.plan, ANY_OVERLOAD)._replace(detail=self._workspace.seating())

    def _cheapest(self, line: Line, load: float, least: int = 1) -> Trains:
        return self._problem.limits.cheapest_trains(self._problem.instance, line, load, least)

    def _seats(self, trains: Trains | None) -> float:
        return sum(self._seats_of[name] * count for name, count in (trains or {}).items())

    def _try(self, trains: dict[int, Trains]) -> Solution:
        lines = list(self.plan.lines)
        for place, mix in trains.items():
            lines[place] = evolve(lines[place], trains=mix)
        return self._appraisal.in_full(Plan(lines))

    def _overfull_lines(self, places: Iterable[int]) -> list[int]:
        """Those that are most overfull, no two of them between the same calls: each may relieve the others."""
        standing, chosen, relieved = self._standing, [], set[frozenset[int]]()
        totals = standing.sum(axis=1)
        for place in sorted((place for place in places if totals[place]), key=lambda place: -totals[place]):
            stretches = [frozenset(ends) for ends in pairwise(self.plan.lines[place].calls)]
            if stretches[int(standing[place].argmax())] not in relieved:
                chosen.append(place)
                relieved.update(ends for ends, lacking in zip(stretches, standing[place], strict=False) if lacking)
        return chosen

    def seat_everyone(self, places: Iterable[int]) -> None:
        """Give these lines more seats where they are overfull, a few lines at a time."""
        problem = self._problem
        free = [n for n in places if not problem.limits.fixed_trains(self.plan.lines[n], problem.instance)]
        for _ in range(MOST_ROUNDS):
            if not (overfull := self._overfull_lines(free)):
                return
            larger = {}
            for place in overfull:
                line = self.plan.lines[place]
                # With waiting, fewer and larger trains would send the passengers elsewhere.
                least = line.frequency if problem.tactics.frequency_counts else 1
                if self._seats(trains := self._cheapest(line, self._peaks[place], least)) > self._seats(line.trains):
                    larger[place] = trains
                else:
                    free.remove(place)
            if larger:
                self._keep(self._try(larger))

    def add_short_lines(self) -> None:
        """Run short lines beside the overfull ones, which costs far less than more trains from end to end."""
        workspace, problem, editor = self._workspace, self._problem, self._problem.editor
        if not isinstance(workspace, Incremental):
            return  # with waiting, few passengers would take them
        for _ in range(MOST_ROUNDS):
            standing, added = self._standing, []
            for place in self._overfull_lines(range(len(standing))):
                line, stretch = self.plan.lines[place], int(standing[place].argmax())
                span = _shortest_span(workspace.shares(place), stretch, standing[place, stretch])
                first, last = (line.stops.index(line.calls[call]) for call in span)
                short = editor.line(line.stops[first : last + 1], None, line.service, line.passes)
                short = short and editor.with_trains(short, self._cheapest(short, standing[place, stretch]))
                if short and not problem.line_violation([short]):
                    added.append(short)
            longer = editor.apply(self.plan, Edit((), added))
            if longer is None or problem.parts_before_routing(longer):
                return
            self._keep(self._appraisal.in_full(longer))
            if self._standing.sum() > 0.9 * standing.sum():
                return

    def _alternatives(self, line: Line, peak: float) -> Iterator[Trains]:
        """The cheapest trains for its load, for fewer seats, and for the next frequencies."""
        problem, instance, limits = self._problem, self._problem.instance, self._problem.limits
        yield self._cheapest(line, peak)
        for kind in instance.parameters.trains:
            yield self._cheapest(line, self._seats(line.trains) - kind.seats)
        for step in (1, -1) if problem.trades_trains else ():
            count = instance.service_of(line).next_frequency(line.frequency, step)
            if count and limits.min_trains <= count <= limits.max_trains:
                yield limits.cheapest_trains(instance, line, peak, count=count)

    def economise(self, places: Sequence[int], effort: float, must_end: Callable[[], bool]) -> None:
        """Change one of these lines' trains at a time, for as long as that meets more rules or earns more."""
        tries_left, before = effort * TRIES_FOR_ONE_PAIR / self._problem.instance.size**2, None
        while self.plan is not before:
            before = self.plan
            for place in places:
                tried = [self.plan.lines[place].trains]
                for mix in self._alternatives(self.plan.lines[place], self._peaks[place]):
                    if (trains := {name: count for name, count in mix.items() if count}) in tried:
                        continue
                    if tries_left < 1 or must_end():
                        return
                    tried.append(trains)
                    solution, tries_left = self._try({place: trains}), tries_left - 1
                    if (solution.violation, -self._appraisal.profit) < self._rank:
                        self._keep(solution)
                        break


def with_first_trains(line: Line, problem: LineProblem) -> Line:
    """A line without trains gets those that it is fixed with, or else the fewest that the rules allow."""
    if line.trains:
        return line
    instance, limits = problem.instance, problem.limits
    fixed = limits.fixed_trains(line, instance)
    return evolve(line, trains=fixed or limits.cheapest_trains(instance, line, 0))


def sized(
    plan: Plan, appraisal: Appraisal, effort: float = 1, must_end: Callable[[], bool] = lambda: False
) -> Solution:
    """The plan with trains on every line. Those that have trains keep them."""
    instance, limits = appraisal.problem.instance, appraisal.problem.limits
    free = [n for n, line in enumerate(plan.lines) if not (line.trains or limits.fixed_trains(line, instance))]
    free.sort(key=lambda place: instance.km(plan.lines[place].stops))
    sizing = Sizing(appraisal, Plan(with_first_trains(line, appraisal.problem) for line in plan.lines))
    sizing.seat_everyone(free)
    sizing.economise(free, effort, must_end)
    return sizing.solution()
