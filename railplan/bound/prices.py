"""The Lagrangian relaxation: put a price on every seat, and let each passenger take the cheapest way."""

import math
from collections.abc import Iterator

import numpy as np

from railplan.bound.counts import FREQUENCIES, Counts
from railplan.bound.deadline import Deadline
from railplan.bound.routing import Routing, plain_prices, route
from railplan.bound.turns import TurnNetwork
from railplan.core.linear import LinearModel
from railplan.core.model.arrays import Floats, Ints

SMALLEST_REACH = 0.01  # of the first
SHRINK = 0.6
NEW_LOAD_SHARE = 0.3
SMALLEST_GAIN = 1e-5


def price_bounds(network: TurnNetwork, counts: Counts, first: Routing, deadline: Deadline) -> Iterator[float]:
    """Bounds from one set of prices after another, until they stop improving. `first` is the routing at plain prices.

    Each trial takes the nearby prices that would be best if passengers stayed where they have lately been.
    """
    prices, (paid, loads) = plain_prices(network), first
    yield network.profit(paid)
    reach = _first_reach(network, counts)
    last_reach, alike = reach * SMALLEST_REACH, True
    while reach > last_reach and not deadline.passed():
        best = _best_prices(network, counts, _evened(network, loads) if alike else loads, prices, reach, deadline)
        if best is None:
            return
        trial, train_prices = best
        # Left alone, the solver puts a link's whole price on one direction: a poor first step, and never of use
        # under symmetric demand.
        if alike:
            trial = _evened(network, trial)
        alike = network.instance.symmetric
        if (routing := route(network, trial, deadline)) is None:
            return
        loads = loads + (routing.loads - loads) * NEW_LOAD_SHARE
        trial_paid = routing.paid + counts.least_paid(train_prices)
        if trial_paid > paid + SMALLEST_GAIN * abs(paid):
            prices, paid = trial, trial_paid
            yield network.profit(paid)
        else:
            reach *= SHRINK


def _first_reach(network: TurnNetwork, counts: Counts) -> float:
    """How far a price may move in one trial."""
    fixed, running = float((network.fixed_cost / network.seats).min()), float(network.seat_cost.mean())
    if len(counts):  # where trains are not run for their seats, the price of a seat falls to nothing
        return max(fixed, running) / 2 or network.transfer_refund
    return fixed / 2 or running / 10


def _best_prices(
    network: TurnNetwork, counts: Counts, loads: Floats, near: Floats, reach: float, deadline: Deadline
) -> tuple[Floats, Floats] | None:
    """The prices within reach that take most from these loads, while no train on any path earns more than it costs.

    Gives the prices of seats, and those of a train at each place of `counts`.
    """
    arcs, seats = len(network.link), network.seats
    lowest, highest = np.maximum(near - reach, 0), near + reach
    if network.instance.parameters.max_transfers != 0:
        changing = network.transfer_refund - network.passage_refund
        highest[arcs:] = np.where(network.forbidden[network.turn], changing, np.minimum(highest[arcs:], changing))
        lowest = np.minimum(lowest, highest)
    model = LinearModel()
    seat_prices = model.columns(-loads / loads.max(), lowest, highest)
    on_arc, on_passage = np.split(seat_prices, [arcs])
    # The part of a seat's fixed cost that each end of a link bears: half if the train ends there, none if it goes on.
    half_fixed = network.fixed_cost / seats / 2
    at_end = model.columns(
        np.zeros((arcs, len(seats))), lower=np.where(network.may_end[network.head], -half_fixed, -np.inf)
    )
    links = model.rows(-np.inf, network.running_cost / seats)
    model.terms(links[network.link], on_arc[:, None])
    model.terms(links[network.link], at_end)
    turns = model.rows(-np.inf, np.where(network.forbidden[:, None], np.inf, network.turn_cost / seats))
    model.terms(turns[network.turn], on_passage[:, None])
    model.terms(turns, at_end[network.turn_ends], -1)

    # These columns hold a train's price for each seat of the largest type, which is of the size of the other prices.
    train_prices = _add_train_prices(model, counts, seats.max(), seats.max() / loads.max())
    for rows, (place, where), sign in ((links, counts.added, 1), (turns, counts.taken_off, -1)):
        model.terms(rows[where], train_prices[place, None], sign * seats.max() / seats)

    values = deadline.solve(model, 0.003 + math.pow(model.row_count / 15_000, 1.5)).values
    if values is None:
        return None
    may_be_negative = counts.most < np.inf
    per_train = np.where(may_be_negative, values[train_prices], np.maximum(values[train_prices], 0))
    return np.maximum(values[seat_prices], 0), per_train * seats.max()


def _add_train_prices(model: LinearModel, counts: Counts, unit: float, weight: float) -> Ints:
    """A price for a train at each place, and as a gain `Counts.least_paid`, over some numbers of trains."""
    prices = model.columns(np.zeros(len(counts)), lower=np.where(counts.most < np.inf, -np.inf, 0))
    gain = model.columns(np.full(len(counts), -weight), lower=-np.inf)
    fewest, most = counts.fewest[:, None], counts.most[:, None]
    trains = np.hstack([fewest, most, np.tile(FREQUENCIES, (len(counts), 1))])
    needed = (counts.waiting[:, None] > 0) & (fewest < trains) & (trains < most)
    needed[:, :2] = np.isfinite(trains[:, :2])  # without waiting, the least is at one of the two limits
    place = np.nonzero(needed)[0]
    rows = model.rows(-np.inf, counts.waiting[place] / np.maximum(trains[needed], 1) / unit)
    model.terms(rows, gain[place])
    model.terms(rows, prices[place], -trains[needed])
    return prices


def _evened(network: TurnNetwork, values: Floats) -> Floats:
    """For each arc and passage, the mean over both its directions."""
    pair = np.r_[network.link, len(network.link) // 2 + network.turn]
    evened: Floats = np.bincount(pair, values)[pair] / 2
    return evened
