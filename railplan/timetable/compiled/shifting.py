"""Scores a block of events at sixteen shifts, on the pooled routes, and takes one of them."""

import math

import numpy as np

from railplan.evaluators.compiled.jit import compiled, inlined
from railplan.timetable.compiled.blocks import charge_shifts, choose_shifts, join, pull, slack, stretch, uniform
from railplan.timetable.compiled.lanes import Lanes, everywhere, first_lane, floor, load, minimum, store, where_less
from railplan.timetable.compiled.tables import AMOUNT, COST, FAR, FREE, MODULUS, MOST, SPARE, Array, Frame, Routes, Sets

SHIFTS, KEYS, LOSSES, OWN_ROWS = range(4)  # the first rows of `routes.work`
NO_SUCH_EVENT = -math.inf
ROUNDING = 1e-6  # of a number of trainsets that is a sum of shares


@inlined
def _wrapped(times: Lanes, modulus: int) -> Lanes:
    return times - floor(times / modulus) * modulus


@inlined
def _touch_pair(routes: Routes, pair: int, pairs: int) -> int:
    routes.touched_pairs[pairs] = pair
    is_new = 1 - routes.is_touched[pair]
    routes.is_touched[pair] = 1
    return int(pairs + is_new)


@inlined
def _grow_routes(frame: Frame, routes: Routes, size: int, shifts: Lanes) -> int:
    """Note by how much each route grows in each lane. Gives the number of slots that are in use, with the empty one."""
    slots = 1
    for group in frame.block[:size]:
        for term in routes.terms_of[routes.terms_at[group] : routes.terms_at[group + 1]]:
            factor = stretch(frame, routes.terms, term, group)
            if not factor:
                continue
            now = slack(frame, routes.terms, term)
            growth = _wrapped(shifts * factor + now, routes.terms[term, MODULUS]) - now
            for route in routes.routes_of[routes.routes_at[term] : routes.routes_at[term + 1]]:
                known = routes.slot[route]
                slot = known if known else np.uint32(slots)
                store(routes.growth, slot, load(routes.growth, known) + growth)
                routes.slot[route], routes.touched[slot] = slot, route
                slots += not known
    return slots


@inlined
def _length(routes: Routes, route: int) -> Lanes:
    return load(routes.growth, routes.slot[route]) + routes.length[route]


@inlined
def _quickest(routes: Routes, pair: int) -> Lanes:
    best = everywhere(FAR)
    for route in range(routes.first_route[pair], routes.first_route[pair + 1]):
        best = minimum(best, _length(routes, route))
    return best


@inlined
def _mean_with_wait(frame: Frame, routes: Routes, pair: int, shifts: Lanes) -> Lanes:
    """Each route serves the gap since the departure before it, with the best journey from that moment on."""
    work, weight, cycle = routes.work, routes.wait_weight, frame.cycle
    first, count = routes.first_route[pair], np.int64(routes.first_route[pair + 1] - routes.first_route[pair])
    for own in range(count):
        event, row, length = routes.departure[first + own], OWN_ROWS + 4 * own, _length(routes, first + own)
        leaves = shifts * frame.move[event] + frame.time[event]
        leaves = where_less(leaves, 0, leaves + cycle, where_less(leaves, cycle, leaves, leaves - cycle))
        best, gap = length, everywhere(cycle)
        for other in range(OWN_ROWS, row, 4):
            after = leaves - load(work, other)
            after = where_less(after, 0, after + cycle, after)
            before = cycle - after
            store(work, other + 2, minimum(load(work, other + 2), after * weight + length))
            store(work, other + 3, minimum(load(work, other + 3), before))
            best, gap = minimum(best, before * weight + load(work, other + 1)), minimum(gap, after)
        store(work, row, leaves)
        store(work, row + 1, length)
        store(work, row + 2, best)
        store(work, row + 3, gap)
    total = everywhere(0)
    for row in range(OWN_ROWS, OWN_ROWS + 4 * count, 4):
        gap = load(work, row + 3)
        total = total + gap * (gap * (weight / 2) + load(work, row + 2))
    return total / cycle


@inlined
def _passengers_loss(frame: Frame, routes: Routes, size: int, slots: int, shifts: Lanes) -> Lanes:
    pairs, total = 0, everywhere(0)
    for route in routes.touched[1:slots]:
        if routes.pair_of[route] >= 0:
            pairs = _touch_pair(routes, routes.pair_of[route], pairs)
    if routes.wait_weight:
        for group in frame.block[:size]:
            for pair in routes.starts_of[routes.starts_at[group] : routes.starts_at[group + 1]]:
                pairs = _touch_pair(routes, pair, pairs)
    for pair in routes.touched_pairs[:pairs]:
        routes.is_touched[pair] = 0
        steps = _mean_with_wait(frame, routes, pair, shifts) if routes.wait_weight else _quickest(routes, pair)
        total = total + (steps - first_lane(steps)) * routes.weight[pair]
    return total


