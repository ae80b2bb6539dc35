"""The cheapest mix of trains that seats a load."""

import math
from collections.abc import Sequence

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line

ANY_NUMBER = 2**40


MOST_STEPS = 1000


def cheapest_trains(
    instance: Instance,
    line: Line,
    load: float,
    least: int = 1,
    most: int = ANY_NUMBER,
    *,
    mixed: bool = True,
    types: Sequence[str] | None = None,
) -> dict[str, int]:
    """The trains that the line's service allows, from `least` to `most` in all, that seat `load` at the lowest cost.

    If those limits or the service's frequencies allow too few seats, it gives as many as it can. Unless they may be
    `mixed`, they are of one type. `types` narrows the service's choice.
    """
    rules, course, parameters = instance.service_of(line), instance.course(line), instance.parameters
    offers = {
        kind.name: (int(kind.seats), price)
        for kind, price in zip(parameters.trains, course.train_prices(), strict=True)
        if kind.name in (types or rules.types)
    }
    load -= parameters.seat_tolerance / 2
    needed = math.ceil(load / max(seats for seats, _ in offers.values()))
    ranges = [(least, max(least, most))]
    if frequencies := rules.service.frequencies:
        within = [count for count in frequencies if least <= count <= most] or frequencies
        ranges = [(count, count) for count in [count for count in within if count >= needed] or [max(within)]]
    if not mixed:
        uniform = [
            {name: min(max(math.ceil(load / seats), low), high)}
            for name, (seats, _) in offers.items()
            for low, high in ranges
        ]
        return min(
            uniform, key=lambda mix: (max(load - sum(offers[k][0] * n for k, n in mix.items()), 0), course.cost(mix))
        )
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
