"""Trips by time of day, which any periods can divide."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railplan.core.model.arrays import Floats, Ints
from railplan.core.model.periods import DAY_MIN, Period


class TimedDemand(NamedTuple):
    """A row for each time and pair, before `demand_scale`."""

    minute: Floats  # from midnight
    cell: Ints  # origin × stations + destination
    passengers: Floats

    def in_periods(self, periods: Sequence[Period], size: int) -> dict[str, Floats]:
        """Each period's matrix. Trips outside all of them are left out."""
        found = {}
        for period in periods:
            within = np.any([(self.minute - span.start) % DAY_MIN < span.minutes for span in period.spans], axis=0)
            found[period.name] = self.matrix(size, within)
        return found

    def matrix(self, size: int, rows: Ints | slice = slice(None)) -> Floats:
        return np.bincount(self.cell[rows], self.passengers[rows], size**2).astype(float).reshape(size, size)
