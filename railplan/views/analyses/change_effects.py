"""What each changed line brings, as the kernel scores plans that differ in that one change."""

from typing import NamedTuple

import numpy as np
from attrs import evolve

from railplan.core.day.problem import problem_for
from railplan.core.kernel.assignment import Assignment
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan
from railplan.core.result import Result
from railplan.rules.resources import cost_of
from railplan.views.analyses.headlines import KEY_OF_OBJECTIVE
from railplan.views.analyses.line_changes import LineChange
from railplan.views.wording import people

FEW_CHANGES = 8  # so many are all measured, also alone and with their seats
MOST_MEASURED, MOST_PAIRS_ROUTED = 30, 300_000  # for more changes, so that they never hold up a report
SECONDS_TO_SEAT = 1.0


class Step(NamedTuple):
    """The differences that one change makes to a plan."""

    cost: float
    profit: float | None  # None if other passengers are served, so that income and time do not compare
    mean_travel_time: float | None
    stranded: float  # passengers without a route
    missing_seats: float | None  # summed over the links of all lines; None if seats were not checked

    def reversed(self) -> "Step":
        def negated(value: float | None) -> float | None:
            return None if value is None else 0.0 - value

        profit, time, seats = map(negated, (self.profit, self.mean_travel_time, self.missing_seats))
        return Step(0.0 - self.cost, profit, time, 0.0 - self.stranded, seats)

    @property
    def remark(self) -> str:
        if self.stranded:
            count = f"{people(abs(self.stranded))} passengers"
            return f"strands {count}" if self.stranded > 0 else f"gives {count} a route"
        if self.missing_seats:
            return "too few seats" if self.missing_seats > 0 else "without this change, seats run short"
        return ""


class Effect(NamedTuple):
    change: LineChange  # where lines merge or split, the first of them
    in_plan: Step  # from the later plan with this change undone, to the later plan
    alone: Step | None  # from the earlier plan, to it with only this change; None if there are many changes


def ranked_effects(before: Result, after: Result, changes: list[list[LineChange]]) -> list[Effect]:
    """The change that brings the later plan most comes first. Of many changes, only the largest are measured."""
    instance, are_few = after.instance, len(changes) <= FEW_CHANGES
    if not are_few:
        by_size = sorted(changes, key=lambda bundle: -sum(_train_km_moved(own, instance) for own in bundle))
        changes = by_size[: min(MOST_MEASURED, MOST_PAIRS_ROUTED // instance.size**2 // (len(instance.periods) or 1))]
    effects = []
    for bundle in changes:
        old, new = [own.before for own in bundle if own.before], [own.after for own in bundle if own.after]
        alone = _step(before.assignment, old, new, check_seats=True) if are_few else None
        effects.append(Effect(bundle[0], _step(after.assignment, new, old, check_seats=are_few).reversed(), alone))
    key = objective_key(after)
    sign = -1 if key == "profit" else 1

    def rank(effect: Effect) -> tuple[float, float, float]:
        step = effect.in_plan
        return step.stranded, sign * (getattr(step, key) or 0.0), step.cost

    return sorted(effects, key=rank)


def objective_key(result: Result) -> str:
    """The field of `Step` to rank by. Profit stands in for a user's own objective, whose code a result lacks."""
    return KEY_OF_OBJECTIVE.get(result.objective, "profit")


def same_setting(one: Instance, other: Instance) -> bool:
    """Whether only the lines can make two results on these instances differ."""
    return (
        [station.id for station in one.stations] == [station.id for station in other.stations]
        and one.links == other.links
        and evolve(one.parameters, elasticity=0) == evolve(other.parameters, elasticity=0)
        and np.array_equal(one.demand, other.demand)
        and all(np.array_equal(period.demand, other.periods[name].demand) for name, period in one.periods.items())
    )


def _train_km_moved(change: LineChange, instance: Instance) -> float:
    """The train-km that a change adds and takes away. A link counts half for each end where the line calls."""
    halves = np.zeros((len(instance.links), 2))
    for line, sign in ((change.before, -1), (change.after, 1)):
        if line is not None:
            for link in instance.links_along(line.stops):
                ends = instance.links[link].a, instance.links[link].b
                halves[link] += [0 if end in line.passes else sign * line.frequency for end in ends]
    return float(np.abs(halves).mean(axis=1) @ instance.link_km)


def _step(known: Assignment, removed: list[Line], added: list[Line], *, check_seats: bool) -> Step:
    instance = known.instance
    lines = [line for line in known.plan.lines if line not in removed]
    lines += [evolve(line, id=None) for line in added]  # other lines may have their ids
    plan = Plan(lines)
    cost, minutes, lose_route, gain_route = cost_of(plan, instance) - cost_of(known.plan, instance), 0.0, 0.0, 0.0
    for own, period in [(plan.in_period(name), period) for name, period in known.periods.items()] or [(plan, known)]:
        demand, before = period.instance.demand, period.times
        times = ServiceNetwork(period.instance, own).times if own.lines else np.full_like(before, NO_ROUTE)
        lose_route += float(demand[(times == NO_ROUTE) & (before < NO_ROUTE)].sum())
        gain_route += float(demand[(times < NO_ROUTE) & (before == NO_ROUTE)].sum())
        minutes += float((demand * (times - before)).sum()) / TICKS_PER_MINUTE
    if lose_route or gain_route:
        return Step(cost, None, None, lose_route - gain_route, None)
    profit = -minutes * instance.refund_per_minute - cost
    seats = _more_missing_seats(plan, known) if check_seats and lines else None
    return Step(cost, profit, minutes / (instance.passengers or 1.0), 0.0, seats)


def _more_missing_seats(plan: Plan, known: Assignment) -> float:
    from railplan.running.given_lines import seated

    changed = seated(plan, problem_for(known.instance), None, SECONDS_TO_SEAT)
    now, then = (sum(link.passengers - link.seats for link in each.overloads) for each in (changed, known))
    return float(now - then) if abs(now - then) > known.instance.parameters.seat_tolerance else 0.0
