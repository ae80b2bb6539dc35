"""An instance and a result as tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import Attribute, fields

from railplan.core.kernel.assignment import Assignment
from railplan.core.model.arrays import Floats
from railplan.core.model.instance import Instance, Link, Station
from railplan.core.model.plan import Line, Plan
from railplan.core.result import Result
from railplan.formats.native.rules import rule_grid
from railplan.formats.plans.typed_line import join_stations
from railplan.formats.spreadsheet import Grid
from railplan.formats.storage.routes_file import leg_rows, route_columns


def _grid(records: Sequence[Mapping[str, Any]]) -> Grid:
    """Without the columns that are empty."""
    header = [key for key in (records[0] if records else ()) if any(record[key] is not None for record in records)]
    return Grid(header, [[record[key] for key in header] for record in records])


def _demand(instance: Instance) -> Grid:
    ids = [station.id for station in instance.stations]

    def rows(demand: Floats, *period: str) -> Iterator[tuple[object, ...]]:
        listed = (demand > 0) | (demand.T > 0)  # the zeros keep one-way demand from being read as two-way
        for (a, b), count in zip(np.argwhere(listed).tolist(), demand[listed].tolist(), strict=True):
            yield ids[a], ids[b], *period, count

    if not instance.periods:
        return Grid(("origin", "destination", "passengers"), rows(instance.given_demand))
    by_period = (row for name, period in instance.periods.items() for row in rows(period.given_demand, name))
    return Grid(("origin", "destination", "period", "passengers"), by_period)


def _train_counts(instance: Instance, trains: Mapping[str, int] | None) -> dict[str, int | None]:
    return {
        f"trains.{kind.name}": int(trains.get(kind.name, 0)) if trains else None for kind in instance.parameters.trains
    }


def _line_trains(instance: Instance, line: Line) -> Mapping[str, object]:
    """A column for each type, or on a day for each period."""
    by_period = {
        f"periods.{name}": " + ".join(f"{count} × {kind}" for kind, count in line.trains_in(name).items()) or None
        for name in instance.periods
    }
    return by_period or _train_counts(instance, line.trains)


def _lines(instance: Instance, plan: Plan) -> Grid:
    """A station a cell, so that no name can clash with a separator."""
    longest = max((len(line.stops) for line in plan.lines), default=1)
    services = instance.parameters.uses_service_model
    header = ["line", *(["service", "passes"] if services else []), *_line_trains(instance, Line(()))]
    header += [f"station_{n + 1}" for n in range(longest)]
    rows = []
    for line in plan.lines:
        row: list[object] = [line.id]
        if services:
            passes = [instance.stations[stop].id for stop in line.stops if stop in line.passes]
            row += [instance.service_of(line).name, join_stations(passes)]
        row += [*_line_trains(instance, line).values(), *(instance.stations[stop].id for stop in line.stops)]
        rows.append(row + [None] * (len(header) - len(row)))
    return Grid(header, rows)


def _records(items: Sequence[Station] | Sequence[Link]) -> list[dict[str, Any]]:
    """Without the keys in which no item differs from the default. Yes and no are 1 and 0."""
    keys = [key.name for item in items[:1] for key in fields(type(item)) if _any_differs(items, key)]
    records = ({key: getattr(item, key) for key in keys} for item in items)
    return [{key: int(value) if isinstance(value, bool) else value for key, value in one.items()} for one in records]


def _any_differs(items: Sequence[object], key: "Attribute[Any]") -> bool:
    return any(getattr(item, key.name) != key.default for item in items)


def instance_grids(instance: Instance, plan: Plan | None) -> dict[str, Grid]:
    """The tables of a native instance, with this plan as its lines."""
    ids = [station.id for station in instance.stations]
    links = [{"from": ids[link.pop("a")], "to": ids[link.pop("b")], **link} for link in _records(instance.links)]
    grids = {"stations": _grid(_records(instance.stations)), "links": _grid(links), "demand": _demand(instance)}
    if instance.rules:
        grids["rules"] = rule_grid(instance.rules)
    return grids if plan is None else grids | {"lines": _lines(instance, plan)}


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, list | tuple):
            value = {str(index): item for index, item in enumerate(value)}
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _service_figures(instance: Instance, line: Line, fleet: int) -> dict[str, Any]:
    if not instance.parameters.uses_service_model:
        return {}
    return {
        "service": instance.service_of(line).name,
        "calls": join_stations([instance.stations[stop].id for stop in line.calls]),
        "frequency": line.frequency,
        "headway_min": None if line.periods else instance.parameters.period_min / line.frequency,
        "fleet": fleet,
    }


def line_figures(assignment: Assignment) -> list[dict[str, Any]]:
    instance, fleets = assignment.instance, assignment.line_fleets.tolist()
    columns = assignment.line_km.tolist(), assignment.seats.tolist(), assignment.line_costs.tolist(), assignment.loads
    return [
        {
            "line": line.id,
            "from": instance.stations[line.stops[0]].label,
            "to": instance.stations[line.stops[-1]].label,
            "length_km": km,
            "time_min": instance.course(line).minutes,
            **_train_counts(instance, line.trains),
            "seats": seats,
            "peak_load": round(float(loads.max()), 6),
            "cost": cost,
            **_service_figures(instance, line, fleet),
        }
        for line, km, seats, cost, loads, fleet in zip(assignment.plan.lines, *columns, fleets, strict=True)
    ]


def _line_loads(assignment: Assignment) -> list[dict[str, Any]]:
    """For each line, link and direction."""
    ids, records = [station.id for station in assignment.instance.stations], []
    for line, seats, loads in zip(assignment.plan.lines, assignment.seats.tolist(), assignment.loads, strict=True):
        for stops, along in ((line.stops, loads[0]), (line.stops[::-1], loads[1][::-1])):
            records += [
                {"line": line.id, "from": ids[a], "to": ids[b], "passengers": load, "seats": seats}
                for (a, b), load in zip(pairwise(stops), along.round(6).tolist(), strict=True)
            ]
    return records


def link_loads(assignment: Assignment) -> list[dict[str, Any]]:
    instance = assignment.instance
    sums = np.zeros((len(instance.links), 4))
    for index, line in enumerate(assignment.plan.lines):
        for place, link in enumerate(instance.links_along(line.stops)):
            loads = assignment.loads[index][:, place]
            loads = loads if instance.links[link].a == line.stops[place] else loads[::-1]
            sums[link] += (assignment.train_counts[index].sum(), assignment.seats[index], *loads)
    return [
        {"from": instance.stations[link.a].id, "to": instance.stations[link.b].id, "length_km": km}
        | dict(zip(("trains", "seats", "passengers", "passengers_back"), row, strict=True))
        for link, km, row in zip(instance.links, instance.link_km.tolist(), sums.round(6).tolist(), strict=True)
    ]


def _line_periods(period: Assignment) -> list[dict[str, Any]]:
    """A period's lines pay for their runs alone, since the fleet is the whole day's."""
    records = zip(line_figures(period), period.running_costs.tolist(), strict=True)
    return [{key: record[key] for key in record if key != "cost"} | {"running_cost": cost} for record, cost in records]


def _by_period(assignment: Assignment, records: Callable[[Assignment], list[dict[str, Any]]]) -> Grid:
    if not assignment.periods:
        return _grid(records(assignment))
    return _grid([{"period": name} | record for name, own in assignment.periods.items() for record in records(own)])


def _timetable(result: Result) -> dict[str, Grid]:
    if result.timetable is None:
        return {}
    from railplan.formats.timetable_file import timetable_grid

    return {"timetable": timetable_grid(result.timetable.periods)}


def result_grids(result: Result) -> dict[str, Grid]:
    """What the plan does, and then the instance with the plan as its lines."""
    instance, assignment = result.instance, result.assignment
    return {
        "figures": Grid(("figure", "value"), list(_flat(result.summary()))),
        "line_figures": _grid(line_figures(assignment)),
        **({"line_periods": _by_period(assignment, _line_periods)} if assignment.periods else {}),
        "line_loads": _by_period(assignment, _line_loads),
        "link_loads": _by_period(assignment, link_loads),
        "routes": Grid(route_columns(instance), leg_rows(result.routes, instance, result.plan)),
        **_timetable(result),
    } | instance_grids(instance, result.plan)
