"""Array types, and the unit of time."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

TICKS_PER_MINUTE = 1000
NO_ROUTE = 2**30 - 1  # the time of a pair without a route; two of them still add up within 32 bits

AnyArray = TypeVar("AnyArray", bound=NDArray[Any])


def ticks(minutes: float) -> int:
    """Whole thousandths of a minute, in which ties between routes are exact."""
    return round(minutes * TICKS_PER_MINUTE)


def read_only(array: AnyArray) -> AnyArray:
    array.flags.writeable = False
    return array


def runs(lengths: Ints) -> tuple[Ints, Ints]:
    """Lay runs of these lengths end to end; give each element's run and its place in that run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]
