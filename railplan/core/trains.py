"""The cheapest mix of trains that seats a load."""

import math
from collections.abc import Sequence

from railplan.core.parameters import TrainType

SEAT_TOLERANCE = 1e-4  # passengers; sums of fractional demand must not buy a train for a rounding error


def cheapest_mix(
    types: Sequence[TrainType], km: float, load: float, least: int = 1, most: int | None = None
) -> tuple[int, ...]:
    """Trains of each type, from `least` to `most` in all, that seat `load` on a line of `km` at the lowest cost.

    If `most` trains cannot seat the load, the mix has the fewest trains that can. Branch and bound, over the types in
    order of cost per seat.
    """
    load -= SEAT_TOLERANCE
    order = sorted(
        range(len(types)), key=lambda index: (types[index].cost(km) / types[index].seats, -types[index].seats)
    )
    seats = [types[index].seats for index in order]
    costs = [types[index].cost(km) for index in order]
    best_cost, best = math.inf, [0] * len(order)

    def branch(counts: list[int], cost: float, unseated: float, lacking: int, room: float) -> None:
        nonlocal best_cost, best
        depth = len(counts)
        enough = max(math.ceil(unseated / seats[depth]), lacking, 0)
        if depth == len(order) - 1:
            if enough <= room and cost + enough * costs[depth] < best_cost:
                best_cost, best = cost + enough * costs[depth], [*counts, enough]
            return
        seat_price, train_price = costs[depth + 1] / seats[depth + 1], min(costs[depth + 1 :])
        for count in range(int(min(enough, room)), -1, -1):
            spent, left = cost + count * costs[depth], unseated - count * seats[depth]
            if left > 0 and spent + left * seat_price >= best_cost:
                break  # fewer trains of the better type only raise this bound
            if spent + max(lacking - count, 0) * train_price < best_cost:
                branch([*counts, count], spent, left, lacking - count, room - count)

    branch([], 0.0, load, least, math.inf if most is None else max(most, least, math.ceil(load / max(seats))))
    return tuple(count for _, count in sorted(zip(order, best, strict=True)))
