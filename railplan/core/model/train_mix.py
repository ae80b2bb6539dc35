"""The cheapest mix of trains that seats a load."""

import math
from collections.abc import Sequence

from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line

SEAT_TOLERANCE = 1e-4  # passengers; sums of fractional demand must not buy a train for a rounding error
ANY_NUMBER = 2**40


MOST_STEPS = 1000


def cheapest_trains(
    instance: Instance, line: Line, load: float, least: int = 1, most: int = ANY_NUMBER
) -> dict[str, int]:
    """The trains that the line's service allows, from `least` to `most` in all, that seat `load` at the lowest cost.

    If those limits or the service's frequencies allow too few seats, it gives as many as it can.
    """
    rules, course, parameters = instance.service_of(line), instance.course(line), instance.parameters
    offers = {
        kind.name: (int(kind.seats), price)
        for kind, price in zip(parameters.trains, course.train_prices(), strict=True)
        if kind.name in rules.types
    }
    load -= parameters.seat_tolerance / 2
    needed = math.ceil(load / max(seats for seats, _ in offers.values()))
    ranges = [(least, max(least, most))]
    if frequencies := rules.service.frequencies:
        within = [count for count in frequencies if least <= count <= most] or frequencies
        ranges = [(count, count) for count in [count for count in within if count >= needed] or [max(within)]]
    mixes = (dict(zip(offers, cheapest_mix(list(offers.values()), load, *counts), strict=True)) for counts in ranges)
    return min(mixes, key=course.cost)


def cheapest_mix(offers: Sequence[tuple[int, float]], load: float, least: int, most: int) -> list[int]:
    """How many to take of each offer of seats at a price. Branch and bound, in order of price per seat.

    Many types at nearly one price per seat leave it little to prune and little to gain, so its steps are limited.
    """
    order = sorted(range(len(offers)), key=lambda kind: (offers[kind][1] / offers[kind][0], -offers[kind][0]))
    largest = max(order, key=lambda kind: offers[kind][0])
    grain = math.gcd(*(seats for seats, _ in offers))
    wanted = math.ceil(load / grain) * grain
    best, trial, steps = [0] * len(offers), [0] * len(offers), 0
    best[largest] = min(max(math.ceil(wanted / offers[largest][0]), least), most)
    best_price = best[largest] * offers[largest][1]

    def choose(depth: int, unseated: int, trains: int, spent: float) -> None:
        nonlocal best, best_price, steps
        kind = order[depth]
        seats, price = offers[kind]
        enough = min(max(math.ceil(unseated / seats), least - trains, 0), most - trains)
        if depth == len(order) - 1:
            trial[kind] = enough
            if unseated <= enough * seats and spent + enough * price < best_price:
                best, best_price = trial.copy(), spent + enough * price
            return
        next_seats, next_price = offers[order[depth + 1]]
        for count in range(enough, -1, -1):
            left, paid, steps = unseated - count * seats, spent + count * price, steps + 1
            # Once seats are lacking, fewer trains of this type only raise the bound.
            if steps > MOST_STEPS or (left > 0 and paid + left * next_price / next_seats >= best_price * (1 - 1e-12)):
                return
            trial[kind] = count
            choose(depth + 1, left, trains + count, paid)

    choose(0, wanted, 0, 0.0)
    return best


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
