"""The rows of a table of lines."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from railplan.core.errors import InputError, suggest
from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import Flags, Floats
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Line
from railplan.views.analyses.day import how_often
from railplan.views.analyses.names import listed_stations, path_name, station_names
from railplan.views.analyses.usage import line_load_factors, station_users

NAMED_ON_THE_WAY = 4


class LineRow(NamedTuple):
    line: Line
    ends: str
    via: str  # the busiest call of each stretch of the way
    passed: str
    service: str
    headway: str
    calls: str  # "5", or "5 of 9" for a line that passes four stations
    km: float
    minutes: float
    fleet: int
    seats: float
    cost: float
    load_factor: float
    link_loads: list[float]  # the fuller direction of each link, over the seats; on a day, in its fullest period
    overloaded: list[bool]  # for each link


def _in_fullest_periods(day: Assignment, index: int) -> tuple[Floats, Flags]:
    """For each link of a line, the largest share of the seats that is taken, and whether that is too much."""
    shares, lacking = [], []
    for name in day.plan.lines[index].periods or ():
        period, own = day.periods[name], day.plan.places_in(name).index(index)
        shares.append(period.loads[own].max(axis=0) / period.seats[own])
        lacking.append(period.loads[own].max(axis=0) - period.seats[own])
    return np.max(shares, axis=0), np.max(lacking, axis=0) > day.instance.parameters.seat_tolerance


def line_rows(assignment: Assignment) -> list[LineRow]:
    instance, load_factors, users = assignment.instance, line_load_factors(assignment), station_users(assignment)
    names, rows = station_names(instance), []
    for index, line in enumerate(assignment.plan.lines):
        seats, fuller = float(assignment.seats[index]), assignment.loads[index].max(axis=0)
        shares, is_overfull = fuller / seats, fuller > seats + instance.parameters.seat_tolerance
        if assignment.periods:
            shares, is_overfull = _in_fullest_periods(assignment, index)
        stretches = np.array_split(np.array(line.calls[1:-1], int), NAMED_ON_THE_WAY)
        rows.append(
            LineRow(
                line=line,
                ends=ends_name(line, instance),
                via=", ".join(names[stops[users[stops].argmax()]] for stops in stretches if len(stops)),
                passed=listed_stations((stop for stop in line.stops if stop in line.passes), instance),
                service=instance.service_of(line).name,
                headway=how_often(line, instance),
                calls=f"{len(line.calls)} of {len(line.stops)}" if line.passes else str(len(line.stops)),
                km=float(assignment.line_km[index]),
                minutes=assignment.courses[index].minutes,
                fleet=int(assignment.line_fleets[index]),
                seats=seats,
                cost=float(assignment.line_costs[index]),
                load_factor=float(load_factors[index]),
                link_loads=shares.tolist(),
                overloaded=is_overfull.tolist(),
            )
        )
    return rows


def ends_name(line: Line, instance: Instance) -> str:
    return path_name((line.stops[0], line.stops[-1]), instance)


def chosen_lines(assignment: Assignment, ids: str | Iterable[str] | None, most: int) -> list[int]:
    """The indices of the lines with these ids; without ids, of the `most` lines that offer the most seat-km."""
    if ids is None:
        return sorted(np.argsort(-assignment.seats * assignment.line_km, kind="stable")[:most].tolist())
    known = [line.id or "" for line in assignment.plan.lines]
    wanted = [ids] if isinstance(ids, str) else list(ids)
    if not wanted:
        raise InputError("Name at least one line.")
    for name in wanted:
        if name not in known:
            raise InputError(f"The plan has no line {name!r}.{suggest(str(name), known)}")
    return [known.index(name) for name in dict.fromkeys(wanted)]
