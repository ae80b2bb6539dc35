"""The rows of a table of lines."""

from typing import NamedTuple

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.plan import Line
from railplan.views.analyses.names import path_name, station_names
from railplan.views.analyses.usage import line_load_factors


class LineRow(NamedTuple):
    line: Line
    ends: str
    via: str
    km: float
    minutes: float
    trains: int
    seats: float
    cost: float
    load_factor: float
    link_loads: list[float]  # the fuller direction of each link, over the seats
    overloaded: list[bool]  # for each link


def line_rows(assignment: Assignment) -> list[LineRow]:
    instance, load_factors = assignment.instance, line_load_factors(assignment)
    return [
        LineRow(
            line=line,
            ends=path_name((line.stops[0], line.stops[-1]), instance),
            via=", ".join(station_names(instance)[stop] for stop in line.stops[1:-1]),
            km=float(assignment.line_km[index]),
            minutes=instance.minutes(line.stops),
            trains=int(assignment.train_counts[index].sum()),
            seats=float(seats),
            cost=float(assignment.line_costs[index]),
            load_factor=float(load_factors[index]),
            link_loads=(load.max(axis=0) / seats).tolist(),
            overloaded=(load.max(axis=0) > seats + assignment.instance.parameters.seat_tolerance).tolist(),
        )
        for index, (line, load, seats) in enumerate(
            zip(assignment.plan.lines, assignment.loads, assignment.seats, strict=True)
        )
    ]
