"""Try ever tighter relaxations while time remains, and keep the best bound."""

import math
from collections.abc import Callable, Iterator

from attrs import evolve, frozen

from railplan.bound.counts import Counts
from railplan.bound.deadline import Deadline
from railplan.bound.flows import flow_count, flow_model
from railplan.bound.prices import price_bounds
from railplan.bound.routing import plain_prices, route
from railplan.bound.seat_km import seat_km_bound
from railplan.bound.turns import TurnNetwork, turn_count
from railplan.bound.waiting import waiting_by_place
from railplan.core.model.checks import require_number
from railplan.core.model.instance import Instance
from railplan.core.rules import Limits

SOLVER_MARGIN = 1e-7  # relative; the solver's tolerances may only loosen the bound
MOST_TURNS = 200_000
TURNS_PER_SECOND = 50_000
MOST_FLOWS = 300_000
MOST_FLOWS_FOR_SIMPLEX = 5_000
MOST_FLOWS_TO_BRANCH = 20_000  # beyond this, branching gains little and HiGHS is slow to notice the clock
SECONDS_PER_NODE = 0.005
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
    instance: Instance,
    time_limit: float = 60.0,
    *,
    interrupted: Callable[[], bool] = lambda: False,
    limits: Limits | None = None,
) -> Bound:
    """The tightest bound on profit that can be proven in `time_limit` seconds, or before `interrupted()` is true."""
    require_number("time_limit", time_limit)
    return _proven(instance, limits, Deadline(time_limit, interrupted))


def quick_bound(
    instance: Instance,
    seconds: float,
    interrupted: Callable[[], bool] = lambda: False,
    *,
    limits: Limits | None = None,
    effort: float | None = None,
) -> float:
    """The bound that `solve` reports its gap against.

    With an `effort` in estimated seconds, it is the same each time unless the clock's `seconds` run out first.
    """
    return _proven(instance, limits, Deadline(seconds, interrupted, effort)).upper_bound


def _proven(instance: Instance, limits: Limits | None, deadline: Deadline) -> Bound:
    if not instance.passengers:
        return Bound(0.0, "seat-km", deadline.spent)
    limits = limits or Limits.none(instance)
    if instance.periods:
        return _proven_for_a_day(instance, limits, deadline)
    proven = [(value, method) for value, method in _relaxations(instance, limits, deadline) if math.isfinite(value)]
    value, method = min(proven)
    value += SOLVER_MARGIN * (abs(value) + instance.income(-instance.ideal_minutes))
    # A line has two ends, and one ends at each dead end that has passengers.
    fewest_lines = max(math.ceil(len(instance.dead_ends) / 2), limits.min_lines, 1)
    return Bound(value - fewest_lines * instance.parameters.line_cost, method, deadline.spent)


def _proven_for_a_day(instance: Instance, limits: Limits, deadline: Deadline) -> Bound:
    """The day needs at least the fleet and the lines of its busiest period, so the others are given theirs free."""
    bounds, busiest = dict[str, Bound](), instance.busiest_period
    for name, period in instance.periods.items():
        if name != busiest:
            trains = tuple(evolve(kind, cost_per_set=0) for kind in period.parameters.trains)
            period = evolve(period, parameters=evolve(period.parameters, trains=trains, line_cost=0))
        bounds[name] = _proven(
            period, limits.periods.get(name), deadline.part(1 / (len(instance.periods) - len(bounds)))
        )
    return Bound(sum(bound.upper_bound for bound in bounds.values()), bounds[busiest].method, deadline.spent)


def _relaxations(instance: Instance, limits: Limits, deadline: Deadline) -> Iterator[tuple[float, str]]:
    """Bounds on the profit before line costs, each with its method."""
    yield seat_km_bound(instance, deadline), "seat-km"
    if turn_count(instance) > min(MOST_TURNS, TURNS_PER_SECOND * deadline.left) or deadline.passed():
        return
    network = TurnNetwork(instance, limits)
    if (first := route(network, plain_prices(network), deadline)) is None:
        return
    counts = Counts(network, waiting_by_place(network, first.loads))
    flows_fit = _expected_seconds(instance, flow_count(network, pooled=True)) < deadline.left / 2
    for value in price_bounds(network, counts, first, deadline.part(0.15 if flows_fit else 1)):
        yield value, "prices"
    for pooled in (True, False):
        flows = flow_count(network, pooled=pooled)
        seconds = _expected_seconds(instance, flows)
        if flows > MOST_FLOWS or seconds >= deadline.left:
            return
        model = flow_model(network, counts, pooled=pooled)
        options = {"solver": "ipm", "run_crossover": "off"} if flows > MOST_FLOWS_FOR_SIMPLEX else {}
        yield network.profit(deadline.solve(model, seconds, relaxed=True, options=options).lower_bound), "flows"
    if flows <= MOST_FLOWS_TO_BRANCH and 10 * seconds + 0.1 < deadline.left:
        nodes = {"mip_max_nodes": math.ceil(deadline.left / (seconds + SECONDS_PER_NODE))}
        answer = deadline.solve(model, deadline.left, options=ONLY_PROVE | nodes if deadline.is_counted else ONLY_PROVE)
        yield network.profit(answer.lower_bound), "whole-trains"


def _expected_seconds(instance: Instance, flows: int) -> float:
    """A rough fit, so that no time goes into a linear programme that cannot finish."""
    return math.pow(flows / 14_000, 1.7) + math.pow(len(instance.links) / 500, 2)  # the links bring the cuts
