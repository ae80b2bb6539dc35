"""Line planning as the engine sees it: plans, edits and rules."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy, deepcopy
from functools import cached_property, lru_cache
from itertools import groupby
from operator import attrgetter

import numpy as np
from attrs import evolve, frozen

from railplan.core.editing import Editor, by_pattern
from railplan.core.engine.blame import blame, blamed
from railplan.core.engine.phase import Named
from railplan.core.engine.problem import Problem
from railplan.core.engine.protocols import Scorer, Solution
from railplan.core.engine.tariff import Violation
from railplan.core.errors import InputError, PluginError, RailplanError, suggest
from railplan.core.kernel.assignment import Assignment, Overload
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE
from railplan.core.model.instance import LINKS_ON_A_TYPICAL_LINE, Instance
from railplan.core.model.plan import Edit, Line, Plan, Stops
from railplan.core.per_line import REMEMBERED_LINES, PerLine
from railplan.core.plan_view import PlanView
from railplan.core.record import Breach
from railplan.core.rules import Constraint, Limits, Objective, Outcome, PlanReader, SaysIfItNeedsTrains
from railplan.core.tactics import tactics_for

NAMED_IN_A_MESSAGE = 5
EXCESS_METHODS = ("line_excess", "pattern_excess", "plan_excess", "excess")

# The parts of a violation that are no constraint's own. Their names cannot be keys of a config.
LINES = "<rules on single lines>"
ROUTES = "<pairs without a route>"
SEATS = "<missing seats>"  # in large trains over a typical link
CROWDING = "<overfull links>"  # the same, as if each lacked one train more

Parts = dict[str, float]


@frozen
class Profit:
    """Income less cost."""

    maximise = True

    def measure(self, outcome: Outcome) -> float:
        return outcome.profit


def add_parts(parts: Parts, more: Mapping[str, float]) -> None:
    for name, amount in more.items():
        parts[name] = parts.get(name, 0.0) + amount


def some(descriptions: Sequence[str]) -> str:
    """The first few of a list, for a message."""
    rest = len(descriptions) - NAMED_IN_A_MESSAGE
    return "; ".join(descriptions[:NAMED_IN_A_MESSAGE]) + (f"; and {rest:,} more" if rest > 0 else "")


def _overfull_line(overloads: Sequence[Overload], assignment: Assignment) -> Breach:
    """Its amount is the sum of the missing seats over its links."""
    line, origin, destination, passengers, seats = max(overloads, key=attrgetter("passengers"))
    link = f"from {assignment.instance.describe([origin])} to {assignment.instance.describe([destination])}"
    whole = max(round(passengers), round(seats) + 1)
    message = f"Line {assignment.plan.lines[line].id} {link} carries {whole:,} passengers on {seats:,.0f} seats."
    if (links := len({frozenset((own.origin, own.destination)) for own in overloads})) > 1:
        message += f" It is overfull on {links} links."
    return Breach("seats", sum(own.passengers - own.seats for own in overloads), message)


def _overrides(rule: Named[Constraint], *methods: str) -> bool:
    own = type(rule.plugin)
    return any(getattr(own, name, None) not in (None, getattr(Constraint, name)) for name in methods)


def _require_some_effect(rule: Named[Constraint]) -> None:
    """A rule whose method is misspelt would be met by every plan."""
    if _overrides(rule, *EXCESS_METHODS):
        return
    unknown = [name for name in dir(rule.plugin) if "exces" in name.lower() and name not in EXCESS_METHODS]
    if unknown or not _overrides(rule, "bind", "conflicts"):
        hint = f" It has `{unknown[0]}`.{suggest(unknown[0], EXCESS_METHODS)}" if unknown else ""
        raise PluginError(
            f"The constraint {rule.name!r} overrides none of {', '.join(EXCESS_METHODS)}, so it checks nothing.{hint}"
        )


class LineProblem(Problem):
    """An instance under an objective and constraints."""

    instance: Instance

    def __init__(
        self,
        instance: Instance,
        objective: Named[Objective] | None = None,
        constraints: Iterable[Named[Constraint]] = (),
        read_plan: PlanReader | None = None,
    ) -> None:
        self.instance = instance
        self.objective: Named[Objective] = deepcopy(objective) if objective else Named("profit", Profit())
        self.constraints = deepcopy(tuple(constraints))
        self.sign = 1 if self.objective.plugin.maximise else -1  # the engine maximises sign × the objective
        self.tactics = tactics_for(instance)
        self.model, self.mild_share = self.tactics.model, self.tactics.mild_share
        self._objective_time = self.meter.account("objective", self.objective.name)
        self._rule_times = {rule.name: self.meter.account("constraint", rule.name) for rule in self.constraints}
        self.limits = self._first_limits()
        self.limits.read_plan = read_plan
        self._unit = {rule.name: self._bind(rule) for rule in self.constraints}
        self._line_rules, self._plan_rules, self._outcome_rules = (
            [rule for rule in self._own_rules() if _overrides(rule, *methods)]
            for methods in (("line_excess", "pattern_excess"), ("plan_excess",), ("excess",))
        )
        self.has_line_rules = bool(self._line_rules)
        self.editor = self._new_editor()
        self._unserved_unit = self._pairs_like_one_line()
        self._pattern_violation = lru_cache(REMEMBERED_LINES)(self._violation_of_pattern)
        self._line_violation = PerLine(lambda line: self._pattern_violation(line.stops, line.service, line.passes))

    def _first_limits(self) -> Limits:
        return Limits.none(self.instance)

    def _own_rules(self) -> Sequence[Named[Constraint]]:
        """Those that it judges itself, and not through its periods."""
        return self.constraints

    def _new_editor(self) -> Editor:
        return Editor(self.instance, self.limits)

    def _bind(self, rule: Named[Constraint]) -> float:
        """Gives the rule's unit."""
        _require_some_effect(rule)
        with blame("constraint", rule.name):
            try:
                rule.plugin.bind(self.instance, self.limits)
            except InputError as error:
                raise InputError(f"constraints.{rule.name}: {error}") from None
            if not (unit := rule.plugin.unit(self.instance)) > 0:
                raise ValueError(f"its `unit` is {unit!r}, and must be above 0")
            return unit

    @cached_property
    def needs_trains(self) -> bool:
        """Whether trains can make one plan better than another. If not, they are set only at the end."""
        objective, instance = self.objective.plugin, self.instance
        return (
            not isinstance(objective, SaysIfItNeedsTrains)
            or objective.needs_trains
            or any(rule.plugin.needs_trains for rule in self.constraints)
            or self.tactics.frequency_counts
            or instance.limits_frequencies
            or any(line.trains for line in (*self.limits.fixed.values(), *(self.limits.today or Plan(())).lines))
        )

    @property
    def trades_trains(self) -> bool:
        """Whether a line may do better with other trains than its load needs."""
        return self.tactics.frequency_counts or bool(self.constraints)

    @property
    def seats_are_lumpy(self) -> bool:
        """Whether a few more seats may cost many trains, as at the next headway, or trainsets for the whole day."""
        return self.instance.parameters.uses_day_model

    def with_trains(self) -> "LineProblem":
        """The same problem for setting the trains of a plan that was found without."""
        problem = copy(self)
        problem.needs_trains = True
        return problem

    @cached_property
    def most_seats(self) -> float:
        return float(max(kind.seats for kind in self.instance.parameters.trains))

    def _pairs_like_one_line(self) -> float:
        """Stranding passengers saves trains, so under rules on trains it must weigh more than all that it saves."""
        instance = self.instance
        if not any(rule.plugin.needs_trains for rule in self.constraints) or not instance.passengers:
            return instance.size
        links_ridden = instance.ideal_minutes * TICKS_PER_MINUTE / float(instance.link_ticks.mean())
        trains_saved = links_ridden / (instance.demand > 0).sum() / min(t.seats for t in instance.parameters.trains)
        return float(min(instance.size, 1 / trains_saved))

    def small_loss(self, plan: Plan) -> float:
        return self.worth_of_a_train_link(plan) / 4

    def worth_of_a_train_link(self, plan: Plan) -> float:
        """What a plan's value falls by when one more train runs over a typical link; 0 if money does not count."""
        return self.worth_of_money(plan) * self.instance.typical_train_cost / LINKS_ON_A_TYPICAL_LINE

    def worth_of_money(self, plan: Plan) -> float:
        """What a plan's value falls by for each unit that it costs more."""
        if not self.needs_trains:
            return 0.0
        instance, ideal = self.instance, self.instance.ideal_ticks
        cost = sum(instance.course(line).cost(line.trains or {}) for line in plan.lines) or 1.0
        lost = 0.1 * instance.ideal_minutes
        try:
            cheap, dear = (self.value(Outcome(instance, plan, ideal, ideal, lost, 0.5, n * cost)) for n in (1, 1.01))
        except PluginError:  # these outcomes are made up, so an objective need not cope with them
            return 0.0
        return max((cheap - dear) / (0.01 * cost), 0.0)

    def conflicts(self) -> list[str]:
        """Why no plan can meet the rules, as far as that is plain before a search."""
        by_name = {rule.name: rule.plugin for rule in self.constraints}
        callable_stations = frozenset().union(*(rules.may_call for rules in self.instance.services.values()))
        barred = [self.instance.describe([n]) for n in self.instance.in_demand if n not in callable_stations]
        found = [f"services: No service may call at these stations with passengers: {some(barred)}."] if barred else []
        for rule in self._own_rules():
            with blame("constraint", rule.name):
                found += [f"{rule.name}: {text}" for text in rule.plugin.conflicts(self.instance, self.limits, by_name)]
        return found

    def starting_from(self, plan: Plan, *, is_resumed: bool = False) -> Plan:
        """A plan as a search holds it, with the fixed lines and those that the rules ask for."""
        limits = self.limits
        lines = by_pattern(plan if is_resumed else limits.today or plan, self.instance)
        lines |= {pattern: line for pattern, line in limits.fixed.items() if line.trains or pattern not in lines}
        for station, line in limits.calling.items():
            if all(station not in own.calls for own in lines.values()):
                lines[self.instance.pattern_of(line)] = line
        return self.editor.merged([*lines.values(), *map(Line, () if limits.today else limits.wanted)])

    def apply(self, plan: Plan, edit: Edit) -> Plan | None:
        """The plan after an edit, or None if that changes nothing or is not allowed."""
        return self.editor.apply(plan, edit)

    def parts(self, plan: Plan) -> frozenset[Line]:
        return frozenset(plan.lines)

    def view(self, solution: Solution, scorer: Named[Scorer]) -> PlanView:
        return PlanView(solution, scorer)

    def _add_excess(self, parts: Parts, rules: Sequence[Named[Constraint]], method: str, *arguments: object) -> None:
        caller = self.meter.active
        for rule in rules:
            self.meter.enter(self._rule_times[rule.name])
            try:
                excess = getattr(rule.plugin, method)(*arguments)
                if not 0 <= excess < np.inf:
                    if excess != np.inf:
                        raise ValueError(f"{method} gave {excess!r}, which is not a number from 0")
                    excess = 1e12  # a price can be put on that
                if excess:
                    parts[rule.name] = parts.get(rule.name, 0.0) + float(excess) / self._unit[rule.name]
            except RailplanError:
                raise
            except Exception as error:
                raise blamed("constraint", rule.name, error) from error
        self.meter.enter(caller, 0)

    def _violation_of_pattern(self, stops: Stops, service: str | None, passes: frozenset[int]) -> float:
        parts: Parts = {}
        self._add_excess(
            parts, self._line_rules, "pattern_excess", Line(stops, None, None, service, passes), self.instance
        )
        return sum(parts.values())

    def path_violation(self, stops: Stops) -> float:
        """How far a line that calls everywhere on this path is from the rules on single lines."""
        return self._pattern_violation(stops, None, frozenset())

    def line_violation(self, lines: Sequence[Line]) -> float:
        """How far these lines are from the rules on single lines."""
        return sum(self._line_violation.of_all(lines)) if self._line_rules else 0.0

    def parts_before_routing(self, plan: Plan) -> Parts:
        """The broken rules among those that need no passengers."""
        line_violation = self.line_violation(plan.lines)
        parts = {LINES: line_violation} if line_violation else {}
        if self._plan_rules:
            self._add_excess(parts, self._plan_rules, "plan_excess", plan, self.instance)
        return parts

    def add_parts_after_routing(self, parts: Parts, outcome: Outcome, unserved: float) -> None:
        """`unserved` counts the pairs without a route."""
        if unserved:
            parts[ROUTES] = unserved / self._unserved_unit
        if self._outcome_rules:
            self._add_excess(parts, self._outcome_rules, "excess", outcome)

    def value(self, outcome: Outcome) -> float:
        """The objective, with the sign that makes more better."""
        caller = self.meter.active
        self.meter.enter(self._objective_time)
        try:
            value = self.sign * float(self.objective.plugin.measure(outcome))
            if value != value:
                raise ValueError("its value is not a number")
        except Exception as error:
            raise blamed("objective", self.objective.name, error) from error
        finally:
            self.meter.enter(caller, 0)
        return value

    def _outcome(self, assignment: Assignment) -> Outcome:
        return Outcome(
            instance=self.instance,
            plan=assignment.plan,
            times=assignment.times,
            direct=assignment.direct,
            minutes_lost=assignment.minutes_lost,
            direct_share=assignment.figures.direct_share,
            cost=assignment.figures.cost,
            trains=assignment.train_counts,
            loads=assignment.loads,
        )

    def value_with(self, assignment: Assignment, minutes_lost: float, cost: float) -> float:
        """The value of a plan whose travel times and cost are known more exactly, as from its timetable."""
        return self.value(evolve(self._outcome(assignment), minutes_lost=minutes_lost, cost=cost))

    def _outcome_of_routes(self, assignment: Assignment) -> Outcome:
        """For rules: a pair counts as direct only if nobody of it changes on the routes that are written."""
        outcome, routes = self._outcome(assignment), assignment.routes
        if self.limits.keep_direct:
            changing = (routes.leg_count > 1) & (routes.passengers > self.instance.parameters.seat_tolerance)
            origin, destination = routes.origin[changing], routes.destination[changing]
            outcome.direct = outcome.direct.copy()
            outcome.direct[origin, destination] = outcome.direct[destination, origin] = NO_ROUTE
        return outcome

    def judge(self, assignment: Assignment, plan: Plan | None = None) -> Solution:
        """The kernel's solution for an assignment, which becomes its detail. `plan` is the state that it was for."""
        outcome, parts = self._outcome_of_routes(assignment), self.parts_before_routing(assignment.plan)
        self.add_parts_after_routing(parts, outcome, len(assignment.unserved))
        if assignment.overloads:
            parts[SEATS] = sum(link.passengers - link.seats for link in assignment.overloads) / self.most_seats
        state = assignment.plan if plan is None else plan
        return Solution(state, self.value(outcome), Violation.of(parts) if parts else 0.0, assignment)

    def better(self, assignment: Assignment, other: Assignment | None) -> Assignment:
        """The other one only if it is nearer to feasible, or better, or as good and cheaper."""
        if other is None or other is assignment:
            return assignment
        ranks = [(self.judge(known), known) for known in (assignment, other)]
        return min(ranks, key=lambda pair: (pair[0].violation, -pair[0].value, pair[1].figures.cost))[1]

    def breaches(self, assignment: Assignment) -> tuple[Breach, ...]:
        """Every rule that an assignment breaks, the model's own included."""
        instance, found = self.instance, []
        if len(assignment.unserved):
            passengers = float(instance.demand[assignment.times == NO_ROUTE].sum())
            pairs = some([instance.describe(pair) for pair in assignment.unserved.tolist()])
            message = f"{passengers:,.6g} passengers have no route within the transfer limit: {pairs}."
            found.append(Breach("routes", passengers, message))
        for _, overloads in groupby(assignment.overloads, attrgetter("line")):
            found.append(_overfull_line(list(overloads), assignment))
        return *found, *self._breaches_of_rules(assignment)

    def _breaches_of_rules(self, assignment: Assignment) -> list[Breach]:
        instance, plan, outcome, found = self.instance, assignment.plan, self._outcome_of_routes(assignment), []
        for named in self._own_rules():
            with blame("constraint", named.name):
                rule = named.plugin
                amount = sum(rule.pattern_excess(line, instance) for line in plan.lines)
                if amount := amount + rule.plan_excess(plan, instance) + rule.excess(outcome):
                    found.append(Breach(named.name, float(amount), rule.explain(outcome, amount)))
        return found
