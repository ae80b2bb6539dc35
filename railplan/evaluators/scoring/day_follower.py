"""Scores each candidate of a search on a day. Only the periods that it changes are routed again."""

from __future__ import annotations

from collections.abc import Mapping
from operator import attrgetter, mul
from typing import NamedTuple

import numpy as np

from railplan.core.day.outcome import DayOutcomes
from railplan.core.day.period_moves import PeriodSearch
from railplan.core.day.problem import DayProblem
from railplan.core.engine.protocols import Solution
from railplan.core.engine.search import Search
from railplan.core.engine.tariff import Violation, parts_of
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import Floats
from railplan.core.model.plan import Edit, Line, Plan
from railplan.core.problem import LINES, ROUTES, Parts, add_parts
from railplan.core.rules import Outcome
from railplan.evaluators.scoring.follower import FIRST_EFFORT, assignment_of
from railplan.evaluators.scoring.journeys import DaySeating
from railplan.evaluators.scoring.period_scores import PeriodScore, PeriodScores
from railplan.evaluators.scoring.retyping import FADING
from railplan.evaluators.scoring.sizing import Sizing, sized

PERIODS = attrgetter("periods")


class _Day(NamedTuple):
    """A plan that is routed and valued. The seats are not among its parts."""

    plan: Plan
    periods: list[PeriodScore]
    value: float
    parts: Parts


