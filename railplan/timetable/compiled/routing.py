"""Exact shortest paths, to sixteen destinations at once, and the pools of routes that they feed."""

import numpy as np

from railplan.evaluators.compiled.jit import compiled, inlined
from railplan.timetable.compiled.lanes import LANES, any_less, everywhere, load, minimum, store, where_less
from railplan.timetable.compiled.tables import (
    CHANGES,
    FAR,
    FIRST_EVENT,
    LAST_BEST,
    LAST_EVENT,
    MOST_CHANGES,
    TERM_COUNT,
    Arcs,
    Array,
    Frame,
    Pairs,
    Routes,
)


@inlined
def _sweep(arcs: Arcs, goals: Array) -> None:
    """A sweep goes back along every train, so it takes about as many sweeps as a journey has changes."""
    for event in range(len(arcs.onward)):
        store(arcs.remaining, event, everywhere(FAR))
        store(arcs.following, event, everywhere(-1))
    for lane in range(len(goals)):
        for place in range(arcs.arrivals_at[goals[lane]], arcs.arrivals_at[goals[lane] + 1]):
            arcs.remaining[arcs.arrivals[place], lane] = 0
    has_changed = True
    while has_changed:
        has_changed = False
        for event in arcs.order:
            known, following = load(arcs.remaining, event), load(arcs.following, event)
            best = known
            for arc in range(np.uint32(arcs.arcs_at[event]), np.uint32(arcs.arcs_at[event + 1])):
                through = load(arcs.remaining, arcs.head[arc]) + arcs.cost[arc]
                following = where_less(through, best, np.int32(arc), following)
                best = minimum(through, best)
            has_changed |= any_less(best, known)
            store(arcs.remaining, event, best)
            store(arcs.following, event, following)


@inlined
def _pool_route(
    arcs: Arcs, pairs: Pairs, pool: int, first: int, lane: int, riders: float, room: int, turn: int, key: int
) -> None:
    """Put the quickest route from an event into a pool. A full one drops the route that was best longest ago."""
    found, event, changes, terms = pairs.pool[pool, -1], np.int64(first), 0, 0
    found[CHANGES:] = -1
    while arcs.following[event, lane] >= 0:
        arc = np.int64(arcs.following[event, lane])
        if arc != arcs.onward[event]:
            if changes == MOST_CHANGES:
                return
            found[CHANGES + changes] = arc
            changes += 1
        arcs.flow[arc] += riders
        key += arcs.key[arc]
        terms += arcs.term[arc] >= 0
        event = np.int64(arcs.head[arc])
    size, oldest = pairs.pool_size[pool], 0
    for place in range(size):
        if pairs.pool_keys[pool, place] == key:
            pairs.pool[pool, place, LAST_BEST] = turn
            return
        if pairs.pool[pool, place, LAST_BEST] < pairs.pool[pool, oldest, LAST_BEST]:
            oldest = place
    if size < min(room, pairs.pool_keys.shape[1]):
        oldest = size
        pairs.pool_size[pool] += 1
    found[FIRST_EVENT], found[LAST_EVENT], found[TERM_COUNT], found[LAST_BEST] = first, event, terms, turn
    for column in range(len(found)):
        pairs.pool[pool, oldest, column] = found[column]
    pairs.pool_keys[pool, oldest] = key


@inlined
def _without_wait(arcs: Arcs, pairs: Pairs, pair: int, lane: int, turn: int) -> float:
    best, first, origin = np.float32(FAR), 0, pairs.origin[pair]
    for event in arcs.departures[arcs.departures_at[origin] : arcs.departures_at[origin + 1]]:
        if arcs.remaining[event, lane] < best:
            best, first = arcs.remaining[event, lane], event
    pool = pairs.pool_of[pair]
    if pool >= 0 and best < FAR / 2:
        _pool_route(arcs, pairs, pool, first, lane, pairs.sampled[pool], 1 + pairs.spare, turn, 0)
    return float(best)


