"""TIMETABLE's rules and loss for tiny railways, step by step and without any code of railplan's timetables.

Times are whole minutes, links and dwells too, and every line calls everywhere.
"""

import math
from itertools import combinations, pairwise, product
from random import Random

import numpy as np

from railplan import Instance, Line, Link, Parameters, Plan, Station

CYCLE = 8


def tiny_railway(seed, *, symmetric=False):
    """Two lines on a fork of four stations, A – B – C and B – D."""
    rng = Random(seed)
    stations = tuple(Station(name, change_min=rng.choice([None, None, 2]), loop=rng.random() < 0.7) for name in "ABCD")
    links = tuple(Link(a, b, None, rng.randint(1, 2), rng.choice([1, 2, 2])) for a, b in ((0, 1), (1, 2), (1, 3)))
    demand = np.array([[rng.choice([0, 10, 35, 80]) * (a != b) for a in range(4)] for b in range(4)])
    demand[2, 3] = 50
    timetable = {"cycle_min": CYCLE, "headway_min": rng.randint(1, 2), "crossing_min": rng.randint(0, 1)}
    timetable |= {"change_min": 1, "max_hold_min": 1, "symmetric": symmetric}
    trains = {"unit": {"seats": 1000, "cost_per_km": 1, "cost_per_set": rng.choice([0, 40, 300])}}
    parameters = {"period_min": 3 * CYCLE, "wait_share": rng.choice([0, 0.35, 0.5, 1]), "dwell_min": rng.randint(0, 1)}
    parameters |= {"transfer_min": rng.choice([1, 2.5]), "turnaround_min": rng.randint(0, 2), "penalty_value": 0.5}
    instance = Instance(
        stations, links, demand, Parameters().updated(parameters | {"trains": trains, "timetable": timetable})
    )
    second = rng.choice([(0, 1, 3), (3, 1, 2), (1, 3)])
    return instance, Plan([Line((0, 1, 2), {"unit": rng.choice([3, 3, 6])}, "P"), Line(second, {"unit": 3}, "Q")])


def _interval(instance, line):
    return round(instance.parameters.period_min / line.frequency)


def _runs(instance, line, stops):
    """Every first train along these stops, as its links: (from, to, departure, arrival)."""
    parameters = instance.parameters
    for start, *holds in product(range(_interval(instance, line)), *[range(2)] * (len(stops) - 2)):
        time, legs = start, []
        for (a, b), hold in zip(pairwise(stops), [*holds, 0], strict=True):
            legs.append((a, b, time, time + instance.links[instance.link_between[a, b]].time_min))
            time = legs[-1][3] + parameters.dwell_min + hold
        yield legs


def _is_symmetric(out, back, interval):
    return all((leg[2] + opposite[3]) % interval == 0 for leg, opposite in zip(out, back[::-1], strict=True))


def _trains(instance, plan, runs):
    return [
        [(a, b, leaves + later, arrives + later) for a, b, leaves, arrives in legs]
        for line, both in zip(plan.lines, runs, strict=True)
        for legs in both
        for later in range(0, CYCLE, _interval(instance, line))
    ]


def is_safe(instance, trains):
    """Every link is a section, since B has three links. Each train bars some minutes of its link to the others."""
    own = instance.parameters.timetable
    for one, other in combinations([leg for train in trains for leg in train], 2):
        if one[:2] == other[:2] and min((one[2] - other[2]) % CYCLE, (other[2] - one[2]) % CYCLE) < own.headway_min:
            return False
        if one[:2] == other[1::-1] and instance.links[instance.link_between[one[:2]]].tracks == 1:
            taken = [{time % CYCLE for time in range(leg[2], leg[3] + own.crossing_min)} for leg in (one, other)]
            if taken[0] & taken[1]:
                return False
    return True


def passenger_minutes(instance, trains):
    parameters, own = instance.parameters, instance.parameters.timetable
    legs = [(number, place, *leg) for number, train in enumerate(trains) for place, leg in enumerate(train)]
    penalty, weight, total = max(parameters.transfer_min - own.change_min, 0), 2 * parameters.wait_share, 0.0
    steps = np.full((len(legs), len(legs)), math.inf)  # from one departure to another
    for (row, one), (column, other) in product(enumerate(legs), repeat=2):
        if one[3] == other[2]:
            least = own.change_min if (at := instance.stations[one[3]].change_min) is None else at
            steps[row, column] = one[5] - one[4] + least + (other[4] - one[5] - least) % CYCLE + penalty
            if (one[0], one[1] + 1) == other[:2]:
                steps[row, column] = min(steps[row, column], other[4] - one[4])
    np.fill_diagonal(steps, 0)
    for middle in range(len(legs)):
        steps = np.minimum(steps, steps[:, middle, None] + steps[middle])
    _, _, starts, ends, leaves, arrives = np.array(legs).T
    wishes = np.arange(CYCLE)[:, None] + 0.5
    for origin, destination in np.argwhere(instance.demand):
        remaining = (steps + arrives - leaves)[starts == origin][:, ends == destination].min(axis=1)
        waits = weight * ((leaves[starts == origin] - wishes) % CYCLE)
        total += instance.demand[origin, destination] * (waits + remaining).min(axis=1).mean()
    return total


def trainsets(instance, plan, runs):
    """Follow a trainset until it leaves its first station at a time of the same timetable again."""
    count, turn = 0, instance.parameters.turnaround_min
    for line, (out, back) in zip(plan.lines, runs, strict=True):
        time, interval = out[-1][3] + turn, _interval(instance, line)
        while (time - back[0][2]) % interval:
            time += 1
        count += math.ceil((time + back[-1][3] - back[0][2] + turn - out[0][2]) / interval)
    return count


def loss_of(instance, plan, runs):
    minutes = passenger_minutes(instance, _trains(instance, plan, runs))
    parameters = instance.parameters
    return (
        parameters.ways / 2 * parameters.penalty_value * minutes
        + trainsets(instance, plan, runs) * parameters.trains[0].cost_per_set
    )


def all_runs(instance, plan):
    """Every timetable, safe or not. Without symmetry, the first train leaves at 0, since all may be shifted."""
    is_symmetric, choices = instance.parameters.timetable.symmetric, []
    for line in plan.lines:
        both = product(_runs(instance, line, line.stops), _runs(instance, line, line.stops[::-1]))
        if is_symmetric:
            both = (own for own in both if _is_symmetric(*own, _interval(instance, line)))
        elif not choices:
            both = (own for own in both if own[0][0][2] == 0)
        choices.append([own for own in both if is_safe(instance, _trains(instance, Plan([line]), [own]))])
    return list(product(*choices))


def safe_runs(instance, plan):
    return [runs for runs in all_runs(instance, plan) if is_safe(instance, _trains(instance, plan, runs))]
