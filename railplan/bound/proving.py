"""Try ever tighter relaxations while time remains, and keep the best bound."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from attrs import frozen

from railplan.bound.deadline import Deadline
from railplan.bound.flows import flow_count, flow_model
from railplan.bound.prices import price_bounds
from railplan.bound.seat_km import seat_km_bound
from railplan.bound.turns import TurnNetwork, turn_count
from railplan.core.model.instance import Instance
from railplan.core.model.parameters import require_number

SOLVER_MARGIN = 1e-7  # relative; the solver's tolerances may only loosen the bound
MOST_TURNS = 200_000
TURNS_PER_SECOND = 50_000
MOST_FLOWS = 300_000
MOST_FLOWS_FOR_SIMPLEX = 5_000
MOST_FLOWS_TO_BRANCH = 20_000  # beyond this, branching gains little and HiGHS is slow to notice the clock
ONLY_PROVE = {"mip_rel_gap": 1e-6, "mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


@frozen
class Bound:
    """No plan earns more than `upper_bound`. `method` names the relaxation that proved it."""

    upper_bound: float
    method: str
    seconds: float


def upper_bound(
    instance: Instance, time_limit: float = 60.0, *, interrupted: Callable[[], bool] = lambda: False
) -> Bound:
    """The tightest bound on profit that can be proven in `time_limit` seconds, or before `interrupted()` is true."""
    require_number("time_limit", time_limit)
    deadline = Deadline(time_limit, interrupted)
    if not instance.passengers:
        return Bound(0.0, "seat-km", deadline.spent)
    proven = [(value, method) for value, method in _relaxations(instance, deadline) if math.isfinite(value)]
    value, method = min(proven)
    value += SOLVER_MARGIN * (abs(value) + instance.income(-instance.ideal_minutes))
    return Bound(value - _fewest_lines(instance) * instance.parameters.line_cost, method, deadline.spent)


def quick_bound(instance: Instance, seconds: float, interrupted: Callable[[], bool] = lambda: False) -> float:
    """The bound that `solve` reports its gap against."""
    return upper_bound(instance, time_limit=max(seconds, 0.0), interrupted=interrupted).upper_bound


def _relaxations(instance: Instance, deadline: Deadline) -> Iterator[tuple[float, str]]:
    """Bounds on the profit before line costs, each with its method."""
    yield seat_km_bound(instance, deadline), "seat-km"
    if turn_count(instance) > min(MOST_TURNS, TURNS_PER_SECOND * deadline.left) or deadline.passed():
        return
    network = TurnNetwork(instance)
    flows_fit = _expected_seconds(instance, flow_count(network, pooled=True)) < deadline.left / 2
    for value in price_bounds(network, deadline.part(0.15 if flows_fit else 1)):
        yield value, "prices"
    for pooled in (True, False):
        flows = flow_count(network, pooled=pooled)
        if flows > MOST_FLOWS or _expected_seconds(instance, flows) >= deadline.left:
            return
        model = flow_model(network, pooled=pooled)
        options = {"solver": "ipm", "run_crossover": "off"} if flows > MOST_FLOWS_FOR_SIMPLEX else {}
        yield network.gross_income - deadline.solve(model, relaxed=True, options=options).lower_bound, "flows"
    if flows <= MOST_FLOWS_TO_BRANCH and 10 * _expected_seconds(instance, flows) + 0.1 < deadline.left:
        yield network.gross_income - deadline.solve(model, options=ONLY_PROVE).lower_bound, "whole-trains"


def _expected_seconds(instance: Instance, flows: int) -> float:
    """A rough fit, so that no time goes into a linear programme that cannot finish."""
    return math.pow(flows / 14_000, 1.7) + math.pow(len(instance.links) / 500, 2)  # the links bring the cuts


def _fewest_lines(instance: Instance) -> int:
    """A line has two ends, and one ends at each dead end that has passengers."""
    has_passengers = instance.demand.any(axis=0) | instance.demand.any(axis=1)
    dead_ends = np.count_nonzero(has_passengers & (np.array(instance.tracks.degree()) == 1))
    return max(math.ceil(dead_ends / 2), 1)
