"""Each relaxation on its own."""

from railplan.bound.counts import Counts
from railplan.bound.deadline import Deadline
from railplan.bound.flows import flow_model
from railplan.bound.prices import price_bounds
from railplan.bound.routing import plain_prices, route
from railplan.bound.seat_km import seat_km_bound
from railplan.bound.turns import TurnNetwork
from railplan.bound.waiting import waiting_by_place

AMPLE = 600  # seconds; all of these end by themselves


def relaxations(instance, limits=None):
    """Bounds on the profit before line costs, by method."""
    turns = TurnNetwork(instance, limits)
    first = route(turns, plain_prices(turns), Deadline(AMPLE))
    counts = Counts(turns, waiting_by_place(turns, first.loads))
    pooled, by_origin = (flow_model(turns, counts, pooled=pooled).solve(relaxed=True) for pooled in (True, False))
    return {
        "seat-km without time": seat_km_bound(instance, Deadline(0)),
        "seat-km": seat_km_bound(instance, Deadline(AMPLE)),
        "prices": min(price_bounds(turns, counts, first, Deadline(AMPLE))),
        "pooled flows": turns.profit(pooled.lower_bound),
        "flows": turns.profit(by_origin.lower_bound),
    }
