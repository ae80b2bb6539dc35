"""Places where the number of trains matters beyond their seats: for waiting, or because a rule limits it."""

import numpy as np

from railplan.bound.turns import TurnNetwork
from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.train_mix import ANY_NUMBER

FREQUENCIES = np.unique(np.geomspace(1, 10_000, 80).round())  # at which the programmes get the curve of waiting right


class Counts:
    """A place is a link, or else a station, whose number comes after those of the links.

    With `x` trains at a place, between `fewest` and `most`, waiting there costs at least `waiting / x`. The arrays hold
    only the places that matter.
    """

    def __init__(self, network: TurnNetwork, waiting: Floats) -> None:
        instance, limits, links = network.instance, network.limits, len(network.instance.links)
        fewest = np.maximum(np.r_[limits.link_min, np.zeros(instance.size)], waiting > 0)
        most = np.r_[np.where(limits.link_max < ANY_NUMBER, limits.link_max, np.inf), np.full(instance.size, np.inf)]
        matters = (fewest > 0) | (most < np.inf)
        self.waiting, self.fewest, self.most = waiting[matters], fewest[matters], most[matters]

        # A station has the trains of its links, less those that were counted twice because they run through.
        place = np.r_[np.arange(links), links + network.head]
        link = np.r_[np.arange(links), network.link]
        number = np.cumsum(matters) - 1
        self.added: tuple[Ints, Ints] = number[place[matters[place]]], link[matters[place]]  # places, and their links
        (turn,) = np.nonzero(matters[links + network.turn_station])
        self.taken_off: tuple[Ints, Ints] = number[links + network.turn_station[turn]], turn  # places, and their turns

    def __len__(self) -> int:
        return len(self.waiting)

    def least_paid(self, prices: Floats) -> float:
        """The least that waiting and trains can cost together, at these prices for a train at each place."""
        paid = prices != 0  # elsewhere, as many trains as allowed
        wanted = np.full(len(self), np.inf)
        wanted[prices > 0] = np.sqrt(self.waiting[prices > 0] / prices[prices > 0])
        trains = np.clip(wanted, self.fewest, self.most)
        return float((self.waiting / np.maximum(trains, 1)).sum() + prices[paid] @ trains[paid])
