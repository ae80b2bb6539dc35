"""The loop for a few changes to today's plan."""

from attrs import define, field
from attrs.validators import ge, le, lt

from railplan.core.engine.protocols import Solution
from railplan.core.line_search import Search
from railplan.core.model.headways import in_proportion
from railplan.core.model.plan import Edit, Line, Plan
from railplan.core.per_line import PerLine
from railplan.moves.tools import pick
from railplan.rules.changes import Changes, KnownLines

MOST_ALTERNATIVES = 8


@define
class Attempts:
    """As `local`, but under `max_changed_lines` it makes one short attempt after another, each from today's plan.

    An attempt has `length` iterations. It skips a random share of the cooling, up to `cool`, since railways differ in
    the heat that suits them. Of the edits that would change too many lines, the share `swap` takes the place of an
    earlier change, and the others are drawn again. Every second attempt must leave alone a line that the best plan
    changes, which finds runners-up. The last share `refine` of the phase goes on from the best plan, and skips the
    share `warm` of the cooling.

    Under a budget, an edit is worth what its saving can buy. So after the share `spend` of the edits, a changed line
    gets as many trains as the budget then allows. Before the share `rescale` of these, another one's trains are
    multiplied or divided by up to three.
    """

    length: int = field(default=3000, validator=ge(1))
    cool: float = field(default=0.7, validator=[ge(0), le(1)])
    refine: float = field(default=0.15, validator=[ge(0), lt(1)])
    warm: float = field(default=0.4, validator=[ge(0), le(1)])
    swap: float = field(default=0.4, validator=[ge(0), le(1)])
    spend: float = field(default=0.7, validator=[ge(0), le(1)])
    rescale: float = field(default=0.5, validator=[ge(0), le(1)])

    def run(self, search: Search) -> None:
        if (today := search.problem.limits.today) is not None:
            _NearToday(self, search, today).run()
        while search.running():
            search.step()


class _NearToday:
    def __init__(self, options: Attempts, search: Search, today: Plan) -> None:
        problem, instance = search.problem, search.problem.instance
        self._options, self._search, self._today, self._known = options, search, today, KnownLines(today, instance)
        self._cost = PerLine(lambda line: instance.course(line).cost(line.trains or {}))
        self._found: list[tuple[Solution, Changes]] = []  # those that really differ, the best first
        self._untouchable: Line | None = None
        self._most = problem.limits.most_changes
        # On a day, the periods share their trainsets, so a line has no cost of its own.
        self._spends = problem.limits.budget is not None and problem.tactics.frequency_counts and not instance.periods
        self._money_counts = problem.worth_of_money(search.current.state) > 0

    def _adjusted(self, plan: Plan) -> Plan | None:
        rng, (gone, new) = self._search.rng, self._known.changes_in(plan)
        if max(len(gone), len(new)) > self._most and rng.random() < self._options.swap:
            plan = self._with_an_earlier_change_undone(plan)
            gone, new = self._known.changes_in(plan)
        if max(len(gone), len(new)) > self._most or any(line is self._untouchable for line in gone):
            return None
        if self._spends and new and rng.random() < self._options.spend and all(line.trains for line in plan.lines):
            line, other = pick(new, rng), pick(new, rng)
            if other is not line and rng.random() < self._options.rescale:
                plan = self._with_frequency(plan, other, round(other.frequency * 3 ** rng.uniform(-1, 1)))
            return self._at_the_budget(plan, line)
        return plan

    def _with_an_earlier_change_undone(self, plan: Plan) -> Plan:
        search = self._search
        old, new = pick(self._known.changes_in(search.current.state).pairs() or [(None, None)], search.rng)
        if new and new not in plan.lines:
            return plan
        return search.problem.apply(plan, Edit([new] if new else [], [old] if old else [])) or plan

    def _with_frequency(self, plan: Plan, line: Line, count: int) -> Plan:
        """The same plan if the line may not have so many trains."""
        problem = self._search.problem
        if count < problem.limits.min_trains or problem.limits.fixed_trains(line, problem.instance):
            return plan
        fitted = problem.editor.with_trains(line, in_proportion(line.trains or {}, count)) or line
        return Plan(fitted if own is line else own for own in plan.lines)

    def _at_the_budget(self, plan: Plan, line: Line) -> Plan:
        problem, mix = self._search.problem, line.trains or {}
        instance, limits, course = problem.instance, problem.limits, problem.instance.course(line)
        spare = (limits.budget or 0.0) - sum(self._cost.of_all(plan.lines))
        price = sum(
            own * mix.get(name, 0) for name, own in zip(instance.train_names, course.train_prices(), strict=True)
        )
        if not price or (spare > 0 and self._money_counts):
            return plan
        rules, room = instance.service_of(line), self._cost(line) + spare
        count = rules.next_frequency(min(int(room / price * line.frequency), limits.max_trains) + 1, -1) or 0
        while count >= limits.min_trains and course.cost(in_proportion(mix, count)) > room:
            count = rules.next_frequency(count, -1) or 0  # since trainsets come whole
        return self._with_frequency(plan, line, count)

    def _attempt(self, length: float, until: float, warm: float) -> None:
        """It cools over so many iterations, or by this progress of the phase if that comes first."""
        search = self._search
        best, first, began = search.current, search.iteration, search.progress
        search.attempt_progress = warm
        # A start with too many changes must be able to move, and the rule's price then brings it back.
        self._most = max(search.problem.limits.most_changes, *map(len, self._known.changes_in(best.state)))
        while search.running() and search.progress < until and search.iteration < first + length:
            done = max((search.iteration - first) / length, (search.progress - began) / (until - began))
            search.attempt_progress, record = warm + (1 - warm) * done, search.best
            search.step()
            if search.best is not record or search.current.beats(best):
                best = search.current if search.best is record else search.best
        if not best.violation:
            self._keep(best)

    def _keep(self, solution: Solution) -> None:
        changes = self._known.changes_in(solution.state)
        alike = [own for own, other in self._found if not changes.really_differ_from(other)]
        if any(changes) and all(map(solution.beats, alike)):
            others = [entry for entry in self._found if changes.really_differ_from(entry[1])]
            self._found = sorted([*others, (solution, changes)], key=lambda entry: -entry[0].value)[:MOST_ALTERNATIVES]
            self._search.alternatives = [own for own, _ in self._found]

    def run(self) -> None:
        search, options, number = self._search, self._options, 0
        # Set before the first `running`, which would hold a meeting that no other worker attends.
        search.attempt_progress, search.adjusts, start = 0.0, self._adjusted, search.current
        if any(self._known.changes_in(start.state)):  # as after a checkpoint, or in a later phase
            start = search.score(search.problem.starting_from(self._today))
        unavoidable = self._known.changes_in(start.state).gone  # as where a fixed line has other trains
        while search.running() and search.progress < 1 - options.refine:
            if number:
                changed = [line for line in self._known.changes_in(search.best.state).gone if line not in unavoidable]
                self._untouchable = (
                    changed[(number // 2 + search.worker) % len(changed)] if changed and number % 2 else None
                )
                search.current = start
            self._attempt(options.length, 1 - options.refine, search.rng.uniform(0, options.cool))
            number += 1
        self._untouchable, search.current = None, search.best
        self._attempt(float("inf"), 1.0, options.warm)
