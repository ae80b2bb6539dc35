"""The arrays that the compiled score works in, and the calls into it."""

import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from railplan.core.engine.protocols import Solution
from railplan.core.kernel.pouring import pour
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, TICKS_PER_MINUTE, Floats, Ints
from railplan.core.model.plan import Plan
from railplan.core.problem import LineProblem
from railplan.core.rules import Outcome
from railplan.evaluators.compiled.lanes import BYTES
from railplan.evaluators.compiled.loading import load_lines
from railplan.evaluators.compiled.records import Records
from railplan.evaluators.compiled.routing import DIRECT, MORE_LEVELS, PLANES, QUICKEST, route, route_times_only

NARROW_LIMIT = 2**13
NO_SHARES = np.zeros((0, 4))


def _planes(count: int, size: int, dtype: type[np.signedinteger]) -> Ints:
    """Square matrices whose rows are padded to whole vectors and start on cache lines."""
    lanes = BYTES // np.dtype(dtype).itemsize
    width = math.ceil(size / lanes) * lanes
    memory = np.zeros(count * size * width + lanes, dtype)
    skip = -memory.ctypes.data % BYTES // memory.itemsize
    return memory[skip : skip + count * size * width].reshape(count, size, width)


class Workspace:
    """Scores plans of one problem. A score depends on the set of lines alone, never on what was scored before."""

    def __init__(self, problem: LineProblem) -> None:
        instance, parameters, size = problem.instance, problem.instance.parameters, problem.instance.size
        self.problem, self.instance, self.records = problem, instance, Records(problem)
        self._limit = size if parameters.max_transfers is None else min(parameters.max_transfers, size)
        self._matrices, self._via = _planes(PLANES, size, np.int32), _planes(min(self._limit, 3) + 1, size, np.int32)
        self._times, self._direct = self._matrices[QUICKEST, :, :size], self._matrices[DIRECT, :, :size]
        self._ideal, self._both_ways = instance.ideal_ticks.astype(np.int32), instance.demand + instance.demand.T
        self._flow = np.zeros((1 if instance.symmetric else 2, size, size))
        self._types = np.array([[t.seats, t.fixed_cost, t.cost_per_km] for t in parameters.trains], float).T.copy()
        self._links = np.array([instance.link_km, problem.limits.link_min], float)
        self._chosen = np.zeros((0, len(parameters.trains)), np.int64)
        self._affordable = getattr(problem.objective.plugin, "affordable", None)
        # The built-in objectives read totals only, which saves reordering the trains.
        self._detailed = problem.reads_outcomes or not getattr(problem.objective.plugin, "totals_only", False)
        self._unit = math.gcd(instance.dwell_ticks, instance.transfer_ticks, *instance.link_ticks.tolist())
        times_only = (
            self._limit == size and not problem.needs_trains and instance.longest_route < NARROW_LIMIT * self._unit
        )
        self._narrow = _planes(2, size, np.int16) if times_only else None

    def _route(self, lines: Ints) -> tuple[int, int, float, float]:
        instance = self.instance
        while True:
            tally = route(
                *(lines, instance.dwell_ticks, instance.transfer_ticks, self._limit),
                *(self._matrices, self._via, self._ideal, self._both_ways),
            )
            if tally[0] != MORE_LEVELS:
                return tally
            self._via = _planes(2 * len(self._via), instance.size, np.int32)

    def _route_times_only(self, lines: Ints, narrow: Ints) -> tuple[int, int, float, float]:
        return route_times_only(
            *(lines, self.instance.dwell_ticks, self.instance.transfer_ticks, self._unit),
            *(narrow, self._matrices, self._ideal, self._both_ways),
        )

    def _load(
        self, plan: Plan, lines: Ints, levels: int, affordable: float, shares: Floats
    ) -> tuple[float, float, int]:
        if len(plan.lines) > len(self._chosen):
            self._chosen = np.zeros((2 * len(plan.lines), self._chosen.shape[1]), np.int64)
        instance, limits = self.instance, self.problem.limits
        return load_lines(
            *(lines, levels, instance.dwell_ticks, limits.min_trains, limits.max_trains, affordable),
            *(self._matrices, self._via, instance.demand, self._flow, self._types, self._links),
            *(self.records.fixed_trains, self._chosen, shares),
        )

    def _trains(self, plan: Plan) -> Ints:
        trains = np.empty_like(self._chosen[: len(plan.lines)])
        trains[self.records.order(plan)] = self._chosen[: len(plan.lines)]
        return trains

    def warm_up(self) -> None:
        """Have numba compile, or read from its cache, all that this problem needs."""
        link = self.instance.links[0]
        plan = Plan.of([(link.a, link.b)])
        lines = self.records.pack(plan)
        self._load(plan, lines, self._route(lines)[0], math.inf, NO_SHARES)
        if self._narrow is not None:
            self._route_times_only(lines, self._narrow)

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        problem, instance = self.problem, self.instance
        violation = problem.violation_before_routing(plan, any_will_do=cutoff is not None)
        if violation and cutoff is not None:
            return None
        lines = self.records.pack(plan)
        if self._narrow is None:
            levels, unserved, lost, on_direct = self._route(lines)
        else:
            levels, unserved, lost, on_direct = self._route_times_only(lines, self._narrow)
        if unserved and cutoff is not None:
            return None
        lost, cost, unseated, trains = lost / TICKS_PER_MINUTE, math.nan, 0.0, self._chosen
        if problem.needs_trains:
            line_costs, affordable = len(plan.lines) * instance.parameters.line_cost, math.inf
            if cutoff is not None and self._affordable:
                affordable = self._affordable(instance, lost, problem.sign * cutoff) - line_costs
            cost, unseated, _ = self._load(plan, lines, levels, affordable, NO_SHARES)
            if cost > affordable:
                return None
            cost, trains = cost + line_costs, self._trains(plan) if self._detailed else self._chosen
        outcome = Outcome(
            instance, plan, self._times, self._direct, lost, on_direct / instance.passengers, cost, trains
        )
        return problem.solution(outcome, violation, unserved, unseated)

    def balance(self, plan: Plan) -> tuple[Plan, Routes]:
        """The plan with the score's trains, and the routes that they seat."""
        lines = self.records.pack(plan)
        levels = self._route(lines)[0]
        shares = np.zeros((sum(len(line.stops) ** 2 for line in plan.lines) + 1, 4))
        shares = shares[: self._load(plan, lines, levels, math.inf, shares)[2]]
        shares[:, 0] = np.array(self.records.order(plan), int)[shares[:, 0].astype(int)]
        names = [kind.name for kind in self.instance.parameters.trains]
        mixes = (dict(zip(names, mix, strict=True)) for mix in self._trains(plan).tolist())
        with_trains = Plan(evolve(line, trains=mix) for line, mix in zip(plan.lines, mixes, strict=True))
        return with_trains, pour(self._journeys(levels), shares, mirrored=self.instance.symmetric)

    def _journeys(self, levels: int) -> Iterator[tuple[float, list[int]]]:
        """Each pair's passengers, and the stations where they start, change and end."""
        demand = self.instance.demand
        origin, destination = np.nonzero(np.triu((self._both_ways > 0) & (self._times < NO_ROUTE)))
        calls = [origin]
        for level in reversed(range(levels)):
            calls.append(self._via[level, calls[-1], destination])
        chains = np.column_stack([*calls, destination]).tolist()
        for chain, out, back in zip(
            chains, demand[origin, destination].tolist(), demand[destination, origin].tolist(), strict=True
        ):
            stations = list(dict.fromkeys(chain))
            yield out, stations
            if not self.instance.symmetric:
                yield back, stations[::-1]
