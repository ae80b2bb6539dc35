"""Spreads lines that share track over their headways, for an export that needs times where there is no timetable."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, permutations

import numpy as np

_SHARES = np.array(sorted(np.arange(1, 120) / 120, key=lambda share: abs(share - 0.5)))  # a tie goes to the middle
_ROUNDS = 6

Entries = Sequence[tuple[int, float]]
"""The stations of a line in one direction, each with the time at which a train leaves it, as a share of the period."""


def staggered(runs: Sequence[Entries], frequencies: Sequence[int]) -> list[float]:
    """For each run, the share of its headway by which its trains are put off. A run that meets no other gets a half."""
    users = defaultdict(list)
    for run, entries in enumerate(runs):
        for (station, time), (onward, _) in pairwise(entries):
            users[station, onward].append((run, time))
    meetings = defaultdict(list)
    for own in users.values():
        for (run, time), (other, other_time) in permutations(own, 2):
            meetings[run].append((other, time - other_time, math.lcm(frequencies[run], frequencies[other])))
    columns = {run: [np.array(column) for column in zip(*rows, strict=True)] for run, rows in meetings.items()}
    shares, trains = np.full(len(runs), 0.5), np.array(frequencies)
    for _ in range(_ROUNDS):
        for run, (others, leads, repeats) in columns.items():
            # Two lines' gaps recur `repeats` times in the period, and are evenest halfway between two coincidences.
            apart = _SHARES[:, None] / trains[run] + leads - shares[others] / trains[others]
            bunching = ((apart * repeats % 1 - 0.5) / repeats) ** 2
            shares[run] = _SHARES[bunching.sum(axis=1).argmin()]
    return list(shares.tolist())
