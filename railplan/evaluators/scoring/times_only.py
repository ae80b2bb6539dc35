"""A score from scratch for small networks where only times count, such as the Mandl and Mumford benchmarks."""

import math
from array import array

import numpy as np

from railplan.core.editing import REMEMBERED_LINES, without_trains
from railplan.core.engine.protocols import Solution
from railplan.core.engine.tariff import Violation
from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.model.plan import Line, Plan
from railplan.core.problem import LineProblem
from railplan.core.rules import Outcome
from railplan.evaluators.compiled.all_pairs import NEVER, route_all
from railplan.evaluators.compiled.tables import planes

MOST_STATIONS = 200  # beyond this, updating only what a move touches is quicker


def _unit(problem: LineProblem) -> int:
    """The ticks of which every time is a multiple."""
    instance = problem.instance
    return math.gcd(instance.dwell_ticks, instance.transfer_ticks, *instance.link_ticks.tolist())


class TimesOnly:
    @staticmethod
    def suits(problem: LineProblem) -> bool:
        instance, parameters = problem.instance, problem.instance.parameters
        return (
            not problem.needs_trains
            and instance.size <= MOST_STATIONS
            and (parameters.max_transfers is None or parameters.max_transfers >= instance.size)
            and not parameters.names_services
            and 2 * instance.longest_route < NEVER * _unit(problem)
        )

    def __init__(self, problem: LineProblem) -> None:
        instance, size = problem.instance, problem.instance.size
        self._problem, self._instance, self._unit = problem, instance, _unit(problem)
        self._narrow, self._ticks = planes(1, size, np.int16)[0], planes(2, size, np.int32)
        self._direct, self._times = self._ticks[:, :, :size]
        self._ideal, self._passengers = instance.ideal_ticks.astype(np.int32), instance.demand + instance.demand.T
        self._known: dict[int, tuple[Line, bytes]] = {}  # by id; the line is kept so that its id is not used again

    def _record(self, line: Line) -> tuple[Line, bytes]:
        if len(self._known) > REMEMBERED_LINES:
            self._known.clear()
        departures = [ticks // self._unit for ticks in self._instance.course(line).departure]
        record = self._known[id(line)] = line, array("H", [len(line.stops), *line.stops, *departures]).tobytes()
        return record

    def score(self, plan: Plan, cutoff: float | None) -> Solution | None:
        problem, instance, known = self._problem, self._instance, self._known.get
        plan = without_trains(plan) if cutoff is None else plan
        parts = problem.parts_before_routing(plan)
        if parts and cutoff is not None:
            return None
        lines = np.frombuffer(b"".join([(known(id(line)) or self._record(line))[1] for line in plan.lines]), np.uint16)
        dwell, transfer = instance.dwell_ticks, instance.transfer_ticks
        lost, unserved, on_direct = route_all(
            lines, dwell, transfer, self._unit, self._narrow, self._ticks, self._ideal, self._passengers
        )
        direct_share = on_direct / instance.passengers
        outcome = Outcome(instance, plan, self._times, self._direct, lost / TICKS_PER_MINUTE, direct_share, None)
        problem.add_parts_after_routing(parts, outcome, unserved)
        return Solution(plan, problem.value(outcome), Violation.of(parts) if parts else 0.0)
