"""A trainrun's times, as the editor holds them: for each link, minutes past the hour in both directions."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.views.netzgrafik.placing import Point
from railplan.views.netzgrafik.trainruns import HOUR, Trainrun

Record = dict[str, Any]


def minutes(ticks: int) -> float:
    return ticks / TICKS_PER_MINUTE if ticks % TICKS_PER_MINUTE else ticks // TICKS_PER_MINUTE


def _time(shown: int, whole: int, *, lock: bool = False) -> Record:
    times = {"time": minutes(shown), "consecutiveTime": minutes(whole)}
    return times | {"lock": lock, "warning": None, "timeFormatter": None}


def _sections_of(run: Trainrun, points: Sequence[Point]) -> Iterator[Record]:
    for place, (source, target) in enumerate(pairwise(run.out.stations)):
        leaves, arrives = run.out.departure[place], run.out.arrival[place + 1]
        leaves_back, arrives_back = run.back.departure[-2 - place], run.back.arrival[-1 - place]
        yield {
            "sourceNodeId": source,
            "targetNodeId": target,
            "sourceSymmetry": (leaves + arrives_back) % HOUR == 0,
            "targetSymmetry": (arrives + leaves_back) % HOUR == 0,
            "sourceDeparture": _time(leaves % HOUR, leaves),
            "targetArrival": _time(arrives % HOUR, arrives),
            "targetDeparture": _time(leaves_back % HOUR, leaves_back),
            "sourceArrival": _time(arrives_back % HOUR, arrives_back),
            "travelTime": _time(arrives - leaves, arrives - leaves, lock=True),
            "backwardTravelTime": _time(arrives_back - leaves_back, arrives_back - leaves_back, lock=True),
            "numberOfStops": 0,
            "resourceId": 0,
            "specificTrainrunSectionFrequencyId": None,
            # The editor draws the path anew. Without one, it would guess the passes from the times.
            "path": {"path": [{"x": x, "y": y} for x, y in (points[source], points[target])], "textPositions": {}},
            "warnings": [],
        }


def sections(runs: Sequence[Trainrun], points: Sequence[Point]) -> list[Record]:
    """Those of each trainrun in running order. A section has a port at each end."""
    found = (section | {"trainrunId": index} for index, run in enumerate(runs) for section in _sections_of(run, points))
    return [{"id": n, "sourcePortId": 2 * n, "targetPortId": 2 * n + 1} | section for n, section in enumerate(found)]
