"""What compiled code needs to know of a line, worked out once for each."""

from array import array
from itertools import accumulate, pairwise
from typing import NamedTuple

from railplan.core.editing import REMEMBERED_LINES
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line

ENOUGH_SEATS = 1e18  # for a line whose trains are not set


class Record(NamedTuple):
    line: Line  # kept alive, so that its id is not used again
    cost: float
    call_count: int
    numbers: bytes  # as `slots.read_record` reads them


class Records:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._seats = {kind.name: kind.seats for kind in instance.parameters.trains}
        # A missing seat counts 1 on a link of the mean length. Half of that is for the link, since trains cost at any.
        self._link_weights = (0.5 + 0.5 * instance.link_km / instance.link_km.mean()).tolist()
        self._known: dict[int, Record] = {}  # by id, which is far quicker than hashing a line

    def of(self, line: Line) -> Record:
        return self._known.get(id(line)) or self._new(line)

    def _new(self, line: Line) -> Record:
        if len(self._known) > REMEMBERED_LINES:
            self._known.clear()
        course, trains = self._instance.course(line), line.trains or {}
        weights = [self._link_weights[link] for link in course.links]
        if line.passes:
            along = zip(line.stops, accumulate(weights, initial=0.0), strict=True)
            weights = [b - a for a, b in pairwise(total for stop, total in along if stop not in line.passes)]
        seats = sum(count * self._seats[name] for name, count in trains.items()) or ENOUGH_SEATS
        header = [len(course.calls), line.frequency or 1, seats]
        numbers = array("d", [*header, *course.calls, *course.call_departures, *weights, 0])
        record = self._known[id(line)] = Record(line, course.cost(trains), len(course.calls), numbers.tobytes())
        return record
