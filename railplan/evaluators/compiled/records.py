"""A plan as one array of 32-bit words, which compiled code can read.

A line's record is a sort key, its number of stops, the row of its fixed trains or -1, and then its stops, its
departures and its links. Records are in the order in which lines take their passengers.
"""

import struct
from array import array
from collections.abc import Mapping

import numpy as np

from railplan.core.model.arrays import Ints
from railplan.core.model.plan import Line, Plan, canonical
from railplan.core.problem import REMEMBERED_LINES, LineProblem

STOP_COUNT, FIXED_ROW, HEADER = 2, 3, 4


class Records:
    def __init__(self, problem: LineProblem) -> None:
        self._instance = problem.instance
        self._fixed = problem.limits.fixed
        self.fixed_trains: Ints = np.zeros((0, len(self._instance.parameters.trains)), np.int64)  # [row, type]
        self._known: dict[int, bytes] = {}  # by id, which is far quicker than hashing the stops
        self._alive: list[Line] = []  # so that no id is used again

    def _row_of(self, trains: Mapping[str, int] | None) -> int:
        if not trains:
            return -1
        mix = [int(trains.get(kind.name, 0)) for kind in self._instance.parameters.trains]
        if mix not in self.fixed_trains.tolist():
            self.fixed_trains = np.vstack([self.fixed_trains, mix])
        return int(self.fixed_trains.tolist().index(mix))

    def _record(self, line: Line) -> bytes:
        if len(self._alive) > REMEMBERED_LINES:
            self._known.clear()
            self._alive.clear()
        self._alive.append(line)
        stops, instance = line.stops, self._instance
        row = self._row_of(line.trains or self._fixed.get(canonical(stops)))
        # Seats that run anyway are filled first, then the longest lines'. Positive big-endian doubles sort as bytes.
        key = struct.pack(">d", (1e-100 if row >= 0 else 1) / instance.km(stops))
        words = array(
            "i", [len(stops), row, *stops, *instance.course(line).departure, *instance.links_along(stops), -1]
        )
        record = self._known[id(line)] = key + words.tobytes()
        return record

    def _of(self, plan: Plan) -> list[bytes]:
        known = self._known.get
        return [known(id(line)) or self._record(line) for line in plan.lines]

    def pack(self, plan: Plan) -> Ints:
        records = self._of(plan)
        records.sort()
        return np.frombuffer(b"".join(records), np.int32)

    def order(self, plan: Plan) -> list[int]:
        """The plan's index of each packed line."""
        records = self._of(plan)
        return sorted(range(len(records)), key=records.__getitem__)
