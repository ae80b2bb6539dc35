"""The block of events that a move shifts, and the shifts that are worth scoring."""

import numpy as np

from railplan.evaluators.compiled.jit import inlined
from railplan.timetable.compiled.lanes import LANES
from railplan.timetable.compiled.tables import HARD, HEAD, LEAST, MODULUS, SPAN, TAIL, Array, Frame, Routes

NEAR = 3  # steps; such shifts are scored more often than the others


@inlined
def uniform(state: Array) -> float:
    """A xorshift generator, which the search's own seeds."""
    bits = state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0] = bits
    return float(np.int64(bits >> np.uint64(11)) / 2.0**53)


@inlined
def slack(frame: Frame, table: Array, row: int) -> int:
    """How much longer than its least time an activity lasts."""
    return int((frame.time[table[row, HEAD]] - frame.time[table[row, TAIL]] - table[row, LEAST]) % table[row, MODULUS])


@inlined
def stretch(frame: Frame, table: Array, row: int, group: int) -> int:
    """By how many times the shift an activity grows. One between two groups of the block counts at its tail."""
    tail = table[row, TAIL]
    if frame.move[tail] and frame.group_of[tail] != group:
        return 0
    return int(frame.move[table[row, HEAD]] - frame.move[tail])


@inlined
def join(frame: Frame, size: int, event: int, direction: int) -> int:
    """Add an event's group to the block, if it can move and is not there yet. Gives the block's new size."""
    if frame.move[event] or not frame.sign[event]:
        return size
    group, way = frame.group_of[event], direction * frame.sign[event]
    for place in range(frame.members_at[group], frame.members_at[group + 1]):
        frame.move[frame.members[place]] = way * frame.sign[frame.members[place]]
    frame.block[size] = group
    return size + 1


@inlined
def _join_other_end(frame: Frame, size: int, table: Array, row: int) -> int:
    tail, head = table[row, TAIL], table[row, HEAD]
    return join(frame, size, head if frame.move[tail] else tail, frame.move[tail] + frame.move[head])


@inlined
def pull(frame: Frame, routes: Routes, size: int, by: int, keep: float) -> int:
    """Add whatever this shift would break: rules, and the connections whose flow is at least `keep`."""
    done, rules, terms, move = 0, frame.rules, routes.terms, frame.move
    while done < size:
        group = frame.block[done]
        done += 1
        for rule in frame.rules_of[frame.rules_at[group] : frame.rules_at[group + 1]]:
            at_tail, at_head = move[rules[rule, TAIL]], move[rules[rule, HEAD]]
            if not (at_tail and at_head):
                now = slack(frame, rules, rule)
                if now <= rules[rule, SPAN] < (now + (at_head - at_tail) * by) % rules[rule, MODULUS]:
                    size = _join_other_end(frame, size, rules, rule)
        for term in routes.terms_of[routes.terms_at[group] : routes.terms_at[group + 1]]:
            if routes.flow[term] >= keep:
                at_tail, at_head = move[terms[term, TAIL]], move[terms[term, HEAD]]
                if not (at_tail and at_head) and slack(frame, terms, term) + (at_head - at_tail) * by < 0:
                    size = _join_other_end(frame, size, terms, term)
    return size


@inlined
def _add_between(charge: Array, width: int, begin: int, end: int, price: float) -> None:
    """As differences. Hard rules have a row of their own, or they would drown the others in rounding."""
    begin, end, row = max(begin, 0), min(end, width), int(price >= HARD)
    if begin < end:
        charge[row, begin] += price
        charge[row, end] -= price


@inlined
def charge_shifts(frame: Frame, size: int, lowest: int, width: int) -> None:
    """Into the first row of `frame.charge`: what broken rules cost more at each shift from `lowest` on than at 0."""
    charge, rules = frame.charge, frame.rules
    charge[:, : width + 1] = 0
    for group in frame.block[:size]:
        for rule in frame.rules_of[frame.rules_at[group] : frame.rules_at[group + 1]]:
            factor = stretch(frame, rules, rule, group)
            if not factor:
                continue
            now, modulus, span, price = (
                slack(frame, rules, rule),
                rules[rule, MODULUS],
                rules[rule, SPAN],
                frame.price[rule],
            )
            if abs(factor) > 1:
                for place in range(width):
                    if (now + factor * (lowest + place)) % modulus > span:
                        _add_between(charge, width, place, place + 1, price)
                continue
            first_broken = span + 1 - now if factor > 0 else now + 1
            for begin in range((first_broken - lowest) % modulus - modulus, width, modulus):
                _add_between(charge, width, begin, begin + modulus - 1 - span, price)
    for place in range(1, width):
        charge[0, place] += charge[0, place - 1]
        charge[1, place] += charge[1, place - 1]
    soft, hard = charge[0, -lowest], charge[1, -lowest]
    for place in range(width):
        charge[0, place] = (charge[0, place] - soft) + (charge[1, place] - hard)


@inlined
def choose_shifts(frame: Frame, lowest: int, width: int, unit: float, shifts: Array, keys: Array, random: Array) -> int:
    """Fill the lanes with no shift and then those that break least, in units of a usual price. Gives their number."""
    count = 1
    shifts[:] = 0
    for place in range(width):
        shift, charge = lowest + place, frame.charge[0, place]
        if not shift or charge > HARD / 2:
            continue
        key = charge / unit + uniform(random) * (0.2 if abs(shift) <= NEAR else 1.0)
        if count == LANES and key >= keys[LANES - 1]:
            continue
        count = min(count + 1, LANES)
        lane = count - 1
        while lane > 1 and keys[lane - 1] > key:
            keys[lane], shifts[lane] = keys[lane - 1], shifts[lane - 1]
            lane -= 1
        keys[lane], shifts[lane] = key, shift
    return count
