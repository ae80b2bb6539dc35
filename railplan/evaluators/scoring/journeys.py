"""From the compiled score's seating to routes that the kernel can check."""

from collections.abc import Iterator

import numpy as np
from attrs import frozen

from railplan.core.kernel.network import ServiceNetwork
from railplan.core.kernel.pouring import pour
from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints
from railplan.evaluators.compiled.tables import NO_CHANGE, Indices


@frozen(eq=False)
class Seating:
    """Where a plan's passengers change and on which lines they sit. Without waiting, its score depends on that."""

    changes: Indices  # as `Times.change`
    shares: Floats  # as `steps.copy_shares` writes them, for the lines in the plan's order


class DaySeating(dict[str, object]):
    """A `Seating` for each period by name, or None where waiting counts."""

    @classmethod
    def of(cls, detail: object) -> "DaySeating":
        return detail if isinstance(detail, DaySeating) else cls()


def routes_of(network: ServiceNetwork, seating: Seating) -> Routes:
    return pour(_journeys(network, seating), _shares(network, seating), mirrored=network.instance.symmetric)


def _shares(network: ServiceNetwork, seating: Seating) -> Floats:
    """Rows of line, board, alight and passengers, for the lines that a leg's passengers may take."""
    rides = []
    for index, line in enumerate(network.plan.lines):
        calls = np.array(line.calls)
        last, first = np.tril_indices(len(calls), -1)
        ends = calls[first], calls[last]
        rides.append(np.array([np.full(len(first), index), np.minimum(*ends), np.maximum(*ends)]))
    line, a, b = np.concatenate(rides, axis=1)
    taken = network.legs.ride_ticks(line, a, b) == network.legs.times[a, b]
    ways = zip(((a, b), (b, a)), seating.shares, strict=False)
    return np.concatenate([np.column_stack([line, *ends, passengers])[taken] for ends, passengers in ways])


def _stations(seating: Seating, origin: Ints, destination: Ints) -> Ints:
    """For each pair, its stations in order, with repeats. Each level takes a leg off the higher end of what is left."""
    front, back = [origin], [destination]
    for changes in seating.changes[:0:-1]:
        change = changes[front[-1], back[-1]].astype(np.int64)
        changing, upwards = change != NO_CHANGE, front[-1] < back[-1]
        front.append(np.where(changing & ~upwards, change, front[-1]))
        back.append(np.where(changing & upwards, change, back[-1]))
    return np.column_stack([*front, *reversed(back)])


def _journeys(network: ServiceNetwork, seating: Seating) -> Iterator[tuple[float, list[int]]]:
    """Each pair's passengers, and the stations where they start, change and end."""
    instance, demand = network.instance, network.instance.demand
    origin, destination = np.nonzero(np.triu((demand + demand.T > 0) & (network.times < NO_ROUTE)))
    chains = _stations(seating, origin, destination).tolist()
    for chain, there, back in zip(
        chains, demand[origin, destination].tolist(), demand[destination, origin].tolist(), strict=True
    ):
        stations = list(dict.fromkeys(chain))
        yield there, stations
        if not instance.symmetric:
            yield back, stations[::-1]
