"""What compiled code needs to know of a line, worked out once for each."""

from array import array
from itertools import accumulate, pairwise
from typing import NamedTuple

from railplan.core.editing import REMEMBERED_LINES
from railplan.core.model.course import Course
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
        self._extreme_types = {}
        for name, rules in instance.services.items():
            by_seats = sorted(rules.types, key=self._seats.__getitem__)
            self._extreme_types[name] = [instance.train_names.index(by_seats[end]) for end in (0, -1)]
        # A missing seat counts 1 on a link of the mean length. Half of that is for the link, since trains cost at any.
        self._link_weights = (0.5 + 0.5 * instance.link_km / instance.link_km.mean()).tolist()
        self._known: dict[int, Record] = {}  # by id, which is far quicker than hashing a line

    def of(self, line: Line) -> Record:
        return self._known.get(id(line)) or self._new(line)

    def _type_range(self, line: Line, course: Course) -> tuple[float, float, float]:
        """As in `Lines.type_range`. It is needed only with waiting."""
        if not self._instance.wait_ticks:
            return 0, 0, 0
        smallest, largest = self._extreme_types[self._instance.service_of(line).name]
        kinds, prices = self._instance.parameters.trains, course.train_prices()
        return kinds[smallest].seats, kinds[largest].seats, prices[largest] - prices[smallest]

    def _new(self, line: Line) -> Record:
        if len(self._known) > REMEMBERED_LINES:
            self._known.clear()
        course, trains = self._instance.course(line), line.trains or {}
        weights = [self._link_weights[link] for link in course.links]
        if line.passes:
            along = zip(line.stops, accumulate(weights, initial=0.0), strict=True)
            weights = [b - a for a, b in pairwise(total for stop, total in along if stop not in line.passes)]
        seats = sum(count * self._seats[name] for name, count in trains.items()) or ENOUGH_SEATS
        header = [len(course.calls), line.frequency or 1, seats, *self._type_range(line, course)]
        numbers = array("d", [*header, *course.calls, *course.call_departures, *weights, 0])
        record = self._known[id(line)] = Record(line, course.cost(trains), len(course.calls), numbers.tobytes())
        return record
