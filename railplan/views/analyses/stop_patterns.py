"""The stop-pattern chart that railways print: stations across, lines down, and a dot at each call.

A network does not fit one row of stations, so the lines are grouped into charts. In each, every line reads from left
to right in the order in which it runs.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line, Plan, Stops
from railplan.views.analyses.names import station_names
from railplan.views.wording import shortened

LONGEST_NAME = 22
MOST_COLUMNS = 48
MOST_LINES = 80  # that a view charts unasked
LEAST_SHARES = (1.0, 0.75, 0.5, 0.25)  # of a line's stations that a chart has already; the likest lines join first

Mark = Literal["call", "pass", "elsewhere", "none"]
"""What a line does at a column. It runs "elsewhere" at a station that lies between its ends but off its path."""


class PatternRow(NamedTuple):
    line: int
    marks: list[Mark]  # for each station of the chart
    first: int  # the columns of its ends
    last: int


class PatternChart(NamedTuple):
    stations: list[int]
    rows: list[PatternRow]

    def names(self, instance: Instance) -> list[str]:
        return [shortened(station_names(instance)[station], LONGEST_NAME) for station in self.stations]


def pattern_charts(plan: Plan, chosen: Sequence[int], most_columns: int = MOST_COLUMNS) -> list[PatternChart]:
    """Charts that hold each chosen line once. Only a line that is longer itself makes one exceed `most_columns`."""
    lines, charts = plan.lines, []
    waiting = sorted(chosen, key=lambda index: -len(lines[index].stops))
    while waiting:
        members = [waiting.pop(0)]
        stations = list(lines[members[0]].stops)
        width = max(most_columns, len(stations))
        for least_share in (*LEAST_SHARES, 1.0):
            for index in waiting.copy():
                stops = lines[index].stops
                shared = len(set(stops).intersection(stations))
                fits = shared >= least_share * len(stops) and len(stations) + len(stops) - shared <= width
                if fits and (merged := _merged(stations, stops)):
                    stations = merged
                    members.append(index)
                    waiting.remove(index)
        rows = [_row(index, lines[index], stations) for index in sorted(members)]
        charts.append(PatternChart(stations, rows))
    return charts


def _merged(stations: list[int], stops: Stops) -> list[int] | None:
    """The stations with those of a line added beside their neighbours; None if the two orders disagree."""
    columns = [stations.index(stop) for stop in stops if stop in stations]
    if columns[0] > columns[-1] or (len(columns) == 1 and _leads_inwards(stations, stops, columns[0])):
        stops, columns = stops[::-1], columns[::-1]
    if any(left > right for left, right in pairwise(columns)):
        return None
    merged, place = stations.copy(), columns[0]
    for stop in stops:
        if stop in stations:
            place = merged.index(stop)
        else:
            merged.insert(place, stop)
        place += 1
    return merged


def _leads_inwards(stations: list[int], stops: Stops, column: int) -> bool:
    """Whether a line that touches a chart at one of its edges would be drawn into it, and not away from it."""
    if column == 0:
        return stops[0] == stations[0]
    return stops[-1] == stations[column]


def _row(index: int, line: Line, stations: list[int]) -> PatternRow:
    first, last = sorted((stations.index(line.stops[0]), stations.index(line.stops[-1])))
    marks: list[Mark] = ["none"] * len(stations)
    for column in range(first, last + 1):
        if stations[column] in line.passes:
            marks[column] = "pass"
        else:
            marks[column] = "call" if stations[column] in line.stops else "elsewhere"
    return PatternRow(index, marks, first, last)
