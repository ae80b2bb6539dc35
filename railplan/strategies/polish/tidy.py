"""Takes out of a plan what gains next to nothing."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from random import Random

from attrs import evolve, field, frozen
from attrs.validators import ge, le

from railplan.core.engine.phase import Named
from railplan.core.engine.protocols import Solution
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.course import Trains
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Edit, Line, Plan
from railplan.core.problem import LineProblem
from railplan.evaluators.scoring.scorer import CompiledScorer
from railplan.rules.changes import KnownLines
from railplan.rules.resources import cost_of
from railplan.strategies.polish.oddities import Oddities, periods_of, without_last_set
from railplan.strategies.standing import standing_at

TRIES_FOR_ONE_PAIR = 1e8  # divided by the pairs of a network, so that a run without a clock ends soon and repeats


@frozen
class Tidy:
    """Prefers the cheaper and the simpler plan, for at most the share `tolerance` of the objective in all.

    It removes oddities: a type with under the share `rare` of its line's trains, a trainset that makes under that share
    of the runs that it could, and a line that is nowhere half that full. It also takes any step whose saving is
    `bargain` times its loss, each as a share, and undoes a change to today's plan that brings under 1 / `bargain` of
    the gain. This `share` of a time limit is kept for it.
    """

    tolerance: float = field(default=0.002, validator=[ge(0), le(1)])
    rare: float = field(default=0.2, validator=[ge(0), le(0.5)])
    bargain: float = field(default=50.0, validator=ge(1))
    share: float = field(default=0.01, validator=[ge(0), le(1)])

    def is_worthwhile(self, problem: LineProblem, seconds: float) -> bool:
        """The paper's model has no trainsets or intervals, so its most profitable plan is tidy as it is."""
        is_near_today = problem.limits.today is not None
        return is_near_today or problem.instance.parameters.uses_service_model or not problem.worth_of_money(Plan(()))

    def polish(
        self, assignment: Assignment, problem: LineProblem, seconds: float | None, interrupted: Callable[[], bool]
    ) -> Assignment:
        if not self.is_worthwhile(problem, math.inf) or problem.judge(assignment).violation:
            return assignment
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        tidied = _Tidying(self, assignment, problem, lambda: interrupted() or time.monotonic() > deadline).run()
        return assignment if tidied is None or problem.judge(tidied).violation else tidied

    def leader(self, ranked: Sequence[Assignment], problem: LineProblem, record: float) -> Assignment:
        """The first, or a cheaper one that is a bargain. `record` is the best value that the search reached."""
        first, value = ranked[0], problem.judge(ranked[0]).value
        if problem.worth_of_money(first.plan) > 0 or not first.figures.cost:
            return first

        def is_bargain(other: Assignment) -> bool:
            own, saving = problem.judge(other).value, 1 - other.figures.cost / first.figures.cost
            return own >= record - self.tolerance * abs(record) and saving * abs(value) >= self.bargain * (value - own)

        return min((first, *filter(is_bargain, ranked[1:])), key=lambda own: own.figures.cost)

    def left_in(self, assignment: Assignment, problem: LineProblem) -> list[str]:
        """The oddities that a tidied plan still has, apart from those of today's lines that had to stay."""
        plan, today, odd = assignment.plan, problem.limits.today, Oddities(assignment, self.rare)
        lines = KnownLines(today, problem.instance).changes_in(plan).new if today else plan.lines
        return [f"{line.id} {found[0]}" for line in lines if (found := odd.of(line))]


def _variants(line: Line, period: Instance, trains: Trains) -> Iterator[Trains]:
    """One type with as many trains or seats, the next lower frequency, and a trainset fewer."""
    rules, count = period.service_of(line), sum(trains.values())
    seats = {kind.name: kind.seats for kind in period.parameters.trains}
    for name in rules.types:
        yield {name: count}
        yield {name: math.ceil(sum(seats[own] * number for own, number in trains.items()) / seats[name])}
    for name, number in trains.items():
        fewer = count - (rules.next_frequency(count, -1) or 0)
        for left in (number - fewer, without_last_set(line, period, number)[0]):
            yield {**trains, name: max(left, 0)}


