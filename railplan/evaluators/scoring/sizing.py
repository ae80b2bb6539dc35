"""Sets the trains of lines that have none, and adds trains where passengers stand."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from attrs import evolve

from railplan.core.engine.protocols import Solution
from railplan.core.model.arrays import Floats
from railplan.core.model.course import Trains
from railplan.core.model.plan import Edit, Line, Plan
from railplan.core.model.train_mix import cheapest_trains
from railplan.evaluators.scoring.appraisal import Appraisal

MOST_ROUNDS = 200
TRIES_FOR_ONE_PAIR = 3e8  # divided by the pairs of a network, since a try takes longer in a large one


def _shortest_span(shares: Floats, stretch: int, standing: float) -> tuple[int, int]:
    """The first and last call of the shortest part of a line within which so many of a stretch's passengers stay."""
    within = shares[stretch::-1, stretch + 1 :].cumsum(axis=0).cumsum(axis=1)
    before, after = np.nonzero(within >= min(standing, within[-1, -1]))
    best = int((before + after).argmin())
    return stretch - int(before[best]), stretch + 1 + int(after[best])


class Sizing:
    """Works on the held plan, whose lines keep their order. Only those at the `free` places get other trains."""

    def __init__(self, appraisal: Appraisal, free: Sequence[int], must_end: Callable[[], bool] = lambda: False) -> None:
        self._appraisal, self._workspace, self._problem = appraisal, appraisal.workspace, appraisal.problem
        self._free, self._must_end = list(free), must_end
        self._hopeless: set[int] = set()  # lines that may have no more seats
        self._tries_left = TRIES_FOR_ONE_PAIR / self._problem.instance.size**2

    def _cheapest(self, line: Line, load: float, least: int = 1) -> Trains:
        limits = self._problem.limits
        return cheapest_trains(self._problem.instance, line, load, max(least, limits.min_trains), limits.max_trains)

    def _try(self, trains: dict[int, Trains]) -> Solution:
        lines = list(self._workspace.plan.lines)
        removed = [lines[place] for place in trains]
        for place, mix in trains.items():
            lines[place] = evolve(lines[place], trains=mix)
        return self._appraisal.in_full(Plan(lines), (removed, [lines[place] for place in trains]))

    def _overfull_lines(self) -> list[int]:
        """The free lines that are most overfull, no two of them between the same calls: each may relieve the others."""
        standing, lines = self._workspace.standing(), self._workspace.plan.lines
        totals, chosen, relieved = standing.sum(axis=1), [], set[frozenset[int]]()
        for place in sorted(
            (place for place in self._free if totals[place] and place not in self._hopeless),
            key=lambda place: -totals[place],
        ):
            stretches = [frozenset(ends) for ends in pairwise(lines[place].calls)]
            if stretches[int(standing[place].argmax())] not in relieved:
                chosen.append(place)
                relieved.update(ends for ends, lacking in zip(stretches, standing[place], strict=False) if lacking)
        return chosen

    def seat_everyone(self) -> None:
        """Give overfull lines more seats, a few lines at a time."""
        workspace, waiting = self._workspace, self._problem.instance.wait_ticks
        for _ in range(MOST_ROUNDS):
            peaks, lines, larger = workspace.peaks(), workspace.plan.lines, {}
            for place in (overfull := self._overfull_lines()):
                # With waiting, fewer and larger trains would send the passengers elsewhere.
                trains = self._cheapest(lines[place], peaks[place], lines[place].frequency if waiting else 1)
                if self._seats(trains) > self._seats(lines[place].trains):
                    larger[place] = trains
                else:
                    self._hopeless.add(place)
            if not overfull:
                return
            if larger:
                self._try(larger)
                workspace.keep()

    def add_short_lines(self) -> None:
        """Run short lines beside the overfull ones, which costs far less than more trains from end to end."""
        workspace, problem, editor = self._workspace, self._problem, self._problem.editor
        for _ in range(MOST_ROUNDS):
            plan, standing, added = workspace.plan, workspace.standing(), []
            for place in self._overfull_lines():
                line, stretch = plan.lines[place], int(standing[place].argmax())
                span = _shortest_span(workspace.shares(line), stretch, standing[place, stretch])
                first, last = (line.stops.index(line.calls[call]) for call in span)
                short = editor.line(line.stops[first : last + 1], None, line.service, line.passes)
                short = short and editor.with_trains(short, self._cheapest(short, standing[place, stretch]))
                if short and not problem.line_violation([short]):
                    added.append(short)
            longer = editor.apply(plan, Edit((), added))
            if longer is None or problem.parts_before_routing(longer):
                return
            self._appraisal.in_full(longer, editor.change(plan, longer))
            workspace.keep()
            self._free = list(range(len(longer.lines)))
            if workspace.standing().sum() > 0.9 * standing.sum():
                return

    def _seats(self, trains: Trains | None) -> float:
        return sum(kind.seats * (trains or {}).get(kind.name, 0) for kind in self._problem.instance.parameters.trains)

    def _alternatives(self, line: Line, peak: float) -> Iterator[Trains]:
        """The cheapest trains for its load, for fewer seats, and for the next frequencies."""
        instance, frequency = self._problem.instance, line.frequency
        seats, limits = self._seats(line.trains), self._problem.limits
        yield self._cheapest(line, peak)
        for kind in instance.parameters.trains:
            yield self._cheapest(line, seats - kind.seats)
        if instance.wait_ticks or self._problem.constraints:
            for step in (1, -1):
                count = instance.service_of(line).next_frequency(frequency, step)
                if count and limits.min_trains <= count <= limits.max_trains:
                    yield cheapest_trains(instance, line, peak, count, count)

    def economise(self) -> None:
        """Change one line's trains at a time, for as long as that meets more rules or earns more."""
        solution = self._appraisal.of_held()
        rank, improved = (solution.violation, -self._appraisal.profit), True
        for _ in range(MOST_ROUNDS):
            if not improved:
                return
            improved, peaks = False, self._workspace.peaks()
            for place in self._free:
                line, tried = self._workspace.plan.lines[place], []
                for trains in self._alternatives(line, peaks[place]):
                    trains = {name: count for name, count in trains.items() if count}
                    if trains == line.trains or trains in tried:
                        continue
                    if self._tries_left < 1 or self._must_end():
                        return
                    tried.append(trains)
                    self._tries_left -= 1
                    if (found := (self._try({place: trains}).violation, -self._appraisal.profit)) < rank:
                        self._workspace.keep()
                        rank, improved = found, True
                        break
                    self._workspace.undo()


def with_first_trains(line: Line, appraisal: Appraisal) -> Line:
    """A line without trains gets those that it is fixed with, or else the fewest that the rules allow."""
    if line.trains:
        return line
    instance, limits = appraisal.problem.instance, appraisal.problem.limits
    trains = limits.fixed_trains(line, instance) or cheapest_trains(
        instance, line, 0, limits.min_trains, limits.max_trains
    )
    return evolve(line, trains=trains)


def hold_sized(plan: Plan, appraisal: Appraisal, must_end: Callable[[], bool] = lambda: False) -> None:
    """Hold the plan, with trains on every line. Those that have trains keep them."""
    instance, limits = appraisal.problem.instance, appraisal.problem.limits
    free = [n for n, line in enumerate(plan.lines) if not (line.trains or limits.fixed_trains(line, instance))]
    free.sort(key=lambda place: instance.km(plan.lines[place].stops))
    appraisal.workspace.load(Plan(with_first_trains(line, appraisal) for line in plan.lines))
    if free:
        sizing = Sizing(appraisal, free, must_end)
        sizing.seat_everyone()
        sizing.economise()
