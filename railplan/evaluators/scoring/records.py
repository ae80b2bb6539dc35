"""What compiled code needs to know of a line, worked out once for each."""

from array import array
from functools import lru_cache
from itertools import accumulate, pairwise
from struct import Struct

import numpy as np

from railplan.core.model.arrays import Floats
from railplan.core.model.course import Course
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan, Stops
from railplan.core.per_line import REMEMBERED_LINES, PerLine

ENOUGH_SEATS = 1e18  # for a line whose trains are not set
HEAD = Struct("4d")


class Records:
    def __init__(self, instance: Instance, *, with_type_ranges: bool) -> None:
        self._instance, self._with_type_ranges = instance, with_type_ranges
        self._seats = {kind.name: kind.seats for kind in instance.parameters.trains}
        # A missing seat counts 1 on a link of the mean length. Half of that is for the link, since trains cost at any.
        self._link_weights = (0.5 + 0.5 * instance.link_km / instance.link_km.mean()).tolist()
        self._of_pattern = lru_cache(REMEMBERED_LINES)(self._pattern)
        self._of_line = PerLine(self._record)

    def _type_range(self, line: Line, course: Course) -> tuple[float, float, float]:
        """As in `Lines.type_range`."""
        types = self._instance.service_of(line).types
        smallest, largest = min(types, key=self._seats.__getitem__), max(types, key=self._seats.__getitem__)
        prices = dict(zip(self._seats, course.train_prices(), strict=True))
        return self._seats[smallest], self._seats[largest], prices[largest] - prices[smallest]

    def _pattern(self, stops: Stops, service: str | None, passes: frozenset[int]) -> tuple[Course, bytes]:
        """What does not depend on the trains."""
        line = Line(stops, None, None, service, passes)
        course = self._instance.course(line)
        weights = [self._link_weights[link] for link in course.links]
        if passes:
            along = zip(stops, accumulate(weights, initial=0.0), strict=True)
            weights = [b - a for a, b in pairwise(total for stop, total in along if stop not in passes)]
        type_range = self._type_range(line, course) if self._with_type_ranges else (0, 0, 0)
        numbers = [len(course.calls), *type_range, *course.calls, *course.call_departures, *weights, 0]
        return course, array("d", numbers).tobytes()

    def _record(self, line: Line) -> bytes:
        (course, pattern), trains = self._of_pattern(line.stops, line.service, line.passes), line.trains or {}
        seats = sum([count * self._seats[name] for name, count in trains.items()])
        return HEAD.pack(id(line), course.cost(trains), line.frequency or 1, seats or ENOUGH_SEATS) + pattern

    def of(self, plan: Plan) -> Floats:
        """As `slots.change_to` reads them."""
        return np.frombuffer(b"".join(self._of_line.of_all(plan.lines)))
