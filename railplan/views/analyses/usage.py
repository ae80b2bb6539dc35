"""How full the lines and tracks are, and where passengers change."""

from typing import NamedTuple

import numpy as np

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import Floats, Ints


def line_load_factors(assignment: Assignment) -> Floats:
    """Passenger-km over seat-km, for each line."""
    instance = assignment.instance
    passenger_km = [
        load.sum(axis=0) @ instance.link_km[instance.links_along(line.stops)]
        for line, load in zip(assignment.plan.lines, assignment.loads, strict=True)
    ]
    factors: Floats = np.array(passenger_km, float) / (2 * assignment.seats * assignment.line_km)
    return factors


class TrackUse(NamedTuple):
    """All lines together, for each link of the instance."""

    passengers: Floats  # [direction, link]; direction 0 runs from `Link.a` to `Link.b`
    seats: Floats  # each way
    trains: Ints  # each way

    @property
    def flow(self) -> Floats:
        """Passengers in both directions together."""
        flow: Floats = self.passengers.sum(axis=0)
        return flow

    @property
    def load_factor(self) -> Floats:
        """Passengers over seats, in both directions together; 0 where no train runs."""
        return self.flow / np.maximum(2 * self.seats, 1)


def track_use(assignment: Assignment) -> TrackUse:
    instance, count = assignment.instance, len(assignment.instance.links)
    use = TrackUse(np.zeros((2, count)), np.zeros(count), np.zeros(count, np.int64))
    for index, (line, load) in enumerate(zip(assignment.plan.lines, assignment.loads, strict=True)):
        links = instance.links_along(line.stops)
        along = [instance.links[link].a == stop for link, stop in zip(links, line.stops, strict=False)]
        use.passengers[:, links] += np.where(along, load, load[::-1])
        use.seats[links] += assignment.seats[index]
        use.trains[links] += assignment.train_counts[index].sum()
    return use


def station_transfers(assignment: Assignment) -> Floats:
    """Passengers who change trains at each station, over both directions."""
    routes = assignment.routes
    changing = routes.passengers[routes.route_of_leg]
    changing[routes.first_leg] = 0
    return np.bincount(routes.board, changing, assignment.instance.size).astype(float)


def station_users(assignment: Assignment) -> Floats:
    """Passengers who start, end or change at each station."""
    demand = assignment.instance.demand
    users: Floats = demand.sum(axis=0) + demand.sum(axis=1) + station_transfers(assignment)
    return users
