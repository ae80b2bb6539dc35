"""Events that rigid activities and symmetry tie together, so that they can only move as one."""

from collections import defaultdict

import numpy as np

from railplan.core.model.arrays import Flags, Ints
from railplan.timetable.model.network import Kind, Network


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
        found: dict[int, tuple[int, int, int]] = {}
        self.count = 0
        for root in range(network.size):
            if root in found:
                continue
            found[root], reached = (self.count, int(root != network.zero), 0), [root]
            for event in reached:
                group, sign, offset = found[event]
                for other, way, later in ties[event]:
                    if other not in found:
                        found[other] = group, way * sign, way * offset + later
                        reached.append(other)
            self.count += 1
        self.group_of, self.sign, self.offset = np.array([found[event] for event in range(network.size)]).T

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