class DayFollower:
    """With waiting, the types of trains follow the loads in every period, wherever that is no worse."""

    def __init__(self, search: Search[DayProblem]) -> None:
        self._search, self._problem = search, search.problem
        problem, parameters = search.problem, search.problem.instance.parameters
        self._periods = {name: PeriodScores(period) for name, period in problem.periods.items()}
        self._scorers = list(self._periods.values())
        self._set_costs = [kind.cost_per_set for kind in parameters.trains]
        self._retypes = problem.tactics.frequency_counts and any(
            len(s.types) > 1 for s in problem.instance.services.values()
        )
        limits = problem.limits
        # Other types on these lines would break a rule, or count as a change to today's plan.
        held = [*(line for line in limits.fixed.values() if line.trains), *(limits.today or Plan(())).lines]
        self._held = set(problem.editor.merged(held).lines)
        self._hope = 0.0  # as in `Retyping`
        self._current: tuple[Solution | None, list[PeriodScore]] = None, []
        self._latest: tuple[Solution | None, list[PeriodScore]] = None, []

    def _go_to(self, plan: Plan, seatings: Mapping[str, object]) -> list[PeriodScore]:
        scorers = zip(self._periods.items(), self._problem.editor.plans(plan), strict=True)
        return [scorer.go_to(own, seatings.get(name)) for (name, scorer), own in scorers]

    def _follow(self) -> list[PeriodScore]:
        """The scores of the current solution's periods, which are kept for the next candidate to build on."""
        if self._search.has_begun and (current := self._search.current) is not self._current[0]:
            if current is self._latest[0]:
                for scorer, score in zip(self._scorers, self._latest[1], strict=True):
                    scorer.keep(score)
                self._current = self._latest
            else:
                self._current = current, self._go_to(current.state, DaySeating.of(current.detail))
        self._latest = None, []
        return self._current[1]

    def _valued(self, plan: Plan, parts: Parts) -> _Day:
        problem, instance = self._problem, self._problem.instance
        columns = zip(self._scorers, zip(*problem.editor.period_lines.of_all(plan.lines), strict=True), strict=True)
        scores = [scorer.routed(tuple(filter(None, column))) for scorer, column in columns]
        fleet = map(max, zip(*[score.fleet for score in scores], strict=True))
        cost = sum(map(mul, fleet, self._set_costs)) + len(plan.lines) * instance.parameters.line_cost
        lost = on_direct = 0.0
        for score in scores:
            cost, lost, on_direct = cost + score.running_cost, lost + score.minutes_lost, on_direct + score.on_direct
            add_parts(parts, score.parts)

        def periods() -> dict[str, Outcome]:
            return {name: own.outcome(score) for (name, own), score in zip(self._periods.items(), scores, strict=True)}

        outcomes = DayOutcomes(instance, plan, periods, lost, on_direct / instance.passengers, cost)
        problem.add_parts_after_routing(parts, outcomes.for_rules(), 0)
        return _Day(plan, scores, problem.value(outcomes.for_objective()), parts)

    def _seated(self, day: _Day) -> Solution:
        parts = dict(day.parts)
        for scorer, score in zip(self._scorers, day.periods, strict=True):
            add_parts(parts, scorer.seat(score))
        return Solution(day.plan, day.value, Violation.of(parts) if parts else 0.0)

    def _retyped(self, day: _Day) -> Plan | None:
        editor, better = self._problem.editor, dict[tuple[int, int], Line]()
        for number, (scorer, score) in enumerate(zip(self._scorers, day.periods, strict=True)):
            better |= {(number, id(line)): fitted for line, fitted in scorer.unfit_lines(score)}
        removed, added = [], []
        for line in day.plan.lines if better else ():
            lines = [better.get((number, id(own)), own) for number, own in enumerate(editor.period_lines(line))]
            if (whole := editor.whole(lines)) and whole is not line and line not in self._held:
                removed.append(line)
                added.append(whole)
        return editor.apply(day.plan, Edit(removed, added)) if removed else None

    def _if_worth(self, plan: Plan, cutoff: float) -> tuple[Solution, _Day] | None:
        """As `Appraisal.if_worth`."""
        search, tariff, broken = self._search, self._search.tariff, parts_of(self._search.current.violation)
        parts = self._problem.parts_before_routing(plan)
        if parts and (tariff is None or (LINES in parts and LINES not in broken)):
            return None
        day = self._valued(plan, parts)
        net = day.value - (tariff.charge(day.parts) if tariff else 0.0)
        if (ROUTES in day.parts and ROUTES not in broken) or net + self._hope < cutoff:
            return None
        solution = self._seated(day)
        self._hope *= FADING
        if self._retypes and (retyped := self._retyped(day)):
            other = self._valued(retyped, self._problem.parts_before_routing(retyped))
            if not search.net(solution).beats(search.net(fitted := self._seated(other))):
                self._hope = max(self._hope, search.net(fitted).value - net)
                return fitted, other
        return solution, day

    def _with_trains(self, plan: Plan) -> Plan:
        def set_trains(own: Plan, name: str) -> Plan:
            found: Plan = sized(own, self._periods[name].aside, FIRST_EFFORT, lambda: self._search.must_end).state
            return found

        return self._problem.editor.merged(self._problem.with_period_trains(plan, set_trains).lines)

    def _seating(self, scores: list[PeriodScore]) -> DaySeating:
        return DaySeating(
            {name: own.seating(score) for (name, own), score in zip(self._periods.items(), scores, strict=True)}
        )

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        self._follow()
        if not all(map(PERIODS, plan.lines)):
            plan = self._with_trains(plan)
        if cutoff is None:
            day = self._valued(plan, self._problem.parts_before_routing(plan))
            solution = self._seated(day)
        elif found := self._if_worth(plan, cutoff):
            solution, day = found
        else:
            return None
        if cutoff is None or solution.beats(self._search.best):
            solution = solution._replace(detail=self._seating(day.periods))
        self._latest = solution, day.periods
        return solution

    def crowding(self, search: Search) -> Floats:
        """In the period that a move sees; for a move on the whole day, the sum over the periods."""
        scores, plan = self._follow(), self._search.current.state
        if isinstance(search, PeriodSearch):
            return self._scorers[search.number].standing(scores[search.number])
        total = np.zeros((len(plan.lines), max(len(line.calls) for line in plan.lines) - 1))
        for (name, scorer), score in zip(self._periods.items(), scores, strict=True):
            standing = scorer.standing(score)[:, : total.shape[1]]
            total[plan.places_in(name), : standing.shape[1]] += standing
        return total

    def mend(self) -> Solution | None:
        """The current plan with the further trains that seat everyone."""
        problem, current, seatings = self._problem, self._search.current, self._seating(self._follow())
        mended_seatings = {}

        def seat_everyone(own: Plan, name: str) -> Plan:
            sizing = Sizing(self._periods[name].aside, own, seatings[name])
            sizing.seat_everyone(range(len(own.lines)))
            mended_seatings[name] = sizing.solution().detail
            return sizing.plan

        plan = problem.editor.merged(problem.with_period_trains(current.state, seat_everyone).lines)
        self._go_to(plan, mended_seatings)
        day = self._valued(plan, problem.parts_before_routing(plan))
        mended = self._seated(day)._replace(detail=self._seating(day.periods))
        self._current = current, self._go_to(current.state, seatings)
        return mended

    def assign(self, solution: Solution) -> Assignment:
        seating, search = solution.detail, self._search
        if seating is None and search.has_begun and solution is search.current:
            seating = self._seating(self._follow())
        return assignment_of(solution.state, seating, self._problem)
