"""Scores the plans of one period of a day."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from operator import mul

from attrs import define

from railplan.core.model.arrays import TICKS_PER_MINUTE, Floats, Ints
from railplan.core.model.plan import Line, Plan
from railplan.core.per_line import REMEMBERED_LINES, PerLine
from railplan.core.problem import CROWDING, SEATS, LineProblem, Parts
from railplan.core.rules import Outcome
from railplan.evaluators.scoring.appraisal import Appraisal
from railplan.evaluators.scoring.workspace import ANY_OVERLOAD

REMEMBERED_PLANS = 20_000


@define(eq=False)
class PeriodScore:
    plan: Plan
    minutes_lost: float
    on_direct: float  # passengers
    cost: float  # of the period on its own, with its fleet and its lines
    running_cost: float
    fleet: list[int]  # by type
    parts: Parts  # the broken rules, but for the seats
    seat_parts: Parts | None = None  # None until it is seated
    unfit: Sequence[tuple[Line, Line]] | None = None  # lines, each with the types that would fit its load
    seating: object = None


class PeriodScores:
    """With waiting, a score depends on the plan alone. A search proposes the same plans often, so they are remembered.

    Without waiting it depends on where passengers sat before, and only the current plan's is kept.
    """

    def __init__(self, problem: LineProblem) -> None:
        self.problem, self._instance, self._workspace = problem, problem.instance, Appraisal(problem).workspace
        self._keeps_seats = not problem.tactics.frequency_counts
        self._known: dict[tuple[int, ...], PeriodScore] = {}  # by the ids of lines, which the scores keep alive
        self._kept: PeriodScore | None = None
        self._shown: Plan | None = None  # what the workspace has routed
        self._is_seated = False
        self._course = lru_cache(REMEMBERED_LINES)(self._instance.course)
        self._sets = PerLine(lambda line: self._course(problem.editor.with_trains(line, None)).fleet(line.trains or {}))
        self._set_costs = [kind.cost_per_set for kind in self._instance.parameters.trains]
        # Lines that differ only in their types share what is known of the types that fit each load.
        alike = lru_cache(REMEMBERED_LINES)(lambda *_: dict[int, Line]())
        self._fitting = PerLine(lambda line: alike(line.stops, line.service, line.passes, line.frequency))
        self._grain = math.gcd(*(int(kind.seats) for kind in self._instance.parameters.trains))

    @cached_property
    def aside(self) -> Appraisal:
        """For setting trains, which would lose the seating of the current plan."""
        return Appraisal(self.problem)

    def routed(self, lines: tuple[Line, ...]) -> PeriodScore:
        if (score := self._known.get(key := tuple(map(id, lines)))) is None:
            score = self._route(Plan(lines))
            if not self._keeps_seats:
                if len(self._known) > REMEMBERED_PLANS:
                    self._known = {}
                self._known[key] = score
        return score

    def _route(self, plan: Plan) -> PeriodScore:
        problem, parts = self.problem, self.problem.parts_before_routing(plan)
        lost, unserved, on_direct, cost = self._workspace.route(plan)
        self._shown, self._is_seated = plan, False
        fleet = list(map(sum, zip(*self._sets.of_all(plan.lines), strict=True))) or [0] * len(self._set_costs)
        running = cost - sum(map(mul, fleet, self._set_costs)) - len(plan.lines) * self._instance.parameters.line_cost
        score = PeriodScore(plan, lost / TICKS_PER_MINUTE, on_direct, cost, running, fleet, parts)
        problem.add_parts_after_routing(parts, self.outcome(score), unserved)
        return score

    def _show(self, plan: Plan) -> None:
        if plan is not self._shown:
            self._workspace.route(plan)
            self._shown, self._is_seated = plan, False

    def _show_seated(self, score: PeriodScore) -> None:
        self._show(score.plan)
        if not self._is_seated:
            standing, crowded = self._workspace.seat(ANY_OVERLOAD)
            score.seat_parts = {SEATS: standing / self.problem.most_seats, CROWDING: crowded} if crowded else {}
            self._is_seated = True

    def seat(self, score: PeriodScore) -> Parts:
        if score.seat_parts is None:
            self._show_seated(score)
        return score.seat_parts or {}

    def _times(self, score: PeriodScore) -> Ints:
        self._show(score.plan)
        return self._workspace.times()

    def _direct(self, score: PeriodScore) -> Ints:
        self._show(score.plan)
        return self._workspace.direct

    def _loads(self, score: PeriodScore) -> list[Floats]:
        self._show_seated(score)
        return self._workspace.link_loads()

    def outcome(self, score: PeriodScore) -> Outcome:
        times, direct, loads = partial(self._times, score), partial(self._direct, score), partial(self._loads, score)
        share = score.on_direct / self._instance.passengers
        return Outcome(self._instance, score.plan, times, direct, score.minutes_lost, share, score.cost, None, loads)

    def standing(self, score: PeriodScore) -> Floats:
        self._show_seated(score)
        return self._workspace.standing()

    def seating(self, score: PeriodScore) -> object:
        if self._keeps_seats and score.seating is None:
            self._show_seated(score)
            score.seating = self._workspace.seating()
        return score.seating

    def keep(self, score: PeriodScore) -> None:
        """Seat the next plans as changes to this one."""
        if self._keeps_seats and score is not self._kept:
            self._show_seated(score)
            self._workspace.keep()
            self._kept, self._shown, self._known = score, None, {tuple(map(id, score.plan.lines)): score}

    def go_to(self, plan: Plan, seating: object) -> PeriodScore:
        if seating is not None and not (self._kept and seating is self._kept.seating):
            self._workspace.go_to(plan, seating)
            self._kept, self._shown, self._known = None, None, {}
        self.keep(score := self.routed(plan.lines))
        return score

    def unfit_lines(self, score: PeriodScore) -> Sequence[tuple[Line, Line]]:
        if score.unfit is None:
            self._show_seated(score)
            fitted = map(self._fitted, score.plan.lines, self._workspace.loads().max(axis=1).tolist())
            score.unfit = [pair for pair in zip(score.plan.lines, fitted, strict=True) if pair[0] is not pair[1]]
        return score.unfit

    def _fitted(self, line: Line, peak: float) -> Line:
        """The line with as many trains, of the cheapest types that seat this load."""
        grains = math.ceil((peak - self._instance.parameters.seat_tolerance / 2) / self._grain)
        if (fitted := (known := self._fitting(line)).get(grains)) is None:
            load, limits = grains * self._grain, self.problem.limits
            trains = limits.cheapest_trains(self._instance, line, load, count=line.frequency)
            fitted = known[grains] = self.problem.editor.with_trains(line, trains) or line
        return fitted
