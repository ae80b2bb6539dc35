"""The tracks as arcs and turns, which both relaxations work on."""

import numpy as np

from railplan.core.model.arrays import TICKS_PER_MINUTE, runs
from railplan.core.model.instance import Instance


def turn_count(instance: Instance) -> int:
    return sum(len(adjacent) * (len(adjacent) - 1) // 2 for adjacent in instance.neighbours)


class TurnNetwork:
    """An arc is a link in one direction. A turn is a pair of links at a station, and a pass is a turn in one direction.

    Arcs `a` and `a + links` are each other's reverse, and so are passes `p` and `p + turns`. The arc that enters a
    station also stands for that end of its link.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, parameters = instance, instance.parameters
        a, b = np.array([(link.a, link.b) for link in instance.links]).T
        self.tail, self.head = np.r_[a, b], np.r_[b, a]
        self.link = np.tile(np.arange(len(a)), 2)

        by_head = np.argsort(self.head, kind="stable")
        _, rank = runs(np.bincount(self.head))
        later, earlier = runs(rank)
        self.turn_ends = np.array([by_head[later], by_head[later - rank[later] + earlier]])  # [2, turn]
        self.turn = np.tile(np.arange(len(later)), 2)
        self.arriving = self.turn_ends.ravel()
        self.leaving = np.roll(np.arange(2 * len(a)), len(a))[self.turn_ends[::-1].ravel()]

        self.seats, self.fixed_cost, per_km = np.array(
            [(kind.seats, kind.fixed_cost, kind.cost_per_km) for kind in parameters.trains], float
        ).T
        self.running_cost = np.outer(instance.link_km, per_km)  # [link, type]

        # Refunds for one passenger, halved as the profit halves them.
        per_tick = parameters.penalty_value / 2 / TICKS_PER_MINUTE
        self.arc_refund = per_tick * (instance.link_ticks[self.link] + instance.dwell_ticks)
        self.transfer_refund = per_tick * (instance.transfer_ticks - instance.dwell_ticks)
        # The income before these refunds, which count the ideal time as well, and one dwell too many.
        self.gross_income = instance.income(-instance.ideal_minutes) + (
            per_tick * instance.dwell_ticks * instance.passengers
        )
