"""Events that rigid activities and symmetry tie together, so that they can only move as one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from railplan.core.model.arrays import Flags, Ints
from railplan.timetable.model.network import Kind, Network


def tied_together(size: int, ties: Mapping[int, Sequence[tuple[int, int, int]]]) -> tuple[Ints, Ints, Ints]:
    """A tie `(other, way, later)` of an item says that the other's time is `way × the item's + later`.

    Gives each item's set of tied items, and the sign and offset of its time against that of the set's first.
    """
    found: dict[int, tuple[int, int, int]] = {}
    count = 0
    for root in range(size):
        if root in found:
            continue
        found[root], reached = (count, 1, 0), [root]
        for item in reached:
            _, sign, offset = found[item]
            for other, way, later in ties.get(item, ()):
                if other not in found:
                    found[other] = count, way * sign, way * offset + later
                    reached.append(other)
        count += 1
    sets, signs, offsets = np.array([found[item] for item in range(size)]).T
    return sets, signs, offsets


class Groups:
    """An event's time is `sign × its group's time + offset`. The network's `zero` has the sign 0."""

    def __init__(self, network: Network) -> None:
        self._network, own = network, network.activities
        is_rigid = (own.least == own.most) & (own.modulus == network.cycle) & (own.kind != Kind.WISH)
        ties: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        for tail, head, least in np.column_stack([own.tail, own.head, own.least])[is_rigid].tolist():
            ties[tail].append((head, 1, least))
            ties[head].append((tail, 1, -least))
        for one, other in network.mirrors:
            ties[one].append((other, -1, 0))
            ties[other].append((one, -1, 0))
        self.group_of, self.sign, self.offset = tied_together(network.size, ties)
        self.count = int(self.group_of.max()) + 1
        if network.zero is not None:
            self.sign[network.zero] = 0

    def times(self, clocks: Ints) -> Ints:
        """Of the events, given a time for each group."""
        times: Ints = (self.sign * clocks[self.group_of] + self.offset) % self._network.cycle
        return times

    def clocks(self, times: Ints) -> Ints:
        """The reverse. Where the times do not keep a group together, one of its events decides."""
        clocks = np.zeros(self.count, np.int64)
        clocks[self.group_of] = self.sign * (times - self.offset)
        return clocks

    def is_fixed(self) -> Flags:
        """Which activities last the same in every timetable."""
        tail, head = self._network.activities.tail, self._network.activities.head
        is_fixed: Flags = (self.group_of[tail] == self.group_of[head]) & (self.sign[tail] == self.sign[head])
        return is_fixed

    def alike(self, activities: Ints) -> tuple[Ints, Ints]:
        """One of each kind among these activities that always last as long, and the kind of each of them."""
        _, tail, head, least, most, modulus = (column[activities] for column in self._network.activities)
        phase = (self.offset[head] - self.offset[tail] - least) % modulus
        ends = [column[end] for end in (tail, head) for column in (self.group_of, self.sign)]
        keys = np.column_stack([*ends, phase, least, most, modulus]).astype(np.int32)
        _, first, kind = np.unique(keys.view(f"V{4 * keys.shape[1]}").ravel(), return_index=True, return_inverse=True)
        return activities[first], kind
