"""Legs: the time between two stations without a transfer, and the lines that passengers take for it."""

import numpy as np

from railplan.core.kernel.routes import Routes
from railplan.core.model.arrays import NO_ROUTE, Floats, Ints, read_only, runs
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan


class Legs:
    """Without waiting, a leg takes the quickest ride, on any line that has it.

    With waiting, passengers take the first suitable train: the common-lines rule of Chriqui and Robillard. A line that
    has no trains yet counts as one with a single train.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._size, self._wait = instance.size, instance.wait_ticks
        self.courses = [instance.course(line) for line in plan.lines]
        shape = len(plan.lines), instance.size  # of the next four
        self.position, self.calls = np.full(shape, -1, np.int32), np.zeros(shape, bool)
        self._arrival, self._departure = np.zeros(shape, np.int32), np.zeros(shape, np.int32)
        for index, course in enumerate(self.courses):
            stops = list(course.stops)
            self.position[index, stops], self.calls[index, list(course.calls)] = range(len(stops)), True
            self._arrival[index, stops], self._departure[index, stops] = course.arrival, course.departure
        self._choose_lines(np.array([line.frequency or 1 for line in plan.lines], np.int64))

    def _every_ride(self) -> tuple[Ints, Ints, Ints]:
        """The cell `board × size + alight`, the line and the ticks of every ride, by cell and the quickest first."""
        lengths = self.calls.sum(axis=1)
        calls = np.nonzero(self.calls)[1]
        line, place = runs(lengths**2)
        first = (np.cumsum(lengths) - lengths)[line]
        board, alight = calls[first + place // lengths[line]], calls[first + place % lengths[line]]
        line, board, alight = (column[board != alight] for column in (line, board, alight))
        cell, ride = board * self._size + alight, self.ride_ticks(line, board, alight)
        order = np.argsort(cell * (NO_ROUTE + 1) + ride, kind="stable")
        return cell[order], line[order], ride[order]

    def _choose_lines(self, frequencies: Ints) -> None:
        cell, line, ride = self._every_ride()
        cells, trains = self._size**2, frequencies[line]
        first = np.searchsorted(cell, cell)

        def before(amounts: Ints) -> Ints:
            """The sum over the quicker lines of the same leg."""
            sums: Ints = np.cumsum(amounts) - amounts
            return sums - sums[first]

        times = np.full(cells, NO_ROUTE, np.int64)
        taken = ride * before(trains) < self._wait + before(trains * ride) if self._wait else ride == ride[first]
        cell, line, ride, trains = cell[taken], line[taken], ride[taken], trains[taken]
        leg_trains, total = np.zeros(cells, np.int64), np.full(cells, self._wait, np.int64)
        np.add.at(leg_trains, cell, trains)
        np.add.at(total, cell, trains * ride)
        times[cell] = total[cell] // leg_trains[cell]
        times[:: self._size + 1] = 0
        order = np.lexsort((-trains, cell)) if self._wait else slice(None)
        self._cell, self._line, self._share = cell[order], line[order], (trains / leg_trains[cell])[order]
        square = self._size, self._size
        self.times: Ints = read_only(times.reshape(square))
        self.trains: Ints = read_only(leg_trains.reshape(square))  # of the lines that are taken
        self.line_count: Ints = read_only(np.bincount(cell, minlength=cells).reshape(square))

    def ride_ticks(self, line: Ints, board: Ints, alight: Ints) -> Ints:
        """The time on board."""
        forward = self.position[line, board] < self.position[line, alight]
        first, last = np.where(forward, board, alight), np.where(forward, alight, board)
        ride: Ints = (self._arrival[line, last] - self._departure[line, first]).astype(np.int64)
        return ride

    def ticks(self, line: Ints, board: Ints, alight: Ints) -> Ints:
        """The time of a route's legs. With waiting it includes the wait, and the line named makes no difference."""
        return self.times[board, alight] if self._wait else self.ride_ticks(line, board, alight)

    def wait_ticks(self, board: Ints, alight: Ints) -> Floats:
        """The part of these legs' times that is spent waiting."""
        return self._wait / self.trains[board, alight]

    def nth_line(self, board: Ints, alight: Ints, number: Ints | int) -> Ints:
        """One of the `line_count` lines that are taken. With waiting, line 0 is the most frequent."""
        found: Ints = self._line[np.searchsorted(self._cell, board * self._size + alight) + number]
        return found

    def taken(self, board: Ints, alight: Ints) -> tuple[Ints, Ints, Floats]:
        """For each line that is taken on one of these legs: the leg's index, the line, and its share of the trains."""
        leg, number = runs(self.line_count[board, alight])
        row = np.searchsorted(self._cell, board * self._size + alight)[leg] + number
        return leg, self._line[row], self._share[row]

    def riders(self, routes: Routes) -> tuple[Ints, Ints, Ints, Floats]:
        """Columns of line, board, alight and passengers. With waiting, each leg is shared among its lines."""
        passengers = routes.passengers[routes.route_of_leg]
        if not self._wait:
            return routes.line, routes.board, routes.alight, passengers
        on_leg = np.bincount(routes.board * self._size + routes.alight, passengers, self._size**2)
        board, alight = np.divmod(self._cell, self._size)
        return self._line, board, alight, on_leg[self._cell] * self._share
