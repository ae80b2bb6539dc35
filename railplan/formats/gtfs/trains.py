"""Trains on the network: trips that continue one another are joined, and coupled portions count once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railplan.core.model.plan import Stops
from railplan.formats.findings import Findings, counted, quoted, some
from railplan.formats.gtfs.runs import Call
from railplan.formats.gtfs.trips import Trip

LONGEST_THROUGH_STAY = 600  # seconds between two trips of a block


class Train(NamedTuple):
    trip: Trip
    path: Stops  # every station that it comes through, which may be twice
    places: tuple[int, ...]  # of its calls in the path
    calls: list[Call]  # with the passes that the feed lists

    @property
    def passed(self) -> frozenset[int]:
        """The places in the path at which it does not call."""
        served = {place for place, call in zip(self.places, self.calls, strict=True) if call.served}
        return frozenset(range(len(self.path))) - served

    @property
    def minutes(self) -> float:
        return (self.calls[-1].arrival - self.calls[0].departure) / 60

    @property
    def halfway(self) -> float:
        """In minutes from midnight. A train counts for the period that holds this, so that a line keeps its headway."""
        return (self.calls[0].departure + self.calls[-1].arrival) / 120

    def between(self, first: int, last: int) -> "Train":
        """The part from one of its calls to a later one."""
        start, end = self.places[first], self.places[last]
        places = tuple(place - start for place in self.places[first : last + 1])
        return Train(self.trip, self.path[start : end + 1], places, self.calls[first : last + 1])

    def continued(self, other: "Train") -> "Train":
        stay = self.calls[-1]._replace(departure=other.calls[0].departure)
        places = self.places + tuple(place + self.places[-1] for place in other.places[1:])
        return Train(self.trip, self.path + other.path[1:], places, [*self.calls[:-1], stay, *other.calls[1:]])


def _can_continue(train: Train, other: Train) -> bool:
    """A vehicle that goes back the way it came has only turned round."""
    in_turn = train.path[-1] == other.path[0] and train.calls[-1].arrival <= other.calls[0].departure
    return in_turn and not set(train.path) & set(other.path[1:])


def with_through_trains(
    trains: Sequence[Train], stay_seated: Mapping[tuple[str, str], bool], findings: Findings
) -> list[Train]:
    """Join trips where passengers stay seated: by transfers.txt, or else after a short stay within a block."""
    trains = sorted(trains, key=lambda train: train.calls[0].departure)
    announced = defaultdict(list)
    for (first, second), seated in stay_seated.items():
        if seated:
            announced[second].append(first)
    joined: list[Train] = []
    ending: dict[str, int] = {}  # by the id of its last trip, the place of a train in `joined`
    last_of_block: dict[str, str] = {}
    examples = []
    for train in trains:
        trip = train.trip
        earlier = announced[trip.id] + ([last_of_block[trip.block]] if trip.block in last_of_block else [])
        for before in earlier:
            if before in ending and _can_continue(head := joined[ending[before]], train):
                is_short = train.calls[0].departure - head.calls[-1].arrival <= LONGEST_THROUGH_STAY
                if stay_seated.get((before, trip.id), is_short):
                    ending[trip.id] = ending.pop(before)
                    joined[ending[trip.id]] = head.continued(train)
                    examples.append(f"{quoted(before)} into {quoted(trip.id)}")
                    break
        else:
            ending[trip.id] = len(joined)
            joined.append(train)
        if trip.block:
            last_of_block[trip.block] = trip.id
    if examples:
        findings.notice(f"Joined {counted(len(examples), 'pair')} of trips into through trains: {some(examples, 2)}.")
    return joined


def _coupled_hops(partners: Sequence[tuple[int, bool] | None]) -> int:
    """How many of a train's hops, from one end, it runs together with one other train.

    A single hop may be chance, unless the other train ends there too.
    """
    if (first := partners[0]) is None:
        return 0
    count = next((n for n, partner in enumerate(partners) if partner is None or partner[0] != first[0]), len(partners))
    return count if count > 1 or first[1] else 0


def without_coupled_portions(trains: Sequence[Train], findings: Findings) -> list[Train]:
    """Trips with the same calls at the same times are one train there. The longest keeps the common section."""
    running: dict[tuple[float, ...], tuple[int, bool]] = {}  # by hop: a train's number, and whether it ends there
    kept, examples = [], []
    for number, train in enumerate(sorted(trains, key=lambda train: -train.minutes)):
        served = [index for index, call in enumerate(train.calls) if call.served]
        hops = [
            (train.path[train.places[a]], train.calls[a].departure, train.path[train.places[b]], train.calls[b].arrival)
            for a, b in pairwise(served)
        ]
        # Metros and trams do not split, and run so closely that their times agree by chance.
        partners = [running.get(hop) if train.trip.route.mode == "rail" else None for hop in hops]
        first, last = _coupled_hops(partners), len(hops) - _coupled_hops(partners[::-1])
        if (first, last) != (0, len(hops)):
            examples.append(quoted(train.trip.id))
        if first < last:
            kept.append(train.between(served[first], served[last]))
        for index, hop in enumerate(hops):
            running.setdefault(hop, (number, index in (0, len(hops) - 1)))
    if examples:
        findings.notice(
            f"Trains split or join: for {counted(len(examples), 'trip')} ({some(examples, 3)}), the section that is "
            "run coupled to another counts as one train. In the model, the portion's passengers change there."
        )
    return kept
