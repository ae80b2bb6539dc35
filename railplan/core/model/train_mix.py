"""The cheapest mix of trains that seats a load."""

import math
from collections.abc import Sequence

import numpy as np

from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.parameters import TrainType

SEAT_TOLERANCE = 1e-4  # passengers; sums of fractional demand must not buy a train for a rounding error
ANY_NUMBER = 2**40


def cheapest_mix(
    types: Sequence[TrainType], km: float, load: float, least: int = 1, most: int = ANY_NUMBER
) -> tuple[int, ...]:
    """Trains of each type, from `least` to `most` in all, that seat `load` on a line of `km` at the lowest cost.

    If `most` trains cannot seat the load, the mix has the fewest trains that can.
    """
    seats, costs = np.array([[kind.seats, kind.cost(km)] for kind in types], float).T
    order, trial, best = np.zeros((3, len(types)), np.int64)
    search_mixes(seats, costs, load, least, most, order, trial, best)
    return tuple(best.tolist())


def search_mixes(
    seats: Floats, costs: Floats, load: float, least: int, most: int, order: Ints, trial: Ints, best: Ints
) -> None:
    """Branch and bound over the types in order of cost per seat; the answer goes in `best`.

    The compiled score runs this very function, so it neither allocates nor recurses. `order` and `trial` are scratch.
    """
    unseated, largest, last = load - SEAT_TOLERANCE, 0.0, len(seats) - 1
    for kind in range(last + 1):
        largest, place = max(largest, seats[kind]), kind
        while place and costs[kind] * seats[order[place - 1]] < costs[order[place - 1]] * seats[kind]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = kind
    most = max(most, least, math.ceil(unseated / largest))
    best_cost, spent, trains, depth, descending = math.inf, 0.0, 0, 0, True
    while depth >= 0:
        kind, step = order[depth], -1
        if descending:
            trial[kind] = 0
            step = min(max(math.ceil(unseated / seats[kind]), least - trains, 0), most - trains)
        trial[kind] += step
        spent, unseated, trains = spent + step * costs[kind], unseated - step * seats[kind], trains + step
        if depth == last:
            descending = False
            if unseated <= 0 and spent < best_cost:
                best_cost = spent
                for other in range(last + 1):
                    best[other] = trial[other]
        else:
            # Once seats are lacking, fewer trains of this type only raise the bound.
            following = order[depth + 1]
            bound = spent + unseated * costs[following] / seats[following]
            descending = trial[kind] >= 0 and (unseated <= 0 or bound < best_cost)
        if descending:
            depth += 1
        else:
            count, depth = trial[kind], depth - 1
            spent, unseated, trains = spent - count * costs[kind], unseated + count * seats[kind], trains - count