class _Tidying:
    def __init__(self, options: Tidy, assignment: Assignment, problem: LineProblem, must_end: Callable[[], bool]):
        self._options, self._must_end, self._instance = options, must_end, problem.instance
        self._problem, plan = problem.with_trains(), problem.editor.merged(assignment.plan.lines)
        self._search = standing_at(plan, self._problem, Named("compiled", CompiledScorer()), Random(0))
        self._first, self._cost = self._search.current, cost_of(self._search.current.state, self._instance)
        self._tries_left = TRIES_FOR_ONE_PAIR / self._instance.size**2
        self._today = problem.limits.today and KnownLines(problem.limits.today, self._instance)
        self._money_counts = problem.worth_of_money(plan) > 0
        self._odd = Oddities(assignment, options.rare)

    def _oddities(self, line: Line) -> int:
        return len(self._odd.of(line))

    def _in_place_of(self, line: Line) -> Iterator[Line | None]:
        """None stands for dropping it."""
        instance, editor = self._instance, self._problem.editor
        yield None
        for name, period, trains in periods_of(line, instance):
            for mix in _variants(line, period, trains):
                own = line.with_periods({**(line.periods or {}), name: mix}) if name else evolve(line, trains=mix)
                yield editor.fitted(own) if own.trains else None
        for kind in instance.service_of(line).types if line.periods else ():
            uniform = {name: {kind: sum(trains.values())} for name, _, trains in periods_of(line, instance)}
            yield editor.fitted(line.with_periods(uniform))
        if not self._odd.is_thin(line):  # a shorter one would only hide that
            for calls in (line.calls[1:], line.calls[:-1]):
                stops = line.stops[line.stops.index(calls[0]) : line.stops.index(calls[-1]) + 1]
                yield editor.fitted(evolve(line, stops=stops))

    def _within_tolerance(self, edit: Edit) -> Solution | None:
        search, first = self._search, self._first
        if self._tries_left < 1 or self._must_end() or not (plan := self._problem.apply(search.current.state, edit)):
            return None
        self._tries_left -= 1
        found = search.score(plan)
        is_near = found.value >= first.value - self._options.tolerance * abs(first.value) - search.noise
        # An exact polish may have seated everyone where the quick score cannot. The kernel has the last word.
        return found if is_near and found.violation <= search.current.violation else None

    def _go_to(self, solution: Solution) -> None:
        self._search.current, self._cost = solution, cost_of(solution.state, self._instance)

    def _tidy_line(self, line: Line, *, only_bargains: bool) -> None:
        current, oddities, choices = (
            self._search.current,
            self._oddities(line),
            list[tuple[int, float, int, Solution]](),
        )
        if self._money_counts and not oddities:
            return  # the search has weighed every saving
        for other in dict.fromkeys(self._in_place_of(line)):
            left = self._oddities(other) if other else 0
            if left <= oddities and (found := self._within_tolerance(Edit([line], [other] if other else []))):
                cost = cost_of(found.state, self._instance)
                saving = 1 - cost / self._cost if self._cost else 0.0
                loss = (current.value - found.value - self._search.noise) / (abs(current.value) or 1.0)
                is_bargain = saving > 1e-9 and saving >= self._options.bargain * loss
                if is_bargain or (left < oddities and not only_bargains):
                    choices.append((left, cost, len(choices), found))
        if choices:
            self._go_to(min(choices)[-1])

    def _undo_slight_changes(self, today: KnownLines) -> None:
        search, editor = self._search, self._problem.editor
        gain = self._first.value - search.score(editor.merged(today.lines.values())).value
        while True:
            least = search.current.value - max(gain, 0) / self._options.bargain - search.noise
            undone = filter(None, map(self._within_tolerance, today.undoings(search.current.state)))
            if (best := max(undone, key=lambda own: own.value, default=None)) is None or best.value < least:
                return
            self._go_to(best)

    def run(self) -> Assignment | None:
        """None if there was nothing to do. What costs next to nothing comes first, before the tolerance is spent."""
        search = self._search
        if self._today:
            self._undo_slight_changes(self._today)
        for only_bargains in (True, False):
            before = None
            while search.current is not before:
                before = search.current
                lines = self._today.changes_in(before.state).new if self._today else before.state.lines
                for line in sorted(lines, key=self._oddities, reverse=True):  # before another change makes them needed
                    if line in search.current.state.lines:
                        self._tidy_line(line, only_bargains=only_bargains)
        assignment: Assignment | None = None if search.current is self._first else search.view.assignment
        return assignment