@inlined
def _with_wait(frame: Frame, arcs: Arcs, pairs: Pairs, pair: int, lane: int, weight: float, turn: int) -> float:
    """The mean over the cycle. Those who wish to leave before a departure take it, or what is best after it."""
    origin, time, best = pairs.origin[pair], frame.time, arcs.best
    events = arcs.departures[arcs.departures_at[origin] : arcs.departures_at[origin + 1]]
    later, worth_taking, last = FAR, 0, 0
    for event in events:
        later = min(later, arcs.remaining[event, lane] + weight * (time[event] + frame.cycle))
    if later > FAR / 2:
        return FAR
    for place in range(len(events) - 1, -1, -1):
        own = arcs.remaining[events[place], lane] + weight * time[events[place]]
        best[place] = own if own < later else -1.0
        if own < later:
            later, worth_taking, last = own, worth_taking + 1, max(place, last)
    total, before, pool = 0.0, time[events[last]] - frame.cycle, pairs.pool_of[pair]
    for place in range(len(events)):
        if best[place] >= 0:
            event = events[place]
            gap, before = time[event] - before, time[event]
            total += gap * (arcs.remaining[event, lane] + weight * gap / 2)
            if pool >= 0 and gap:
                riders = pairs.sampled[pool] * gap / frame.cycle
                _pool_route(arcs, pairs, pool, event, lane, riders, worth_taking + pairs.spare, turn, event)
    return total / frame.cycle


@compiled
def route(frame: Frame, arcs: Arcs, pairs: Pairs, wait_weight: float, turn: int) -> float:
    """The steps that all passengers travel who have a route."""
    total = 0.0
    arcs.flow[:] = 0
    for first in range(0, len(pairs.goals), LANES):
        goals = pairs.goals[first : first + LANES]
        _sweep(arcs, goals)
        for lane in range(len(goals)):
            for pair in range(pairs.pairs_at[first + lane], pairs.pairs_at[first + lane + 1]):
                if wait_weight:
                    steps = _with_wait(frame, arcs, pairs, pair, lane, wait_weight, turn)
                else:
                    steps = _without_wait(arcs, pairs, pair, lane, turn)
                if steps < FAR / 2:
                    total += pairs.passengers[pair] * steps
    return total


@compiled
def list_routes(
    arcs: Arcs, tails: Array, pairs: Pairs, pools: Array, routes: Routes, terms_at: Array, terms: Array
) -> None:
    """Write out the pools' routes after the round trips: their lengths, and their terms into `terms`."""
    number = routes.first_route[0]
    count = terms_at[number]
    for pair in range(len(pools)):
        for stored in pairs.pool[pools[pair], : pairs.pool_size[pools[pair]]]:
            event, changes, length = stored[FIRST_EVENT], 0, 0.0
            while True:
                change = stored[CHANGES + changes] if changes < MOST_CHANGES else -1
                if change >= 0 and tails[change] == event:
                    arc, changes = change, changes + 1
                elif change < 0 and event == stored[LAST_EVENT]:
                    break
                else:
                    arc = arcs.onward[event]
                length += arcs.cost[arc]
                if arcs.term[arc] >= 0:
                    terms[count] = arcs.term[arc]
                    count += 1
                event = arcs.head[arc]
            routes.length[number], routes.pair_of[number], routes.departure[number] = length, pair, stored[FIRST_EVENT]
            number += 1
            terms_at[number] = count


@compiled
def transpose(rows_at: Array, items: Array, columns_at: Array, columns: Array) -> None:
    """From the items of each row to the rows of each item. `columns_at` must be two more zeros than items."""
    for place in range(rows_at[-1]):
        columns_at[items[place] + 2] += 1
    for item in range(2, len(columns_at)):
        columns_at[item] += columns_at[item - 1]
    for row in range(len(rows_at) - 1):
        for place in range(rows_at[row], rows_at[row + 1]):
            columns[columns_at[items[place] + 1]] = row
            columns_at[items[place] + 1] += 1
