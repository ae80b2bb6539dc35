"""The tracks as arcs and turns, under the rules that the relaxations can see."""

import numpy as np

from railplan.bound.floors import Floors
from railplan.core.model.arrays import runs
from railplan.core.model.instance import Instance
from railplan.core.rules import Limits


def turn_count(instance: Instance) -> int:
    return sum(len(adjacent) * (len(adjacent) - 1) // 2 for adjacent in instance.neighbours)


class TurnNetwork(Floors):
    """A turn is a pair of links at a station, and a passage is a turn in one direction.

    Passages `p` and `p + turns` are each other's reverse.
    """

    def __init__(self, instance: Instance, limits: Limits | None = None) -> None:
        super().__init__(instance)
        self.limits = limits or Limits.none(instance)
        by_head = np.argsort(self.head, kind="stable")
        _, rank = runs(np.bincount(self.head))
        later, earlier = runs(rank)
        self.turn_ends = np.array([by_head[later], by_head[later - rank[later] + earlier]])  # [2, turn]
        self.turn_station = self.head[self.turn_ends[0]]
        self.turn = np.tile(np.arange(len(later)), 2)
        self.arriving = self.turn_ends.ravel()
        self.leaving = np.roll(np.arange(len(self.link)), len(instance.links))[self.turn_ends[::-1].ravel()]

        self.turn_cost = self.stay_cost[self.turn_ends].sum(axis=0)  # [turn, type]
        self.arc_refund = self.link_refund[self.link]
        # No pass saves more than half of the shorter link, so no step from one arc to the next has a negative time.
        most_saved = self.arc_refund[self.turn_ends].min(axis=0) / 2
        staying = np.maximum(self.stay_refund[self.turn_ends].sum(axis=0), -most_saved)
        self.passage_refund = np.minimum(staying, self.transfer_refund)[self.turn]

        before, after = self.tail[self.turn_ends].tolist()
        in_a_row = zip(before, self.turn_station.tolist(), after, strict=True)
        self.forbidden = np.array([stops in self.limits.forbidden_turns for stops in in_a_row], bool)
        if self.limits.terminals is not None:
            self.may_end &= np.isin(np.arange(instance.size), list(self.limits.terminals))[:, None]
