"""Decides exactly whether a few lines have any timetable, with a small integer program."""

from collections.abc import Collection

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from railplan.timetable.model.events import Events
from railplan.timetable.search.groups import Groups

FEASIBLE, INFEASIBLE = 0, 2  # SciPy's statuses


def can_run(events: Events, lines: Collection[int], seconds: float) -> bool | None:
    """Whether these lines have a timetable if all others are left out. None if that is not known in time."""
    if any(set(clash.lines) <= set(lines) for clash in events.clashes):
        return False
    network, groups = events.network, Groups(events.network)
    own, is_taken = network.activities, np.isin(network.run_of // 2, list(lines)) | (network.run_of < 0)
    binds = is_taken[own.tail] & is_taken[own.head] & (own.most - own.least < own.modulus - 1)
    _, tail, head, least, most, modulus = (column[groups.alike(np.flatnonzero(binds))[0]] for column in own)
    used, columns = np.unique(groups.group_of[np.concatenate([head, tail])], return_inverse=True)
    rows = np.arange(len(tail))
    # Each row has the times of its two groups, and its own number of intervals to add.
    factors = np.concatenate([groups.sign[head], -groups.sign[tail], modulus]).astype(float)
    matrix = coo_array((factors, (np.tile(rows, 3), np.concatenate([columns, len(used) + rows]))))
    below = (least - groups.offset[head] + groups.offset[tail]) % modulus
    laps = 2 * network.cycle // modulus + 2
    terms = matrix.tocsc()
    terms.indices, terms.indptr = terms.indices.astype(np.int32), terms.indptr.astype(np.int32)  # for SciPy before 1.15
    answer = milp(
        np.zeros(matrix.shape[1]),
        constraints=LinearConstraint(terms, below, below + most - least),
        integrality=np.ones(matrix.shape[1], int),
        bounds=Bounds(np.concatenate([0 * used, -laps]), np.concatenate([0 * used + network.cycle - 1, laps])),
        options={"time_limit": max(seconds, 0.01)},
    )
    return {FEASIBLE: True, INFEASIBLE: False}.get(answer.status)
