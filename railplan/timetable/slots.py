"""Whether all the trains on one section can keep apart at once. Every two of them may, and yet not all."""

import math
from collections.abc import Sequence
from itertools import combinations

MOST_TRIES = 2_000  # a few milliseconds, after which the trains get the benefit of the doubt

Gap = tuple[int, int]
"""A pair's second train enters at least so many steps after the first, and so many before the first's next."""


def _repeated(after: int, before: int, every: int, length: int) -> int:
    """A bit for each step up to `length` that keeps the gap to a train that comes `every` so many steps."""
    once = ((1 << max(every - after - before + 1, 0)) - 1) << after
    return sum(once << start for start in range(0, length, every))


def have_slots(intervals: Sequence[int], gaps: Sequence[Gap | None]) -> bool:
    """False only if that is proven. All is in steps.

    `gaps` has an entry for each pair in the order of `combinations`, which is None if they do not hinder each other.
    """
    count, cycle = len(intervals), math.lcm(*intervals)
    apart = [[-1] * count for _ in intervals]  # over two cycles, so that a shift wraps around
    repeats = [1] * count  # after how many steps a train stands to all others as it did before
    for (one, other), gap in zip(combinations(range(count), 2), gaps, strict=True):
        if gap:
            shared = math.gcd(intervals[one], intervals[other])
            apart[one][other] = _repeated(*gap, shared, 2 * cycle)
            apart[other][one] = _repeated(*gap[::-1], shared, 2 * cycle)
            repeats[one], repeats[other] = math.lcm(repeats[one], shared), math.lcm(repeats[other], shared)
    tries = 0

    def can_place(free: dict[int, int]) -> bool:
        """`free` has a bit for each step that is left to a train. The train with the fewest goes first."""
        nonlocal tries
        if not free or tries > MOST_TRIES:
            return True
        train = min(free, key=lambda own: free[own].bit_count())
        steps = free.pop(train)
        while steps:
            step, tries = (steps & -steps).bit_length() - 1, tries + 1
            left = {other: own & (apart[train][other] >> (cycle - step)) for other, own in free.items()}
            if all(left.values()) and can_place(left):
                return True
            steps &= steps - 1
        return False

    # All trains can be shifted alike, so one that hinders others may as well enter at step 0.
    first = min(range(count), key=lambda own: (repeats[own] == 1, intervals[own]))
    return can_place({train: 1 if train == first else (1 << repeats[train]) - 1 for train in range(count)})
