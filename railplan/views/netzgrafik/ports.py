"""What lies inside a station's box: the ports of its sections, the trains' ways through it, and their connections."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from railplan.core.model.arrays import TICKS_PER_MINUTE
from railplan.core.result import Result
from railplan.views.netzgrafik.sections import Record
from railplan.views.netzgrafik.trainruns import Trainrun

TIMED_WITHIN_MIN = 5  # a connection is drawn if its mean wait is at most this much above the station's least
MOST_CONNECTIONS = 10  # in one box, which more would fill with curves


def _connections(result: Result, runs: Sequence[Trainrun], sections: Sequence[Record]) -> Iterator[tuple[int, ...]]:
    """The busiest first, each as its station and two ports. One connection stands for both directions."""
    if result.timetable is None:
        return
    port_at = {}  # by line, the station where the train came from or goes to, the station, and whether it arrives
    for section in sections:
        run, source, target = runs[section["trainrunId"]], section["sourceNodeId"], section["targetNodeId"]
        for arrives in (False, True):
            if not (run.is_one_way and arrives):
                port_at[run.line.id, target, source, arrives] = section["sourcePortId"]
            if arrives or not run.is_one_way:
                port_at[run.line.id, source, target, arrives] = section["targetPortId"]
    timetable = result.timetable.periods[""]

    def port(line: int, direction: str, station: int, *, arrives: bool) -> int:
        stops = result.plan.lines[line].stops[:: 1 if direction == "out" else -1]
        neighbour = stops[stops.index(station) + (-1 if arrives else 1)]
        return int(port_at[result.plan.lines[line].id, neighbour, station, arrives])

    for change in timetable.travel.connections:
        longest = timetable.railway.change_times[change.station] / TICKS_PER_MINUTE + TIMED_WITHIN_MIN
        if change.from_line != change.to_line and round(change.wait_min, 6) <= longest:
            one = port(change.from_line, change.from_direction, change.station, arrives=True)
            other = port(change.to_line, change.to_direction, change.station, arrives=False)
            yield change.station, *sorted((one, other))


def insides(result: Result, runs: Sequence[Trainrun], sections: Sequence[Record]) -> dict[int, Record]:
    """By station. The editor gives the ports their sides and their order."""
    found: dict[int, Record] = defaultdict(lambda: {"ports": [], "transitions": [], "connections": []})
    for section in sections:
        for end in ("source", "target"):
            port = {"id": section[f"{end}PortId"], "trainrunSectionId": section["id"]}
            found[section[f"{end}NodeId"]]["ports"].append(port | {"positionIndex": 0, "positionAlignment": 0})
    for one, other in pairwise(sections):
        if one["trainrunId"] == other["trainrunId"]:
            station, passes = one["targetNodeId"], runs[one["trainrunId"]].line.passes
            ports = {"id": one["id"], "port1Id": one["targetPortId"], "port2Id": other["sourcePortId"]}
            found[station]["transitions"].append(ports | {"isNonStopTransit": station in passes})
    for number, (station, first, second) in enumerate(dict.fromkeys(_connections(result, runs, sections))):
        if len(drawn := found[station]["connections"]) < MOST_CONNECTIONS:
            drawn.append({"id": number, "port1Id": first, "port2Id": second})
    return found
