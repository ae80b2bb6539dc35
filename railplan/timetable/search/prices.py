"""The rules that a timetable may break on the way, and their prices."""

import numpy as np

from railplan.core.model.arrays import Flags, Floats, Ints
from railplan.timetable.compiled.lanes import LANES
from railplan.timetable.compiled.shifting import ROUNDING, fleet_cost_and_excess
from railplan.timetable.compiled.tables import AMOUNT, HARD, HEAD, LEAST, MODULUS, SPAN, TAIL, Array, Frame, Sets
from railplan.timetable.model.network import Kind, Network
from railplan.timetable.search.groups import Groups

RULES_OVER_LIMITS = 100  # the ratio of their highest prices


def lists(owners: Ints, items: Ints, count: int) -> tuple[Array, Array]:
    """The items of each of so many owners: where each one's begin, and all of them."""
    starts = np.concatenate([[0], np.bincount(owners, minlength=count).cumsum()])
    return starts.astype(np.uint32), items[np.argsort(owners, kind="stable")].astype(np.uint32)


def activity_table(network: Network, activities: Ints) -> Array:
    own = network.activities
    columns = own.tail, own.head, own.least, own.modulus, own.most - own.least
    return np.column_stack([column[activities] for column in columns]).astype(np.int32)


def by_group(groups: Groups, table: Array, rows: Ints) -> tuple[Array, Array]:
    """For each group, those of the rows that begin or end there."""
    tails, heads = groups.group_of[table[rows, TAIL]], groups.group_of[table[rows, HEAD]]
    apart = tails != heads
    return lists(np.concatenate([tails, heads[apart]]), np.concatenate([rows, rows[apart]]), groups.count)


def slacks(table: Array, times: Array) -> Ints:
    slack: Ints = (times[table[:, HEAD]] - times[table[:, TAIL]] - table[:, LEAST]) % table[:, MODULUS]
    return slack


def _periods(network: Network, groups: Groups) -> Array:
    periods = np.full(groups.count, network.cycle, np.int32)
    for run in network.runs:
        own = groups.group_of[run.events]
        if (own[0] == own[0, 0]).all() and not network.cycle % own.shape[1]:
            periods[own] = network.cycle // own.shape[1]
    return periods


class Rules:
    """The times of the events, and the rules and limits that they may break, each with its price."""

    def __init__(self, network: Network, groups: Groups, times: Array) -> None:
        own, self._network = network.activities, network
        can_break = own.most - own.least < own.modulus - 1
        is_broken = own.durations(groups.times(np.zeros(groups.count, int))) > own.most
        self.activities = groups.alike(np.flatnonzero(can_break & (~groups.is_fixed() | is_broken)))[0]
        table, self._is_hard = activity_table(network, self.activities), own.kind[self.activities] <= Kind.WAIT
        self.frame = Frame(
            network.cycle,
            times,
            np.zeros(network.size, np.int8),
            groups.group_of.astype(np.uint32),
            groups.sign.astype(np.int8),
            *lists(groups.group_of, np.arange(network.size), groups.count),
            _periods(network, groups),
            table,
            np.where(self._is_hard, HARD, 1.0),
            *by_group(groups, table, np.arange(len(table))),
            np.zeros(groups.count, np.uint32),
            np.zeros((2, network.cycle + 1)),
        )
        fleet = network.fleet
        usual_cost = float(fleet.costs.max(initial=0)) or 1.0
        none = np.zeros_like(fleet.costs)
        free = none if fleet.is_peak else fleet.spare
        columns = np.column_stack(
            [[fleet.costs, fleet.spare, free, fleet.most_by_type, none], [usual_cost, fleet.budget, 0, fleet.most, 0]]
        )
        self.sets = Sets(
            fleet.intervals.astype(float),
            fleet.shares.astype(float),
            np.ascontiguousarray(columns),
            np.zeros((LANES, columns.shape[1])),
            np.ones(1),
        )

    def count_sets(self, round_trips: Floats) -> None:
        sets = (round_trips / self.sets.interval)[:, None] * self.sets.shares
        self.sets.fleet[AMOUNT] = *sets.sum(axis=0), np.ceil(sets.sum(axis=1) - ROUNDING).sum()

    def fleet_cost_and_excess(self) -> tuple[float, float]:
        return fleet_cost_and_excess(self.sets.fleet, self.sets.fleet[AMOUNT])

    @property
    def is_over_a_limit(self) -> bool:
        return bool(self.fleet_cost_and_excess()[1])

    def broken(self) -> Flags:
        broken: Flags = slacks(self.frame.rules, self.frame.time) > self.frame.rules[:, SPAN]
        return broken

    def charges(self, broken: Flags) -> float:
        """Hard rules are left out: no move breaks them."""
        return float(
            self.frame.price[broken & ~self._is_hard].sum() + self.sets.price[0] * self.fleet_cost_and_excess()[1]
        )

    def set_prices(self, price: float) -> None:
        self.frame.price[~self._is_hard] = self.sets.price[0] = price

    def reprice(self, broken: Flags, rise: float, fall: float, least: float, most: float) -> None:
        """Rules come before limits: the fleet's price rises only while no rule is broken, and never as high.

        All prices fall only while nothing is broken, so the search keeps coming back to timetables that work.
        """
        price, of_fleet = self.frame.price, self.sets.price
        if broken.any():
            rising = broken & ~self._is_hard
            price[rising] = np.clip(price[rising] * rise, least, most)
        elif self.is_over_a_limit:
            of_fleet[:] = np.clip(of_fleet * rise, least, most / RULES_OVER_LIMITS)
        else:
            price[~self._is_hard] = np.maximum(price[~self._is_hard] * fall, least)
            of_fleet[:] = np.maximum(of_fleet * fall, least)