@compiled
def fleet_cost_and_excess(fleet: Array, amounts: Array) -> tuple[float, float]:
    """What these trainsets cost beyond the free ones, and by how many they pass the limits.

    The last column of `fleet` has the usual cost of a trainset, the budget in place of the spare ones, and the most.
    """
    cost, bought, owned, excess = 0.0, 0.0, 0.0, 0.0
    for kind in range(len(amounts) - 1):
        cost += fleet[COST, kind] * max(amounts[kind] - fleet[FREE, kind], 0)
        bought += fleet[COST, kind] * max(amounts[kind] - fleet[SPARE, kind], 0)
        owned += max(amounts[kind], fleet[SPARE, kind])
        excess += max(amounts[kind] - fleet[MOST, kind], 0)
    excess += max(max(amounts[-1], owned) - fleet[MOST, -1], 0) + max(bought - fleet[SPARE, -1], 0) / fleet[COST, -1]
    return cost, excess if excess > ROUNDING else 0.0


@inlined
def _add_fleet_loss(routes: Routes, sets: Sets, count: int) -> None:
    amounts, has_changed = sets.amounts, False
    for lane in range(count):
        for column in range(amounts.shape[1]):
            amounts[lane, column] = sets.fleet[AMOUNT, column]
    for line in range(len(sets.interval)):
        slot = routes.slot[line]
        if not slot:
            continue
        now = routes.length[line] / sets.interval[line]
        for lane in range(1, count):
            more = routes.growth[slot, lane] / sets.interval[line]
            if more:
                has_changed, in_a_train = True, 0.0
                for kind in range(sets.shares.shape[1]):
                    amounts[lane, kind] += more * sets.shares[line, kind]
                    in_a_train += sets.shares[line, kind]
                amounts[lane, -1] += np.ceil((now + more) * in_a_train - ROUNDING) - np.ceil(
                    now * in_a_train - ROUNDING
                )
    if has_changed:
        known_cost, known_excess = fleet_cost_and_excess(sets.fleet, amounts[0])
        for lane in range(1, count):
            cost, excess = fleet_cost_and_excess(sets.fleet, amounts[lane])
            routes.work[LOSSES, lane] += cost - known_cost + sets.price[0] * (excess - known_excess)


@inlined
def _drawn_lane(losses: Array, count: int, temperature: float, random: Array) -> int:
    """Each lane has the weight exp(−loss / temperature)."""
    least, total, drawn = 0.0, 0.0, 0
    for lane in range(count):
        least = min(least, losses[lane])
    for lane in range(count):
        above = (losses[lane] - least) / temperature
        if above < 30:
            weight = math.exp(-above)
            total += weight
            if uniform(random) * total <= weight:
                drawn = lane
    return drawn


@inlined
def _leave_block(frame: Frame, size: int, shift: int) -> None:
    for group in frame.block[:size]:
        for event in frame.members[frame.members_at[group] : frame.members_at[group + 1]]:
            if shift:
                frame.time[event] = (frame.time[event] + frame.move[event] * shift) % frame.cycle
            frame.move[event] = 0


@inlined
def _block_period(frame: Frame, size: int) -> int:
    period = 1
    for group in frame.block[:size]:
        if period % frame.period[group]:
            period = period * frame.period[group] // math.gcd(period, np.int64(frame.period[group]))
    return period


@compiled
def shift_block(
    frame: Frame,
    routes: Routes,
    sets: Sets,
    random: Array,
    events: Array,
    by: int,
    keep: float,
    heat: float,
    unit: float,
) -> float:
    """Gives by how much the loss and the charges have grown, NaN if nothing has moved, or `NO_SUCH_EVENT`.

    With `keep` from 0, the block pulls in what a shift `by` would break. Else `by` is the only shift, unless it is 0.
    """
    size = 0
    for event in events:
        if not 0 <= event < len(frame.time):
            _leave_block(frame, size, 0)
            return NO_SUCH_EVENT
        size = join(frame, size, event, 1)
    if keep >= 0:
        size = pull(frame, routes, size, by if 2 * by <= frame.cycle else by - frame.cycle, keep)
    width = frame.cycle if by else _block_period(frame, size)
    lowest, shifts, losses = -((width - 1) // 2), routes.work[SHIFTS], routes.work[LOSSES]
    charge_shifts(frame, size, lowest, width)
    if by and keep < 0:
        shifts[:], count = 0, 2
        shifts[1] = (by - lowest) % width + lowest
    else:
        count = choose_shifts(frame, lowest, width, unit, shifts, routes.work[KEYS], random)
    if count == 1 or not size:
        _leave_block(frame, size, 0)
        return math.nan
    slots = _grow_routes(frame, routes, size, load(routes.work, SHIFTS))
    store(routes.work, LOSSES, _passengers_loss(frame, routes, size, slots, load(routes.work, SHIFTS)))
    _add_fleet_loss(routes, sets, count)
    for lane in range(count):
        losses[lane] += frame.charge[0, int(shifts[lane]) - lowest]
    lane = _drawn_lane(losses, count, heat, random)
    for slot in range(1, slots):
        routes.length[routes.touched[slot]] += routes.growth[slot, lane]
        routes.slot[routes.touched[slot]] = 0
    for column in range(sets.amounts.shape[1]):
        sets.fleet[AMOUNT, column] = sets.amounts[lane, column]
    _leave_block(frame, size, int(shifts[lane]))
    return float(losses[lane]) if shifts[lane] else math.nan
