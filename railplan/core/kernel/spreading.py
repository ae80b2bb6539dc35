"""Spreads passengers over tied lines, so that no line runs empty beside a full one."""

from collections.abc import Iterator

import numpy as np

from railplan.core.kernel.assignment import Assignment, assign
from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.pouring import pour
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import Floats

SWEEPS = 3


def spread(assignment: Assignment, network: ServiceNetwork) -> Assignment:
    """Share each leg among its lines in proportion to their spare seats. Whoever had a seat still has one."""
    instance, routes, legs = assignment.instance, assignment.routes, network.legs
    tied = legs.line_count[routes.board, routes.alight] > 1
    if instance.wait_ticks or not tied.any():
        return assignment
    rides, ride_of_leg = np.unique([routes.board, routes.alight, routes.line], axis=1, return_inverse=True)
    riders = np.bincount(ride_of_leg.ravel(), routes.passengers[routes.route_of_leg])
    seated = dict(zip(map(tuple, rides.T.tolist()), riders.tolist(), strict=True))
    boards, alights = np.unique(rides[:2], axis=1)
    leg, line, _ = legs.taken(boards, alights)
    keys = list(zip(boards[leg].tolist(), alights[leg].tolist(), line.tolist(), strict=True))
    shares = np.array([seated.get(key, 0.0) for key in keys])
    spare = [seats - load for seats, load in zip(assignment.seats, assignment.loads, strict=True)]

    def seats_along(board: int, alight: int, line: int) -> Floats:
        on, off = legs.position[line, board], legs.position[line, alight]
        stretch: Floats = spare[line][int(on > off), min(on, off) : max(on, off)]
        return stretch

    groups = [rows for rows in np.split(np.arange(len(leg)), np.flatnonzero(np.diff(leg)) + 1) if len(rows) > 1]
    stretches = [[seats_along(*keys[row]) for row in rows] for rows in groups]
    for _ in range(SWEEPS):
        for rows, along in zip(groups, stretches, strict=True):
            room = np.maximum([stretch.min() for stretch in along] + shares[rows], 0)
            if room.sum() > shares[rows].sum():
                even = room * shares[rows].sum() / room.sum()
                for stretch, more in zip(along, even - shares[rows], strict=True):
                    stretch -= more
                shares[rows] = even
    table = np.column_stack([line, boards[leg], alights[leg], shares])
    return assign(network, pour(_journeys(routes), table, mirrored=False), assignment.plan)


def _journeys(routes: Routes) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Routes that change at the same stations, together."""
    together: dict[tuple[int, ...], float] = {}
    alights = routes.alight.tolist()
    columns = routes.origin, routes.first_leg, routes.leg_count, routes.passengers
    for origin, first, count, passengers in zip(*(column.tolist() for column in columns), strict=True):
        stations = (origin, *alights[first : first + count])
        together[stations] = together.get(stations, 0.0) + passengers
    return ((passengers, stations) for stations, passengers in together.items())
