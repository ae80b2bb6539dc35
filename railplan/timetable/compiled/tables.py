"""The arrays that compiled code works on. Lists of lists are flat, with `..._at` giving where each begins.

A group is a set of events that rigid activities tie together. A term is an activity that can change its duration, and
stands for all those that always last as long. A route is a list of terms. The first routes are the lines' round trips.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from railplan.timetable.compiled.lanes import LANES

Array = NDArray[Any]

TAIL, HEAD, LEAST, MODULUS, SPAN = range(5)  # the columns of `rules` and `terms`
FIRST_EVENT, LAST_EVENT, TERM_COUNT, LAST_BEST, CHANGES = range(5)  # of a pooled route; its changes follow
MOST_CHANGES = 8  # on a pooled route
COST, SPARE, FREE, MOST, AMOUNT = range(5)  # the rows of `fleet`, whose last column is for the whole fleet
HARD = 1e15  # the price of a running time or a stay that is out of its bounds
FAR = 1e30


def rows_of_lanes(count: int) -> Array:
    """Each row fills one cache line."""
    raw = np.zeros((count + 1) * LANES, np.float32)
    start = -raw.ctypes.data % (4 * LANES) // 4
    return raw[start : start + count * LANES].reshape(count, LANES)


class Frame(NamedTuple):
    """The events and the rules."""

    cycle: int
    time: Array  # of each event
    move: Array  # of each event: +1 or −1 times the shift while it is in the block, and else 0
    group_of: Array
    sign: Array  # of each event against its group; 0 if it cannot move
    members_at: Array
    members: Array
    period: Array  # of each group: a shift by this only swaps its trains
    rules: Array
    price: Array
    rules_at: Array  # by group
    rules_of: Array
    block: Array  # the groups that are being shifted
    charge: Array  # for each shift that is looked at


class Routes(NamedTuple):
    """The pooled routes of the pairs that are in the sample."""

    terms: Array
    flow: Array  # of each term, as the loss for each step that it lasts
    terms_at: Array  # by group, of those that some route has
    terms_of: Array
    routes_at: Array  # by term
    routes_of: Array
    length: Array
    pair_of: Array  # −1 for a round trip
    departure: Array  # the event with which each route begins
    first_route: Array  # of each pair
    weight: Array  # of each pair, as the loss for each step
    wait_weight: float
    slot: Array  # of each route: its row of `growth`, or 0 if the block does not change its length
    growth: Array
    touched: Array  # routes, by slot
    is_touched: Array  # of each pair
    touched_pairs: Array
    starts_at: Array  # by group: the pairs that have a route which begins there
    starts_of: Array
    work: Array  # rows of lanes


class Sets(NamedTuple):
    """The lines' trainsets."""

    interval: Array
    shares: Array
    fleet: Array
    amounts: Array  # room for a row of amounts in each lane
    price: Array  # one number: of a trainset too many


class Arcs(NamedTuple):
    """The activities that passengers use, by the event at which they begin."""

    arcs_at: Array
    head: Array
    cost: Array  # at the present times
    term: Array  # −1 if its duration is fixed
    key: Array  # a random number, the same for arcs that always last as long
    onward: Array  # of each event: the arc on which its train goes on, or −1
    order: Array  # of the events: each train's from its last to its first
    arrivals_at: Array  # by station
    arrivals: Array
    departures_at: Array  # by station, in the order of their times
    departures: Array
    remaining: Array  # rows of lanes, with a destination in each lane
    following: Array  # the same, for the next arc of a quickest path
    flow: Array
    best: Array  # room for a number for each departure of a station


class Pairs(NamedTuple):
    """The demand by destination, and the pools of routes."""

    goals: Array
    pairs_at: Array
    origin: Array
    passengers: Array
    pool_of: Array  # of each pair, or −1 if it is not in the sample
    sampled: Array  # of each pool: the passengers that it stands for
    pool: Array  # as [pool, route, column]
    pool_keys: Array
    pool_size: Array
    spare: int  # routes that a pool keeps beside those that are in use
